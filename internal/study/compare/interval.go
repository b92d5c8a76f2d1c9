package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	leastBatches = 3
	risk         = 0.05 // that any of the intervals misses
)

// sample is a figure's batches under one side.
type sample struct {
	values, weights []float64
}

// judge gives the figure of the measure at a place in the batches. Its interval is widened by Bonferroni's rule
// for the number of figures, of. It reports false if a side has no value of the measure.
func (m *measure) judge(batches []batch, place, of int) (f Figure, ok bool) {
	f = Figure{Name: m.name, Unit: m.unit, Verdict: Unclear}
	for _, b := range batches {
		f.byBatch = append(f.byBatch, b.figures[place])
	}
	relative := m.relative && !slices.Contains(f.byBatch, 0)
	var sides [2]sample
	for k, value := range f.byBatch {
		if relative {
			value = math.Log(value)
		}
		if b, s := batches[k], &sides[batches[k].side]; !math.IsNaN(value) {
			s.values, s.weights = append(s.values, value), append(s.weights, float64(b.rows))
		}
	}
	if sides[plant].values == nil || sides[stoker].values == nil {
		return f, false
	}
	f.Plant, f.Stoker = sides[plant].mean(), sides[stoker].mean()
	half := halfWidth(sides, risk/float64(of))
	low, high := f.Stoker-f.Plant-half, f.Stoker-f.Plant+half
	if relative {
		f.Plant, f.Stoker = math.Exp(f.Plant), math.Exp(f.Stoker)
		low, high = f.Plant*math.Expm1(low), f.Plant*math.Expm1(high)
	}
	if math.IsNaN(half) || math.IsInf(high, 0) {
		return f, true
	}
	if f.Relative() && f.Stoker >= 0 {
		low = max(low, -f.Plant) // nothing falls by more than all of it
	}
	f.Low, f.High = &low, &high
	switch least := m.least * math.Abs(f.Plant); {
	case low <= least && high >= -least:
	case m.neutral && low > 0:
		f.Verdict = Higher
	case m.neutral:
		f.Verdict = Lower
	case (low > 0) == m.more:
		f.Verdict = Better
	default:
		f.Verdict = Worse
	}
	return f, true
}

func (s *sample) mean() float64 { return stat.Mean(s.values, s.weights) }

// halfWidth is that of Welch's interval for the difference of the means, or NaN with too few batches.
func halfWidth(sides [2]sample, risk float64) float64 {
	var variance, shares float64
	for _, s := range sides {
		if len(s.values) < leastBatches {
			return math.NaN()
		}
		v := s.varianceOfMean()
		variance, shares = variance+v, shares+v*v/float64(len(s.values)-1)
	}
	if variance == 0 {
		return 0
	}
	return distuv.StudentsT{Sigma: 1, Nu: variance * variance / shares}.Quantile(1-risk/2) * math.Sqrt(variance)
}

// varianceOfMean allows for the likeness of one batch to the next, as in a first-order process.
func (s *sample) varianceOfMean() float64 {
	const mostAlike = 0.8
	mean, n := s.mean(), float64(len(s.values))
	var weights, weighted, squares, products float64
	for k, value := range s.values {
		weights, weighted, squares = weights+s.weights[k], weighted+math.Pow(s.weights[k]*(value-mean), 2), squares+(value-mean)*(value-mean)
		if k > 0 {
			products += (value - mean) * (s.values[k-1] - mean)
		}
	}
	if squares == 0 {
		return 0
	}
	alike := products / squares
	alike = min(max(alike+(1+3*alike)/n, 0), mostAlike) // a short series understates it
	return weighted / (weights * weights) * n / (n - 1) * (1 + alike) / (1 - alike)
}
