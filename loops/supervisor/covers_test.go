package supervisor_test

import (
	"testing"

	"stoker/loops/internal/looptest"
)

func TestASilentBusRaisesOneAlarm(t *testing.T) {
	r := steady(t, "fluidbed")
	r.Stuck = looptest.Every
	clear(r.Now.Readings)
	d := r.Diagnostics
	d.FeedStop, d.DraughtLimit, d.Acknowledged, d.PositionLost[r.Feed] = true, true, false, true
	r.Wait(100)
	r.ExpectAlarms("no_inputs")
	mend(r) // and none while the failsafes that followed from it are released
	r.Wait(10)
	r.ExpectAlarms("no_inputs")
}

func TestTheBurnersSafeValueOnASilentBusRaisesNoAlarm(t *testing.T) {
	r := steady(t, "fluidbed")
	clear(r.Now.Readings)
	r.Wait(60)
	r.ExpectAlarms("no_inputs")
}

func TestALostSensorRaisesOneAlarm(t *testing.T) {
	for sensor, alarm := range map[string]string{"furnace_temp": "temp_unknown", "bed_temp": "bed_temp_unknown", "o2": "sensor_contradicted.o2"} {
		r := steady(t, "fluidbed")
		r.Set(sensor, unreadable)
		finding(r, "o2").Contradicted = sensor == "o2"
		r.Wait(200)
		r.ExpectAlarms(alarm)
	}
}

func TestAnAlarmThatIsActiveStaysWhenAnotherComesToCoverIt(t *testing.T) {
	r := steady(t, "grate")
	r.Diagnostics.FeedStop = true
	r.Wait(20)
	clear(r.Now.Readings)
	r.Wait(100)
	r.ExpectAlarms("no_inputs", "feed_stop")
}

func TestALackOfFuelCoversWhatFollowsFromIt(t *testing.T) {
	for _, c := range []struct {
		site, alarm string
		seconds     float64
		cause       func(rig)
	}{
		{"fluidbed", "deviation.steam", 12 * 60, reads("steam", 30)},
		{"fluidbed", "burner_on", 12 * 60, reads("furnace_temp", 874)},
		{"grate", "poor_burnout", 45 * 60, func(r rig) { estimate(r, "unburnt", 11) }},
		{"grate", "bed_overloaded", 45 * 60, func(r rig) { r.StartFrom(2, 0.5); depth(r, 1) }},
		{"grate", "bed_starving", 45 * 60, func(r rig) { depth(r, 0.49) }},
	} {
		t.Run(c.alarm, func(t *testing.T) {
			r := steady(t, c.site)
			stopFeed(r, 20)
			c.cause(r)
			r.ExpectAfter(c.seconds, r.Raised(c.alarm))
		})
	}
}

func TestADeviationThatIsExplainedIsNotRaised(t *testing.T) {
	for alarm, cause := range map[string]func(rig){
		"draught_limit":       func(r rig) { r.Diagnostics.DraughtLimit = true },
		"actuator_stuck.feed": func(r rig) { r.Diagnostics.Astray[r.Feed] = true },
		"sensor_bad.o2":       reads("o2", unreadable),
		"low_o2":              reads("o2", 1.9),
		"chute_blocked":       reads("o2", 20),
		"deviation.steam":     func(rig) {},
	} {
		r := steady(t, "fluidbed")
		cause(r)
		put(r, values{"steam": 30, "furnace_temp": 1000})
		r.Wait(400)
		r.ExpectAlarms(alarm)
	}
}

func TestAnAlarmThatExplainsNothingCoversNothing(t *testing.T) {
	r := steady(t, "grate")
	r.Diagnostics.Late = true
	r.Set("steam", 80)
	r.Wait(310)
	r.ExpectAlarms("deviation.steam", "overrun")
}
