package cli

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"stoker/internal/store/recording"
	"stoker/internal/study/identreport"
	"stoker/internal/study/plantdata"
	"stoker/linmodel/ident"
)

// closedLoopPeriod is long enough that a row's change is the plant's and not the sensor's noise.
const closedLoopPeriod = 10 * time.Second

// identData is the chosen columns of a file, ready to fit.
type identData struct {
	report   identreport.Report // without its result
	setpoint string
	formulas []ident.Model // of the derived columns
}

func (c *identCmd) load() (*identData, error) {
	derivations, err := parseEach(c.Derive, parseDerivation)
	if err != nil {
		return nil, err
	}
	table, err := readPlantData(c.File, c.wanted(derivations))
	if err != nil {
		return nil, err
	}
	block := c.closedLoopBlock(table)
	if output, err := table.Column(c.Output); err == nil && block == 1 {
		table.Bridge(output.Number) // only what was measured is fitted and scored
	} else {
		table.Bridge()
	}
	d := new(identData)
	for _, derivation := range derivations {
		formula, err := derivation.addTo(table)
		if err != nil {
			return nil, fmt.Errorf("--derive %s: %w", derivation.name, err)
		}
		d.formulas = append(d.formulas, formula)
	}
	if block > 1 {
		note := fmt.Sprintf("closed loop: averaged from %v to %v; --resample sets another period", table.Period, block*table.Period)
		table, err = table.Resample(block * table.Period)
		if err != nil {
			return nil, err
		}
		table.Notes = append(table.Notes, note)
	}
	return d, c.choose(table, d)
}

// closedLoopBlock is how many rows are averaged into one.
func (c *identCmd) closedLoopBlock(table *plantdata.Table) time.Duration {
	if rows := closedLoopPeriod / table.Period; c.ClosedLoop && c.Resample == 0 && rows > 1 && table.Rows() > int(rows) {
		return rows
	}
	return 1
}

// wanted asks the reader for no more columns than are needed.
func (c *identCmd) wanted(derivations []derivation) plantdata.Options {
	names := append([]string{c.Output}, c.Inputs...)
	for _, d := range derivations {
		names = append(names, d.columns()...)
	}
	names = slices.DeleteFunc(names, func(name string) bool {
		return slices.ContainsFunc(derivations, func(d derivation) bool { return d.name == name })
	})
	o := c.Options()
	o.Bridge = c.Resample > 0
	if len(c.Inputs) > 0 {
		o.Columns = names
	} else if recording.IsRecording(c.File) {
		o.Optional = names // it has more than it gives by default
	}
	return o
}

// choose takes the rows in which the output and all inputs are good.
func (c *identCmd) choose(table *plantdata.Table, d *identData) error {
	output, err := table.Column(c.Output)
	if err != nil {
		return fmt.Errorf("--output: %w", err)
	}
	names := append([]string{c.Output}, c.Inputs...)
	if len(c.Inputs) == 0 {
		names = append(names, d.defaultInputs(table, output)...)
		if len(names) == 1 {
			return fmt.Errorf("no column but %s varies, so there is no input", output.Name)
		}
	}
	good, err := table.Good(names...)
	if err != nil {
		return err
	}
	var series []ident.Series
	for i, column := range good.Columns {
		if slices.ContainsFunc(good.Columns[:i], func(other plantdata.Column) bool { return other.Number == column.Number }) {
			return fmt.Errorf("--output and --inputs name %s twice", column.Name)
		}
		name := nameAsAsked(column, names[i])
		if slices.ContainsFunc(series, func(s ident.Series) bool { return s.Name == name }) {
			name = fmt.Sprintf("%s, column %d", name, column.Number)
		}
		whole, _ := table.Column(names[i]) // Good has found it
		series = append(series, ident.Series{Name: name, Unit: column.Unit, Values: column.Values, InGaps: inGaps(whole.Values, good)})
		if setpoint, err := table.Column(c.Setpoint); err == nil && i > 0 && setpoint.Number == column.Number {
			d.setpoint = name
		}
	}
	if c.Setpoint != "" && d.setpoint == "" {
		return fmt.Errorf("--setpoint %s is not among the inputs", c.Setpoint)
	}
	if lost := table.Rows() - len(good.Rows); lost > 0 {
		table.Notes = append(table.Notes, fmt.Sprintf("%d of %d rows are left out for a bad or missing value; stretches that remain: %d", lost, table.Rows(), len(good.Breaks)+1))
	}
	d.report = identreport.Report{
		Source: filepath.Base(c.File), Method: c.Method, ClosedLoop: c.ClosedLoop, Seed: c.Seed, Notes: plantdata.Capped(table.Notes), Rows: good.Rows,
		Data: ident.Data{Period: table.Period.Seconds(), Output: series[0], Inputs: series[1:], Breaks: good.Breaks, Gaps: gapsOf(good)},
	}
	if !table.Start.IsZero() {
		d.report.Start = float64(table.Start.Unix())
	}
	return nil
}

// nameAsAsked is a column's full name, unless the user left its unit off.
func nameAsAsked(column plantdata.Column, asked string) string {
	if strings.EqualFold(strings.TrimSpace(asked), column.Label()) {
		return column.Label()
	}
	return column.Name
}

// defaultInputs is every column that could explain the output. It notes the others.
func (d *identData) defaultInputs(table *plantdata.Table, output *plantdata.Column) (names []string) {
	var parts []ident.Input
	if formula := d.formulaOf(output.Name); formula != nil {
		parts = formula.Inputs()
	}
	for _, column := range table.Columns {
		values, objection := goodValues(column.Values), ""
		switch {
		case column.Number == output.Number:
			continue
		case len(values) == 0 || 2*len(values) < len(goodValues(output.Values)):
			objection = "most of its values are bad or missing"
		case floats.Min(values) == floats.Max(values):
			objection = "it never changes"
		case slices.ContainsFunc(parts, func(part ident.Input) bool { return nameAsAsked(column, part.Name) == part.Name }):
			objection = "the output is derived from it"
		}
		if objection != "" {
			table.Notes = append(table.Notes, fmt.Sprintf("%s is no input: %s", column.Name, objection))
		} else if _, err := table.Column(column.Name); err == nil {
			names = append(names, column.Name)
		} else {
			names = append(names, fmt.Sprint(column.Number)) // two have that name
		}
	}
	return names
}

func goodValues(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}

// inGaps returns what a column holds in the rows that are missing at the breaks.
func inGaps(values []float64, good *plantdata.Stretches) (skipped []float64) {
	for _, b := range good.Breaks {
		skipped = append(skipped, values[good.Rows[b-1]+1:good.Rows[b]]...)
	}
	return skipped
}

// gapsOf counts the rows that are missing at each break.
func gapsOf(good *plantdata.Stretches) []int {
	gaps := make([]int, len(good.Breaks))
	for i, b := range good.Breaks {
		gaps[i] = good.Rows[b] - good.Rows[b-1] - 1
	}
	return gaps
}
