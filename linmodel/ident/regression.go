package ident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// structure is what least squares cannot choose in a difference equation.
type structure struct {
	poles, taps int
	shifts      []int // by input; unused leaves it out
}

const unused = -1

func (s structure) with(input, shift int) structure {
	s.shifts = slices.Clone(s.shifts)
	s.shifts[input] = shift
	return s
}

// regressor is a signal some rows ago.
type regressor struct{ signal, ago int }

// A regression's signals, of which the inputs come last.
const (
	constantSignal = iota
	outputSignal
	firstInput
)

func (s structure) regressors() []regressor {
	all := []regressor{{constantSignal, 0}}
	for j := range s.poles {
		all = append(all, regressor{outputSignal, j + 1})
	}
	for i, shift := range s.shifts {
		for j := 0; j < s.taps && shift != unused; j++ {
			all = append(all, regressor{firstInput + i, shift + j})
		}
	}
	return all
}

// regression predicts a standardised output from the rows before.
type regression struct {
	signals  [][]float64
	runs     []stretch // the rows with enough past for any structure, so that errors compare
	rows     []stretch // those of them whose output was measured, now and in that past
	measured []float64 // 1 where the output was, and 0 in a gap
	moments  map[[2]regressor]float64
}

func (r *regression) moment(a, b regressor) float64 {
	sum, known := r.moments[[2]regressor{a, b}]
	if !known {
		for _, s := range r.rows {
			sum += floats.Dot(r.signals[a.signal][s.start-a.ago:s.end-a.ago], r.signals[b.signal][s.start-b.ago:s.end-b.ago])
		}
		r.moments[[2]regressor{a, b}] = sum
	}
	return sum
}

// leastSquares returns the regressors' weights, and the squared error that they leave.
func (r *regression) leastSquares(s structure) (weights []float64, square float64) {
	all, now := s.regressors(), regressor{outputSignal, 0}
	curvature, cross := mat.NewSymDense(len(all), nil), mat.NewVecDense(len(all), nil)
	for i, a := range all {
		cross.SetVec(i, r.moment(a, now))
		for j, b := range all[:i+1] {
			curvature.SetSym(i, j, r.moment(a, b))
		}
	}
	w := mat.NewVecDense(len(all), nil)
	w.MulVec(invert(curvature), cross)
	return w.RawVector().Data, r.moment(now, now) - 2*mat.Dot(w, cross) + mat.Inner(w, curvature, w)
}

// recursive is extended least squares (Corriou 2010, section 3.2.2): row by
// row, with the past prediction errors as further regressors, one for each pole.
// Their weights come last. Early errors belong to a poor model, so it
// forgets them, and goes over the rows again from where it got to. From then
// on, its own prediction stands in for an output that was not measured.
func (r *regression) recursive(s structure) []float64 {
	const passes, firstDoubt = 3, 1e4
	all := s.regressors()
	n := len(all) + s.poles
	theta, phi, gain, p := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n*n)
	signals := slices.Clone(r.signals)
	y := slices.Clone(signals[outputSignal])
	signals[outputSignal] = y
	for pass := range passes {
		clear(p)
		for i := range n {
			p[i*n+i] = firstDoubt
		}
		forgetting := 0.05
		for _, rows := range r.runs {
			past := phi[len(all):]
			clear(past)
			for k := rows.start; k < rows.end; k++ {
				for i, a := range all {
					phi[i] = signals[a.signal][k-a.ago]
				}
				if r.measured[k] == 0 {
					if pass > 0 {
						y[k] = min(max(floats.Dot(theta, phi), -1), 1) // within the output's range
					}
					copy(past[1:], past)
					past[0] = 0
					continue
				}
				for i := range gain {
					gain[i] = floats.Dot(p[i*n:][:n], phi)
				}
				keep := 1 - forgetting
				scale := keep + floats.Dot(phi, gain)
				surprise := y[k] - floats.Dot(theta, phi)
				floats.AddScaled(theta, surprise/scale, gain)
				floats.Scale(1/math.Sqrt(scale), gain) // so that P stays exactly symmetric
				for i := range gain {
					floats.AddScaled(p[i*n:][:n], -gain[i], gain)
				}
				if forgetting *= 0.99; keep < 1 {
					floats.Scale(1/keep, p)
				}
				copy(past[1:], past)
				past[0] = surprise * keep / scale // the error after the update
			}
		}
	}
	return theta
}
