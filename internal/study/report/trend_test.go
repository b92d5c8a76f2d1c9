package report

import (
	"math"
	"slices"
	"testing"
)

func TestAShortTrendIsKeptWhole(t *testing.T) {
	trend, want := NewTrend(8), []float64{3, 1, 4, 5, 9, 2, 6}
	for x, value := range want {
		trend.Add(float64(x), []float64{value})
	}
	if !slices.Equal(trend.Values(0), want) || !slices.Equal(trend.X(), []float64{0, 1, 2, 3, 4, 5, 6}) || trend.Thinned() {
		t.Errorf("%v at %v", trend.Values(0), trend.X())
	}
}

func TestALongTrendKeepsItsPeaksInOrderAndItsGaps(t *testing.T) {
	trend := NewTrend(100)
	for x := range 100_000 {
		gappy := 1.0
		if x > 50_000 {
			gappy = math.NaN()
		}
		trend.Add(float64(x), []float64{map[int]float64{7001: 9, 7002: -4}[x], gappy})
	}
	xs, values, gappy := trend.X(), trend.Values(0), trend.Values(1)
	peak := slices.Index(values, 9)
	if len(xs) > 100 || len(xs) < 50 || len(values) != len(xs) || !slices.IsSorted(xs) || xs[len(xs)-1] != 99_999 || !trend.Thinned() {
		t.Fatalf("%v", xs)
	}
	if peak < 0 || values[peak+1] != -4 || xs[peak] > 7001 || xs[peak+1] < 7002 || gappy[0] != 1 || !math.IsNaN(gappy[len(gappy)-1]) {
		t.Errorf("%v\n%v", values, gappy)
	}
}
