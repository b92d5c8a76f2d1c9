package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"stoker/boards"
	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/site"
)

// probedInput is one row of check --probe.
type probedInput struct {
	Channel string   `json:"channel"`
	Source  string   `json:"source"`
	Value   *float64 `json:"value"` // null if none was read
	Unit    string   `json:"unit"`
	Quality string   `json:"quality"`
	Cause   string   `json:"cause,omitempty"`
}

// probe reads the site's inputs into the report, and fails unless all are good.
func (r *checkReport) probe(ctx context.Context, s *site.Site, stateDir string) error {
	r.Fixes = boards.Advise(s.Wiring)
	findings, unreachable := boards.Probe(ctx, s.Wiring, boards.Options{StateDir: cmp.Or(stateDir, s.StateDir)})
	if unreachable != nil {
		r.Unreachable = strings.Split(unreachable.Error(), "\n")
	}
	bad := 0
	for _, finding := range findings {
		in := describeFinding(finding, s.Control.Furnace)
		if in.Quality != hal.Good.String() {
			bad++
		}
		r.Inputs = append(r.Inputs, in)
	}
	switch {
	case bad > 0:
		return fmt.Errorf("inputs that are not good: %d of %d", bad, len(findings))
	case unreachable != nil:
		return errors.New("a device or an output cannot be reached")
	}
	return nil
}

func describeFinding(found boards.Finding, f *furnace.Furnace) probedInput {
	in := probedInput{Channel: found.Channel, Source: found.Place, Unit: unitOfInput(found.Channel, f), Quality: found.Reading.Quality.String()}
	if found.Cause != nil {
		in.Cause = found.Cause.Error()
		return in
	}
	value := found.Reading.Value
	in.Value = &value
	if i := f.Sensor(found.Channel); i >= 0 && (value < f.Sensors[i].Min || value > f.Sensors[i].Max) {
		in.Quality = hal.OutOfRange.String()
		in.Cause = fmt.Sprintf("outside %g to %g; check format, order and scale", f.Sensors[i].Min, f.Sensors[i].Max)
	}
	return in
}

func unitOfInput(channel string, f *furnace.Furnace) string {
	if i := f.Sensor(channel); i >= 0 {
		return f.Sensors[i].Unit
	}
	if i := slices.IndexFunc(f.Actuators, func(a furnace.Actuator) bool { return hal.Position(a.Name) == channel }); i >= 0 {
		return f.Actuators[i].Unit
	}
	if i := f.Setpoint(strings.TrimSuffix(channel, "_setpoint")); i >= 0 {
		return f.Setpoints[i].Unit
	}
	return ""
}

func (r *checkReport) printInputs(w io.Writer) {
	if r.Board == boards.Sim {
		fmt.Fprintln(w, "The sim board has no wiring to probe.")
		return
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nINPUT\tSOURCE\tVALUE\tUNIT\tQUALITY")
	for _, in := range r.Inputs {
		value, quality := "-", in.Quality
		if in.Value != nil {
			value = fmt.Sprintf("%.6g", *in.Value)
		}
		if in.Cause != "" {
			quality += ": " + in.Cause
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", in.Channel, in.Source, value, in.Unit, quality)
	}
	table.Flush()
	for _, problem := range r.Unreachable {
		fmt.Fprintln(w, "unreachable:", problem)
	}
	for _, fix := range r.Fixes {
		fmt.Fprintln(w, "fix:", fix)
	}
}
