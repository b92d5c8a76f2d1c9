package supervisor_test

import (
	"fmt"
	"math"
	"testing"

	"stoker/loops/supervisor"
)

// asked is a sludge furnace whose operator has set 900 kg/h, of a nominal 1100.
func asked(t *testing.T) rig {
	r := steady(t, "sludge")
	r.SetManual(r.Feed, 900)
	r.Wait(60)
	return r
}

func nothingWithheld(r rig) func() bool {
	return func() bool { return math.IsNaN(r.WithheldFeed(r.Feed)) }
}

func TestFeedThatIsHeldDownIsNeverTakenForTheOperators(t *testing.T) {
	for name, interrupt := range map[string]func(rig){
		"nothing": func(rig) {},
		"manual":  func(r rig) { enter(r, supervisor.Manual) },
		"shadow":  func(r rig) { enter(r, supervisor.Shadow); r.Wait(100) },
		"safe":    func(r rig) { enter(r, supervisor.Safe); r.Wait(100); r.Reset() },
		"outage":  func(r rig) { r.Diagnostics.Acknowledged = false; r.Wait(20); mend(r) },
		"restart": func(r rig) {
			withheld := r.WithheldFeed(r.Feed)
			r.Restart()
			r.ResumeWithheldFeed(r.Feed, withheld)
		},
	} {
		for _, ramped := range []float64{0, 100} {
			t.Run(fmt.Sprint(name, " ", ramped, " s after a block"), func(t *testing.T) {
				r := asked(t)
				stopFeed(r, 100)
				r.Wait(ramped)
				interrupt(r)
				enter(r, supervisor.Auto)
				r.ExpectNear("withheld", r.WithheldFeed(r.Feed), 900)
				r.Wait(400)
				r.ExpectAt("feed", 900)
				r.ExpectAfter(0, nothingWithheld(r))
			})
		}
	}
}

func TestSafeAloneHoldsTheFeedDown(t *testing.T) {
	r := asked(t)
	enter(r, supervisor.Safe)
	r.Wait(100)
	r.ExpectNear("withheld", r.WithheldFeed(r.Feed), 900)
	r.ExpectAfter(600-90, nothingWithheld(r)) // the plant has had it above 0 since the heartbeat stopped
}

func TestThePlantsFeedBecomesTheOperators(t *testing.T) {
	for _, c := range []struct{ feed, after float64 }{ // the ramp left 330; within 33 is the same feed
		{290, 0}, {305, 3600}, {355, 3600}, {370, 600}, {925, 600}, {940, 0},
	} {
		r := asked(t)
		stopFeed(r, 100)
		r.ExpectAfter(3+90, func() bool { return r.Command("feed") > 329 })
		enter(r, supervisor.Shadow)
		r.Move("feed", c.feed)
		r.ExpectAfter(c.after, nothingWithheld(r))
		enter(r, supervisor.Auto)
		r.Wait(100)
		r.ExpectAt("feed", c.feed)
	}
}

func TestEachRestraintStartsThePlantsTimeAnew(t *testing.T) {
	for name, restrain := range map[string]func(rig){
		"block": func(r rig) { stopFeed(r, 2) },
		"ramp":  func(r rig) { enter(r, supervisor.Auto); r.Wait(4); enter(r, supervisor.Shadow) },
	} {
		for feed, after := range map[float64]float64{0: 3600, 200: 600} {
			t.Run(name, func(t *testing.T) {
				r := asked(t)
				stopFeed(r, 100)
				enter(r, supervisor.Shadow)
				r.Move("feed", 100)
				r.Wait(500)
				r.Move("feed", 0)
				restrain(r)
				r.Move("feed", feed)
				r.ExpectAfter(after, nothingWithheld(r))
			})
		}
	}
}

func TestFeedThatThePlantSetsDuringAnOutageStands(t *testing.T) {
	r := asked(t)
	r.Diagnostics.Acknowledged, r.Stuck = false, r.Feed
	r.Move("feed", 700)
	r.Wait(10)
	mend(r)
	r.Stuck = -1
	r.Wait(100)
	r.ExpectAt("feed", 700)
}

func TestManualTakesTheFeedThatTheStrategyHadBeforeABlock(t *testing.T) {
	r := steady(t, "fluidbed")
	order(r, values{"feed": 12})
	r.Wait(20)
	stopFeed(r, 60)
	enter(r, supervisor.Manual)
	r.Wait(400)
	r.ExpectAt("feed", 12)
}

func TestAStrategysOwnLowFeedIsNotWithheld(t *testing.T) {
	r := steady(t, "fluidbed")
	order(r, values{"feed": 5})
	r.Run(2)
	r.ExpectAfter(0, nothingWithheld(r))
}

func TestFeedIsUnknownUntilItsPositionCanBeRead(t *testing.T) {
	r := foundAt(t, "sludge", values{"feed": 0})
	r.Diagnostics.FeedStop, r.Diagnostics.PositionLost[r.Feed] = true, true
	r.Run(1)
	r.ExpectAfter(0, nothingWithheld(r))
	r.Diagnostics.PositionLost[r.Feed] = false
	r.Move("feed", 800)
	r.Wait(100)
	r.ExpectNear("withheld", r.WithheldFeed(r.Feed), 800)
}

func TestAFeederThatLagsItsRampIsLeftWhereItIs(t *testing.T) {
	r := asked(t)
	stopFeed(r, 100)
	r.Stuck = r.Feed
	r.Wait(60)
	enter(r, supervisor.Shadow)
	r.Wait(100)
	r.ExpectNear("withheld", r.WithheldFeed(r.Feed), 900)
}

func TestFeedIsWithheldWhileAnyFeederIsHeldDown(t *testing.T) {
	r := layout(t, "sludge").start(t, 2)
	r.SetManual(r.Furnace.Actuator("pump_2"), 5)
	stopFeed(r, 100)
	r.Wait(60)
	r.ExpectAt("pump_2", 5)
	r.ExpectNear("withheld", r.WithheldFeed(r.Feed), 50)
}
