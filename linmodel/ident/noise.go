package ident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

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
