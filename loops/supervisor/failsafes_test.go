package supervisor_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"stoker/internal/furnace"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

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

func TestColdOrUnmeasuredBedGetsNoFuelUnderAHotFreeboard(t *testing.T) {
	for _, plant := range []string{"fluidbed", "sludge"} {
		for _, temp := range []float64{599, looptest.Unreadable} {
			r := looptest.New(t, plant)
			r.Set("bed_temp", temp)
			r.Run(1)
			r.Expect("feed", 0, 0)
			r.Heal()
			r.Run(900)
			nominal := r.Furnace.Actuators[r.Feed].Nominal
			r.Expect("feed", 0.99*nominal, 1.01*nominal)
		}
		r := looptest.New(t, plant)
		r.Set("bed_temp", 950)
		if r.Run(11); !r.Alarm("hot_bed").Active {
			t.Errorf("%s: no alarm on a hot bed", plant)
		}
	}
}

func TestTheInterlockStopsEveryFeederAtTheLegalTemperatureInAnyUnit(t *testing.T) {
	for name, c := range map[string]struct{ above, below float64 }{
		"large": {1563, 1561}, "bed": {1563, 1561}, "no_burner": {1124, 1123}, "sludge": {851, 849},
	} {
		r := newLayout(t, name)
		healthy := delivered(r, furnace.Feed)
		r.Set("TI3", c.above)
		r.Run(1)
		if fed := delivered(r, furnace.Feed); fed < 0.9*healthy {
			t.Errorf("%s: %g of %g just above 850 °C", name, fed, healthy)
		}
		r.Set("TI3", c.below)
		r.Run(100)
		if fed := delivered(r, furnace.Feed); fed != 0 || !r.Alarm("low_temp").Active {
			t.Errorf("%s: %g just under 850 °C", name, fed)
		}
		r.Heal()
		r.Run(1500)
		r.ExpectNear(name+" afterwards", delivered(r, furnace.Feed), healthy)
	}
}

func TestTheOtherTemperatureLimitsAreInCelsiusToo(t *testing.T) {
	for _, c := range []struct {
		layout, sensor, alarm string
		fine, beyond          float64 // °C
	}{
		{"large", "TI3", "high_temp", 1179, 1181}, {"large", "TI3", "fire_lost", 551, 549},
		{"bed", "TI4", "cold_bed", 601, 599}, {"bed", "TI4", "fire_lost", 401, 399},
	} {
		r := newLayout(t, c.layout)
		for _, temp := range []float64{c.fine, c.beyond} {
			r.Set(c.sensor, fahrenheit(temp))
			r.Run(40)
			if r.Alarm(c.alarm).Active != (temp == c.beyond) {
				t.Errorf("%s at %g °C: %+v", c.alarm, temp, r.Alarm(c.alarm))
			}
		}
	}
}

func TestOptionalSensorsRaiseAlarmsButNoFallback(t *testing.T) {
	r := newLayout(t, "large")
	for _, name := range []string{"CO4", "PI5", "TI6"} {
		r.Set(name, looptest.Unreadable)
		r.Run(1000)
		r.ExpectMode(supervisor.Auto, true)
		if !r.Alarm("sensor_bad." + name).Active {
			t.Errorf("no alarm for %s", name)
		}
	}
	r.Set("FI1", looptest.Unreadable)
	r.Run(1000)
	r.ExpectMode(supervisor.Fallback, true)
}

// actions says in the manual's words what the supervisor is seen to do to a steady site.
func actions(r rig) string {
	feed, air := r.Ceiling("feed")/r.Furnace.Actuators[r.Feed].Nominal, r.Furnace.Actuator("secondary_air")
	if r.Decision.Mode == supervisor.Safe || r.Decision.Mode == supervisor.Shadow {
		return r.Decision.Mode.String()
	}
	var seen []string
	for text, is := range map[string]bool{
		"fallback": r.Decision.Mode == supervisor.Fallback, "feed 0": feed == 0, "fuel halved": feed > 0 && feed < 0.999,
		"load may not rise": r.Now.Setpoints[0].Held, "burner off": r.Ceiling("burner") == 0,
		"air opens": r.Now.Floor[air] > r.Now.Positions[air], "air may not rise": r.Now.Ceiling[air] <= r.Now.Positions[air],
	} {
		if is {
			seen = append(seen, text)
		}
	}
	slices.Sort(seen)
	return strings.Join(seen, ", ")
}

func reads(sensor string, value float64) func(rig) { return func(r rig) { r.Set(sensor, value) } }

func TestEachCauseRaisesItsAlarmAndActsInTime(t *testing.T) {
	const notice, warning, critical = supervisor.Notice, supervisor.Warning, supervisor.Critical
	for _, c := range []struct {
		site, alarm   string
		severity      supervisor.Severity
		after, clears int // s
		actions       string
		cause         func(rig)
	}{
		{"grate", "no_inputs", critical, 3, 0, "feed 0, load may not rise", func(r rig) { clear(r.Now.Readings) }},
		{"grate", "low_temp", critical, 0, 10, "feed 0", reads("furnace_temp", 849)},
		{"grate", "temp_unknown", critical, 0, 3, "feed 0", reads("furnace_temp", unreadable)},
		{"fluidbed", "cold_bed", critical, 0, 10, "feed 0", reads("bed_temp", 599)},
		{"fluidbed", "bed_temp_unknown", critical, 0, 3, "feed 0", reads("bed_temp", unreadable)},
		{"fluidbed", "hot_bed", critical, 10, 10, "", reads("bed_temp", 950)},
		{"grate", "feed_stop", warning, 0, 3, "feed 0", func(r rig) { r.Diagnostics.FeedStop = true }},
		{"grate", "high_temp", critical, 5, 10, "air opens, burner off, fuel halved", reads("furnace_temp", 1151)},
		{"grate", "low_o2", critical, 10, 5, "air opens, fuel halved", reads("o2", 2.9)},
		{"grate", "draught_limit", warning, 0, 30, "air may not rise, load may not rise", func(r rig) { r.Diagnostics.DraughtLimit = true }},
		{"grate", "burner_unavailable", warning, 0, 3, "burner off", func(r rig) { r.Diagnostics.BurnerUnavailable = true }},
		{"grate", "not_acknowledged", critical, 0, 0, "", func(r rig) { r.Diagnostics.Acknowledged = false }},
		{"grate", "strategy_locked_out", warning, 0, 0, "fallback", func(r rig) { r.LockOut() }},
		{"grate", "observer_diverged", warning, 0, 0, "fallback", func(r rig) { r.Diagnostics.Diverged = true }},
		{"grate", "sensor_contradicted.co", warning, 3, 0, "", func(r rig) { finding(r, "co").Contradicted = true }},
		{"grate", "balances_disagree", warning, 0, 0, "fallback", func(r rig) { finding(r, "o2").Suspect = true }},
		{"grate", "sensor_bad.steam", warning, 3, 0, "", reads("steam", unreadable)},
		{"grate", "sensor_bad.furnace_temp", warning, 3, 0, "", func(r rig) { r.Diagnostics.Sensors[2].Degraded = true }},
		{"grate", "sensors_disagree.co", warning, 10, 10, "", func(r rig) { r.Diagnostics.Sensors[5].Disputed = true }},
		{"grate", "actuator_stuck.feed", warning, 20, 20, "", func(r rig) { r.Diagnostics.Astray[r.Feed] = true }},
		{"grate", "position_lost.feed", warning, 3, 0, "", func(r rig) { r.Diagnostics.PositionLost[r.Feed] = true }},
		{"grate", "bed_starving", warning, 60, 300, "", func(r rig) { r.Diagnostics.BedDepth = 0.49 }},
		{"grate", "bed_overloaded", warning, 60, 300, "", func(r rig) { r.Diagnostics.BedDepth = 1.6 }},
		{"grate", "poor_burnout", warning, 120, 600, "", func(r rig) { estimate(r, "unburnt", 11) }},
		{"grate", "deviation.steam", warning, 300, 300, "", reads("steam", 80)},
		{"grate", "load_reduced", notice, 60, 900, "", func(r rig) { r.Diagnostics.SteamGivenUp = 0.021 }},
		{"grate", "overrun", warning, 0, 0, "", func(r rig) { r.Diagnostics.Late = true }},
		{"grate", "storage_failed", warning, 0, 0, "", func(r rig) { r.Diagnostics.StorageFailed = true }},
		{"grate", "spool_failed", warning, 0, 0, "", func(r rig) { r.Diagnostics.SpoolFailed = true }},
		{"grate", "spool_full", warning, 0, 0, "", func(r rig) { r.Diagnostics.SpoolFull = true }},
		{"grate", "broker_refuses", warning, 0, 0, "", func(r rig) { r.Diagnostics.BrokerRefuses = true }},
		{"grate", "emission_heading_over", warning, 0, 0, "", func(r rig) { r.Diagnostics.EmissionHeading = true }},
		{"grate", "emission_over", critical, 0, 0, "", func(r rig) { r.Diagnostics.EmissionOver = true }},
		{"fluidbed", "burner_on", notice, 10, 900, "", func(r rig) { put(r, values{"furnace_temp": 870, "burner": 5}) }},
	} {
		t.Run(c.alarm, func(t *testing.T) {
			r := steadyAt(t, c.site, 1)
			healthy := slices.Clone(r.Now.Estimate.Output)
			r.Stuck = looptest.Every
			c.cause(r)
			r.Run(c.after)
			r.ExpectAlarm(c.alarm, false)
			r.Run(1)
			r.ExpectAlarms(c.alarm)
			if got, severity := actions(r), r.Alarms()[r.AlarmIndex(c.alarm)].Severity; got != c.actions || severity != c.severity {
				t.Errorf("it is %s and does %q", severity, got)
			}
			mend(r)
			r.Reset()
			r.Move("burner", 0)
			copy(r.Now.Estimate.Output, healthy)
			r.Run(c.clears + 59) // an alarm outlasts its action by 60 s
			r.ExpectAlarm(c.alarm, true)
			r.Run(1)
			r.ExpectAlarm(c.alarm, false)
		})
	}
}

func TestTheOtherAlarmsSeverities(t *testing.T) {
	r := steady(t, "grate")
	for severity, alarms := range map[string]string{
		"critical": "control_failed blind fire_lost latched left_to_plant",
		"warning":  "oscillation runaway_travel model_misfit repeated_failsafes strategy_failed chute_blocked o2_unknown air_by_ratio sensor_drifted.o2 sensor_lost.o2",
		"notice":   "load_raised test_signal",
	} {
		for alarm := range strings.FieldsSeq(alarms) {
			if got := r.Alarms()[r.AlarmIndex(alarm)].Severity; got.String() != severity {
				t.Errorf("%s is %s", alarm, got)
			}
		}
	}
}

// limit is an alarm that a value does not raise while fine, but beyond; that then still stays, and at last is over.
type limit struct {
	site, alarm               string
	set                       func(rig, float64)
	fine, beyond, still, over float64
}

func sensor(name string) func(rig, float64) { return func(r rig, value float64) { r.Set(name, value) } }

func (l limit) check(t *testing.T, seconds float64) {
	t.Run(l.site+" "+l.alarm, func(t *testing.T) {
		r := steady(t, l.site)
		r.Stuck = looptest.Every
		for i, value := range []float64{l.fine, l.beyond, l.still, l.over} {
			l.set(r, value)
			r.Wait(seconds)
			r.ExpectAlarm(l.alarm, i == 1 || i == 2)
		}
	})
}

func TestEachLimitHasItsHysteresis(t *testing.T) {
	for _, l := range []limit{
		{"grate", "low_temp", sensor("furnace_temp"), 850, 849.9, 854.9, 855},
		{"on_off", "low_temp", sensor("TI3"), 850, 849.9, 854.9, 855},
		{"grate", "low_temp", sensor("furnace_temp"), 850, 849.9, unreadable, 855},
		{"sludge", "cold_bed", sensor("bed_temp"), 600, 599.9, 619.9, 620},
		{"sludge", "hot_bed", sensor("bed_temp"), 920, 920.1, 910.1, 910},
		{"grate", "high_temp", sensor("furnace_temp"), 1150, 1150.1, 1120.1, 1120},
		{"grate", "high_temp", sensor("furnace_temp"), 1150, 1150.1, 1120.1, unreadable},
		{"grate", "low_o2", sensor("o2"), 3, 2.9, 3.9, 4},
		{"grate", "low_o2", sensor("o2"), 3, 2.9, 3.9, unreadable},
	} {
		l.check(t, 80)
	}
}

func TestLostO2HoldsTheLoadAndThenTheAirFollowsTheFuel(t *testing.T) {
	r := steadyAt(t, "on_off", 0.5)
	held := func() bool { return r.Now.Setpoints[0].Held }
	r.Set("AI2", unreadable)
	r.ExpectAfter(3, held)
	r.ExpectAfter(117, r.In(supervisor.Fallback))
	r.ExpectAlarms("sensor_bad.AI2")
	if r.Decision.Reason != "o2 has been lost for too long" {
		t.Error(r.Decision.Reason)
	}
	r.Heal()
	r.ExpectAfter(10, func() bool { return !held() })
	r.Wait(19)
	r.ExpectAt("secondary", 1.1*86000-55000)
	r.ExpectAfter(1, r.In(supervisor.Auto))
}

func TestALostOrDriftedSensorCausesFallbackUnlessItIsOptional(t *testing.T) {
	for name, c := range map[string]struct {
		after float64
		spoil func(r rig, sensor string)
	}{
		"lost":    {120, func(r rig, sensor string) { r.Set(sensor, unreadable) }},
		"drifted": {0, func(r rig, sensor string) { finding(r, sensor).Drifted = true }},
	} {
		t.Run(name, func(t *testing.T) {
			r := steady(t, "grate")
			c.spoil(r, "co")
			r.Wait(200)
			c.spoil(r, "bed_dp_1")
			r.ExpectAfter(c.after, r.In(supervisor.Fallback))
			r.ExpectAlarm("sensor_"+name+".bed_dp_1", false)
			if !strings.HasPrefix(r.Decision.Reason, "bed_dp_1 has") {
				t.Error(r.Decision.Reason)
			}
			mend(r)
			r.ExpectAfter(30, r.In(supervisor.Auto))
		})
	}
}

func TestASilentBusIsNoLostSensorAndBringsNoneBack(t *testing.T) {
	r := steady(t, "fluidbed")
	r.Set("steam", unreadable)
	r.ExpectAfter(120, r.In(supervisor.Fallback))
	clear(r.Now.Readings)
	r.Wait(100)
	r.ExpectMode(supervisor.Fallback, true)

	r = steady(t, "fluidbed")
	clear(r.Now.Readings)
	r.Wait(100)
	r.Heal()
	r.Set("steam", unreadable)
	r.ExpectAfter(120, r.In(supervisor.Fallback))
}

func TestWhatLatchesSafeRaisesItsAlarmInTime(t *testing.T) {
	for alarm, c := range map[string]struct {
		after float64
		cause func(rig)
	}{
		"blind":          {120, func(r rig) { clear(r.Now.Readings); r.Set("co", 10) }},
		"fire_lost":      {30, reads("furnace_temp", 549)},
		"control_failed": {0, func(r rig) { order(r, values{"feed": math.Inf(-1)}) }},
	} {
		t.Run(alarm, func(t *testing.T) {
			r := steady(t, "grate")
			c.cause(r)
			r.ExpectAfter(c.after, r.In(supervisor.Safe))
			r.ExpectAlarm(alarm, true)
			r.ExpectAlarm("latched", alarm != "control_failed") // which is found later in its cycle
			r.ExpectAlarm("strategy_failed", false)
		})
	}
}

func TestWhileThePlantDrivesOnlyItsOwnFaultsRaiseAlarms(t *testing.T) {
	r := steady(t, "grate")
	enter(r, supervisor.Shadow)
	r.Diagnostics.Acknowledged = false
	put(r, values{"furnace_temp": 860, "burner": 5, "steam": 60})
	r.Wait(400)
	r.ExpectAlarms()
}
