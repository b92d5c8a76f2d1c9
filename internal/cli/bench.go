package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"stoker/internal/study/bench"
)

type benchCmd struct {
	Plant    []string `placeholder:"PLANT" help:"Only these furnace types."`
	Strategy []string `placeholder:"NAME" help:"Only these strategies. The baseline runs beside them."`
	Scenario []string `placeholder:"NAME" help:"Only these scenarios."`
	Seeds    []string `placeholder:"N|N-M" help:"The seeds of the random waste, such as 1-3,7. Default: 1-5, or 1 with --short."`
	Short    bool     `help:"Run one seed, and fewer and shorter plant variations."`
	Strict   bool     `help:"Fail if a target is missed."`
	Report   string   `placeholder:"FILE.html" help:"Also write a self-contained page with trend plots."`
	JSON     bool     `name:"json" help:"Print the result as JSON."`
}

func (c *benchCmd) Run(ctx context.Context, out streams) error {
	plan, err := c.plan()
	if err != nil {
		return badInput(err)
	}
	result, err := plan.Run(ctx, bench.Progress(out.stderr))
	if errors.Is(err, context.Canceled) {
		return errors.New("the benchmark was interrupted")
	} else if err != nil {
		return err
	}
	if err := errors.Join(c.print(out.stdout, result), writeReport(c.Report, result.Report)); err != nil {
		return err
	}
	return c.verdict(result)
}

func (c *benchCmd) verdict(result *bench.Result) error {
	if c.Strict && result.Missed > 0 {
		return fmt.Errorf("%d of %d targets missed", result.Missed, len(result.Targets))
	}
	return nil
}

// plan finds what is wrong with the flags before minutes are spent.
func (c *benchCmd) plan() (*bench.Plan, error) {
	seeds, err := parseSeeds(c.Seeds)
	if err != nil {
		return nil, err
	}
	if c.Report != "" {
		if err := checkWritable(c.Report); err != nil {
			return nil, fmt.Errorf("cannot write the report to %s: %w", c.Report, err)
		}
	}
	return bench.NewPlan(bench.Options{Plants: c.Plant, Strategies: c.Strategy, Scenarios: c.Scenario, Seeds: seeds, Short: c.Short})
}

func (c *benchCmd) print(w io.Writer, result *bench.Result) error {
	if c.JSON {
		return writeJSON(w, result)
	}
	_, err := io.WriteString(w, result.Text())
	return err
}

// parseSeeds reads numbers and ranges, and keeps each seed once.
func parseSeeds(items []string) ([]uint64, error) {
	const most = 1000
	var seeds []uint64
	for _, item := range items {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, errFirst := strconv.ParseUint(from, 10, 64)
		last, errLast := strconv.ParseUint(to, 10, 64)
		if errFirst != nil || errLast != nil || last < first {
			return nil, fmt.Errorf("--seeds takes numbers and rising ranges, such as 1-3,7, not %q", item)
		}
		if last-first >= uint64(most-len(seeds)) {
			return nil, fmt.Errorf("--seeds takes at most %d seeds", most)
		}
		for i := range last - first + 1 {
			if !slices.Contains(seeds, first+i) {
				seeds = append(seeds, first+i)
			}
		}
	}
	return seeds, nil
}
