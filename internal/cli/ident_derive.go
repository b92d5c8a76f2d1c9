package cli

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"stoker/internal/study/plantdata"
	"stoker/linmodel/ident"
	"stoker/linmodel/ident/derived"
)

// derivation is one --derive. An argument is a column, or a constant after "=".
type derivation struct {
	name, formula string
	arguments     []string
}

var derivationSyntax = regexp.MustCompile(`^\s*([^=]*[^=\s])\s*=\s*(\w+)\s*\((.+)\)\s*$`)

func parseDerivation(text string) (derivation, error) {
	parts := derivationSyntax.FindStringSubmatch(text)
	if parts == nil {
		return derivation{}, fmt.Errorf("--derive takes a name and a formula, such as 'fuel=fuel_flow(ram1,ram2)', not %q", text)
	}
	d := derivation{name: parts[1], formula: parts[2]}
	for argument := range strings.SplitSeq(parts[3], ",") {
		d.arguments = append(d.arguments, strings.TrimSpace(argument))
	}
	if err := derived.Check(d.formula, len(d.arguments)); err != nil {
		return d, fmt.Errorf("--derive %s: %w", d.name, err)
	}
	if len(d.columns()) == 0 {
		return d, fmt.Errorf("--derive %s takes no column, so it would never change", d.name)
	}
	return d, nil
}

func (d derivation) columns() []string {
	return slices.DeleteFunc(slices.Clone(d.arguments), func(a string) bool { return strings.HasPrefix(a, "=") })
}

// addTo computes the column wherever its arguments are good, and returns its model.
func (d derivation) addTo(table *plantdata.Table) (ident.Model, error) {
	m := ident.Model{Output: d.name, Unit: derived.Unit(d.formula), Formula: &ident.Formula{Name: d.formula}}
	if _, err := table.Column(d.name); err == nil {
		return m, fmt.Errorf("there is a column %s already", d.name)
	}
	good, err := table.Good(d.columns()...)
	if err != nil {
		return m, err
	}
	if d.formula == derived.FuelFlow && good.Columns[0].Unit != "" {
		m.Unit = good.Columns[0].Unit + "/h"
	}
	var arguments [][]float64
	for _, argument := range d.arguments {
		if text, constant := strings.CutPrefix(argument, "="); constant {
			value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
			if err != nil {
				return m, fmt.Errorf("%q is not a number", text)
			}
			arguments = append(arguments, slices.Repeat([]float64{value}, len(good.Rows)))
			m.Formula.Arguments = append(m.Formula.Arguments, ident.Input{Offset: value})
			continue
		}
		column := good.Columns[0]
		good.Columns, arguments = good.Columns[1:], append(arguments, column.Values)
		m.Formula.Arguments = append(m.Formula.Arguments, ident.Input{Name: nameAsAsked(column, argument), Unit: column.Unit, Offset: stat.Mean(column.Values, nil)})
	}
	values := slices.Repeat([]float64{math.NaN()}, table.Rows())
	for k, v := range m.Simulate(arguments, len(good.Rows), table.Period.Seconds(), good.Breaks) {
		values[good.Rows[k]] = v
	}
	if len(goodValues(values)) == 0 {
		return m, fmt.Errorf("no row is physically possible: %s takes (%s)", d.formula, derived.Arguments(d.formula))
	}
	// No column of the file has a negative number.
	table.Columns = append(table.Columns, plantdata.Column{Name: d.name, Unit: m.Unit, Number: -len(table.Columns), Values: values})
	return m, nil
}

func (d *identData) formulaOf(name string) *ident.Model {
	if i := slices.IndexFunc(d.formulas, func(m ident.Model) bool { return m.Output == name }); i >= 0 {
		return &d.formulas[i]
	}
	return nil
}

// formulasFor returns those that lead from the measurements to a model's
// inputs. Fuel flow stays an input, since nobody plans a ram's position.
func (d *identData) formulasFor(model ident.Model) (chain []ident.Model) {
	needed := model.Inputs()
	for _, m := range slices.Backward(d.formulas) {
		loops := slices.ContainsFunc(m.Inputs(), func(input ident.Input) bool { return input.Name == model.Output })
		if m.Formula.Name != derived.FuelFlow && !loops && slices.ContainsFunc(needed, func(input ident.Input) bool { return input.Name == m.Output }) {
			chain, needed = slices.Insert(chain, 0, m), append(needed, m.Inputs()...)
		}
	}
	return chain
}
