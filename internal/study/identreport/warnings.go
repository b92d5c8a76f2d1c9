package identreport

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"stoker/linmodel/ident"
)

// warnings say where the figures are not what they seem.
func (r *Report) warnings() []string {
	warnings := []string{}
	if steered := followers(&r.Data); steered != nil {
		warning := fmt.Sprintf("These look like data from a closed loop: the past of %s foretells the moves of %s. ", r.Model.Output, strings.Join(steered, ", "))
		if r.ClosedLoop {
			warning += "Unless a test signal was playing, the model describes the controller, and its bands mean nothing."
		} else {
			warning += "This fit then describes the controller as much as the plant: gains may have the wrong sign, and their bands mean nothing. Use --closed-loop, or stoker tune for a furnace."
		}
		warnings = append(warnings, warning)
	}
	if !r.searched() {
		return warnings
	}
	var unknown []string
	for i, t := range r.terms() {
		if caveat := r.Inputs[i].Caveat; caveat != "" {
			warnings = append(warnings, fmt.Sprintf("%s gets no bands, and its gain may be far off: %s.", t.Input, caveat))
		} else if !(r.Inputs[i].Gain < math.Abs(t.Gain)) {
			unknown = append(unknown, t.Input)
		}
	}
	if unknown != nil {
		warnings = append(warnings, fmt.Sprintf("The band is wider than the gain for %s: the data do not even tell its sign, and the bands of its times mean nothing.", strings.Join(unknown, ", ")))
	}
	return warnings
}

// followers names the inputs that the output's past helps to predict, beyond the past of all inputs. It is Granger's test.
func followers(d *ident.Data) (names []string) {
	const (
		taps       = 6
		leastShare = 0.02 // of an input's unpredicted variance
		leastF     = 8.0
	)
	signals := append(slices.Clone(d.Inputs), d.Output)
	n, rows := len(signals)*taps+1, 0
	products, row := mat.NewSymDense(n+len(d.Inputs), nil), mat.NewVecDense(n+len(d.Inputs), nil)
	for k, since := 0, 0; k < len(d.Output.Values); k, since = k+1, since+1 {
		if _, broken := slices.BinarySearch(d.Breaks, k); broken {
			since = 0
		}
		if since < taps {
			continue
		}
		row.SetVec(0, 1)
		for i, s := range signals {
			for tap := range taps {
				row.SetVec(1+i*taps+tap, s.Values[k-1-tap]-s.Values[0])
			}
			if i < len(d.Inputs) {
				row.SetVec(n+i, s.Values[k]-s.Values[k-1])
			}
		}
		products.SymRankOne(products, 1, row)
		rows++
	}
	for i, input := range d.Inputs {
		without, with := unexplained(products, n-taps, n+i), unexplained(products, n, n+i)
		if share := 1 - with/without; without > 1e-6*products.At(n+i, n+i) && share > leastShare && share*float64(rows-n)/taps > leastF {
			names = append(names, input.Name)
		}
	}
	return names
}

// unexplained is what is left of a column's squares by a regression on the first so many, given the products of all.
func unexplained(products *mat.SymDense, regressors, column int) float64 {
	normal, right := mat.NewSymDense(regressors, nil), mat.NewVecDense(regressors, nil)
	normal.CopySym(products)
	for i := range regressors {
		normal.SetSym(i, i, normal.At(i, i)*(1+1e-10)+1e-30)
		right.SetVec(i, products.At(i, column))
	}
	var factors mat.Cholesky
	var gains mat.VecDense
	if !factors.Factorize(normal) {
		return math.NaN()
	}
	_ = factors.SolveVecTo(&gains, right) // a poor condition number only reflects units
	return products.At(column, column) - mat.Dot(&gains, right)
}
