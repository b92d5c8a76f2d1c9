package validate

import (
	"math"
	"testing"

	"stoker/hal"
	"stoker/internal/furnace"
)

var thermocouple = furnace.Sensor{Min: 0, Max: 1370, Jump: 40, FrozenAfter: 10, Agree: 25}

func good(values ...float64) []hal.Reading {
	readings := make([]hal.Reading, len(values))
	for i, v := range values {
		readings[i] = hal.Reading{Value: v, Quality: hal.Good}
	}
	return readings
}

func TestOneInstrument(t *testing.T) {
	const G, J, F = hal.Good, hal.Jump, hal.Frozen
	for name, c := range map[string]struct {
		readings []hal.Reading
		want     []hal.Quality
	}{
		"not a number":   {good(900, math.NaN(), math.Inf(1), 901), []hal.Quality{G, hal.Fault, hal.Fault, G}},
		"out of range":   {good(-1, 1371, 1370), []hal.Quality{hal.OutOfRange, hal.OutOfRange, G}},
		"driver's word":  {[]hal.Reading{{Value: 900, Quality: hal.Stale}, {Value: 900, Quality: hal.Fault}}, []hal.Quality{hal.Stale, hal.Fault}},
		"spike":          {good(900, 1200, 901), []hal.Quality{G, J, G}},
		"lasting step":   {good(900, 700, 701, 702, 703, 704, 705), []hal.Quality{G, J, J, J, J, J, G}},
		"wild":           {good(900, 700, 1100, 700, 1100, 700, 1100, 700), []hal.Quality{G, J, J, J, J, J, J, J}},
		"back elsewhere": {good(900, math.NaN(), 700), []hal.Quality{G, hal.Fault, G}},
		"frozen":         {good(9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9.1), []hal.Quality{G, G, G, G, G, G, G, G, G, G, F, F, G}},
	} {
		s := NewSensor(&thermocouple, 1, []int{0})
		for i, want := range c.want {
			if got, _ := s.Step(c.readings[i:]); got.Quality != want {
				t.Errorf("%s, reading %d: %v, want %v", name, i, got.Quality, want)
			}
		}
	}
}

func TestVoting(t *testing.T) {
	nan := math.NaN()
	for name, c := range map[string]struct {
		values    []float64
		lowIsSafe bool
		want      float64
		verdict   Verdict
	}{
		"three agree":         {[]float64{905, 900, 910}, false, 905, Verdict{}},
		"one of three drifts": {[]float64{1100, 900, 910}, false, 910, Verdict{Disputed: true}},
		"one of three fails":  {[]float64{nan, 900, 910}, false, 905, Verdict{Degraded: true}},
		"one of two fails":    {[]float64{900, nan}, false, 900, Verdict{Degraded: true}},
		"two disagree":        {[]float64{900, 840}, false, nan, Verdict{Disputed: true}},
		"the lower is safe":   {[]float64{900, 840}, true, 840, Verdict{Disputed: true}},
		"all fail":            {[]float64{nan, nan}, true, nan, Verdict{}},
	} {
		sensor := thermocouple
		sensor.LowIsSafe = c.lowIsSafe
		r, verdict := NewSensor(&sensor, 1, []int{0, 1, 2}[:len(c.values)]).Step(good(c.values...))
		if got := r.Usable(); (got != c.want && !(math.IsNaN(got) && math.IsNaN(c.want))) || verdict != c.verdict {
			t.Errorf("%s: %g %+v, want %g %+v", name, got, verdict, c.want, c.verdict)
		}
	}
}

func TestActuator(t *testing.T) {
	a := NewActuator(&furnace.Actuator{Nominal: 50, High: 100, Rate: 1, Lag: 10, Tolerance: 5}, 1)
	a.Step(good(30)[0], 80, false)
	if a.Expected != 30 || a.Deviates() {
		t.Errorf("while the plant drives: %+v", a)
	}
	for range 6 {
		a.Step(good(30)[0], 80, true)
	}
	if a.Expected != 36 || !a.Deviates() {
		t.Errorf("stuck for 6 s at 1 a second: %+v", a)
	}
	a.Step(good(1e9)[0], 80, true)
	if a.Quality != hal.OutOfRange || a.Position != 31 || a.Deviates() {
		t.Errorf("without a read-back it should move as expected: %+v", a)
	}
}

func TestAnOnOffActuatorDeviatesOnlyOnTheWrongSide(t *testing.T) {
	for position, want := range map[float64]bool{20: false, 0: true} {
		a := NewActuator(&furnace.Actuator{High: 20, Rate: 20, Lag: 10, Tolerance: 1, OnOff: true}, 1)
		for range 10 {
			a.Step(good(position)[0], 20, true)
		}
		if a.Deviates() != want {
			t.Errorf("at %g, 10 s after it was lit: %+v", position, a)
		}
	}
}
