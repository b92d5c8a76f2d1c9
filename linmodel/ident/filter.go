package ident

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// stretch is the rows from start up to end.
type stretch struct{ start, end int }

func stretchesOf(rows int, breaks []int) []stretch {
	var all []stretch
	start := 0
	for _, b := range breaks {
		if b > start && b < rows {
			all, start = append(all, stretch{start, b}), b
		}
	}
	return append(all, stretch{start, rows})
}

func (s stretch) of(v []float64) []float64 { return v[s.start:s.end] }

func count(stretches []stretch) (rows int) {
	for _, s := range stretches {
		rows += s.end - s.start
	}
	return rows
}

// overlap returns the rows that are in both lists, of which one is short.
func overlap(a, b []stretch) []stretch {
	var both []stretch
	for _, s := range a {
		for _, t := range b {
			if common := (stretch{max(s.start, t.start), min(s.end, t.end)}); common.start < common.end {
				both = append(both, common)
			}
		}
	}
	return both
}

func dotOver(stretches []stretch, a, b []float64) (sum float64) {
	for _, s := range stretches {
		sum += floats.Dot(s.of(a), s.of(b))
	}
	return sum
}

// delay shifts a signal by a number of rows that need not be whole.
func delay(dst, src []float64, rows float64) {
	whole := int(min(rows, float64(len(src))))
	part, head := rows-float64(whole), min(whole+1, len(src))
	for k := range dst[:head] {
		dst[k] = src[0]
	}
	if rest := dst[head:]; len(rest) > 0 {
		floats.ScaleTo(rest, 1-part, src[1:][:len(rest)])
		floats.AddScaled(rest, part, src[:len(rest)])
	}
}

// lagFilter is a first-order lag. It is exact for samples joined by straight
// lines, so a model does not depend on the period.
type lagFilter struct{ keep, now, before, state, last float64 }

// newLagFilter returns a lag of so many rows, at rest at a value.
func newLagFilter(rows, value float64) lagFilter {
	keep := math.Exp(-1 / rows)
	now := 1 - rows*(1-keep)
	return lagFilter{keep, now, 1 - keep - now, value, value}
}

// run goes on from where the last call ended.
func (l *lagFilter) run(dst, src []float64) {
	keep, now, before, state, last := l.keep, l.now, l.before, l.state, l.last
	for k, v := range src {
		state = keep*state + (now*v + before*last)
		dst[k], last = state, v
	}
	l.state, l.last = state, last
}

// lag filters a signal from rest.
func lag(dst, src []float64, rows float64) {
	l := newLagFilter(rows, src[0])
	l.run(dst, src)
}

// respond writes the term's output, without its offset, into out. If basis is
// given it gets the response to the gain and to the rate gain alone.
func (t *Term) respond(out []float64, basis [][]float64, input []float64, stretches []stretch, period float64) {
	for _, s := range stretches {
		y := s.of(out)
		delay(y, s.of(input), t.Delay/period)
		for i := len(t.Lags) - 1; i > 0; i-- {
			lag(y, y, t.Lags[i]/period)
		}
		if len(t.Lags) == 0 {
			if basis != nil {
				copy(s.of(basis[0]), y)
			}
			floats.Scale(t.Gain, y)
			continue
		}
		t.finish(y, basis, s, period)
	}
}

// finish applies the longest lag and the gains. The lag's input less its output is its rate.
func (t *Term) finish(y []float64, basis [][]float64, s stretch, period float64) {
	const chunk = 512
	longest := t.Lags[0]
	filter := newLagFilter(longest/period, y[0])
	var lagged [chunk]float64
	for from := 0; from < len(y); from += chunk {
		in := y[from:min(from+chunk, len(y))]
		level := lagged[:len(in)]
		filter.run(level, in)
		floats.Sub(in, level)
		if len(basis) > 0 {
			copy(basis[0][s.start+from:], level)
		}
		if len(basis) > 1 {
			floats.ScaleTo(basis[1][s.start+from:][:len(in)], 1/longest, in)
		}
		floats.Scale(t.RateGain/longest, in)
		floats.AddScaled(in, t.Gain, level)
	}
}

// byLag is the slope of an output against the logarithm of one of its lags.
func byLag(dst, out []float64, stretches []stretch, rows float64) {
	for _, s := range stretches {
		lag(s.of(dst), s.of(out), rows)
	}
	floats.Sub(dst, out)
}

// byDelay is the slope of an output against its dead time in rows.
func byDelay(dst, out []float64, stretches []stretch) {
	for _, s := range stretches {
		d, y := s.of(dst), s.of(out)
		for k := range d {
			d[k] = (y[max(k-1, 0)] - y[min(k+1, len(y)-1)]) / 2
		}
	}
}
