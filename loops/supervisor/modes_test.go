package supervisor_test

import (
	"slices"
	"strings"
	"testing"

	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

func TestEveryTransferIsBumpless(t *testing.T) {
	modes := []supervisor.Mode{supervisor.Shadow, supervisor.Manual, supervisor.Auto, supervisor.Fallback}
	lqr := looptest.New(t, "grate").UseNamed("lqr")
	for _, from := range modes {
		for _, to := range modes {
			r := looptest.New(t, "grate")
			r.Use(constant(0)) // runs the actuators far from where the baseline would have them
			r.Run(20)
			r.Want(from)
			r.Set("steam", 97)
			r.Run(30)
			before := slices.Clone(r.Now.Last)
			if from == supervisor.Shadow {
				before = slices.Clone(r.Now.Positions)
			}
			r.Use(lqr)
			r.Want(to)
			r.Run(1)
			r.ExpectMode(to, to != supervisor.Shadow)
			for i, a := range r.Furnace.Actuators {
				if to != supervisor.Shadow {
					r.Expect(a.Name, before[i]-a.Rate, before[i]+a.Rate)
				}
			}
		}
	}
}

func TestManualRampsToTheOperatorsValueAndInterlocksStillAct(t *testing.T) {
	r := looptest.New(t, "grate")
	if r.SetManual(r.Feed, 40) {
		t.Error("auto took a manual value")
	}
	r.Want(supervisor.Manual)
	r.Diagnostics.Settled = false
	r.Run(1)
	start := r.Command("feed")
	r.SetManual(r.Feed, 40)
	r.Run(10)
	r.Expect("feed", start+2, start+2)
	r.Set("furnace_temp", 849)
	r.Run(1)
	r.Expect("feed", 0, 0)
	r.Expect("burner", 1, 60)
	r.Want(supervisor.Auto)
	r.Run(1)
	r.ExpectMode(supervisor.Fallback, true) // until the observer has settled
}

func TestUnacknowledgedCommandsFollowThePlant(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Diagnostics.Acknowledged = false
	r.Stuck, r.Now.Positions[r.Feed] = r.Feed, 20
	r.Run(50)
	r.Expect("feed", 19.9, 20.1)
}

func TestSafeWritesItsValuesThenStopsAndStaysUntilReset(t *testing.T) {
	for name, cause := range map[string]func(*looptest.Rig){
		"asked for": func(r *looptest.Rig) { r.Want(supervisor.Safe) },
		"blind":     func(r *looptest.Rig) { clear(r.Now.Readings); r.Run(120) },
		"fire out":  func(r *looptest.Rig) { r.Set("furnace_temp", 500); r.Run(30) },
		"no loops":  func(r *looptest.Rig) { r.Use(panicking()); r.SetFallback(panicking()) },
	} {
		t.Run(name, func(t *testing.T) {
			r := looptest.New(t, "grate")
			cause(r)
			r.Run(1)
			r.ExpectMode(supervisor.Safe, true)
			for _, a := range r.Furnace.Actuators {
				r.Expect(a.Name, a.Safe, a.Safe)
			}
			r.Heal()
			r.Use(r.Fallback)
			r.SetFallback(r.Fallback)
			r.Run(1000)
			if r.ExpectMode(supervisor.Safe, false); r.Latch() != r.Decision.Reason || !r.Alarm("latched").Active {
				t.Errorf("latch %q, alarm %+v", r.Latch(), r.Alarm("latched"))
			}
			r.Reset()
			r.Run(1)
			r.ExpectMode(supervisor.Auto, true)
			position := r.Now.Positions[r.Furnace.Actuator("primary_air")]
			r.Expect("primary_air", position, position) // from where it had got to
		})
	}
}

func TestAFireThatWentOutUnderThePlantLatchesOnlyWithEnable(t *testing.T) {
	r := looptest.New(t, "fluidbed")
	r.Diagnostics.Enabled = false
	r.Set("bed_temp", 390)
	r.Run(100)
	r.ExpectMode(supervisor.Shadow, false)
	r.Diagnostics.Enabled = true
	r.Run(32)
	r.ExpectMode(supervisor.Safe, false)
}

func TestEachModeGivesItsReason(t *testing.T) {
	for _, c := range []struct {
		wanted, mode supervisor.Mode
		settled      bool
		reason       string
	}{
		{supervisor.Shadow, supervisor.Shadow, true, "not been asked for"}, {supervisor.Auto, supervisor.Shadow, false, "settling"},
		{supervisor.Manual, supervisor.Manual, false, "manual was"}, {supervisor.Fallback, supervisor.Fallback, false, "fallback was"},
		{supervisor.Auto, supervisor.Auto, true, "has settled"},
	} {
		r := foundAt(t, "grate", values{"feed": 0}) // with the fallback as strategy, a lack of fuel changes nothing
		r.Diagnostics.Settled = c.settled
		r.Want(c.wanted)
		r.Run(2)
		if r.ExpectMode(c.mode, c.mode != supervisor.Shadow); !strings.Contains(r.Decision.Reason, c.reason) || r.Wanted() != c.wanted {
			t.Errorf("%+v: %s, and %s is wanted", c, r.Decision.Reason, r.Wanted())
		}
	}
}

func TestSafeWritesForTenSecondsAndKeepsItsFirstReason(t *testing.T) {
	r := steadyAt(t, "grate", 0.5)
	r.Trip("first")
	for range 20 {
		enter(r, supervisor.Safe)
		r.ExpectMode(supervisor.Safe, true)
	}
	r.Run(1)
	if r.ExpectMode(supervisor.Safe, false); r.Latch() != "first" || r.Wanted() != supervisor.Auto {
		t.Errorf("the latch is %q, and %s is wanted", r.Latch(), r.Wanted())
	}
}

func TestSafeNeverTakesTheFurnaceFromThePlant(t *testing.T) {
	r := steady(t, "grate")
	enter(r, supervisor.Safe)
	for _, enabled := range []bool{false, true} {
		r.Diagnostics.Enabled = enabled
		r.Run(1)
		r.ExpectMode(supervisor.Safe, false)
	}
}

func TestAResetStartsAgainFromShadow(t *testing.T) {
	r := steady(t, "grate")
	r.Set("furnace_temp", 500)
	r.ExpectAfter(30, r.In(supervisor.Safe))
	r.Reset() // while it still writes
	r.Wait(100)
	r.ExpectMode(supervisor.Shadow, false)
}

func TestAResetWithoutALatchInterruptsNothing(t *testing.T) {
	r := steady(t, "grate")
	r.Set("o2", 2)
	r.Reset()
	r.Run(1)
	r.ExpectMode(supervisor.Auto, true)
}

func TestTheOperatorHasAnActuatorOnlyWhileStokerWritesIt(t *testing.T) {
	for mode, has := range map[supervisor.Mode]bool{supervisor.Shadow: false, supervisor.Safe: false, supervisor.Manual: true, supervisor.Auto: true} {
		r := steady(t, "sludge")
		if enter(r, mode); r.SetManual(r.Feed, 1000) != has {
			t.Errorf("in %s that should be %v", mode, has)
		}
	}
}

func TestManualHoldsTheCommandsAndAutoLetsThemGo(t *testing.T) {
	r := steady(t, "grate")
	order(r, values{"tertiary_air": 12000, "feed": 30})
	r.Wait(20)
	enter(r, supervisor.Manual)
	r.SetManual(r.Furnace.Actuator("burner"), 10)
	r.Wait(20)
	r.ExpectAt("tertiary_air", 12000)
	r.ExpectAt("burner", 10)
	r.Diagnostics.Acknowledged = false // a transfer within manual
	r.Run(1)
	mend(r)
	r.Wait(4)
	r.ExpectAt("burner", 10)
	order(r, nil)
	r.Want(supervisor.Auto)
	r.Wait(100)
	r.ExpectAt("tertiary_air", 8000)
	r.ExpectAt("feed", 32.2)
	r.Expect("burner", 0, 0)
}

func TestManualDoesNotKeepTheBurnerThatTheProtectionLit(t *testing.T) {
	r := foundAt(t, "grate", values{"furnace_temp": 860})
	r.Wait(100)
	enter(r, supervisor.Manual)
	r.Heal()
	r.Wait(100)
	r.Expect("burner", 0, 0)
}

func TestManualKeepsThePlantsBurner(t *testing.T) {
	for site, at := range map[string]values{"grate": {"burner": 10}, "on_off": {"lance": 20}} {
		r := foundAt(t, site, at)
		r.Want(supervisor.Manual)
		r.Wait(400)
		for burner, position := range at {
			r.ExpectAt(burner, position)
		}
	}
}

func TestAStrategyTakesOverOnceAtEachTransfer(t *testing.T) {
	r := steady(t, "grate")
	s := useSpy(r)
	for _, c := range []struct {
		mode             supervisor.Mode
		takeOvers, steps int
	}{{supervisor.Auto, 1, 5}, {supervisor.Manual, 1, 5}, {supervisor.Auto, 2, 10}, {supervisor.Fallback, 2, 10}, {supervisor.Shadow, 3, 15}, {supervisor.Auto, 4, 20}} {
		r.Want(c.mode)
		if r.Run(5); s.takeOvers != c.takeOvers || s.steps != c.steps {
			t.Fatalf("%+v: %d takeovers and %d steps", c, s.takeOvers, s.steps)
		}
	}
}

func TestThePlantDrivesInItsTurn(t *testing.T) {
	r := steady(t, "grate")
	r.Diagnostics.PlantsTurn = true
	r.Run(1)
	if r.ExpectMode(supervisor.Shadow, false); r.Decision.Reason != "it is the plant's turn in the comparison" {
		t.Error(r.Decision.Reason)
	}
	r.Diagnostics.PlantsTurn = false
	r.Run(1)
	r.ExpectMode(supervisor.Auto, true)
}
