package ident

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	taps     = 8 // latest rows that a whitener predicts from
	memories = 9 // and running means, which reach back 2 to about 500 rows

	// settling is the rows at the start of a stretch whose past is too short.
	settling = taps
)

// forgetting is the share of each running mean that a row replaces.
var forgetting = func() (shares [memories]float64) {
	for j := range shares {
		shares[j] = math.Pow(2, -float64(j+1))
	}
	return shares
}()

// past is the latest rows of a signal, newest first, and then its running means.
type past [taps + memories]float64

func (p *past) add(value float64) {
	copy(p[1:taps], p[:])
	p[0] = value
	for j, share := range forgetting {
		p[taps+j] += share * (value - p[taps+j])
	}
}

// enter readies the past for one of some stretches, and returns how many of its rows cannot
// be predicted. A gap no longer than settling is filled in by a straight line.
func (p *past) enter(signal []float64, stretches []stretch, i int) (unsettled int) {
	first := signal[stretches[i].start]
	if i > 0 {
		if gap := stretches[i].start - stretches[i-1].end; gap > 0 && gap <= settling {
			for left := gap; left > 0; left-- {
				p.add(p[0] + (first-p[0])/float64(left+1))
			}
			return gap
		}
	}
	for j := range p {
		p[j] = first
	}
	return settling
}

// whitener is the model of the noise in a closed loop: it leaves of a signal what its past cannot predict.
//
// A controller's moves carry the output's past, so whatever the whitener fails to predict from that past is
// credited to the inputs, and biases their gains. It therefore needs both the latest rows, for noise that is
// smooth or averaged, and running means, for a slow wander that would otherwise take hundreds of rows.
type whitener struct {
	weights []float64

	// Of the last fit.
	rows    []stretch
	columns [len(past{})][]float64 // each row's past; zero where it cannot be predicted
	inverse *mat.SymDense          // of their products
}

// fit finds the weights by least squares on some rows. The stretches are what is known of the signal, and must be the same in every call.
func (w *whitener) fit(signal []float64, stretches, rows []stretch) {
	if w.columns[0] == nil {
		for j := range w.columns {
			w.columns[j] = make([]float64, len(signal))
		}
	}
	var p past
	for i, s := range stretches {
		settled := s.start + p.enter(signal, stretches, i)
		for k := s.start; k < s.end; k++ {
			for j := 0; j < len(p) && k >= settled; j++ {
				w.columns[j][k] = p[j]
			}
			p.add(signal[k])
		}
	}
	w.rows, w.inverse = rows, invert(products(w.columns[:], rows))
	w.weights = w.regress(signal)
}

// products returns those of each column with each, over some rows.
func products(columns [][]float64, rows []stretch) *mat.SymDense {
	all := mat.NewSymDense(len(columns), nil)
	for i, a := range columns {
		for j, b := range columns[:i+1] {
			all.SetSym(i, j, dotOver(rows, a, b))
		}
	}
	return all
}

func productsWith(columns [][]float64, v []float64, rows []stretch) *mat.VecDense {
	all := mat.NewVecDense(len(columns), nil)
	for i, column := range columns {
		all.SetVec(i, dotOver(rows, column, v))
	}
	return all
}

// regress returns the weights of the columns that come nearest to v.
func (w *whitener) regress(v []float64) []float64 {
	var weights mat.VecDense
	weights.MulVec(w.inverse, productsWith(w.columns[:], v, w.rows))
	return weights.RawVector().Data
}

// apply filters a signal in place. A whitener that was never fitted leaves it.
func (w *whitener) apply(signal []float64, stretches []stretch) {
	if w.weights == nil {
		return
	}
	var p past
	for i, s := range stretches {
		values, unsettled := s.of(signal), p.enter(signal, stretches, i)
		for k, v := range values {
			values[k] = v - floats.Dot(w.weights, p[:])
			p.add(v)
		}
		clear(values[:min(unsettled, len(values))])
	}
}

// discount takes out of a whitened slope what other weights could do as well. In a closed loop that is much
// of it, and only the rest may narrow a band.
func (w *whitener) discount(slope []float64) {
	for j, weight := range w.regress(slope) {
		floats.AddScaled(slope, -weight, w.columns[j])
	}
}
