package supervisor_test

import (
	"math"
	"testing"

	"stoker/loops/supervisor"
)

// atLowLoad is a grate at 50 of its 71 t/h, that wants a share of a burner's power for good.
// It has none, so that share is just how much of the margin of 30 °C is gone.
func atLowLoad(t *testing.T, use float64) rig {
	r := foundAt(t, "no_burner", values{"FI1": 50, "TI3": 273.15 + 880 - 30*use})
	r.StartFrom(0, 50)
	return r
}

func expectSteam(r rig, want float64) {
	shown := baseline(r).shown.Setpoints[0]
	r.ExpectNear("the loops' steam", shown.Value, want)
	r.ExpectNear("its target", shown.Target, want)
	r.ExpectNear("the operator's", r.Now.Setpoints[0].Value, 50)
}

func TestALastingCallForTheBurnerRaisesTheLoad(t *testing.T) {
	for _, c := range []struct{ use, after, perMinute float64 }{ // its mean over 15 min must pass 2.5 %
		{0.05, 900 * math.Ln2, 0.005 - 0.0003}, {0.5, 48, 0.01 - 0.0003},
	} {
		for _, mode := range []supervisor.Mode{supervisor.Auto, supervisor.Fallback} {
			r := atLowLoad(t, c.use)
			r.Want(mode)
			r.ExpectAfter(c.after, r.Raised("load_raised"))
			r.Wait(600)
			expectSteam(r, 50+71*10*c.perMinute)
		}
	}
}

func TestTheLoadIsRaisedTo85PercentAtMostAndSinksSlowly(t *testing.T) {
	r := atLowLoad(t, 0.5)
	r.Wait(100)
	r.Set("FI1", 65) // a deviation that the raised load explains
	r.Wait(1000)
	expectSteam(r, 0.85*71)
	r.ExpectAlarms("load_raised")
	r.Set("TI3", 1283)
	r.Wait(6000)
	expectSteam(r, (0.85-100*0.0003)*71)
	r.Retarget(0, 71, 0) // the setpoint is reached
	r.ExpectAfter(900+60, func() bool { return !r.Alarm("load_raised").Active })
}

func TestTheLoadIsNotRaisedWithoutNeed(t *testing.T) {
	for name, c := range map[string]struct {
		use   float64
		first func(rig)
	}{
		"little use":    {0.024, func(r rig) { r.Wait(3000) }},
		"in manual":     {0.5, func(r rig) { r.Want(supervisor.Manual) }},
		"after a block": {0.5, func(r rig) { stopFeed(r, 20) }},
	} {
		t.Run(name, func(t *testing.T) {
			r := atLowLoad(t, c.use)
			c.first(r)
			r.Wait(600)
			r.ExpectAlarm("load_raised", false)
		})
	}
}

func TestAnOnOffBurnerThatIsOutRaisesTheLoadNoFurther(t *testing.T) {
	r := foundAt(t, "on_off", values{"FI1": 50, "TI3": 861})
	r.StartFrom(0, 50)
	r.Wait(500)
	r.Set("TI3", 891)
	r.Run(1)
	raised := baseline(r).shown.Setpoints[0].Value
	r.Wait(100)
	expectSteam(r, raised)
}

func TestSteamCountsAsGivenUpOnlyByTheStrategyThatDrives(t *testing.T) {
	for _, c := range []struct {
		share  float64
		mode   supervisor.Mode
		raised bool
	}{{0.02, supervisor.Auto, false}, {0.1, supervisor.Auto, true}, {0.1, supervisor.Fallback, false}, {0.1, supervisor.Shadow, false}} {
		r := steady(t, "grate")
		r.Want(c.mode)
		r.Diagnostics.SteamGivenUp = c.share
		r.Set("steam", 80)
		r.Wait(400)
		r.ExpectAlarm("load_reduced", c.raised)
		r.ExpectAlarm("deviation.steam", !c.raised && c.mode != supervisor.Shadow)
	}
}

func TestNoSteamCountsAsGivenUpWhileTheFallbackBringsTheFireBack(t *testing.T) {
	r := steady(t, "grate")
	r.Use(&spy{})
	r.Diagnostics.FeedStop = true
	r.Wait(300)
	r.Diagnostics.FeedStop, r.Diagnostics.SteamGivenUp = false, 0.1
	r.Wait(200)
	r.ExpectMode(supervisor.Auto, true)
	r.ExpectAlarm("load_reduced", false)
}
