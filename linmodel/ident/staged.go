package ident

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// effort says when a fit is good enough.
type effort struct {
	tolerance  float64
	iterations int
}

var (
	toCompare = effort{2e-4, 20}
	toKeep    = effort{1e-7, 100}
)

// fitted is a candidate with its parameters, for standardised signals.
type fitted struct {
	terms []Term // by input; those that are left out have no gain
	bias  float64
}

// startOf spreads each input's screened lag and dead time over the candidate's poles.
func startOf(c candidate, screened []Term) fitted {
	start := fitted{terms: make([]Term, len(screened))}
	for i, r := range c.roles {
		if r.poles == 0 {
			continue
		}
		lag, delay := screened[i].Lags[0], screened[i].Delay
		shares := [][]float64{{1}, {0.7, 0.3}, {0.55, 0.3, 0.15}}[r.poles-1]
		moved := float64(r.poles-1) * min(delay/4, lag/4)
		start.terms[i] = Term{Gain: screened[i].Gain, Delay: delay - moved, Lags: floats.ScaleTo(make([]float64, r.poles), lag+moved, shares)}
		if r.rate {
			start.terms[i].RateGain = tiny
		}
	}
	return start
}

// fit takes a candidate's stages in turn, on some of the rows. It leaves the
// residual of every row as it is scored.
func (f *fitter) fit(c candidate, start fitted, rows []stretch, e effort) fitted {
	result := fitted{cloneTerms(start.terms), start.bias}
	copy(f.target, f.y)
	f.rows, f.bias = rows, start.bias
	for stage := 1; stage <= stages; stage++ {
		f.inputs, f.terms = nil, nil
		for i, r := range c.roles {
			if r.stage == stage {
				f.inputs, f.terms = append(f.inputs, i), append(f.terms, result.terms[i])
			}
		}
		if stage > 1 && len(f.terms) == 0 {
			break
		}
		f.improve(c.penalty(stage), e.tolerance, e.iterations)
		f.run(0)
		copy(f.target, f.residual)
		floats.AddConst(f.bias, f.target)
		for k, i := range f.inputs {
			slices.Sort(f.terms[k].Lags)
			slices.Reverse(f.terms[k].Lags)
			result.terms[i] = f.terms[k]
		}
	}
	result.bias = f.bias
	f.whiten(0, true)
	return result
}

// hold takes all the terms of a fit in hand at once, in the order of the inputs.
func (f *fitter) hold(c candidate, m fitted) {
	f.inputs, f.terms, f.bias = nil, nil, m.bias
	for i, r := range c.roles {
		if r.stage > 0 {
			f.inputs, f.terms = append(f.inputs, i), append(f.terms, m.terms[i])
		}
	}
	copy(f.target, f.y)
}

// capped reports whether a lag has run up to its limit. The data then shows no steady state for that input.
func (l limits) capped(m fitted) bool {
	return slices.ContainsFunc(m.terms, func(t Term) bool { return len(t.Lags) > 0 && t.Lags[0] > 0.999*l.longestLag })
}
