package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"stoker/internal/study/bench"
)

type benchCmd struct {
	Plant    []string `placeholder:"PLANT" help:"Only these plants: fleet, grate, fluidbed, sludge."`
	Furnace  []string `placeholder:"N|N-M" help:"Only these furnaces of the fleet, such as 1-3,7; without --plant, nothing else is run. Default: 1-20, or 1-3 with --short."`
	Strategy []string `placeholder:"NAME" help:"Only these strategies, beside the baselines that come first here. {bench_strategies}"`
	Scenario []string `placeholder:"NAME" help:"Only these scenarios. {scenarios}"`
	Seeds    []string `placeholder:"N|N-M" help:"The seeds of the random waste, such as 1-3,7. Default: 1-5, or 1 with --short. The fleet takes the first."`
	Short    bool     `help:"Run one seed, fewer and shorter plant variations, and 4 hours of the fleet."`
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
	furnaces, err := parseFurnaces(c.Furnace)
	if err != nil {
		return nil, err
	}
	if err := checkTargets(nil, c.Report); err != nil {
		return nil, err
	}
	return bench.NewPlan(bench.Options{Plants: c.Plant, Strategies: c.Strategy, Scenarios: c.Scenario, Seeds: seeds, Furnaces: furnaces, Short: c.Short})
}

func (c *benchCmd) print(w io.Writer, result *bench.Result) error {
	if c.JSON {
		return writeJSON(w, result)
	}
	_, err := io.WriteString(w, result.Text())
	return err
}

func parseSeeds(items []string) ([]uint64, error) { return parseRanges("--seeds", "seeds", items, 64) }

func parseFurnaces(items []string) (furnaces []int, err error) {
	numbers, err := parseRanges("--furnace", "furnaces", items, 31)
	for _, n := range numbers {
		furnaces = append(furnaces, int(n))
	}
	return furnaces, err
}
