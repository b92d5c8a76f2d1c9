package supervisor_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"stoker/internal/furnace"
	"stoker/loops"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

func TestEveryTransferIsBumpless(t *testing.T) {
	modes := []supervisor.Mode{supervisor.Shadow, supervisor.Manual, supervisor.Auto, supervisor.Fallback}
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
			lqr, err := r.Tuning.Design("lqr", r.Furnace, nil)
			if err != nil {
				t.Fatal(err)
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

func TestWhatKeepsStokerInShadow(t *testing.T) {
	for reason, spoil := range map[string]func(*looptest.Rig){
		"Enable":   func(r *looptest.Rig) { r.Diagnostics.Enabled = false },
		"settling": func(r *looptest.Rig) { r.Diagnostics.Settled = false },
		"position": func(r *looptest.Rig) { r.Diagnostics.PositionLost[2] = true },
		"cold":     func(r *looptest.Rig) { r.Set("furnace_temp", 300) },
		"sensor":   func(r *looptest.Rig) { clear(r.Now.Readings) },
	} {
		r := looptest.New(t, "grate")
		r.Diagnostics.Enabled = false
		r.Run(1)
		r.ExpectMode(supervisor.Shadow, false)
		r.Diagnostics.Enabled = true
		r.AsAtAStart()
		spoil(r)
		r.Run(500)
		if r.ExpectMode(supervisor.Shadow, false); !strings.Contains(r.Decision.Reason, reason) {
			t.Errorf("the reason is %q, want %q in it", r.Decision.Reason, reason)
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

func TestLegalTemperature(t *testing.T) {
	for _, legal := range []float64{850, 1100} {
		r := looptest.New(t, "grate")
		r.SetTemps(legal, 1300)
		r.Set("furnace_temp", legal+100)
		r.Run(300)
		r.Expect("burner", 0, 0)
		for temp := legal + 100; temp > legal+15; temp -= 0.5 {
			r.Set("furnace_temp", temp)
			r.Run(1)
		}
		r.Expect("burner", 1, 60) // it starts before the temperature is lost
		r.Expect("feed", 25, 45)

		r.Set("furnace_temp", legal-0.1)
		r.Run(1)
		r.Expect("feed", 0, 0)
		r.Set("furnace_temp", legal+4)
		r.Run(600)
		r.Expect("feed", 0, 0)

		r.Set("furnace_temp", legal+80)
		r.Run(10 + 120)
		r.Expect("feed", 1, 32.2*0.06*2)
		r.Run(1200)
		r.Expect("feed", 30, 45)
	}
}

func TestUnmeasurableTemperatureBlocksFeedAndTheEstimateRunsTheBurner(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Set("furnace_temp", looptest.Unreadable)
	r.Run(1)
	r.Expect("feed", 0, 0)
	r.Set("steam", 90)
	r.Run(60)
	r.Expect("burner", 0, 0)
	r.Expect("primary_air", 40000, 88000)
	r.Now.Estimate.Output[r.Furnace.Output(furnace.FurnaceTemp)] = 840
	r.Run(100)
	r.Expect("burner", 10, 60)
	r.Diagnostics.Settled = false
	r.Run(100)
	r.Expect("burner", 30, 30)
}

func TestBriefBlockNeedsNoRamp(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Want(supervisor.Manual)
	r.Set("furnace_temp", looptest.Unreadable)
	r.Run(1)
	r.Heal()
	r.Run(10)
	r.Expect("feed", 32.1, 32.3)
}

func TestAirIsTakenFromADyingFire(t *testing.T) {
	for _, o2 := range []float64{14, looptest.Unreadable} {
		r := looptest.New(t, "grate")
		r.Set("steam", 60)
		r.Set("o2", o2)
		r.Set("furnace_temp", 830)
		r.Run(900)
		r.Expect("primary_air", 40000, 40000)
		r.Expect("burner", 60, 60)
	}
}

func TestWithoutO2AirFollowsFuelAndTheLoadMayNotRise(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Set("o2", looptest.Unreadable)
	r.Set("steam", 99.9)
	r.Run(100)
	r.ExpectMode(supervisor.Auto, true)
	r.Now.Setpoints[0].Target, r.Now.Setpoints[0].Rate = 110, 0.02
	r.Run(1000)
	r.ExpectMode(supervisor.Fallback, true)
	r.Expect("feed", 31, 32.25)
	air := r.Command("primary_air") + r.Command("secondary_air") + r.Command("tertiary_air")
	if want := 1.1 * 130000 * r.Command("feed") / 32.2; math.Abs(air/want-1) > 0.005 || r.Now.Setpoints[0].Value != 100 {
		t.Errorf("air %.0f, want %.0f; steam setpoint %g", air, want, r.Now.Setpoints[0].Value)
	}
	r.Heal()
	r.Run(40)
	if r.ExpectMode(supervisor.Auto, true); r.Now.Setpoints[0].Value <= 100 {
		t.Error("the ramp did not go on")
	}
}

func TestLowO2AndHighTemperatureCutFuelAndOpenAir(t *testing.T) {
	for sensor, value := range map[string]float64{"o2": 2, "furnace_temp": 1200} {
		r := looptest.New(t, "grate")
		r.Want(supervisor.Manual)
		r.Set(sensor, value)
		r.Run(120)
		r.Expect("feed", 16, 16.2)
		r.Expect("secondary_air", 65000, 65000)
	}
}

func TestThePlantRestrainsStoker(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Use(constant(1e6))
	r.Diagnostics.DraughtLimit, r.Diagnostics.BurnerUnavailable = true, true
	r.Set("o2", 2)
	r.Run(200)
	r.Expect("primary_air", 88000, 88000)
	r.Expect("secondary_air", 34000, 34000)
	r.Expect("burner", 0, 0)
	r.Diagnostics.FeedStop = true
	r.Run(1)
	r.Expect("feed", 0, 0)
	r.Want(supervisor.Safe)
	r.Run(1)
	r.Expect("burner", 0, 0)
}

func TestStuckActuatorRaisesAnAlarmAndWindsNothingUp(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Stuck = r.Furnace.ActuatorFor(furnace.SecondaryAir)
	r.Diagnostics.Astray[r.Stuck] = true
	r.Set("o2", 8)
	r.Run(3000)
	if r.Expect("secondary_air", 40000, 34000+800*9); !r.Alarm("actuator_stuck.secondary_air").Active {
		t.Error("no alarm")
	}
}

func TestUnacknowledgedCommandsFollowThePlant(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Diagnostics.Acknowledged = false
	r.Stuck, r.Now.Positions[r.Feed] = r.Feed, 20
	r.Run(50)
	r.Expect("feed", 19.9, 20.1)
}

func TestFailedStrategyFallsBackInTheSameCycleAndIsTriedAgain(t *testing.T) {
	for _, broken := range []loops.Strategy{panicking(), constant(math.NaN()), constant(math.Inf(1))} {
		r := looptest.New(t, "grate")
		r.Use(broken)
		r.Run(1)
		r.ExpectMode(supervisor.Fallback, true)
		r.Expect("feed", 32, 32.4)
		r.Use(r.Fallback)
		r.Run(302)
		r.ExpectMode(supervisor.Auto, true)
	}
}

func TestDivergedObserverFallsBackUntilItHasSettled(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Diagnostics.Diverged, r.Diagnostics.Settled = true, false
	r.Run(1)
	r.Diagnostics.Diverged = false
	r.Run(200)
	if r.ExpectMode(supervisor.Fallback, true); !strings.Contains(r.Decision.Reason, "diverged") {
		t.Error(r.Decision.Reason)
	}
	r.Diagnostics.Settled = true
	r.Run(1)
	r.ExpectMode(supervisor.Auto, true)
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

func TestAlarmsDelayLingerAndWaitForAcknowledgement(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Set("o2", 2)
	r.Run(10)
	if r.Alarm("low_o2").Active {
		t.Fatal("raised before its delay")
	}
	r.Run(1)
	r.Acknowledge(r.AlarmIndex("low_o2"))
	for range 20 {
		for _, o2 := range []float64{8, 2} {
			r.Set("o2", o2)
			r.Run(20)
			if got := r.Alarm("low_o2"); got != (supervisor.AlarmState{Active: true}) {
				t.Fatalf("it chatters: %+v", got)
			}
		}
	}
	r.Set("o2", 8)
	r.Diagnostics.Late = true
	r.Run(1)
	r.Diagnostics.Late = false
	r.Run(100)
	if r.Alarm("low_o2").Active || r.Alarm("overrun") != (supervisor.AlarmState{Unacknowledged: true}) {
		t.Errorf("low_o2 %+v, overrun %+v", r.Alarm("low_o2"), r.Alarm("overrun"))
	}
}

func TestModesAndSeveritiesHaveNames(t *testing.T) {
	for _, m := range supervisor.Modes() {
		if parsed, ok := supervisor.ParseMode(m.String()); !ok || parsed != m {
			t.Errorf("%v parses as %v", m, parsed)
		}
	}
	if _, ok := supervisor.ParseMode("turbo"); ok || supervisor.Critical.String() != "critical" {
		t.Error("wrong names")
	}
}

func TestBurnerThatWoundUpInShadowTakesOverWithoutABump(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Want(supervisor.Shadow)
	r.Set("furnace_temp", 860) // 4 °C into the margin, and the plant leaves its burner off
	r.Run(3600)
	r.Want(supervisor.Auto)
	r.Run(1)
	r.ExpectMode(supervisor.Auto, true)
	r.Expect("burner", 0, 4*0.5) // the proportional part alone
	r.Run(5)
	r.Expect("feed", 31, 45)
}
