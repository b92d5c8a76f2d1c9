package ident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The limits of a fit to closed-loop data. They were set on simulated PI loops: see TestClosedLoopBandsHoldOrAreWithdrawn.
const (
	// leastClarity is that from which the bands hold. They rest on the fit's slopes at one point. Under
	// a weak test signal only the start of a response shows, and a small, quick one fits it as well as a large, slow one.
	leastClarity = 10

	// These are in rows: the dead time, and that with the lags. A fit cannot go under leastDelay, so a quicker one may stand
	// for a plant that answers within the row. The controller's answer is then mixed in, and the gain comes out too small.
	leastTrustedDelay, leastTrustedTime = 1.5, 3
)

// clarity is by how many standard deviations a term's whitened response stands clear of all that the other terms
// and the noise model could do in its place. Unlike significance it holds the term's shape, so lags that the
// data cannot tell apart do not lower it. The term's parameters start at first, and covariance has left the columns.
func (f *fitter) clarity(t *Term, first, parameters int) float64 {
	response := floats.ScaleTo(make([]float64, len(f.y)), t.Gain, f.columns[first])
	if t.gains() > 1 {
		floats.AddScaled(response, t.RateGain, f.columns[first+1])
	}
	others := slices.Concat(f.columns[:first], f.columns[first+len(t.numbers()):parameters])
	cross := productsWith(others, response, f.rows)
	own := dotOver(f.rows, response, response) - mat.Inner(cross, invert(products(others, f.rows)), cross)
	noise := dotOver(f.rows, f.residual, f.residual) / float64(count(f.scored))
	return math.Sqrt(max(own, 0) / (noise + tiny))
}

func (d Doubt) clear() bool { return d.clarity >= leastClarity }

func (id *identification) caveat(d Doubt) string {
	switch {
	case !id.ClosedLoop:
		return ""
	case d.term.Delay < leastTrustedDelay*id.Period || d.term.Delay+floats.Sum(d.term.Lags) < leastTrustedTime*id.Period:
		return "its response starts within a row or two, which takes a shorter period"
	case !d.clear():
		return "its response is weak beside the noise, which takes a stronger test signal or a longer record"
	}
	return ""
}
