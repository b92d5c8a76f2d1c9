package ident

import (
	"math"
	"slices"
)

// longestBridge is the longest gap that a model runs through, in rows.
const longestBridge = 200

// timeline puts the rows of some data back at their times, as far as the gaps are short.
//
// A model that began at rest after every bad sample would be judged on
// transients of its own making. So it runs through a short gap, on inputs joined by
// a straight line where they are not known. The rows of the gap are neither fitted nor scored.
// After a longer gap it does start at rest, which biases a short record that resumes within a large transient.
type timeline struct {
	place  []int // of each row
	breaks []int // the places after the gaps that stay
	scored []stretch
	within map[int]stretch // of a Series' InGaps, by the row after a gap
}

// timeline bridges a gap in which an input is not known only up to longestGuess rows.
func (d *Data) timeline(longestGuess int) timeline {
	t := timeline{place: make([]int, len(d.Output.Values)), within: map[int]stretch{}}
	lacking := 0
	for i, gap := range d.Gaps {
		t.within[d.Breaks[i]] = stretch{lacking, lacking + max(gap, 0)}
		lacking += max(gap, 0)
	}
	next, before := 0, 0
	for _, s := range stretchesOf(len(t.place), d.Breaks) {
		within := t.within[s.start]
		if gap := within.end - within.start; gap > 0 && gap <= min(longestBridge, 4*before) && (gap <= longestGuess || d.knowsInputs(within)) {
			next += gap
		} else {
			t.breaks, before = append(t.breaks, next), 0
		}
		before += s.end - s.start
		t.scored = append(t.scored, stretch{next, next + s.end - s.start})
		for row := s.start; row < s.end; row, next = row+1, next+1 {
			t.place[row] = next
		}
	}
	return t
}

func (d *Data) knowsInputs(gap stretch) bool {
	return !slices.ContainsFunc(d.Inputs, func(s Series) bool { return s.InGaps == nil || slices.ContainsFunc(gap.of(s.InGaps), math.IsNaN) })
}

// spread lays out the first rows of a signal.
func (t timeline) spread(s Series, rows int) []float64 {
	if t.place[rows-1] == rows-1 {
		return s.Values[:rows]
	}
	out := make([]float64, 0, t.place[rows-1]+1)
	for row, v := range s.Values[:rows] {
		for len(out) < t.place[row] {
			last, left := out[len(out)-1], t.place[row]-len(out)
			value := last + (v-last)/float64(left+1)
			if at := t.within[row].end - left; s.InGaps != nil && !math.IsNaN(s.InGaps[at]) {
				value = s.InGaps[at]
			}
			out = append(out, value)
		}
		out = append(out, v)
	}
	return out
}

// freeRun is a model's output in the first rows.
func (id *identification) freeRun(m *Model, rows int) []float64 {
	var inputs [][]float64
	for _, input := range m.Inputs() {
		i := slices.IndexFunc(id.Inputs, func(s Series) bool { return s.Name == input.Name })
		inputs = append(inputs, id.spread(id.Inputs[i], rows))
	}
	laidOut, out := m.Simulate(inputs, id.place[rows-1]+1, id.Period, id.breaks), make([]float64, rows)
	for row := range out {
		out[row] = laidOut[id.place[row]]
	}
	return out
}
