package supervisor_test

import (
	"testing"

	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

// cyclesUntil counts the cycles in which an on/off burner has yet to get a value.
func cyclesUntil(r *looptest.Rig, value float64) (cycles int) {
	for ; cycles < 1000; cycles++ {
		r.Run(1)
		if r.Command("lance") == value {
			break
		}
		r.Expect("lance", 20-value, 20-value)
	}
	return cycles
}

func TestAnOnOffBurnerKeepsItsMinimumTimes(t *testing.T) {
	r := newLayout(t, "on_off")
	for i, c := range []struct {
		temp, command float64
		after         int
	}{{865, 20, 0}, {1000, 0, 299}, {865, 20, 119}} {
		r.Set("TI3", c.temp)
		if got := cyclesUntil(r, c.command); got != c.after {
			t.Errorf("change %d came after %d cycles, want %d", i, got, c.after)
		}
	}
	r.Set("TI3", 875) // above what it holds, but not by enough to go out
	if got := cyclesUntil(r, 0); got != 1000 {
		t.Errorf("it went out after %d cycles", got)
	}
	r.Expect("ram", 50, 50) // being lit is no strain
}

func TestStopAndSafeOutrankTheTimeOnButNotTheTimeOff(t *testing.T) {
	for name, stop := range map[string]func(r *looptest.Rig){
		"unavailable": func(r *looptest.Rig) { r.Diagnostics.BurnerUnavailable = true },
		"safe":        func(r *looptest.Rig) { r.Want(supervisor.Safe) },
	} {
		r := newLayout(t, "on_off")
		r.Set("TI3", 865)
		r.Run(10)
		stop(r)
		if got := cyclesUntil(r, 0); got != 0 {
			t.Errorf("%s: out after %d cycles", name, got)
		}
		r.Diagnostics.BurnerUnavailable = false
		r.Furnace.Actuators[r.Furnace.Actuator("lance")].Safe = 20
		if got := cyclesUntil(r, 20); got != 119 {
			t.Errorf("%s: lit again after %d cycles", name, got)
		}
	}
}

func TestAnOnOffBurnerInManualAndAfterThePlant(t *testing.T) {
	r := newLayout(t, "on_off")
	lance := r.Furnace.Actuator("lance")
	r.Want(supervisor.Shadow)
	r.Run(1)
	r.Now.Positions[lance] = 20 // the plant lights it
	r.Run(100)
	r.Want(supervisor.Auto)
	r.Run(50)
	r.Want(supervisor.Manual)
	if got := cyclesUntil(r, 0); got != 150 {
		t.Errorf("out after %d cycles, and not 300 s after the plant lit it", got)
	}
	r.SetManual(lance, 14)
	if got := cyclesUntil(r, 20); got != 119 {
		t.Errorf("the operator lit it after %d cycles", got)
	}
	r.SetManual(lance, 6)
	if got := cyclesUntil(r, 0); got != 299 {
		t.Errorf("the operator put it out after %d cycles", got)
	}
}

func TestTheMinimumTimesAreInSecondsAndTheMiddleDividesOnFromOff(t *testing.T) {
	r := steady(t, "on_off")
	lance := r.Furnace.Actuator("lance")
	enter(r, supervisor.Manual)
	for _, c := range []struct{ value, command, after float64 }{{10.1, 20, 0}, {9.9, 0, 300}, {20, 20, 120}} {
		r.SetManual(lance, c.value)
		r.ExpectAfter(c.after, func() bool { return r.Command("lance") == c.command })
	}
}

func TestABurnerThatIsSlowToLightKeepsItsTimeFromTheCommand(t *testing.T) {
	r := steady(t, "on_off")
	r.Stuck = looptest.Every
	r.Set("TI3", 865)
	r.Run(1)
	r.Set("TI3", 1000)
	r.ExpectAfter(300, func() bool { return r.Command("lance") == 0 })
}

func TestALongTimeOffDoesNotKeepTheBurnerOn(t *testing.T) {
	r := steady(t, "on_off")
	r.Furnace.Actuators[r.Furnace.Actuator("lance")].MinOn = 30
	upset(r, "TI3", 865, 2, 2)
	r.ExpectAfter(30, func() bool { return r.Command("lance") == 0 })
}
