package supervisor_test

import (
	"strings"
	"testing"

	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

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

func TestABedThatHasGoneOutIsLeftToThePlant(t *testing.T) {
	r := looptest.New(t, "fluidbed")
	r.Set("bed_temp", 390)
	r.Run(22)
	r.ExpectMode(supervisor.Shadow, false)
	r.Run(10)
	r.ExpectMode(supervisor.Safe, false)
}

func TestStokerTakesOverOnlyWhatItWouldNotAtOnceUpset(t *testing.T) {
	const takesOver = "has settled"
	for _, c := range []struct {
		site   string
		at     values
		input  string
		reason string
	}{
		{"grate", values{"o2": 3.1}, "", takesOver},
		{"grate", values{"o2": 2.9}, "", "O2 is too low"},
		{"grate", values{"furnace_temp": 1151, "feed": 0}, "", "too hot"},
		{"grate", values{"furnace_temp": 849, "feed": 0.06 * 32.2}, "", "legal temperature"},
		{"grate", values{"furnace_temp": 849, "feed": 0.04 * 32.2}, "", takesOver},
		{"grate", values{"furnace_temp": 849}, "feed_stop", takesOver},
		{"grate", values{"furnace_temp": 551, "feed": 0}, "", takesOver},
		{"grate", values{"furnace_temp": 549, "feed": 0}, "", "cold"},
		{"fluidbed", values{"bed_temp": 601, "feed": 0}, "", takesOver},
		{"fluidbed", values{"bed_temp": 599, "feed": 0}, "", "could not bring"},
		{"sludge", values{"bed_temp": 599, "feed": 0}, "", takesOver},
		{"sludge", values{"bed_temp": 599, "feed": 0}, "burner_unavailable", "could not bring"},
	} {
		r := foundAt(t, c.site, c.at)
		r.Diagnostics.FeedStop, r.Diagnostics.BurnerUnavailable = c.input == "feed_stop", c.input == "burner_unavailable"
		r.Run(1)
		if !strings.Contains(r.Decision.Reason, c.reason) || r.Decision.Write != (c.reason == takesOver) {
			t.Errorf("%+v: %+v", c, r.Decision)
		}
	}
}

func TestATakeoverWaitsUntilAFailsafeIsReleased(t *testing.T) {
	r := foundAt(t, "grate", values{"furnace_temp": 849})
	r.Wait(100)
	r.Heal()
	r.ExpectAfter(10, r.In(supervisor.Auto))
}

func TestAGrateTakenOverWithoutFeedGetsItOnlyOnTheRamp(t *testing.T) {
	r := foundAt(t, "grate", values{"feed": 0}) // and its grate running
	r.Wait(160)
	r.ExpectAt("feed", 32.2*0.06*160/60)
	r.ExpectAt("grate_speed", 12)
	r.ExpectAfter(1000-160, func() bool { return r.Command("feed") >= 32.2 })
}

func TestEachFuelActuatorRampsFromATenthAboveWhereItStood(t *testing.T) {
	r := foundAt(t, "large", values{"ram_1": 25, "screw_2": 0, "section_1": 10})
	r.Wait(120) // at 10 % of nominal a minute
	for actuator, want := range (values{"ram_1": 27.5 + 10, "screw_2": 0.7, "screw_3": 3.85 + 0.7, "section_1": 11 + 8, "section_2": 44 + 8}) {
		r.ExpectNear(actuator, r.Ceiling(actuator), want)
	}
}

func TestAFireWithoutABurnerIsHandedBackAfterTenMinutes(t *testing.T) {
	for site, burner := range map[string]string{"no_burner": "absent", "on_off": "unavailable"} {
		t.Run(burner, func(t *testing.T) {
			r := steady(t, site)
			r.Diagnostics.BurnerUnavailable = burner == "unavailable"
			r.Set("TI3", r.Furnace.Sensors[2].Own(849))
			r.ExpectAfter(600+20, r.In(supervisor.Shadow))
			r.Wait(100)
			r.ExpectAlarm("left_to_plant", true)
			r.Heal()
			r.ExpectAfter(10, r.In(supervisor.Auto))
		})
	}
}

func TestAColdBedIsHandedBackAfter20Seconds(t *testing.T) {
	r := steady(t, "fluidbed")
	r.Set("bed_temp", 599)
	r.ExpectAfter(20, r.In(supervisor.Shadow))
	if !strings.Contains(r.Decision.Reason, "left it to the plant") {
		t.Error(r.Decision.Reason)
	}
	r.Set("bed_temp", 601)
	r.ExpectAfter(10+60, func() bool { return !r.Alarm("left_to_plant").Active })
}

func TestALongBlockIsNotHandedBackWhileThereIsHeat(t *testing.T) {
	for site, temp := range (values{"no_burner": 851 + 273.15, "on_off": 849}) {
		r := steady(t, site)
		r.Set("TI3", temp)
		stopFeed(r, 700)
		r.ExpectMode(supervisor.Auto, true)
	}
}

func TestAColdBedThatStokerNeverHadIsNotItsAlarm(t *testing.T) {
	r := foundAt(t, "fluidbed", values{"bed_temp": 390})
	r.Wait(100)
	r.ExpectAlarms("cold_bed")
}

func TestAfterALackOfFuelTheFallbackBringsTheFireBack(t *testing.T) {
	for site, seconds := range (values{"fluidbed": 8 * 60, "grate": 30 * 60}) {
		r := steady(t, site)
		s := useSpy(r)
		stopFeed(r, 60)
		s.steps = 0
		for range 1000 {
			if r.Command("feed") < r.Furnace.Actuators[r.Feed].Nominal {
				r.Run(1)
			}
		}
		if r.ExpectMode(supervisor.Auto, true); !strings.Contains(r.Decision.Reason, "lack of fuel") {
			t.Error(r.Decision.Reason)
		}
		r.ExpectAfter(seconds, func() bool { return s.steps > 0 })
		if r.Run(1); strings.Contains(r.Decision.Reason, "lack of fuel") {
			t.Error(r.Decision.Reason)
		}
	}
}

func TestABlockedChuteIsALackOfFuelButOnAGrate(t *testing.T) {
	for site, relieved := range map[string]bool{"fluidbed": true, "grate": false} {
		r := foundAt(t, site, values{"o2": 20})
		s := useSpy(r)
		r.Wait(100)
		if (s.steps < 50) != relieved {
			t.Errorf("%s: the strategy ran %d cycles", site, s.steps)
		}
	}
}

func TestUnderHalfTheFeedOfTheLoadIsALackOfFuelAtATakeover(t *testing.T) {
	for _, c := range []struct {
		steam, ofLate, now float64 // shares of nominal
		lacking            bool
	}{{1, 0.51, 0.51, false}, {1, 0.49, 1, true}, {1, 1, 0.49, true}, {0.6, 0.31, 0.31, false}, {0.6, 0.29, 0.29, true}} {
		r := foundAt(t, "grate", values{"feed": c.ofLate * 32.2})
		r.StartFrom(0, 100*c.steam)
		s := useSpy(r)
		enter(r, supervisor.Shadow)
		r.Move("feed", c.now*32.2)
		enter(r, supervisor.Auto)
		if (s.steps == 1) != c.lacking {
			t.Errorf("%+v: the strategy ran %d cycles", c, s.steps)
		}
	}
	for feed, steps := range map[float64]int{0.49: 0, 0.51: 1} { // no boiler, so full load
		r := foundAt(t, "sludge", values{"feed": feed * 1100})
		s := useSpy(r)
		if r.Run(1); s.steps != steps {
			t.Errorf("sludge at %g: the strategy ran %d cycles", feed, s.steps)
		}
	}
}

func TestALackOfFuelAtATakeoverCoversADeviation(t *testing.T) {
	r := foundAt(t, "fluidbed", values{"feed": 6})
	r.Run(1)
	r.Set("steam", 30)
	r.ExpectAfter(12*60, r.Raised("deviation.steam"))
}
