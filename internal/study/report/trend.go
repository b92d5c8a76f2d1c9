package report

import (
	"math"

	"stoker/internal/study/chart"
)

// Trend keeps some signals for charts in bounded memory, however long they run. Once there are too many
// samples, each stretch is drawn by its least and its greatest value, in their order, so no peak is lost.
type Trend struct {
	most, stride int // stretches, and samples in each
	stretches    []stretch
	filled       int // samples in the last
}

type stretch struct {
	from, to float64
	ranges   []extremes // by signal
}

type extremes struct {
	low, high float64 // NaN without a value
	falling   bool    // high came first
}

// NewTrend gives at most so many points for each signal.
func NewTrend(points int) *Trend { return &Trend{most: points / 4 * 2, stride: 1} }

// Add takes the signals' values at an x beyond the last.
func (t *Trend) Add(x float64, values []float64) {
	if len(t.stretches) == t.most && t.filled == t.stride {
		t.halve()
	}
	if t.stretches == nil || t.filled == t.stride {
		next := stretch{from: x, ranges: make([]extremes, len(values))}
		for i := range next.ranges {
			next.ranges[i] = extremes{low: math.NaN(), high: math.NaN()}
		}
		t.stretches, t.filled = append(t.stretches, next), 0
	}
	last := &t.stretches[len(t.stretches)-1]
	last.to, t.filled = x, t.filled+1
	for i, value := range values {
		last.ranges[i].extend(extremes{low: value, high: value})
	}
}

func (t *Trend) halve() {
	for k := range t.most / 2 {
		first, second := t.stretches[2*k], t.stretches[2*k+1]
		for i, later := range second.ranges {
			first.ranges[i].extend(later)
		}
		first.to = second.to
		t.stretches[k] = first
	}
	t.stretches, t.stride, t.filled = t.stretches[:t.most/2], 2*t.stride, 2*t.stride
}

func (e *extremes) extend(later extremes) {
	switch lower, higher := later.low < e.low, later.high > e.high; {
	case math.IsNaN(e.low) || lower && higher:
		*e = later
	case lower:
		e.low, e.falling = later.low, true
	case higher:
		e.high, e.falling = later.high, false
	}
}

// Thinned reports whether there are fewer points than samples.
func (t *Trend) Thinned() bool { return t.stride > 2 }

// X is where the points lie.
func (t *Trend) X() chart.Values {
	return t.points(func(s *stretch) (float64, float64) { return s.from, s.to })
}

// Values are those of a signal, by its place in Add, for each of X.
func (t *Trend) Values(signal int) chart.Values {
	return t.points(func(s *stretch) (float64, float64) {
		e := s.ranges[signal]
		if e.falling {
			return e.high, e.low
		}
		return e.low, e.high
	})
}

func (t *Trend) points(ends func(*stretch) (first, last float64)) (all chart.Values) {
	for k := range t.stretches {
		first, last := ends(&t.stretches[k])
		all = append(all, first)
		if t.stretches[k].to > t.stretches[k].from {
			all = append(all, last)
		}
	}
	return all
}
