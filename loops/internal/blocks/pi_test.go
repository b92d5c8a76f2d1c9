package blocks

import (
	"math"
	"testing"

	"stoker/linmodel/fixed"
)

// inBothArithmetics runs a test on the laws in floating point and in fixed.
func inBothArithmetics(t *testing.T, test func(t *testing.T, l Laws)) {
	t.Run("float", func(t *testing.T) { test(t, NewFloatLaws(nil)) })
	t.Run("fixed", func(t *testing.T) { test(t, NewFixedLaws(new(fixed.Unit))) })
}

var someError, someOutput = Signal{"error", 10}, Signal{"output", 100}

func TestPIFollowsItsFormula(t *testing.T) {
	inBothArithmetics(t, func(t *testing.T, l Laws) {
		p, output := l.PI(PIGains{Gain: 2, Reset: 50}, 0.5, someError, someOutput), 16.0
		for range 200 { // 100 s
			output = p.Control(10, 3, true, output, -100, 100)
		}
		if want := 10 + 2*(3+3*100.0/50); math.Abs(output-want) > 1e-4 {
			t.Errorf("output = %g, want %g", output, want)
		}
	})
}

func TestPILeavesALimitAsSoonAsTheErrorTurns(t *testing.T) {
	inBothArithmetics(t, func(t *testing.T, l Laws) {
		p := l.PI(PIGains{Gain: 2, Reset: 50}, 1, someError, someOutput)
		for range 10000 {
			p.Control(10, 3, true, 16, 0, 20)
		}
		if output := p.Control(10, -0.1, true, 20, 0, 20); output > 14 {
			t.Errorf("output = %g: it wound up", output)
		}
	})
}

func TestPIHoldsWithoutAReadingAndResumesWithoutABump(t *testing.T) {
	inBothArithmetics(t, func(t *testing.T, l Laws) {
		p := l.PI(PIGains{Gain: 2, Reset: 50}, 1, someError, someOutput)
		if output := p.Control(10, math.NaN(), false, 17, 0, 100); output != 17 {
			t.Errorf("without a reading: %g", output)
		}
		if output := p.Control(10, 5, true, 17, 0, 100); math.Abs(output-17.2) > 1e-5 {
			t.Errorf("on resuming: %g, want 17 and one step of the integral", output)
		}
	})
}

// Each step is a twenty-fourth of what the output's word can show.
func TestSlowIntegratorsDoNotStall(t *testing.T) {
	inBothArithmetics(t, func(t *testing.T, l Laws) {
		p := l.PI(PIGains{Gain: 0.1, Reset: 1e4}, 1, someError, someOutput)
		sum := l.Linear([]float64{1e-5}, []Signal{someError}, someOutput)
		byPI, bySum := 50.0, 50.0
		for range 100000 {
			byPI, bySum = p.Control(0, 1e-3, true, byPI, 0, 100), sum.Step(bySum, []float64{1e-3}, 0, 100)
		}
		if math.Abs(byPI-50.001) > 1e-6 || math.Abs(bySum-50.001) > 1e-6 {
			t.Errorf("PI reached %.7f and the velocity form %.7f, want 50.001", byPI, bySum)
		}
	})
}

func TestPIKeepsNothingOfATransferAtALargeErrorOrAtALimit(t *testing.T) {
	inBothArithmetics(t, func(t *testing.T, l Laws) {
		for name, c := range map[string]struct{ err, last, high, want float64 }{
			"a usual error": {1, 40, 100, 38}, "a large error": {9, 40, 100, 50}, "a large error, far off": {3, 30, 100, 36}, "at a limit": {1, 20, 20, 50},
		} {
			p := l.PI(PIGains{Gain: 2, Reset: 1e6}, 1, someError, someOutput)
			output := p.Control(50, c.err, true, c.last, 0, c.high)
			if math.Abs(output-c.last) > 1e-3 {
				t.Errorf("%s: a bump to %g", name, output)
			}
			for range 3000 {
				output = p.Control(50, 0, true, output, 0, 100)
			}
			if math.Abs(output-c.want) > 0.01 {
				t.Errorf("%s: it rests at %g, want %g", name, output, c.want)
			}
		}
	})
}
