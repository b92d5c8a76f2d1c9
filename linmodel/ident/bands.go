package ident

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// sigmas95 is a little over the normal 1.96, since the residual's spectrum is itself an estimate.
const sigmas95 = 2.1

// covariance returns that of the parameters in hand. Residuals are correlated,
// so it is the sandwich (JᵀJ)⁻¹·JᵀΣJ·(JᵀJ)⁻¹. In the frequency domain Σ is
// diagonal: the residual's own spectrum, smoothed, and corrected for each frequency's leverage.
// In a closed loop, J allows for the noise model being fitted too.
func (f *fitter) covariance() *mat.SymDense {
	const neighbours = 6 // on each side, in the smoothing
	all := f.pack(0)
	n, rows := len(all), len(f.y)
	f.run(n)
	f.whiten(n, true)
	if f.closedLoop {
		for _, column := range f.columns[:n] {
			f.whitener.discount(column)
		}
	}
	curvature, _ := f.normal(all)
	inverse := invert(curvature)

	size := 1 << bits.Len(uint(rows-1))
	fft, padded := fourier.NewFFT(size), make([]float64, size)
	spectrum := func(v []float64) []complex128 {
		copy(padded, v)
		return fft.Coefficients(nil, padded)
	}
	slopes, residual := make([][]complex128, n), spectrum(f.residual)
	for i := range slopes {
		slopes[i] = spectrum(f.columns[i])
	}
	// influence gives the parameters' answer to a residual at one frequency, and that frequency's leverage.
	re, im := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	var byRe, byIm mat.VecDense
	influence := func(k int) (leverage float64) {
		for i := range slopes {
			re.SetVec(i, real(slopes[i][k]))
			im.SetVec(i, imag(slopes[i][k]))
		}
		byRe.MulVec(inverse, re)
		byIm.MulVec(inverse, im)
		return (mat.Dot(re, &byRe) + mat.Dot(im, &byIm)) / float64(rows)
	}
	power, weight := make([]float64, len(residual)), make([]float64, len(residual))
	for k, e := range residual {
		power[k], weight[k] = math.Pow(cmplx.Abs(e), 2)/float64(count(f.scored)), max(1-influence(k), 1e-3)
	}
	covariance, reach := mat.NewSymDense(n, nil), neighbours*size/rows
	for k := range residual {
		near := stretch{max(k-reach, 0), min(k+reach+1, len(residual))}
		share := floats.Sum(near.of(power)) / floats.Sum(near.of(weight)) / float64(size)
		if k > 0 && k < size/2 {
			share *= 2 // for the negative frequency
		}
		influence(k)
		covariance.SymRankOne(covariance, share, &byRe)
		covariance.SymRankOne(covariance, share, &byIm)
	}
	return covariance
}

// invert gives a parameter that the data cannot tell a vast variance, not an infinite one.
func invert(curvature *mat.SymDense) *mat.SymDense {
	n := curvature.SymmetricDim()
	for ridge := 1e-9; ; ridge *= 100 {
		lifted := mat.NewSymDense(n, nil)
		lifted.CopySym(curvature)
		for i := range n {
			lifted.SetSym(i, i, curvature.At(i, i)*(1+ridge)+1e-12)
		}
		var cholesky mat.Cholesky
		if cholesky.Factorize(lifted) || ridge > 1 {
			_ = cholesky.InverseTo(lifted) // a poor condition number only reflects units
			return lifted
		}
	}
}

// Doubt is how far a fitted term may be off: each figure is half of a 95% band.
// It holds for the chosen structure, and does not cover a plant that is not linear.
type Doubt struct {
	Gain float64 `json:"gain"`
	// Time is that of the dead time and the lags together. Data tells their sum far better than each.
	Time  float64   `json:"time_s"`
	Delay float64   `json:"delay_s"`
	Lags  []float64 `json:"lags_s"`

	term       Term
	covariance *mat.SymDense // of the term's numbers
	clarity    float64       // in a closed loop, and else 0
}

// numbers points to what a fit can change in a term, in the fit's order.
func (t *Term) numbers() []*float64 {
	numbers := []*float64{&t.Gain}
	if len(t.Lags) == 0 {
		return numbers
	}
	if t.gains() > 1 {
		numbers = append(numbers, &t.RateGain)
	}
	for i := range t.Lags {
		numbers = append(numbers, &t.Lags[i])
	}
	return append(numbers, &t.Delay)
}

// doubts describes the terms in hand. gainUnits, by input, takes their gains into other units; it may be nil.
func (f *fitter) doubts(gainUnits []float64) []Doubt {
	covariance, first := f.covariance(), 1
	var all []Doubt
	for k, t := range cloneTerms(f.terms) {
		unit := 1.0
		if gainUnits != nil {
			unit = gainUnits[f.inputs[k]]
		}
		t.Gain, t.RateGain = t.Gain*unit, t.RateGain*unit
		all = append(all, newDoubt(t, covariance, first, unit, f.period))
		if f.closedLoop {
			all[k].clarity = f.clarity(&f.terms[k], first, covariance.SymmetricDim())
		}
		first += len(t.numbers())
	}
	return all
}

// significance is by how many standard deviations the step response stands clear of zero, at its clearest.
func (d Doubt) significance() (sigmas float64) {
	const points = 40
	if len(d.term.Lags) == 0 && d.Gain > 0 {
		return sigmas95 * math.Abs(d.term.Gain) / d.Gain
	}
	period := max(3*floats.Sum(d.term.Lags)+d.term.Delay, 1) / points
	band := d.Step(points, period)
	for k, value := range d.term.Step(points, period) {
		if band[k] > 0 && float64(k)*period > d.term.Delay {
			sigmas = max(sigmas, sigmas95*math.Abs(value)/band[k])
		}
	}
	return sigmas
}

// newDoubt takes a term's block of a fit's covariance into the term's own units.
func newDoubt(t Term, fit *mat.SymDense, first int, gainUnit, period float64) Doubt {
	n := len(t.numbers())
	units, timing := slices.Repeat([]float64{gainUnit}, n), mat.NewVecDense(n, nil)
	firstLag := n - 1 - len(t.Lags)
	if len(t.Lags) > 0 {
		units[n-1] = period
		copy(units[firstLag:], t.Lags)
		floats.AddConst(1, timing.RawVector().Data[firstLag:])
	}
	d := Doubt{term: t, covariance: mat.NewSymDense(n, nil), Lags: []float64{}}
	for i := range n {
		for j := range i + 1 {
			d.covariance.SetSym(i, j, fit.At(first+i, first+j)*units[i]*units[j])
		}
	}
	band := func(variance float64) float64 { return sigmas95 * math.Sqrt(max(variance, 0)) }
	d.Gain, d.Time = band(d.covariance.At(0, 0)), band(mat.Inner(timing, d.covariance, timing))
	for i := range t.Lags {
		d.Lags, d.Delay = append(d.Lags, band(d.covariance.At(firstLag+i, firstLag+i))), band(d.covariance.At(n-1, n-1))
	}
	return d
}

// Step returns half the 95% band around [Term.Step].
func (d Doubt) Step(rows int, period float64) []float64 {
	t := cloneTerms([]Term{d.term})[0]
	numbers := t.numbers()
	slopes := mat.NewDense(len(numbers), rows, nil)
	for i, number := range numbers {
		value := *number
		step := 1e-4 * math.Abs(value)
		if number == &t.Delay || step == 0 {
			step = 1e-3 * period
		}
		*number = value + step
		floats.SubTo(slopes.RawRowView(i), t.Step(rows, period), d.term.Step(rows, period))
		floats.Scale(1/step, slopes.RawRowView(i))
		*number = value
	}
	band := make([]float64, rows)
	for k := range band {
		band[k] = sigmas95 * math.Sqrt(max(mat.Inner(slopes.ColView(k), d.covariance, slopes.ColView(k)), 0))
	}
	return band
}
