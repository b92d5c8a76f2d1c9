package ident

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// limits bound what a fit may find, and say how it is scored.
type limits struct {
	longestLag, longestDelay float64
	closedLoop               bool // the whitened residual is scored, and not the free run itself
}

// leastDelay is in rows. Within one row, a controller's answer to the output looks like its cause.
func (l limits) leastDelay() float64 {
	if l.closedLoop {
		return 1
	}
	return 0
}

// parameter is one number of a fit: the bias, a gain, the logarithm of a lag, or a dead time in rows.
type parameter struct {
	value, low, high float64
	penalty          float64 // on its square
	linear           bool
}

// fitter fits terms to a record by Levenberg and Marquardt's method. It is one goroutine's workspace.
type fitter struct {
	*record
	limits
	columns      [][]float64 // the Jacobian, by parameter
	residual     []float64
	target, part []float64

	// The fit in hand.
	rows     []stretch
	inputs   []int
	terms    []Term
	bias     float64
	whitener whitener
}

func newFitter(r *record, l limits) *fitter {
	rows := func() []float64 { return make([]float64, len(r.y)) }
	return &fitter{record: r, limits: l, residual: rows(), target: rows(), part: rows()}
}

const tiny = 1e-30

// gains counts a term's. A rate gain is fitted only if it starts from other than zero.
func (t *Term) gains() int {
	if t.RateGain != 0 {
		return 2
	}
	return 1
}

// pack lists the parameters: the bias, then each term's gains, lags and dead time.
func (f *fitter) pack(penalty float64) []parameter {
	free := func(value, penalty float64) parameter {
		return parameter{value, math.Inf(-1), math.Inf(1), penalty, true}
	}
	all := []parameter{free(f.bias, 0)}
	for i := range f.terms {
		t := &f.terms[i]
		all = append(all, free(t.Gain, penalty))
		if t.gains() > 1 {
			all = append(all, free(t.RateGain, penalty/math.Pow(floats.Sum(t.Lags), 2)))
		}
		for _, lag := range t.Lags {
			all = append(all, parameter{value: math.Log(lag), low: math.Log(min(f.period/10, lag)), high: math.Log(f.longestLag)})
		}
		if len(t.Lags) > 0 {
			all = append(all, parameter{value: t.Delay / f.period, low: f.leastDelay(), high: f.longestDelay / f.period})
		}
	}
	return all
}

func (f *fitter) unpack(all []parameter) {
	next := func() float64 {
		value := all[0].value
		all = all[1:]
		return value
	}
	f.bias = next()
	for i := range f.terms {
		t := &f.terms[i]
		if t.Gain = next(); t.gains() > 1 {
			t.RateGain = cmp.Or(next(), tiny)
		}
		for j := range t.Lags {
			t.Lags[j] = math.Exp(next())
		}
		if len(t.Lags) > 0 {
			t.Delay = next() * f.period
		}
	}
}

// run leaves the free run's residual, and if asked its slopes against so many parameters.
func (f *fitter) run(slopes int) {
	for len(f.columns) < slopes {
		f.columns = append(f.columns, make([]float64, len(f.y)))
	}
	copy(f.residual, f.target)
	floats.AddConst(-f.bias, f.residual)
	if slopes > 0 {
		clear(f.columns[0])
		floats.AddConst(1, f.columns[0])
	}
	next := 1
	for i := range f.terms {
		t := &f.terms[i]
		var basis [][]float64
		if slopes > 0 {
			basis = f.columns[next:][:t.gains()]
		}
		t.respond(f.part, basis, f.u[f.inputs[i]], f.stretches, f.period)
		floats.Sub(f.residual, f.part)
		if next += len(basis); slopes == 0 || len(t.Lags) == 0 {
			continue
		}
		for j, lag := range t.Lags {
			byLag(f.columns[next+j], f.part, f.stretches, lag/f.period)
		}
		byDelay(f.columns[next+len(t.Lags)], f.part, f.stretches)
		next += len(t.Lags) + 1
	}
	f.blank(f.residual)
	for _, column := range f.columns[:slopes] {
		f.blank(column)
	}
}

// whiten filters the residual and so many columns, after fitting the filter afresh if asked.
func (f *fitter) whiten(columns int, refit bool) {
	if !f.closedLoop {
		return
	}
	if refit {
		f.whitener.fit(f.residual, f.scored, f.rows)
	}
	f.whitener.apply(f.residual, f.scored)
	for _, column := range f.columns[:columns] {
		f.whitener.apply(column, f.scored)
	}
}

func (f *fitter) cost(all []parameter) float64 {
	cost := dotOver(f.rows, f.residual, f.residual)
	for _, p := range all {
		cost += p.penalty * p.value * p.value
	}
	return cost
}

// normal returns the cost's curvature and its downhill slope, both halved.
func (f *fitter) normal(all []parameter) (curvature *mat.SymDense, slope []float64) {
	curvature, slope = mat.NewSymDense(len(all), nil), make([]float64, len(all))
	for i, p := range all {
		slope[i] = dotOver(f.rows, f.columns[i], f.residual) - p.penalty*p.value
		for j := range i {
			curvature.SetSym(i, j, dotOver(f.rows, f.columns[i], f.columns[j]))
		}
		curvature.SetSym(i, i, dotOver(f.rows, f.columns[i], f.columns[i])+p.penalty)
	}
	return curvature, slope
}

// improve fits the terms to the target, until an iteration gains less than a share of the cost.
// The penalty is per row, and per unit of the noise that scoring lets through.
func (f *fitter) improve(penalty, tolerance float64, iterations int) {
	for i := range f.terms {
		if t := &f.terms[i]; len(t.Lags) == 0 || t.Delay < f.leastDelay()*f.period {
			t.Delay = f.leastDelay() * f.period
		}
	}
	all, damping := f.pack(0), 1e-3
	for iteration := range iterations {
		f.run(len(all))
		raw := dotOver(f.rows, f.residual, f.residual)
		if f.whiten(len(all), true); iteration == 0 && raw > 0 {
			all = f.pack(penalty * float64(count(f.rows)) * dotOver(f.rows, f.residual, f.residual) / raw)
		}
		before := f.cost(all)
		curvature, slope := f.normal(all)
		for {
			tried := stepFrom(all, curvature, slope, damping, iteration == 0)
			f.unpack(tried)
			f.run(0)
			f.whiten(0, false)
			if after := f.cost(tried); after <= before || iteration == 0 && after <= before*(1+tolerance) {
				if all, damping = tried, damping/5; iteration > 0 && before-after <= tolerance*before && damping < 0.1 {
					return
				}
				break
			}
			if damping = max(8*damping, 1e-4); damping > 1e3 {
				f.unpack(all)
				return
			}
		}
	}
}

// stepFrom takes a damped Gauss-Newton step. A parameter that presses on its bound stays.
func stepFrom(all []parameter, curvature *mat.SymDense, slope []float64, damping float64, linearOnly bool) []parameter {
	var moving []int
	for i, p := range all {
		held := (p.value <= p.low && slope[i] < 0) || (p.value >= p.high && slope[i] > 0)
		if !held && curvature.At(i, i) > 0 && (p.linear || !linearOnly) {
			moving = append(moving, i)
		}
	}
	tried := slices.Clone(all)
	if len(moving) == 0 {
		return tried
	}
	var damped mat.SymDense
	damped.SubsetSym(curvature, moving)
	step := mat.NewVecDense(len(moving), nil)
	for k, i := range moving {
		// A lag or a dead time that hardly matters must not take leaps.
		extra := 1e-9 * damped.At(k, k)
		if !all[i].linear {
			extra = damping * max(damped.At(k, k), 1e-6*curvature.At(0, 0)/max(all[i].high-all[i].low, 1))
		}
		damped.SetSym(k, k, damped.At(k, k)+extra)
		step.SetVec(k, slope[i])
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(&damped) {
		return tried
	}
	_ = cholesky.SolveVecTo(step, step) // a poor condition number only reflects units
	for k, i := range moving {
		tried[i].value = min(max(all[i].value+step.AtVec(k), all[i].low), all[i].high)
	}
	return tried
}
