package plantdata

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// Table is signals on one even grid: row i is at Start plus i periods.
type Table struct {
	Start   time.Time // zero if the file has no dates
	Period  time.Duration
	Columns []Column // in the order of the file
	Notes   []string // what was dropped or assumed and why, for the user to read
}

// Column is one signal.
type Column struct {
	Name   string    // as in the file, such as "Heater 1 (%)"; "column 2" without a header
	Unit   string    // such as "%"; empty if the file gives none
	Number int       // its place in the file, from 1
	Values []float64 // by row; NaN where the sample is bad or missing

	labels []label // of a series: what else it may be asked for by, its own name first
}

// Rows returns the length of every column.
func (t *Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Columns[0].Values)
}

// Column finds a column by its name, its name without the unit, or its number
// in the file. The error suggests or lists names.
func (t *Table) Column(name string) (*Column, error) {
	i, err := find(t.Columns, name)
	if err != nil {
		return nil, err
	}
	return &t.Columns[i], nil
}

// Values are those of the column with exactly this name. They are nil if there is none, or it has no good value.
func (t *Table) Values(name string) []float64 {
	for _, c := range t.Columns {
		if c.Name == name && slices.ContainsFunc(c.Values, func(v float64) bool { return !math.IsNaN(v) }) {
			return c.Values
		}
	}
	return nil
}

// Stretches is the rows of a table in which all of some columns are good.
type Stretches struct {
	Columns []Column // in the order asked for; every value is finite
	Rows    []int    // the table's row that each value comes from
	Breaks  []int    // the indices into Values that follow a gap, in order
}

// Good returns the rows in which all the named columns are good; without
// names, all of the table's columns. It is an error if there is no such row.
func (t *Table) Good(names ...string) (*Stretches, error) {
	var s Stretches
	if len(names) == 0 {
		s.Columns = slices.Clone(t.Columns)
	}
	for _, name := range names {
		c, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		s.Columns = append(s.Columns, *c)
	}
	for row := range t.Rows() {
		if slices.ContainsFunc(s.Columns, func(c Column) bool { return math.IsNaN(c.Values[row]) }) {
			continue
		}
		if n := len(s.Rows); n > 0 && s.Rows[n-1] != row-1 {
			s.Breaks = append(s.Breaks, n)
		}
		s.Rows = append(s.Rows, row)
	}
	if len(s.Rows) == 0 {
		return nil, fmt.Errorf("no row has a good value in all of %s", listNames(s.Columns))
	}
	for i, c := range s.Columns {
		s.Columns[i].Values = make([]float64, len(s.Rows))
		for k, row := range s.Rows {
			s.Columns[i].Values[k] = c.Values[row]
		}
	}
	return &s, nil
}

// Resample returns the table at a longer period, a whole multiple of its own.
// A new row is the mean of the good samples from its time to the next row's,
// and NaN unless more than half of them are good.
func (t *Table) Resample(period time.Duration) (*Table, error) {
	if period < t.Period || period%t.Period != 0 {
		return nil, fmt.Errorf("--resample %v is not a whole multiple of the data's period, %v", period, t.Period)
	}
	if period/t.Period > time.Duration(t.Rows()) {
		return nil, fmt.Errorf("--resample %v is longer than the data, %d rows of %v", period, t.Rows(), t.Period)
	}
	n := int(period / t.Period)
	out := &Table{Start: t.Start, Period: period, Columns: slices.Clone(t.Columns), Notes: slices.Clone(t.Notes)}
	for i, c := range t.Columns {
		means := make([]float64, t.Rows()/n)
		for row := range means {
			means[row] = meanOfMost(c.Values[row*n : (row+1)*n])
		}
		out.Columns[i].Values = means
	}
	return out, nil
}

func meanOfMost(values []float64) float64 {
	var mean, good float64
	for _, v := range values {
		if !math.IsNaN(v) {
			good++
			mean += v/good - mean/good
		}
	}
	if 2*good <= float64(len(values)) {
		return math.NaN()
	}
	return mean
}
