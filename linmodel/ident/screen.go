package ident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// screening is a first look at the inputs, on a grid of one lag and a dead time each.
type screening struct {
	terms []Term
	order []int // in which the inputs explain the most
}

// screen picks inputs one by one, each with the point of the grid that best
// explains what the others leave, and then looks at each again beside all the others.
func screen(r *record, l limits) screening {
	s := screening{terms: make([]Term, len(r.u))}
	// A first look may take the bridged rows for measured ones.
	g := grid{record: r, limits: l}
	if l.closedLoop {
		g.whitener.fit(r.y, r.stretches, r.all())
	}
	chosen := make([][]float64, len(r.u))
	for range r.u {
		g.explainWith(chosen)
		best, most := -1, -1.0
		var response []float64
		for i := range r.u {
			if chosen[i] != nil {
				continue
			}
			term, values, gain := g.search(i)
			if s.terms[i] = term; gain > most {
				best, most, response = i, gain, values
			}
		}
		chosen[best], s.order = response, append(s.order, best)
		if len(s.order) == mostScreened {
			break
		}
	}
	for _, i := range slices.Concat(s.order, s.order) {
		chosen[i] = nil
		g.explainWith(chosen)
		s.terms[i], chosen[i], _ = g.search(i)
	}
	s.refine(newFitter(r, l))
	return s
}

// together is the candidate of the first n inputs that were picked.
func (s screening) together(n, poles int) candidate {
	c := candidate{roles: make([]role, len(s.terms))}
	for _, i := range s.order[:n] {
		c.roles[i] = role{stage: 1, poles: poles}
	}
	return c
}

// refine leaves the grid. Noise on an input can make a false minimum at a short lag, so it also starts from longer ones.
func (s screening) refine(f *fitter) {
	c, onGrid, least := s.together(len(s.order), 1), cloneTerms(s.terms), math.Inf(1)
	starts := []fitted{startOf(c, onGrid), startOf(c, onGrid), startOf(c, onGrid)}
	for _, i := range s.order {
		starts[1].terms[i].Lags[0] = min(6*onGrid[i].Lags[0], f.longestLag/2)
		starts[2].terms[i] = Term{Delay: 3 * f.period, Lags: []float64{min(40*f.period, f.longestLag/4)}}
	}
	if f.closedLoop {
		// From no gain at all, the whitener may take the plant's answer for noise, and
		// a few missing rows decide whether it does. A free-run fit has no such minimum.
		free := f.limits
		free.closedLoop = false
		starts = append(starts, newFitter(f.record, free).fit(c, starts[1], f.all(), toCompare))
	}
	for _, start := range starts {
		m := f.fit(c, start, f.all(), toCompare)
		if err := floats.Dot(f.residual, f.residual); err < least {
			least = err
			for _, i := range s.order {
				if s.terms[i] = m.terms[i]; m.terms[i].Lags[0] > f.longestLag/2 {
					s.terms[i] = onGrid[i]
				} else if !f.closedLoop {
					s.terms[i].Gain = 0 // a fit's first step finds it
				}
			}
		}
	}
}

// mostScreened keeps the first look short. Further inputs are left to the search.
const mostScreened = 8

type grid struct {
	*record
	limits
	whitener whitener
	basis    [][]float64 // orthonormal
	rest     []float64
}

// explainWith takes out of the output what a constant and some responses explain.
func (g *grid) explainWith(responses [][]float64) {
	constant := slices.Repeat([]float64{1}, len(g.y))
	g.basis, g.rest = nil, slices.Clone(g.y)
	g.whitener.apply(constant, g.stretches)
	g.whitener.apply(g.rest, g.stretches)
	for _, response := range append([][]float64{constant}, responses...) {
		if response == nil {
			continue
		}
		v := slices.Clone(response)
		for _, b := range g.basis {
			floats.AddScaled(v, -floats.Dot(v, b), b)
		}
		if length := floats.Norm(v, 2); length > 1e-6*floats.Norm(response, 2) {
			floats.Scale(1/length, v)
			floats.AddScaled(g.rest, -floats.Dot(g.rest, v), v)
			g.basis = append(g.basis, v)
		}
	}
}

// search returns an input's best term, its response, and the squared error that it removes.
func (g *grid) search(input int) (best Term, response []float64, gain float64) {
	lagged, v := make([]float64, len(g.y)), make([]float64, len(g.y))
	gain = -1
	for lagTime := g.period / 2; lagTime < g.longestLag/2 || response == nil; lagTime *= 2.5 {
		(&Term{Gain: 1, Lags: []float64{lagTime}}).respond(lagged, nil, g.u[input], g.stretches, g.period)
		g.whitener.apply(lagged, g.stretches)
		// Beside a long lag, a short dead time makes no difference.
		for rows := g.leastDelay(); rows*g.period <= g.longestDelay; rows += math.Ceil(max(rows/3, lagTime/g.period/4)) {
			for _, s := range g.stretches {
				delay(s.of(v), s.of(lagged), rows)
			}
			whole := floats.Dot(v, v)
			fresh := whole
			for _, b := range g.basis {
				fresh -= math.Pow(floats.Dot(v, b), 2)
			}
			// Of two that explain nearly the same, the quicker is the likelier.
			removed := math.Pow(floats.Dot(v, g.rest), 2) / (fresh + 1e-6*whole + math.SmallestNonzeroFloat64)
			if removed > gain*1.01 {
				best, response, gain = Term{Delay: rows * g.period, Lags: []float64{lagTime}}, append(response[:0], v...), removed
			}
		}
	}
	return best, response, gain
}
