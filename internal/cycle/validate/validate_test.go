package validate

import (
	"math"
	"math/rand/v2"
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

// stillUntilFrozen plays an hour of a signal, stops it, and counts the seconds until it is frozen, up to an hour.
func stillUntilFrozen(t *testing.T, signal func(second int) float64, stopsAt float64) int {
	sensor := furnace.Sensor{Min: -10, Max: 1370, Jump: 2000, LearnFrozen: true}
	s := NewSensor(&sensor, 1, []int{0})
	for second := range 3600 {
		if r, _ := s.Step(good(signal(second))); r.Quality != hal.Good {
			t.Fatalf("%s after %d s of a healthy signal", r.Quality, second)
		}
	}
	for second := range 3600 {
		if r, _ := s.Step(good(stopsAt)); r.Quality == hal.Frozen {
			return second
		}
	}
	return 3600
}

func TestAReadingIsFrozenOnceItHasBeenStillForLongerThanIsUsualForIt(t *testing.T) {
	noise := func(second int) float64 { return rand.New(rand.NewPCG(uint64(second), 1)).NormFloat64() }
	noisy := func(second int) float64 { return 900 + noise(second) }
	for name, c := range map[string]struct {
		signal      func(second int) float64
		stopsAt     float64
		least, most int
	}{
		"noisy":          {noisy, 900, 60, 60},
		"at 0":           {noisy, 0, 3600, 3600},
		"at its top":     {noisy, 1370, 3600, 3600},
		"at its bottom":  {noisy, -10, 3600, 3600},
		"every 30 s":     {func(second int) float64 { return noisy(second / 30) }, 900, 300, 900},
		"whole degrees":  {func(second int) float64 { return float64(900 + second/90) }, 940, 3600, 3600},
		"between counts": {func(second int) float64 { return float64(900 + second%2) }, 900, 3600, 3600},
	} {
		if got := stillUntilFrozen(t, c.signal, c.stopsAt); got < c.least || got > c.most {
			t.Errorf("%s: frozen after %d s, want %d to %d", name, got, c.least, c.most)
		}
	}
}

func TestAnActuatorThatHasStuckDeviatesUntilItMoves(t *testing.T) {
	for seconds, wantStuck := range map[int]bool{10: false, 40: true} {
		a := NewActuator(&furnace.Actuator{Nominal: 50, High: 100, Rate: 50, Lag: 0.1, Tolerance: 4}, 1)
		hold := func(position, command float64, seconds int) {
			for range seconds {
				a.Step(good(position)[0], command, true)
			}
		}
		hold(50, 80, seconds)
		hold(51, 50, 100)
		if a.Deviates() != wantStuck {
			t.Errorf("off for %d s, and then commanded to where it stands: deviates %v", seconds, a.Deviates())
		}
		hold(53, 53, 2)
		if a.Deviates() {
			t.Error("it deviates though it follows")
		}
	}
}
