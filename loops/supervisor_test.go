package loops

import (
	"math"
	"slices"
	"strings"
	"testing"

	"stoker/internal/site/settings"
)

var unreadable = math.NaN()

func TestEveryTransferIsBumpless(t *testing.T) {
	modes := []Mode{Shadow, Manual, Auto, Fallback}
	for _, from := range modes {
		for _, to := range modes {
			d := newDesk(t, "grate")
			d.Use(always(0)) // runs the actuators far from where the baseline would have them
			d.run(20)
			d.Want(from)
			d.set("steam", 97)
			d.run(30)
			before := slices.Clone(d.now.Last)
			if from == Shadow {
				before = slices.Clone(d.now.Positions)
			}
			lqr, err := d.tuning.Design("lqr", d.furnace, nil)
			if err != nil {
				t.Fatal(err)
			}
			d.Use(lqr)
			d.Want(to)
			d.run(1)
			d.expectMode(to, to != Shadow)
			for i, a := range d.furnace.Actuators {
				if to != Shadow {
					d.expect(a.Name, before[i]-a.Rate, before[i]+a.Rate)
				}
			}
		}
	}
}

func TestWhatKeepsStokerInShadow(t *testing.T) {
	for reason, spoil := range map[string]func(*desk){
		"Enable":   func(d *desk) { d.evidence.Enabled = false },
		"settling": func(d *desk) { d.evidence.Settled = false },
		"position": func(d *desk) { d.evidence.PositionLost[2] = true },
		"cold":     func(d *desk) { d.set("furnace_temp", 300) },
		"sensor":   func(d *desk) { clear(d.now.Readings) },
	} {
		d := newDesk(t, "grate")
		d.evidence.Enabled = false
		d.run(1)
		d.expectMode(Shadow, false)
		d.evidence.Enabled, d.hasDriven = true, false // as at a start
		spoil(d)
		d.run(500)
		if d.expectMode(Shadow, false); !strings.Contains(d.decision.Reason, reason) {
			t.Errorf("the reason is %q, want %q in it", d.decision.Reason, reason)
		}
	}
}

func TestManualRampsToTheOperatorsValueAndInterlocksStillAct(t *testing.T) {
	d := newDesk(t, "grate")
	if d.SetManual(d.feed, 40) {
		t.Error("auto took a manual value")
	}
	d.Want(Manual)
	d.evidence.Settled = false
	d.run(1)
	start := d.command("feed")
	d.SetManual(d.feed, 40)
	d.run(10)
	d.expect("feed", start+2, start+2)
	d.set("furnace_temp", 849)
	d.run(1)
	d.expect("feed", 0, 0)
	d.expect("burner", 1, 60)
	d.Want(Auto)
	d.run(1)
	d.expectMode(Fallback, true) // until the observer has settled
}

func TestLegalTemperature(t *testing.T) {
	for _, legal := range []float64{850, 1100} {
		d := newDesk(t, "grate")
		d.protection.legalTemp, d.protection.highTemp = legal, 1300
		d.set("furnace_temp", legal+100)
		d.run(300)
		d.expect("burner", 0, 0)
		for temp := legal + 100; temp > legal+15; temp -= 0.5 {
			d.set("furnace_temp", temp)
			d.run(1)
		}
		d.expect("burner", 1, 60) // it starts before the temperature is lost
		d.expect("feed", 25, 45)

		d.set("furnace_temp", legal-0.1)
		d.run(1)
		d.expect("feed", 0, 0)
		d.set("furnace_temp", legal+4)
		d.run(600)
		d.expect("feed", 0, 0)

		d.set("furnace_temp", legal+80)
		d.run(10 + 120)
		d.expect("feed", 1, 32.2*0.06*2)
		d.run(1200)
		d.expect("feed", 30, 45)
	}
}

func TestUnmeasurableTemperatureBlocksFeedAndTheEstimateRunsTheBurner(t *testing.T) {
	d := newDesk(t, "grate")
	d.set("furnace_temp", unreadable)
	d.run(1)
	d.expect("feed", 0, 0)
	d.set("steam", 90)
	d.run(60)
	d.expect("burner", 0, 0)
	d.expect("primary_air", 40000, 88000)
	d.now.Estimate.Output[d.tempEstimate] = 840
	d.run(100)
	d.expect("burner", 10, 60)
	d.evidence.Settled = false
	d.run(100)
	d.expect("burner", 30, 30)
}

func TestBriefBlockNeedsNoRamp(t *testing.T) {
	d := newDesk(t, "grate")
	d.Want(Manual)
	d.set("furnace_temp", unreadable)
	d.run(1)
	d.heal()
	d.run(10)
	d.expect("feed", 32.1, 32.3)
}

func TestAirIsTakenFromADyingFire(t *testing.T) {
	for _, o2 := range []float64{14, unreadable} {
		d := newDesk(t, "grate")
		d.set("steam", 60)
		d.set("o2", o2)
		d.set("furnace_temp", 830)
		d.run(900)
		d.expect("primary_air", 40000, 40000)
		d.expect("burner", 60, 60)
	}
}

func TestWithoutO2AirFollowsFuelAndTheLoadMayNotRise(t *testing.T) {
	d := newDesk(t, "grate")
	d.set("o2", unreadable)
	d.set("steam", 99.9)
	d.run(100)
	d.expectMode(Auto, true)
	d.now.Setpoints[0].Target, d.now.Setpoints[0].Rate = 110, 0.02
	d.run(1000)
	d.expectMode(Fallback, true)
	d.expect("feed", 31, 32.25)
	air := d.command("primary_air") + d.command("secondary_air") + d.command("tertiary_air")
	if want := 1.1 * 130000 * d.command("feed") / 32.2; math.Abs(air/want-1) > 0.005 || d.now.Setpoints[0].Value != 100 {
		t.Errorf("air %.0f, want %.0f; steam setpoint %g", air, want, d.now.Setpoints[0].Value)
	}
	d.heal()
	d.run(40)
	if d.expectMode(Auto, true); d.now.Setpoints[0].Value <= 100 {
		t.Error("the ramp did not go on")
	}
}

func TestLowO2AndHighTemperatureCutFuelAndOpenAir(t *testing.T) {
	for sensor, value := range map[string]float64{"o2": 2, "furnace_temp": 1200} {
		d := newDesk(t, "grate")
		d.Want(Manual)
		d.set(sensor, value)
		d.run(120)
		d.expect("feed", 16, 16.2)
		d.expect("secondary_air", 65000, 65000)
	}
}

func TestThePlantRestrainsStoker(t *testing.T) {
	d := newDesk(t, "grate")
	d.Use(always(1e6))
	d.evidence.DraughtLimit, d.evidence.BurnerUnavailable = true, true
	d.set("o2", 2)
	d.run(200)
	d.expect("primary_air", 88000, 88000)
	d.expect("secondary_air", 34000, 34000)
	d.expect("burner", 0, 0)
	d.evidence.FeedStop = true
	d.run(1)
	d.expect("feed", 0, 0)
	d.Want(Safe)
	d.run(1)
	d.expect("burner", 0, 0)
}

func TestStuckActuatorRaisesAnAlarmAndWindsNothingUp(t *testing.T) {
	d := newDesk(t, "grate")
	d.stuck = d.trimAir
	d.evidence.Astray[d.stuck] = true
	d.set("o2", 8)
	d.run(3000)
	if d.expect("secondary_air", 40000, 34000+800*9); !d.alarm("actuator_stuck.secondary_air").Active {
		t.Error("no alarm")
	}
}

func TestUnacknowledgedCommandsFollowThePlant(t *testing.T) {
	d := newDesk(t, "grate")
	d.evidence.Acknowledged = false
	d.stuck, d.now.Positions[d.feed] = d.feed, 20
	d.run(50)
	d.expect("feed", 19.9, 20.1)
}

func TestFailedStrategyFallsBackInTheSameCycleAndIsTriedAgain(t *testing.T) {
	for _, broken := range []Strategy{panicking(), always(math.NaN()), always(math.Inf(1))} {
		d := newDesk(t, "grate")
		d.Use(broken)
		d.run(1)
		d.expectMode(Fallback, true)
		d.expect("feed", 32, 32.4)
		d.Use(d.baseline)
		d.run(302)
		d.expectMode(Auto, true)
	}
}

func TestDivergedObserverFallsBackUntilItHasSettled(t *testing.T) {
	d := newDesk(t, "grate")
	d.evidence.Diverged, d.evidence.Settled = true, false
	d.run(1)
	d.evidence.Diverged = false
	d.run(200)
	if d.expectMode(Fallback, true); !strings.Contains(d.decision.Reason, "diverged") {
		t.Error(d.decision.Reason)
	}
	d.evidence.Settled = true
	d.run(1)
	d.expectMode(Auto, true)
}

func TestSafeWritesItsValuesThenStopsAndStaysUntilReset(t *testing.T) {
	for name, cause := range map[string]func(*desk){
		"asked for": func(d *desk) { d.Want(Safe) },
		"blind":     func(d *desk) { clear(d.now.Readings); d.run(120) },
		"fire out":  func(d *desk) { d.set("furnace_temp", 500); d.run(30) },
		"no loops":  func(d *desk) { d.Use(panicking()); d.baseline = panicking() },
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t, "grate")
			baseline := d.baseline
			cause(d)
			d.run(1)
			d.expectMode(Safe, true)
			for _, a := range d.furnace.Actuators {
				d.expect(a.Name, a.Safe, a.Safe)
			}
			d.heal()
			d.strategy, d.baseline = baseline, baseline
			d.run(1000)
			if d.expectMode(Safe, false); d.Latch() != d.decision.Reason || !d.alarm("latched").Active {
				t.Errorf("latch %q, alarm %+v", d.Latch(), d.alarm("latched"))
			}
			d.Reset()
			d.run(1)
			d.expectMode(Auto, true)
			position := d.now.Positions[d.furnace.Actuator("primary_air")]
			d.expect("primary_air", position, position) // from where it had got to
		})
	}
}

func TestAlarmsDelayLingerAndWaitForAcknowledgement(t *testing.T) {
	d := newDesk(t, "grate")
	d.set("o2", 2)
	d.run(10)
	if d.alarm("low_o2").Active {
		t.Fatal("raised before its delay")
	}
	d.run(1)
	d.Acknowledge(d.alarmIndex("low_o2"))
	for range 20 {
		for _, o2 := range []float64{8, 2} {
			d.set("o2", o2)
			d.run(20)
			if got := d.alarm("low_o2"); got != (AlarmState{Active: true}) {
				t.Fatalf("it chatters: %+v", got)
			}
		}
	}
	d.set("o2", 8)
	d.evidence.Late = true
	d.run(1)
	d.evidence.Late = false
	d.run(100)
	if d.alarm("low_o2").Active || d.alarm("overrun") != (AlarmState{Unacknowledged: true}) {
		t.Errorf("low_o2 %+v, overrun %+v", d.alarm("low_o2"), d.alarm("overrun"))
	}
}

func TestProtectionThatCouldNotWorkIsAMistake(t *testing.T) {
	file, err := settings.Parse("site", []byte(`legal_temp = 1100
hysteresis = 20
high_temp = 1150
low_o2 = 3
feed_ramp_per_minute = 0.1
burner = { margin = 14, gain = 0.5, reset = 55, look_ahead = 30 }`))
	if err != nil {
		t.Fatal(err)
	}
	grate, _, _ := readSite(t, "grate")
	ReadProtection(file.Root(), grate)
	for _, want := range []string{"could never release the feed", "at least 1164"} {
		if err := file.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if ReadProtection(file.Root().Table("absent"), grate); len(file.Err().(settings.Mistakes)) != 3 {
		t.Errorf("a missing table should be one more mistake: %v", file.Err())
	}
}

func TestModesAndSeveritiesHaveNames(t *testing.T) {
	for _, m := range Modes() {
		if parsed, ok := ParseMode(m.String()); !ok || parsed != m {
			t.Errorf("%v parses as %v", m, parsed)
		}
	}
	if _, ok := ParseMode("turbo"); ok || Critical.String() != "critical" {
		t.Error("wrong names")
	}
}
