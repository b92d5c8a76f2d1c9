package ident

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Series is one signal.
type Series struct {
	Name, Unit string
	Values     []float64
	// InGaps is what an input was in the rows that the gaps lack, one gap after
	// another, and NaN where that is not known. It may be nil.
	InGaps []float64
}

// Data is signals sampled together. Every value must be finite: leave bad rows
// out, and note where in Breaks.
type Data struct {
	Period float64
	Output Series
	Inputs []Series
	Breaks []int // the rows that follow a gap, in order
	Gaps   []int // how many rows each lacks; nil if that is not known
}

// fewestRows is the least that can be fitted and cross-validated.
const fewestRows = 40

func (d *Data) check() error {
	rows := len(d.Output.Values)
	if !(d.Period > 0) || math.IsInf(d.Period, 0) {
		return fmt.Errorf("the period is %g s: it must be positive", d.Period)
	}
	if len(d.Inputs) == 0 {
		return errors.New("there is no input")
	}
	if !slices.IsSorted(d.Breaks) || (d.Gaps != nil && len(d.Gaps) != len(d.Breaks)) {
		return errors.New("the breaks are not in order, or do not match the gaps")
	}
	lacking := 0
	for _, gap := range d.Gaps {
		lacking += max(gap, 0)
	}
	for _, s := range append([]Series{d.Output}, d.Inputs...) {
		if s.InGaps != nil && len(s.InGaps) != lacking || slices.ContainsFunc(s.InGaps, func(v float64) bool { return math.IsInf(v, 0) }) {
			return fmt.Errorf("%s needs a finite value or NaN for each of the %d rows that the gaps lack", s.Name, lacking)
		}
		if len(s.Values) != rows {
			return fmt.Errorf("%s has %d rows, and %s has %d", s.Name, len(s.Values), d.Output.Name, rows)
		}
		if sum := floats.Dot(s.Values, s.Values); math.IsNaN(sum) || math.IsInf(sum, 0) {
			return fmt.Errorf("%s holds a value that is not finite, or far too large", s.Name)
		}
	}
	return nil
}

// scale centres a signal and divides it by its range.
type scale struct{ mean, span float64 }

func scaleOf(values []float64) scale {
	return scale{stat.Mean(values, nil), floats.Max(values) - floats.Min(values)}
}

func (s scale) standardise(values []float64) []float64 {
	scaled := make([]float64, len(values))
	for k, v := range values {
		if s.span > 0 {
			scaled[k] = (v - s.mean) / s.span
		}
	}
	return scaled
}

// record is standardised training data.
type record struct {
	period    float64
	y         []float64
	u         [][]float64
	stretches []stretch // a model runs through each from rest
	scored    []stretch // the rows that were measured
}

// blank zeroes the rows that are not scored.
func (r *record) blank(v []float64) {
	end := 0
	for _, s := range r.scored {
		clear(v[end:s.start])
		end = s.end
	}
	clear(v[end:])
}

func (r *record) all() []stretch { return []stretch{{0, len(r.y)}} }

// coarser averages the rows in blocks, so that there are about most of them at most.
func (r *record) coarser(most int) *record {
	// Blocks must stay short beside the stretches, however many gaps there are.
	block := min((len(r.y)+most-1)/most, len(r.y)/len(r.stretches)/8)
	if block <= 1 {
		return r
	}
	c := &record{period: r.period * float64(block), u: make([][]float64, len(r.u))}
	measured := slices.Repeat([]float64{1}, len(r.y))
	r.blank(measured)
	for _, s := range r.stretches {
		start := len(c.y)
		for k := s.start; k+block <= s.end; k += block {
			if row, last := len(c.y), len(c.scored)-1; 2*floats.Sum(measured[k:k+block]) > float64(block) {
				if last >= 0 && c.scored[last].end == row && row > start {
					c.scored[last].end++
				} else {
					c.scored = append(c.scored, stretch{row, row + 1})
				}
			}
			c.y = append(c.y, floats.Sum(r.y[k:k+block])/float64(block))
			for i, u := range r.u {
				c.u[i] = append(c.u[i], floats.Sum(u[k:k+block])/float64(block))
			}
		}
		if len(c.y) > start {
			c.stretches = append(c.stretches, stretch{start, len(c.y)})
		}
	}
	if count(c.scored) < len(c.y)/4 {
		return r // too many gaps to average over
	}
	return c
}

// folds cuts the record into k runs of rows. With a setpoint, each cut moves
// to the start of an experiment nearby: ten minutes before a major change.
func (r *record) folds(k int, setpoint []float64) []stretch {
	const lead, major = 600.0, 0.1
	rows, ahead := len(r.y), max(int(lead/r.period), 1)
	var starts []int
	for row := ahead; row+ahead < len(setpoint); row++ {
		begins := setpoint[row+1] != setpoint[row] && math.Abs(setpoint[row+ahead]-setpoint[row]) > major
		if begins && (len(starts) == 0 || row > starts[len(starts)-1]+3*ahead) {
			starts = append(starts, row-ahead)
		}
	}
	var cuts []int
	for i := 1; i < k; i++ {
		even := i * rows / k
		cut, distance := even, rows/k/3
		for _, start := range starts {
			if d := max(start-even, even-start); d < distance {
				cut, distance = start, d
			}
		}
		cuts = append(cuts, cut)
	}
	return stretchesOf(rows, cuts)
}

// without is every row but those of a fold.
func (r *record) without(fold stretch) []stretch {
	return slices.DeleteFunc([]stretch{{0, fold.start}, {fold.end, len(r.y)}}, func(s stretch) bool { return s.start == s.end })
}
