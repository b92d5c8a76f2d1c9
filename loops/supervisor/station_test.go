package supervisor_test

import (
	"math"
	"strings"
	"testing"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

func accept(t *testing.T, refusal string) {
	t.Helper()
	if refusal != "" {
		t.Fatal(refusal)
	}
}

// hold puts actuators in manual, and gives them values.
func hold(t *testing.T, r rig, all values) {
	t.Helper()
	for name, value := range all {
		accept(t, r.SetStation(r.Furnace.Actuator(name), true))
		if !r.SetManual(r.Furnace.Actuator(name), value) {
			t.Fatalf("%s takes no value", name)
		}
	}
}

func bias(t *testing.T, r rig, name string, value float64) {
	t.Helper()
	accept(t, r.SetBias(r.Furnace.Actuator(name), value))
}

func station(r rig, name string) supervisor.Station { return r.Station(r.Furnace.Actuator(name)) }

func expectStation(t *testing.T, r rig, name string, want supervisor.Station) {
	t.Helper()
	if got := station(r, name); got.Manual != want.Manual || got.Bias != want.Bias || math.Abs(got.Target-want.Target) > 1e-6 {
		t.Fatalf("%s is %+v, want %+v", name, got, want)
	}
}

// settled is a steady site whose fuel has left its ramps behind.
func settled(t *testing.T, name string) rig {
	r := steady(t, name)
	r.Wait(1200)
	return r
}

func TestAStationHoldsWhereItStandsAndMovesAtItsRate(t *testing.T) {
	r, zone := settled(t, "large"), 12
	order(r, values{"zone_3": 60, "zone_4": 50})
	r.Wait(60)
	r.Move("zone_3", 59)
	accept(t, r.SetStation(zone, true))
	order(r, values{"zone_3": 30, "zone_4": 30})
	r.Wait(60)
	r.Expect("zone_3", 60, 60)
	r.Expect("zone_4", 30, 30)
	expectStation(t, r, "zone_3", supervisor.Station{Manual: true, Target: 60})
	expectStation(t, r, "zone_4", supervisor.Station{Target: 30})
	if r.SetManual(zone+1, 40) || !r.SetManual(zone, 70) {
		t.Fatal("only the one in manual takes a value")
	}
	accept(t, r.SetStation(zone, true)) // which changes nothing
	r.Run(2)
	r.Expect("zone_3", 64, 64)
	s := baseline(r).shown
	if !s.Manual[zone] || s.Manual[zone+1] || s.Low[zone] != 64 || s.High[zone] != 64 || s.Floor[zone] != 64 || s.Ceiling[zone] != 64 {
		t.Errorf("the loops are shown %v, from %g to %g", s.Manual, s.Floor[zone], s.Ceiling[zone])
	}
	order(r, nil)
	accept(t, r.SetStation(zone, false))
	r.Run(1)
	r.Expect("zone_3", 62, 62)
	r.Wait(60)
	r.Expect("zone_3", 45, 45)
}

func TestTheLoopsTakeOverAfreshWhenTheyGainOrLoseAHand(t *testing.T) {
	r := settled(t, "bed")
	r.Set("FI1", 35)
	for _, step := range []struct {
		name             string
		manual           bool
		takeOvers        int
		fromTheirReading bool
	}{{"oil", true, 1, false}, {"oil", false, 1, false}, {"left", true, 0, false}, {"left", false, 1, false}, {"left", true, 0, false}, {"right", true, 1, false}, {"right", false, 1, true}} {
		baseline(r).takeOvers = 0
		accept(t, r.SetStation(r.Furnace.Actuator(step.name), step.manual))
		r.Run(1)
		if got, steam := baseline(r).takeOvers, r.Now.Setpoints[0].Value; got != step.takeOvers || (steam < 36) != step.fromTheirReading {
			t.Fatalf("%+v: %d takeovers, with steam's setpoint at %g", step, got, steam)
		}
	}
}

func TestWhatMakesNoSenseAtAStationIsRefused(t *testing.T) {
	large, sludge := steady(t, "large"), steady(t, "sludge")
	hold(t, large, values{"zone_2": 45})
	at := large.Furnace.Actuator
	for want, refusals := range map[string][]string{
		"in every mode": {sludge.SetStation(sludge.Feed, true), sludge.SetStation(sludge.Feed, false)},
		"takes no bias": {sludge.SetBias(sludge.Feed, 1), large.SetBias(at("oil"), 1)},
		"a quarter":     {large.SetBias(at("zone_1"), 17.6), large.SetBias(at("zone_1"), -17.6), large.SetBias(at("zone_1"), math.NaN())},
		"is in manual":  {large.SetBias(at("zone_2"), 1)},
	} {
		for _, refusal := range refusals {
			if !strings.Contains(refusal, want) {
				t.Errorf("got %q, want %q", refusal, want)
			}
		}
	}
	bias(t, large, "oil", 0)
	bias(t, large, "zone_1", -17.5)
	hold(t, large, values{"zone_1": 45})
	bias(t, large, "zone_1", 0)
	expectStation(t, large, "zone_1", supervisor.Station{Manual: true, Target: 45})
}

func TestABiasRampsAndItsGroupKeepsItsTotal(t *testing.T) {
	r := settled(t, "large")
	expectTotal := func() {
		t.Helper()
		if total := delivered(r, furnace.Feed); math.Abs(total-21) > 1e-9 {
			t.Fatalf("%g t/h in all", total)
		}
	}
	bias(t, r, "screw_2", 1.4) // a fifth of its range, so two minutes
	r.ExpectAfter(120, func() bool { expectTotal(); return r.Command("screw_2") > 4.9-1e-9 })
	r.Expect("ram_1", 46, 46)
	r.Expect("screw_3", 3.22, 3.22)
	r.Run(1)
	if s := baseline(r).shown; math.Abs(s.Last[1]-3.5)+math.Abs(s.Expected[1]-3.5)+math.Abs(s.Floor[1]+1.4)+math.Abs(s.Ceiling[1]-r.Ceiling("screw_2")+1.4) > 1e-9 ||
		s.Bias[1] != 1.4 || s.Low[1] != r.Now.Low[1]-1.4 || s.High[1] != r.Now.High[1]-1.4 {
		t.Errorf("the loops are shown %g, from %g to %g, with a bias of %g", s.Last[1], s.Floor[1], s.Ceiling[1], s.Bias[1])
	}
	bias(t, r, "screw_2", 0)
	r.ExpectAfter(120, func() bool { expectTotal(); return r.Command("screw_2") < 3.5+1e-9 })
	r.Expect("ram_1", 50, 50)
}

func TestOnlyPlainMembersMakeUpForABias(t *testing.T) {
	r := settled(t, "large")
	bias(t, r, "ram_1", 10)
	hold(t, r, values{"ram_1": 50})
	bias(t, r, "screw_2", 1)
	bias(t, r, "screw_3", -0.3)
	r.Wait(300)
	for name, want := range (values{"ram_1": 50, "screw_2": 4.5, "screw_3": 3.2, "screw_4": 2.8}) {
		r.Expect(name, want, want)
	}
	if got := baseline(r).shown.Bias[0]; got != 0 {
		t.Errorf("a bias of %g acts in manual", got)
	}
	bias(t, r, "screw_4", 0.5)
	r.Wait(300)
	r.Expect("screw_4", 4, 4)
}

func TestABiasLeavesASlowActuatorHalfItsRate(t *testing.T) {
	r := settled(t, "grate")
	air := &r.Furnace.Actuators[r.Furnace.Actuator("primary_air")]
	air.Rate = 20
	bias(t, r, "primary_air", -1000)
	r.ExpectAfter(100, func() bool { return r.Command("primary_air") < air.Nominal-999.9 })
}

func TestStationsOutlastTheModes(t *testing.T) {
	r := settled(t, "large")
	hold(t, r, values{"zone_3": 60})
	bias(t, r, "front", 2800)
	r.Wait(120)
	for _, mode := range []supervisor.Mode{supervisor.Fallback, supervisor.Manual, supervisor.Auto} {
		enter(r, mode)
		r.Expect("front", 22800, 22800)
		r.Wait(60)
		r.Expect("zone_3", 60, 60)
		r.Expect("front", 22800, 22800)
	}
	enter(r, supervisor.Manual)
	r.SetManual(r.Furnace.Actuator("zone_4"), 70)
	r.SetManual(r.Furnace.Actuator("zone_3"), 50)
	accept(t, r.SetStation(r.Furnace.Actuator("zone_4"), true))
	accept(t, r.SetStation(r.Furnace.Actuator("zone_3"), false))
	expectStation(t, r, "zone_3", supervisor.Station{Target: 50})
	enter(r, supervisor.Auto)
	r.Wait(60)
	r.Expect("zone_4", 70, 70)
	r.Expect("zone_3", 45, 45)
}

func TestAStationFollowsThePlantWhileThatDrives(t *testing.T) {
	r := settled(t, "large")
	hold(t, r, values{"zone_3": 60, "zone_4": 60, "zone_5": 60})
	r.Wait(60)
	enter(r, supervisor.Shadow)
	put(r, values{"zone_3": 60.8, "zone_4": 60.6, "zone_5": 45, "zone_6": 95})
	r.Diagnostics.PositionLost[r.Furnace.Actuator("zone_5")] = true
	accept(t, r.SetStation(r.Furnace.Actuator("zone_6"), true))
	expectStation(t, r, "zone_6", supervisor.Station{Manual: true, Target: 90})
	r.Run(1)
	for name, want := range (values{"zone_3": 60.8, "zone_4": 60, "zone_5": 60}) {
		expectStation(t, r, name, supervisor.Station{Manual: true, Target: want})
	}
	if r.SetManual(r.Furnace.Actuator("zone_3"), 50) {
		t.Error("it takes a value in shadow")
	}
	mend(r)
	r.Move("zone_3", 30)
	enter(r, supervisor.Auto)
	r.Expect("zone_3", 30, 30)
	r.Wait(60)
	r.Expect("zone_3", 30, 30)
}

func TestSafeOverridesAStationButNeverBecomesAFeedersValue(t *testing.T) {
	r := settled(t, "large")
	hold(t, r, values{"screw_2": 2, "zone_3": 60})
	r.Wait(60)
	enter(r, supervisor.Safe)
	r.Expect("screw_2", 0, 0)
	r.Expect("zone_3", 30, 30)
	r.Run(2)
	accept(t, r.SetStation(r.Furnace.Actuator("screw_3"), true))
	expectStation(t, r, "screw_3", supervisor.Station{Manual: true, Target: 3.5})
	r.Wait(60)
	put(r, values{"ram_1": 0, "screw_2": 0, "screw_3": 0, "screw_4": 0, "zone_3": 30})
	r.Reset()
	r.Run(1)
	r.Expect("screw_2", 0, 0.03)
	r.Wait(900)
	r.Expect("screw_2", 2, 2)
	r.Expect("zone_3", 30, 30)
}

func TestABlockStopsAFeederInManualAndItComesBackOnTheRamp(t *testing.T) {
	r := settled(t, "large")
	hold(t, r, values{"screw_2": 2, "screw_3": 3})
	r.Wait(60)
	r.Diagnostics.FeedStop = true
	r.Run(1)
	r.Expect("screw_2", 0, 0)
	r.Wait(60)
	hold(t, r, values{"screw_3": 0})
	accept(t, r.SetStation(r.Furnace.Actuator("screw_4"), true))
	r.Diagnostics.FeedStop = false
	r.Wait(124)
	for _, name := range []string{"screw_2", "screw_4"} { // two minutes of the ramp, with a fifth more for the one that stands
		r.Expect(name, 0.82, 0.86)
	}
	r.Wait(2600)
	r.Expect("screw_2", 2, 2)
	r.Expect("screw_3", 0, 0)
	r.Expect("screw_4", 3.5, 3.5)
	if feed := r.WithheldFeed(0); !math.IsNaN(feed) {
		t.Errorf("%g is still withheld", feed)
	}
}

func TestAValueThatIsGivenDuringABlockOnlyLowersTheWithheldFeed(t *testing.T) {
	r := settled(t, "large")
	r.Diagnostics.FeedStop = true
	r.Wait(60)
	for _, value := range []float64{1, 9} {
		hold(t, r, values{"screw_2": value})
		r.ExpectNear("the withheld feed", r.WithheldFeed(1), 1)
	}
	expectStation(t, r, "screw_2", supervisor.Station{Manual: true, Target: 7})
}

func TestUnevenFeedIsWithheldUntilItsTotalIsBack(t *testing.T) {
	for _, uneven := range []bool{false, true} {
		r := settled(t, "large")
		if uneven {
			hold(t, r, values{"screw_4": 3.5})
		}
		order(r, values{"screw_2": 7})
		r.Wait(100)
		stopFeed(r, 4)
		for r.Command("ram_1") == 0 {
			r.Run(1)
		}
		r.ExpectNear("the feed that a brief block has withheld", r.WithheldFeed(1), 7)
		r.Wait(100)
		stopFeed(r, 100)
		order(r, values{"screw_2": 0})
		r.Wait(900) // the ramp is at one and a half times nominal
		if feed := r.WithheldFeed(1); math.IsNaN(feed) != uneven {
			t.Errorf("uneven is %v, and %g is withheld", uneven, feed)
		}
	}
}

func TestACutOfFuelAndMoreAirOverrideTheStations(t *testing.T) {
	for sensor, value := range (values{"AI2": 1, "TI3": fahrenheit(1250)}) {
		r := settled(t, "large")
		hold(t, r, values{"screw_2": 3.5, "front": 15000})
		r.Wait(1200)
		r.Set(sensor, value)
		r.Wait(200)
		r.Expect("screw_2", 1.74, 1.76)
		r.Expect("front", 36000, 36000)
		accept(t, r.SetStation(r.Furnace.Actuator("screw_3"), true))
		r.Heal()
		for air := r.Command("front"); r.Command("screw_2") < 3.5-1e-9; air = r.Command("front") {
			feed := r.Command("screw_2")
			r.Run(1)
			r.Expect("front", air-800, air)
			r.Expect("screw_2", 0, feed+0.013)
		}
		r.Wait(600)
		r.Expect("front", 15000, 15000)
		r.Expect("screw_3", 3.5, 3.5)
	}
}

func TestFeedThatIsHeldDownGoesToManualAtItsAskedValue(t *testing.T) {
	for name, c := range map[string]struct {
		cause func(r rig)
		asked bool
	}{
		"a brief block":   {func(r rig) { r.Diagnostics.FeedStop = true; r.Wait(6) }, true},
		"the ramp":        {func(r rig) { stopFeed(r, 100); r.Wait(20) }, true},
		"the cross limit": {func(r rig) { order(r, values{"left": 10, "right": 80}); r.Wait(100); starve(r) }, false},
	} {
		r := settled(t, "bed")
		c.cause(r)
		want := r.Command("left")
		if r.WithheldFeed(0)-want < 0.1 {
			t.Fatalf("%s holds nothing down", name)
		} else if c.asked {
			want = 6.7
		}
		accept(t, r.SetStation(0, true))
		expectStation(t, r, "left", supervisor.Station{Manual: true, Target: want})
	}
}

func TestInShadowATargetIsThePositionAndNoSetpointMoves(t *testing.T) {
	r := settled(t, "bed")
	hold(t, r, values{"left": 6, "secondary": 30000, "oil": 8})
	r.Wait(100)
	enter(r, supervisor.Shadow)
	put(r, values{"left": 5, "oil": 12, "FI1": 35})
	r.Run(1)
	accept(t, r.SetStation(r.Furnace.Actuator("secondary"), false))
	expectStation(t, r, "left", supervisor.Station{Manual: true, Target: 5})
	expectStation(t, r, "oil", supervisor.Station{Manual: true, Target: 12})
	r.ExpectNear("steam's setpoint", r.Now.Setpoints[0].Value, 45)

	accept(t, r.SetStation(r.Furnace.Actuator("top"), true))
	put(r, values{"TI3": fahrenheit(860), "oil": 3, "top": 30000, "secondary": 50000})
	r.Wait(20)
	expectStation(t, r, "oil", supervisor.Station{Manual: true, Target: 3})
	expectStation(t, r, "top", supervisor.Station{Manual: true, Target: 30000})
	r.Expect("secondary", 8000, 46000) // which the loops would take back to its usual place

	r = steady(t, "sludge")
	enter(r, supervisor.Shadow)
	r.Move("feed", 700)
	r.Run(1)
	expectStation(t, r, "feed", supervisor.Station{Target: 700})
}

func TestFeedersWithABiasKeepWhatTheProtectionsAllowInProportion(t *testing.T) {
	r := settled(t, "large")
	bias(t, r, "screw_2", 1.75)
	r.Wait(1200)
	r.Set("TI3", fahrenheit(1250))
	r.Wait(200)
	r.ExpectAt("screw_2", 5.25/2)
	r.ExpectAt("ram_1", 45/2.0)
	enter(r, supervisor.Manual) // where no bias acts
	r.Wait(60)
	r.Expect("screw_2", 3.5/2, 5.25/2)
	r.SetManual(0, 100)
	r.Wait(60)
	r.ExpectAt("ram_1", 50/2.0)
}

func TestTheAirsRoomForFuelIsSharedByTheFeedersInAuto(t *testing.T) {
	r := settled(t, "bed")
	bias(t, r, "left", 1)
	r.Wait(100)
	starve(r)
	if left, right := r.Ceiling("left")-7.7, 0.134*r.Ceiling("right")-5.7; math.Abs(left-right) > 1e-6 || math.Abs(left+right-2.75) > 0.02 {
		t.Errorf("of 16.15 t/h, they may add %g and %g", left, right)
	}
}

func TestTheBurnerInManualStillDoesItsDuty(t *testing.T) {
	r := settled(t, "large")
	hold(t, r, values{"oil": 10})
	r.Wait(60)
	r.Expect("oil", 10, 10)
	r.Set("TI3", fahrenheit(851))
	r.Wait(600)
	r.Expect("oil", 100, 100)
	enter(r, supervisor.Shadow)
	expectStation(t, r, "oil", supervisor.Station{Manual: true, Target: 10})
	enter(r, supervisor.Auto)
	r.Heal()
	r.Wait(600)
	r.Expect("oil", 10, 10)
	r.Diagnostics.BurnerUnavailable = true
	r.Run(1)
	r.Expect("oil", 0, 0)
	mend(r)
	accept(t, r.SetStation(r.Furnace.Actuator("oil"), false))
	r.Wait(60)
	r.Expect("oil", 0, 0)
}

func TestAnOnOffBurnerInManualStaysLitAcrossAChangeOfMode(t *testing.T) {
	r := settled(t, "on_off")
	burner := &r.Furnace.Actuators[r.Furnace.ActuatorFor(furnace.Burner)]
	hold(t, r, values{burner.Name: burner.High})
	enter(r, supervisor.Fallback)
	r.Wait(2000)
	r.Expect(burner.Name, burner.High, burner.High)
}

// The bed's flow is 30000 Nm³/h, and at least 29700: 400 for each % of the fan, and 250 of the return.
func TestEitherOfTheBedsPairKeepsTheFlowForTheOther(t *testing.T) {
	for _, c := range []struct{ held, want values }{
		{values{"fan": 30}, values{"fan": 30, "return": 72}},
		{values{"return": 40}, values{"fan": 50, "return": 40}},
		{values{"return": 80}, values{"fan": 25, "return": 80}},
		{values{"return": 10}, values{"fan": 60, "return": 22.8}},
		{values{"fan": 30, "return": 40}, values{"fan": 30, "return": 70.8}},
		{values{"fan": 50, "return": 80}, values{"fan": 50, "return": 80}},
	} {
		r := settled(t, "bed")
		order(r, values{"fan": 40})
		hold(t, r, c.held)
		for range 100 {
			r.Run(1)
			if flow := delivered(r, furnace.PrimaryAir, furnace.BedRecirc); flow < 29700-1e-6 {
				t.Fatalf("%v: %g Nm³/h", c.held, flow)
			}
		}
		for name, want := range c.want {
			r.Expect(name, want, want)
		}
		if s := baseline(r).shown; !s.Manual[2] || s.Manual[4] || s.Floor[2] != s.Ceiling[2] {
			t.Errorf("%v: the loops are shown %v", c.held, s.Manual)
		}
	}
}

func TestABiasOnTheRecirculationChangesTheBedsFlow(t *testing.T) {
	r := settled(t, "bed")
	for by, want := range map[float64]float64{8: 64, -8: 54.8} {
		bias(t, r, "return", by)
		r.Wait(300)
		r.Expect("fan", 40, 40)
		r.Expect("return", want, want)
	}
}

func TestTheOtherFeederOfABedMayTakeTheWholeFeed(t *testing.T) {
	r := settled(t, "bed")
	hold(t, r, values{"right": 26}) // of 50, so 3.484 t/h
	order(r, values{"left": 9.9})
	r.Wait(600)
	r.Expect("left", 9.9, 9.9)
	if baseline(r).shown.Manual[2] {
		t.Error("the fan is shown in manual")
	}
	hold(t, r, values{"secondary": 8000, "right": 80})
	r.Stuck = r.Furnace.Actuator("secondary")
	r.Move("secondary", 15000) // with the fan's, enough for 16.15 t/h of the leanest waste
	r.Wait(1200)
	r.Expect("right", 80, 80)
	r.ExpectAt("left", 5.43)
	r.Move("secondary", 8000)
	hold(t, r, values{"fan": 20}) // for 8.34 t/h
	r.Wait(1200)
	r.Expect("left", 0, 0)
	r.ExpectAt("right", 62.2)
	r.Furnace.Actuators[0].Low = 1
	r.Wait(100)
	r.Expect("left", 1, 1)
	r.ExpectAt("right", 54.75)
}

func TestTheCrossLimitOpensAnAirInManualLast(t *testing.T) {
	r := settled(t, "large")
	hold(t, r, values{"rear": 10})
	order(r, values{"front": 8000})
	r.Stuck = looptest.Every
	put(r, values{"front": 20000, "rear": 10})
	r.Set("AI2", 4.6) // just what the cross limit asks
	r.Wait(600)
	r.ExpectNear("the front's floor", r.Floor("front"), 20000)
	r.ExpectNear("the rear's floor", r.Floor("rear"), 10)
	put(r, values{"front": 36000, "rear": 50})
	r.Wait(600)
	r.ExpectNear("the rear's floor", r.Floor("rear"), 50)
	hold(t, r, values{"rear": 50})
	r.Move("front", 35000)
	r.Wait(600)
	r.ExpectNear("the rear's floor, while the front has room", r.Floor("rear"), 10)
	hold(t, r, values{"rear": 10})
	r.Stuck = -1
	r.Set("AI2", 4)
	for range 600 {
		r.Run(1)
		if front, rear := r.Command("front"), r.Floor("rear"); rear > 10 && r.Floor("front") < min(front, 36000) {
			t.Fatalf("rear is opened to %g with the front at %g", rear, front)
		}
	}
	r.Expect("front", 36000, 36000)
	r.Expect("rear", 100, 100)
}

func TestTheOtherAirsFollowTheFuelForOneInManual(t *testing.T) {
	plain, held := settled(t, "large"), settled(t, "large")
	hold(t, held, values{"rear": 30})
	for _, r := range []rig{plain, held} {
		r.Set("AI2", unreadable)
		r.Wait(600)
	}
	held.Expect("rear", 30, 30)
	held.ExpectNear("the secondary air", delivered(held, furnace.SecondaryAir), delivered(plain, furnace.SecondaryAir))
}

func TestWithoutO2AnAirInManualGivesWhatTheRatioLacks(t *testing.T) {
	plain, low, high := settled(t, "grate"), settled(t, "grate"), settled(t, "grate")
	hold(t, low, values{"secondary_air": 30000})
	hold(t, high, values{"secondary_air": 60000})
	air := &low.Furnace.Actuators[low.Furnace.Actuator("secondary_air")]
	for _, r := range []rig{plain, low, high} {
		r.Wait(60)
		r.Set("o2", unreadable)
		for range 300 {
			before := r.Now.Positions[r.Furnace.Actuator(air.Name)]
			r.Run(1)
			r.Expect(air.Name, 0, before+air.Lead(2))
		}
	}
	low.ExpectAt("secondary_air", plain.Command("secondary_air"))
	high.Expect("secondary_air", 60000, 60000)
	low.Heal()
	low.Wait(200)
	low.Expect("secondary_air", 30000, 30000)
}

func TestPrimaryAirIsKeptToAGratesFuelInManual(t *testing.T) {
	r := settled(t, "large")
	order(r, values{"zone_2": 80, "zone_3": 80, "zone_4": 80})
	hold(t, r, values{"zone_3": 70})
	bias(t, r, "zone_4", 7)
	r.Wait(200)
	free := r.Command("zone_2")
	hold(t, r, values{"ram_1": 40, "screw_2": 2.8, "screw_3": 2.8, "screw_4": 2.8})
	r.Wait(60)
	r.ExpectAt("zone_2", free-7) // a tenth of its range
	r.Wait(600)
	for name, want := range (values{"zone_2": 36 + baseline(r).shown.Bias[11], "zone_3": 70, "zone_4": 36 + 7}) {
		r.ExpectAt(name, want)
	}
	if got := r.Protecting(); got != "the primary air is kept to the fuel in manual" {
		t.Errorf("it says %q", got)
	}
	enter(r, supervisor.Manual)
	r.SetManual(r.Furnace.Actuator("zone_2"), 80)
	r.Wait(60)
	r.Expect("zone_2", 80, 80)
	if got := r.Protecting(); got != "" {
		t.Errorf("in manual it says %q", got)
	}
}

func TestATakeoverDoesNotGiveUpTheSteamTwice(t *testing.T) {
	r := settled(t, "large")
	hold(t, r, values{"ram_1": 40, "screw_2": 2.8, "screw_3": 2.8, "screw_4": 2.8})
	r.Set("FI1", 60)
	r.Wait(3600)
	enter(r, supervisor.Manual)
	r.Set("AI2", 10)
	enter(r, supervisor.Auto)
	r.ExpectNear("the loops' steam setpoint", baseline(r).shown.Setpoints[0].Value, 60)
	r.ExpectNear("their O2 setpoint", baseline(r).shown.Setpoints[1].Value, 10)
	for _, name := range []string{"ram_1", "screw_2"} {
		accept(t, r.SetStation(r.Furnace.Actuator(name), false))
	}
	r.Run(1)
	r.ExpectNear("their steam setpoint, with the feed back", baseline(r).shown.Setpoints[0].Value, 60)
	r.Wait(3600)
	r.ExpectNear("and after its ramp", baseline(r).shown.Setpoints[0].Value, 71)
}

func TestTheTestSignalWaitsForAStationInManual(t *testing.T) {
	r := settled(t, "on_off")
	shake(t, r)
	r.Wait(100)
	accept(t, r.SetStation(r.Furnace.Actuator("primary"), true))
	held := r.Command("primary")
	for range 100 {
		r.Run(1)
		r.Expect("primary", held, held)
	}
	r.ExpectAlarm("test_signal", false)
	left, playing := r.TestSignalLeft()
	if off, _ := steady(t, "on_off").TestSignalLeft(); left <= 0 || playing || off != 0 {
		t.Errorf("%g s are left, and playing is %v; without a signal, %g s", left, playing, off)
	}
	accept(t, r.SetStation(r.Furnace.Actuator("primary"), false))
	r.Run(2)
	r.ExpectAlarm("test_signal", true)
}

func TestSteamIsGivenUpAsFarAsFuelInManualAccountsForIt(t *testing.T) {
	sections := values{"section_1": 30, "section_2": 30, "section_3": 30, "section_4": 30}
	feeders := func(share float64) values {
		return values{"ram_1": 50 * share, "screw_2": 3.5 * share, "screw_3": 3.5 * share, "screw_4": 3.5 * share}
	}
	for _, c := range []struct {
		site        string
		held        values
		steam, want float64 // the setpoint is 71
	}{
		{"large", feeders(0.8), 60, 60}, {"large", feeders(0.8), 50, 56.8}, {"large", feeders(0.8), 75, 71}, {"large", feeders(0.8), unreadable, 71},
		{"large", feeders(1.1), 75, 75}, {"large", feeders(1.1), 85, 78.1}, {"large", feeders(1.1), 60, 71},
		{"large", feeders(0), 5, 21.3}, {"large", sections, 40, 53.25}, {"large", values{"ram_1": 0}, 60, 71},
		{"bed", values{"left": 5, "right": 40}, 35, 45},
	} {
		r := settled(t, c.site)
		hold(t, r, c.held)
		r.Set("FI1", c.steam)
		r.Wait(450)
		setpoint := r.Now.Setpoints[0].Value
		r.ExpectNear("the loops' setpoint", baseline(r).shown.Setpoints[0].Value, setpoint+(c.want-setpoint)*(1-1/math.E))
		for name := range c.held {
			accept(t, r.SetStation(r.Furnace.Actuator(name), false))
		}
		r.Run(1)
		setpoint = r.Now.Setpoints[0].Value
		r.Run(1)
		r.ExpectNear("the loops' setpoint in auto", baseline(r).shown.Setpoints[0].Value, setpoint)
	}
}

func TestAnOperatorsHandShowsForHalfAnHour(t *testing.T) {
	r := settled(t, "large")
	gone := func() bool { return !r.Intervened() }
	r.ExpectAfter(0, gone)
	bias(t, r, "zone_3", 14) // which takes two minutes
	r.ExpectAfter(1920, gone)
	hold(t, r, values{"front": 20000})
	r.Wait(4000)
	if gone() {
		t.Fatal("not while an actuator is in manual")
	}
	accept(t, r.SetStation(r.Furnace.Actuator("front"), false))
	r.ExpectAfter(1800, gone)
}

func TestTheMonitorDoesNotBlameTheStrategyForAnOperator(t *testing.T) {
	for _, alarm := range []string{"oscillation", "repeated_failsafes"} {
		r, s := watched(t, "sludge")
		accept(t, r.SetStation(r.Furnace.Actuator("primary_air"), true))
		r.Wait(2000)
		unfit[alarm](r, s)
		r.ExpectMode(supervisor.Auto, true)
	}
	r, s := watched(t, "sludge")
	bias(t, r, "primary_air", 1)
	began := alternate(r, 10, 600, travelling(r, s, "primary_air", 60))
	expectRelief(t, r, "runaway_travel", began, 300+20+70)

	r, s = watched(t, "sludge")
	hold(t, r, values{"burner": 0})
	r.Wait(2000)
	hold(t, r, values{"burner": 0.01})
	began = alternate(r, 10, 600, travelling(r, s, "primary_air", 60))
	expectRelief(t, r, "runaway_travel", began, 300+20+70)
}

func TestAHandOverThatDoesNotCountClearsTheFailsafesBeforeIt(t *testing.T) {
	r, s := watched(t, "sludge")
	twoUpsets := func() {
		upset(r, "bed_temp", 599, 2, 100)
		upset(r, "bed_temp", 599, 2, 100)
	}
	twoUpsets()
	bias(t, r, "primary_air", 1)
	relieve(r, s, "oscillation")
	r.Wait(1900)
	twoUpsets()
	r.ExpectMode(supervisor.Auto, true)
}

func TestAStrategyThatIsRelievedBesideAStationIsNotLockedOutUnlessItFails(t *testing.T) {
	for alarm, locked := range map[string]bool{"oscillation": false, "model_misfit": false, "strategy_failed": true} {
		r, s := watched(t, "sludge")
		accept(t, r.SetStation(r.Furnace.Actuator("burner"), true))
		for range 2 {
			r.Wait(1900)
			relieve(r, s, alarm)
		}
		if r.LockedOut() != locked {
			t.Errorf("%s: locked out is %v", alarm, r.LockedOut())
		}
	}
}

func TestAHandOverThatDoesNotCountEndsAllTheSame(t *testing.T) {
	r, _ := watched(t, "sludge")
	threeUpsets(r)
	bias(t, r, "primary_air", 1)
	r.Run(1)
	r.ExpectAfter(1800, r.In(supervisor.Auto))
}

func TestTheLoadIsNotRaisedAgainstFeedInManual(t *testing.T) {
	r := atLowLoad(t, 0.5)
	r.Run(1)
	accept(t, r.SetStation(r.Feed, true))
	r.Wait(600)
	r.ExpectAlarm("load_raised", false)
}

func TestAStationOfAnEarlierRunIsResumedAsFarAsItFits(t *testing.T) {
	r := steady(t, "large")
	r.Restart()
	r.ResumeWithheldFeed(1, 3.5)
	r.ResumeStation(1, supervisor.Station{Manual: true, Target: 9, Bias: 1})
	r.ResumeStation(12, supervisor.Station{Manual: true, Target: 80, Bias: 18})
	r.ResumeStation(13, supervisor.Station{Target: 80, Bias: 2})
	r.Diagnostics.FeedStop = true
	r.Run(1)
	expectStation(t, r, "screw_2", supervisor.Station{Manual: true, Target: 7, Bias: 1})
	expectStation(t, r, "zone_3", supervisor.Station{Manual: true, Target: 45})
	expectStation(t, r, "zone_4", supervisor.Station{Target: r.Command("zone_4"), Bias: 2})
	if got := baseline(r).shown.Bias[13]; got != 2 {
		t.Errorf("%g of the bias is in force: the rest would be added to a position that holds it", got)
	}
}

func TestACheckpointHoldsTheStations(t *testing.T) {
	r, s := watched(t, "on_off")
	shake(t, r)
	saved, _ := new(checkpoint.Codec).Save(nil, supervised{r, []loops.Strategy{s}})
	if strings.Contains(string(saved), "stations") {
		t.Error("they are listed while none is in use, as no earlier release does")
	}
	hold(t, r, values{"ram": 40})
	if err := checkpoint.Restore(saved, supervised{r, []loops.Strategy{s}}); err != nil || r.Intervened() {
		t.Errorf("a station outlasts a checkpoint that has none: %v", err)
	}
	for _, event := range []func(){
		func() { bias(t, r, "secondary", 3000); r.Wait(20) },
		func() { r.Wait(2000) },
		func() { bias(t, r, "secondary", 1); r.Wait(2000) },
		func() { bias(t, r, "secondary", 0); r.Wait(200) },
		func() { hold(t, r, values{"ram": 40}); r.Now.Readings[0].Value *= 0.9; r.Wait(2000) },
	} {
		event()
		expectTheSameAfterACheckpoint(t, r, s)
	}
}
