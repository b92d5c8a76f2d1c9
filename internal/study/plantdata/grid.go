package plantdata

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

// rhythm is how often something was logged.
type rhythm struct {
	step     time.Duration // the usual time between samples; 0 if there is only one time
	periodic bool          // else it was logged on change
}

// steps returns the times between different times, sorted.
func steps(times []time.Duration) (all []time.Duration) {
	for i := 1; i < len(times); i++ {
		if step := times[i] - times[i-1]; step > 0 {
			all = append(all, step)
		}
	}
	slices.Sort(all)
	return all
}

func rhythmOf(times []time.Duration) rhythm {
	all := steps(times)
	if len(all) == 0 {
		return rhythm{}
	}
	median := all[(len(all)-1)/2]
	var sum time.Duration
	var near, exact int
	for _, step := range all {
		if step > median/2 && step-median <= median/2 {
			sum, near = sum+step, near+1
		}
		if step == median {
			exact++
		}
	}
	r := rhythm{step: median, periodic: 3*near >= 2*len(all)}
	if 10*exact < 9*near {
		r.step = roundStep(sum/time.Duration(near), r.periodic)
	}
	return r
}

// roundStep returns the round period that a logger with jitter was set to.
func roundStep(step time.Duration, periodic bool) time.Duration {
	tolerance := step / 50
	if !periodic {
		tolerance = step / 4
	}
	for _, unit := range []time.Duration{time.Hour, time.Minute, 5 * time.Second, time.Second, 100 * time.Millisecond, 10 * time.Millisecond, time.Millisecond} {
		if round := step.Round(unit); (round - step).Abs() <= tolerance {
			return round
		}
	}
	return step
}

// trace is a signal's samples in the order of time.
type trace struct {
	*signal
	rhythm
	times  []time.Duration
	values []float64
}

// newTrace orders a signal's samples. An empty cell is a missing sample in a
// column that is mostly filled, and otherwise means that nothing changed.
func newTrace(g *signal, rhythms map[*clock]rhythm) trace {
	k := g.clock
	t := trace{signal: g, times: k.times}
	sparse := 2*(g.good+g.bad.count+g.refused.count) <= len(g.Values) && slices.Contains(g.empty, true)
	if sparse {
		t.times = nil
	} else {
		t.values = make([]float64, 0, len(k.rows))
	}
	for i, row := range k.rows {
		if sparse && g.empty[row] {
			continue
		} else if sparse {
			t.times = append(t.times, k.times[i])
		}
		t.values = append(t.values, g.Values[row])
	}
	g.Values, g.empty = nil, nil
	t.rhythm = rhythms[k]
	if sparse {
		t.rhythm = rhythmOf(t.times)
	}
	if len(t.times) < 4 && (sparse || len(rhythms) > 1) {
		t.periodic = false // too few to show a rhythm
	}
	return t
}

// grid is the times of a table's rows.
type grid struct {
	start, period time.Duration
	rows          int
	hold          time.Duration // as the user gave it
	logged        []time.Duration
	silence       time.Duration // with nothing logged for longer, the logger was off
}

func newGrid(traces []trace, clocks []*clock, o Options) (*grid, error) {
	g := &grid{period: o.Period, hold: o.Hold}
	for _, k := range clocks {
		g.logged = append(g.logged, k.times...)
	}
	slices.Sort(g.logged)
	g.logged = slices.Compact(g.logged)
	if g.period == 0 {
		g.period = fastest(traces)
	}
	all := steps(g.logged)
	if len(all) == 0 || g.period == 0 {
		return nil, errors.New("the data needs samples at two different times at least; if the wrong column was taken for the time, give --time-column")
	}
	g.start, g.silence = g.logged[0], 10*min(all[(len(all)-1)*9/10], 1000*day)
	span := g.logged[len(g.logged)-1] - g.start
	rows := math.Round(float64(span)/float64(g.period)) + 1
	if span < 0 || rows*float64(len(traces)) > maxValues || rows > 1e5+1000*float64(len(g.logged)) {
		return nil, fmt.Errorf("%v at a period of %v makes too many rows%s: check the times, or give a longer --period", span, g.period, widestGap(clocks))
	}
	g.rows = int(rows)
	return g, nil
}

// fastest returns the shortest step of the periodic traces, or failing those of any.
func fastest(traces []trace) (step time.Duration) {
	anyPeriodic := slices.ContainsFunc(traces, func(t trace) bool { return t.periodic })
	for _, t := range traces {
		if t.step > 0 && t.periodic == anyPeriodic && (step == 0 || t.step < step) {
			step = t.step
		}
	}
	return step
}

func widestGap(clocks []*clock) (where string) {
	var widest time.Duration
	for _, k := range clocks {
		for i := 1; i < len(k.times); i++ {
			if gap := k.times[i] - k.times[i-1]; gap > widest {
				widest, where = gap, fmt.Sprintf(" (%v pass between lines %d and %d)", gap, k.line(i-1), k.line(i))
			}
		}
	}
	return where
}

// row returns the row nearest to a time.
func (g *grid) row(t time.Duration) int {
	return int(min((t-g.start+g.period/2)/g.period, time.Duration(g.rows-1)))
}

// place puts a trace on the grid. Samples that share a row are averaged, so
// one bad sample spoils its row. Rows between samples take the earlier value
// for as long as that stands.
func (g *grid) place(t trace) []float64 {
	values := make([]float64, g.rows)
	for i := range values {
		values[i] = math.NaN()
	}
	last, shared := -1, 0.0
	for i, at := range t.times {
		row, v := g.row(at), t.values[i]
		if row != last {
			last, shared, values[row] = row, 1, v
		} else {
			shared++
			values[row] += (v - values[row]) / shared
		}
		for r, end := row+1, g.standsUntil(t, i); r < end; r++ {
			values[r] = v
		}
	}
	return values
}

// standsUntil returns the first row that sample i of a trace no longer fills.
func (g *grid) standsUntil(t trace, i int) int {
	at, next, end := t.times[i], time.Duration(math.MaxInt64), g.rows
	if i+1 < len(t.times) {
		next = t.times[i+1]
		end = g.row(next)
		if end <= g.row(at)+1 {
			return end
		}
	}
	rowsIn := func(d time.Duration) int { return int(min(d/g.period, time.Duration(g.rows))) }
	switch {
	case g.hold > 0:
		return min(end, g.row(at)+1+rowsIn(g.hold))
	case t.periodic && i+1 < len(t.times) && next-at-t.step < t.step*3/4:
		return end
	case t.periodic:
		return min(end, g.row(at)+rowsIn(t.step))
	}
	j, _ := slices.BinarySearch(g.logged, at)
	for ; j+1 < len(g.logged) && g.logged[j] < next; j++ {
		if g.logged[j+1]-g.logged[j] > g.silence {
			return min(end, g.row(g.logged[j])+1)
		}
	}
	return end
}
