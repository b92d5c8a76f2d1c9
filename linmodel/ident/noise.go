package ident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// memories is how many running means a whitener predicts from.
const memories = 10

// forgetting is the share of each that a row replaces. They reach back 1 to about 500 rows.
var forgetting = func() (shares [memories]float64) {
	for j := range shares {
		shares[j] = math.Pow(2, -float64(j))
	}
	return shares
}()

// whitener leaves of a signal what its past cannot predict. It weighs running
// means, since a plain autoregression would need hundreds of terms for a slow wander under sensor noise.
type whitener struct{ weights [memories]float64 }

// past is the running means of a signal.
type past [memories]float64

func pastAt(value float64) (p past) {
	for j := range p {
		p[j] = value
	}
	return p
}

// settling is the rows at the start of a stretch whose past is too short.
const settling = 8

// enter readies the past for one of some stretches, and returns how many of its rows cannot
// be predicted. Over a gap no longer than settling, the past is kept, and lacks only its newest.
func (p *past) enter(signal []float64, stretches []stretch, i int) (unsettled int) {
	if i > 0 {
		if gap := stretches[i].start - stretches[i-1].end; gap > 0 && gap <= settling {
			return gap
		}
	}
	*p = pastAt(signal[stretches[i].start])
	return settling
}

// newWhitener fits the weights to some stretches of a signal, by least squares.
func newWhitener(signal []float64, stretches []stretch) *whitener {
	var moments [memories][memories]float64
	var cross [memories]float64
	var p past
	for n, s := range stretches {
		unsettled := p.enter(signal, stretches, n)
		for k, v := range s.of(signal) {
			for i := 0; i < memories && k >= unsettled; i++ {
				cross[i] += p[i] * v
				for j := range p[:i+1] {
					moments[i][j] += p[i] * p[j]
				}
			}
			for j := range p {
				p[j] += forgetting[j] * (v - p[j])
			}
		}
	}
	curvature := mat.NewSymDense(memories, nil)
	for i := range moments {
		for j, v := range moments[i][:i+1] {
			curvature.SetSym(i, j, v)
		}
	}
	w := new(whitener)
	mat.NewVecDense(memories, w.weights[:]).MulVec(invert(curvature), mat.NewVecDense(memories, cross[:]))
	return w
}

// apply filters a signal in place. A nil whitener leaves it.
func (w *whitener) apply(signal []float64, stretches []stretch) {
	if w == nil {
		return
	}
	var p past
	for n, s := range stretches {
		values, unsettled := s.of(signal), p.enter(signal, stretches, n)
		for k, v := range values {
			predicted := 0.0
			for j := range p {
				predicted += w.weights[j] * p[j]
				p[j] += forgetting[j] * (v - p[j])
			}
			values[k] = v - predicted
		}
		clear(values[:min(unsettled, len(values))])
	}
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

// describeNoise splits a residual into a first-order wander and white noise.
func describeNoise(residual []float64, period float64) Noise {
	e := slices.Clone(residual)
	floats.AddConst(-stat.Mean(e, nil), e)
	covariance := func(rows int) float64 { return floats.Dot(e[rows:], e[:len(e)-rows]) / float64(len(e)) }
	total := covariance(0)
	slow := min(max(2*covariance(1)-covariance(2), 0), total)
	rows := 1
	for rows < len(e)/4 && covariance(rows) > slow/math.E {
		rows += 1 + rows/10
	}
	return Noise{Spread: math.Sqrt(slow), Memory: float64(rows) * period, White: math.Sqrt(total - slow)}
}
