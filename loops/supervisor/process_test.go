package supervisor_test

import (
	"testing"

	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

func depth(r rig, share float64) { r.Diagnostics.BedDepth = share }

func TestTheProcessAlarmsLimits(t *testing.T) {
	output := func(name string) func(rig, float64) { return func(r rig, value float64) { estimate(r, name, value) } }
	againstHalfAMetre := func(r rig, metres float64) {
		r.StartFrom(2, 0.5)
		depth(r, metres/0.85)
	}
	for _, l := range []limit{
		{"grate", "bed_starving", depth, 0.51, 0.49, 0.64, 0.66},
		{"grate", "bed_overloaded", depth, 1.54, 1.56, 1.41, 1.39},
		{"grate", "bed_overloaded", againstHalfAMetre, 0.77, 0.78, 0.71, 0.69},
		{"grate", "poor_burnout", output("unburnt"), 9.9, 10.1, 7.1, 6.9},
		{"on_off", "poor_burnout", output("fire_end"), 79, 81, 78, 76},
		{"on_off", "deviation.FI1", sensor("FI1"), 60.4, 60.3, 65.6, 65.7},
		{"grate", "deviation.o2", sensor("o2"), 10.9, 11.1, 9.8, 9.7},
		{"grate", "deviation.o2", sensor("o2"), 6.1, 5.9, 7.2, unreadable},
		{"bed", "deviation.TI3", sensor("TI3"), fahrenheit(979), fahrenheit(981), fahrenheit(961), fahrenheit(959)},
	} {
		l.check(t, 700)
	}
}

func TestDeviationIsRaisedOnlyWhereLoopsDrive(t *testing.T) {
	for mode, raised := range map[supervisor.Mode]bool{supervisor.Fallback: true, supervisor.Manual: false} {
		r := steady(t, "grate")
		enter(r, mode)
		r.Set("steam", 80)
		r.Wait(310)
		r.ExpectAlarm("deviation.steam", raised)
	}
}

func TestBurnOutIsNotJudgedByAnUnsettledObserver(t *testing.T) {
	r := steady(t, "grate")
	r.Diagnostics.Settled = false
	estimate(r, "unburnt", 30)
	r.Wait(200)
	r.ExpectAlarms()
}

func TestABedThatFallsBy30PercentIsABlockedChute(t *testing.T) {
	for _, usual := range []float64{1, 1.3} { // a probe's error of scale does not count
		r := steady(t, "grate")
		depth(r, usual)
		r.Wait(10)
		depth(r, 0.72*usual)
		r.Wait(300)
		r.ExpectAlarms()

		r.Restart()
		depth(r, usual)
		r.Wait(10)
		depth(r, 0.4*usual) // which, smoothed over 30 s, is half way down in 21 s
		r.ExpectAfter(21+60, r.Raised("chute_blocked"))
		depth(r, 0.69)
		r.Wait(600)
		r.ExpectAlarm("chute_blocked", true)
		depth(r, 0.8)
		r.ExpectAfter(3+120+60, func() bool { return !r.Alarm("chute_blocked").Active })
	}
}

// A bed follows feed over grate speed through two lags of 7 min at nominal speed, and
// what is usual for the probe is its mean over 30 min. The times are from those equations.
func TestABedThatDoesNotGrowWithItsFeedIsABlockedChute(t *testing.T) {
	for _, c := range []struct{ feed, speed, after float64 }{{64.4, 12, 737 + 60}, {60.375, 9, 674 + 60}, {32.2, 0, 1829 + 60}} {
		r := steady(t, "grate")
		enter(r, supervisor.Shadow)
		depth(r, 1)
		r.Run(1)
		put(r, values{"feed": c.feed, "grate_speed": c.speed})
		r.ExpectAfter(c.after, r.Raised("chute_blocked"))
	}
}

func TestABedThatBurnsAwayInAFeedStopIsNoBlockedChute(t *testing.T) {
	for _, usual := range []float64{0.7, 1.4} {
		r := steady(t, "grate")
		depth(r, usual)
		r.Wait(10)
		depth(r, 0.3*usual)
		stopFeed(r, 150)
		r.Wait(300)
		r.ExpectAlarms()
	}
}

func TestWithoutAProbeABlockedChuteIsAFireThatTakesLittleOxygen(t *testing.T) {
	for _, c := range []struct {
		site    string
		at      values
		blocked bool
	}{
		{"fluidbed", values{"o2": 14.7}, false}, {"fluidbed", values{"o2": 14.9}, true}, // 21 less 40 % of 15.5
		{"grate", values{"o2": 15.9}, false}, {"grate", values{"o2": 16.1}, true},
		{"fluidbed", values{"o2": 17.8, "feed": 6.7}, false}, {"fluidbed", values{"o2": 18, "feed": 6.7}, true},
		{"fluidbed", values{"o2": 21, "feed": 0.39 * 13.4}, false}, {"fluidbed", values{"o2": 21, "feed": 0.41 * 13.4}, true},
		{"sludge", values{"o2": 13.2, "burner": 0.5}, false}, {"sludge", values{"o2": 13.4, "burner": 0.5}, true}, // the burner takes 1.67 %
	} {
		r := foundAt(t, c.site, c.at)
		r.Stuck = looptest.Every
		r.Wait(60)
		r.ExpectAlarms()
		r.Run(1)
		r.ExpectAlarm("chute_blocked", c.blocked)
	}
}

func TestAThinBedThatDoesNotGrowWithItsFeedIsABlockedChute(t *testing.T) {
	r := foundAt(t, "grate", values{"feed": 0.3 * 32.2}) // under half its depth, a bed says nothing of what is usual
	depth(r, 0.3)
	enter(r, supervisor.Shadow)
	r.Move("feed", 32.2)
	r.ExpectAfter(327+60, r.Raised("chute_blocked"))
}

func TestAfterAFeedStopABedMustGrowFromWhatIsLeft(t *testing.T) {
	r := steady(t, "grate")
	depth(r, 1.4)
	enter(r, supervisor.Shadow)
	depth(r, 0.7)
	stopFeed(r, 200) // which leaves half of the usual 1.4
	r.ExpectAfter(739+60, r.Raised("chute_blocked"))
}

func TestBurnOutIsJudgedByWhatTheModelEstimates(t *testing.T) {
	for output, raised := range map[string]bool{"unburnt": true, "fire_end": true, "steam": false} {
		r := estimating(t, output, 90)
		r.Wait(130)
		r.ExpectAlarm("poor_burnout", raised)
	}
}

func TestABedThatOutlastsAFeedStopIsExpectedToThinAllTheSame(t *testing.T) {
	r := steady(t, "grate")
	depth(r, 1)
	enter(r, supervisor.Shadow)
	r.Move("feed", 0)
	stopFeed(r, 600)
	r.Wait(4)
	r.Move("feed", 32.2)
	depth(r, 0.55)
	r.ExpectAfter(948+60, r.Raised("chute_blocked"))
}

func TestAProbeThatIsLostInAFeedStopIsOfUseAsSoonAsItIsBack(t *testing.T) {
	r := steady(t, "grate")
	depth(r, unreadable)
	enter(r, supervisor.Shadow)
	r.Move("feed", 0)
	stopFeed(r, 2)
	r.Wait(8)
	r.Move("feed", 32.2)
	depth(r, 1)
	r.Run(1)
	depth(r, 0.4)
	r.ExpectAfter(21+60, r.Raised("chute_blocked"))
}

// Without a probe, a grate's waste counts as burning for ten minutes after it was fed.
func TestAFireThatDiesDownInALongFeedStopIsNoBlockedChute(t *testing.T) {
	for stopped, blocked := range map[float64]bool{10: true, 100: false} {
		r := steady(t, "grate")
		r.Stuck = looptest.Every
		r.Diagnostics.FeedStop = true
		r.Wait(stopped)
		r.Set("o2", 20)
		r.Wait(400)
		r.ExpectAlarm("chute_blocked", blocked)
	}
}
