package supervisor_test

import (
	"fmt"
	"math"
	"testing"

	"stoker/internal/furnace"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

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

func TestAirComesBackAtOnceWithTheFire(t *testing.T) {
	r := looptest.New(t, "fluidbed")
	r.Set("o2", 15)
	r.Run(600)
	r.Expect("secondary_air", 8000, 8000)
	r.Set("o2", 3)
	r.Run(30)
	r.Expect("secondary_air", 20000, 55000)
}

func TestLowO2HalvesTheTotalFeedAndOpensEverySecondaryAir(t *testing.T) {
	r := newLayout(t, "large")
	r.Set("AI2", 1)
	r.Run(200)
	r.ExpectNear("feed", delivered(r, furnace.Feed), 10.5)
	r.Expect("section_6", 20, 20)
	r.Expect("front", 36000, 36000)
	r.Expect("rear", 100, 100)
	r.Expect("zone_12", 45, 45)
}

func TestWithoutO2AllTheAirFollowsAllTheFuel(t *testing.T) {
	r := newLayout(t, "large")
	r.Stuck = r.Furnace.Actuator("screw_2") // it has stopped: a sixth of the feed
	r.Now.Positions[r.Stuck] = 0
	r.Run(2000)
	r.Set("FI1", r.Now.Setpoints[0].Value*5/6)
	r.Set("AI2", looptest.Unreadable)
	r.Run(3000)
	r.ExpectMode(supervisor.Fallback, true)
	const fed = 17.5 // the hold on the load does not cut the other three
	r.ExpectNear("feed", 0.21*r.Command("ram_1")+r.Command("screw_3")+r.Command("screw_4"), fed)
	r.ExpectNear("air", delivered(r, furnace.PrimaryAir, furnace.SecondaryAir, furnace.TertiaryAir), 1.1*86000*fed/21)
	r.ExpectNear("the rear's opening", (r.Command("rear")-10)/90, (r.Command("front")-8000)/28000)
}

func TestNoAirRisesAtTheDraughtLimit(t *testing.T) {
	r := newLayout(t, "large")
	r.Diagnostics.DraughtLimit = true
	r.Use(constant(1e9))
	r.Run(100)
	r.ExpectNear("air", delivered(r, furnace.PrimaryAir, furnace.SecondaryAir, furnace.TertiaryAir), 86000)
}

func TestEveryCoolingFlowIsTakenFromADyingFire(t *testing.T) {
	for name, temp := range map[string]float64{"large": fahrenheit(860), "no_burner": 860 + 273.15, "on_off": 860} {
		r := newLayout(t, name)
		r.Set("TI3", temp)
		r.Set("AI2", 14)
		r.Run(300)
		for _, a := range r.Furnace.Actuators {
			if a.Is(furnace.Cooling) {
				r.Expect(a.Name, a.Low, a.Low)
			}
		}
	}
}

func TestWithoutABurnerFuelIsHeldToNominalButNotCut(t *testing.T) {
	r := newLayout(t, "no_burner")
	if r.AlarmIndex("burner_on") >= 0 || r.AlarmIndex("burner_unavailable") >= 0 {
		t.Error("it has alarms of a burner")
	}
	r.Use(constant(1e9))
	r.Run(900)
	r.Expect("ram", 100, 100)
	r.Set("TI3", 851+273.15)
	r.Run(900)
	r.Expect("ram", 50, 50)
	r.Set("TI3", 1500+273.15) // high_temp stops a burner, if there is one
	r.Want(supervisor.Safe)
	r.Run(8)
	r.ExpectMode(supervisor.Safe, true)
}

func TestFuelIsRunDownToHalfItsMeanOfThreeMinutes(t *testing.T) {
	r := steady(t, "grate")
	r.Wait(600)
	r.Set("furnace_temp", 1151)
	r.Wait(4 + 30) // all of it would take 120 s
	r.ExpectAt("feed", 0.75*32.2)
	r.ExpectAt("grate_speed", 0.75*12)

	for feed, want := range map[float64]float64{20: (32.2 - 12.2*lagged(186, 180)) / 2, 0: 0.3 * 32.2 / 2} {
		r = steady(t, "grate")
		r.Stuck = r.Feed
		r.Move("feed", feed)
		r.Wait(180 + 18*(20-feed))
		r.Set("furnace_temp", 1151)
		r.Wait(100)
		r.ExpectNear("the feed's ceiling", r.Ceiling("feed"), want)
		r.Set("furnace_temp", 1119)
		r.Wait(10 + 300) // and it comes back on the ramp
		r.ExpectNear("afterwards", r.Ceiling("feed"), want+0.3*32.2)
	}
}

func TestAHoldOnTheLoadIsAtTheFeedOfLateOrThatBeforeABlock(t *testing.T) {
	for _, c := range []struct{ feed, block, held float64 }{{25, 0, 25}, {38, 0, 38}, {25, 300, 25}, {38, 300, 32.2}} {
		r := foundAt(t, "grate", values{"feed": c.feed})
		order(r, values{"feed": c.feed})
		r.Wait(20)
		stopFeed(r, c.block)
		r.Diagnostics.DraughtLimit = true
		r.Wait(1200)
		r.ExpectNear(fmt.Sprint(c), r.Ceiling("feed"), c.held)
	}
}

func TestAFeedThatHasJustRisenIsNotHeldThere(t *testing.T) {
	r := foundAt(t, "grate", values{"feed": 20})
	order(r, values{"feed": 20})
	r.Wait(600)
	order(r, values{"feed": 23})
	r.Run(1)
	r.Diagnostics.DraughtLimit = true
	r.Wait(100)
	r.ExpectAt("feed", 20)
}

func TestACutAfterABlockHalvesWhatIsLeft(t *testing.T) {
	r := steady(t, "grate")
	stopFeed(r, 600)
	r.Set("furnace_temp", 1151)
	r.Wait(600)
	r.ExpectAt("feed", 0.3*32.2/2)
}

func TestABlockOfOver15SecondsEndsOnTheRampFromWhereTheFeederHasGot(t *testing.T) {
	for seconds, want := range map[float64]float64{12: 32.2, 14: 32.2 - 0.2*14 + 0.06*32.2/2, 60: 32.2 - 0.2*60 + 0.06*32.2/2} {
		r := steady(t, "grate")
		s := useSpy(r)
		stopFeed(r, seconds) // and its release takes a cycle more
		r.Wait(4)
		r.Expect("feed", 32.2-0.2*(seconds+2), 32.2-0.2*seconds) // no step back to where it was
		s.steps = 0
		r.Wait(30)
		r.ExpectAt("feed", want)
		if (s.steps > 0) != (seconds == 12) {
			t.Errorf("after %g s the strategy ran %d cycles", seconds, s.steps)
		}
	}
}

func TestBriefBlocksThatRecurCountAsALongOne(t *testing.T) {
	for pause, wantStrategy := range map[float64]bool{20: false, 120: false, 240: true} {
		r := steady(t, "grate")
		s := useSpy(r)
		for range 8 {
			r.Wait(pause)
			stopFeed(r, 8)
		}
		r.Wait(5)
		s.steps = 0
		r.Wait(30)
		if (s.steps > 0) != wantStrategy {
			t.Errorf("after blocks %g s apart the strategy ran %d cycles", pause, s.steps)
		}
	}
}

func TestOver15SecondsUnderTheLegalTemperatureAreALackOfFuel(t *testing.T) {
	for cold, wantStrategy := range map[float64]bool{4: true, 10: false} { // and the block lasts 10 s more
		r := steady(t, "grate")
		s := useSpy(r)
		upset(r, "furnace_temp", 849, cold, 40)
		s.steps = 0
		if r.Wait(10); (s.steps > 0) != wantStrategy {
			t.Errorf("after %g s the strategy ran %d cycles", cold, s.steps)
		}
	}
}

func TestAFeederThatHasAllButStoppedHasACeiling(t *testing.T) {
	at := values{"ram_1": math.SmallestNonzeroFloat64, "screw_2": 0, "screw_3": 0, "screw_4": 0}
	r := foundAt(t, "large", at)
	order(r, at)
	r.Stuck = r.Feed
	r.Wait(5)
	stopFeed(r, 30)
	for range 10 {
		if r.Wait(1); !(r.Ceiling("ram_1") < 2) {
			t.Fatalf("the ram's ceiling is %g", r.Ceiling("ram_1"))
		}
	}
}

func TestTheOtherFeedersMayKeepThePartOfOneThatHasStopped(t *testing.T) {
	for _, c := range []struct{ ram, screws float64 }{{25, 5.25}, {37.5, 4.375}, {50, 3.5}} { // 21 t/h in all, and the ram gives 0.21 a percent
		at := values{"ram_1": 25, "screw_2": 5.25, "screw_3": 5.25, "screw_4": 5.25}
		r := foundAt(t, "large", at)
		order(r, at)
		r.Diagnostics.DraughtLimit, r.Stuck = true, r.Feed
		r.Wait(100)
		r.Move("ram_1", c.ram)
		r.Wait(100)
		r.ExpectAt("screw_3", c.screws)
	}
	at := values{"ram_1": 50 + 3.5/0.21, "screw_2": 0}
	r := foundAt(t, "large", at)
	order(r, at)
	r.Diagnostics.DraughtLimit = true
	r.Wait(100)
	r.ExpectNear("the ram", r.Ceiling("ram_1"), 50+3.5/0.21)
	r.ExpectNear("a screw that has not taken up its part", r.Ceiling("screw_3"), 3.5)
	r.Stuck = r.Furnace.Actuator("screw_2")
	r.Move("screw_2", 1.75)
	r.Wait(100)
	r.ExpectNear("the ram", r.Ceiling("ram_1"), 50+1.75/0.21)
}

func TestAGratesFuelYieldsToABurnerAbove90Percent(t *testing.T) {
	r := foundAt(t, "grate", values{"furnace_temp": 856.8}) // over half the margin is gone
	r.ExpectAfter((54/3.6-1)*55, func() bool { return r.Command("feed") < 32 && r.Decision.Write && r.Command("burner") > 1 })
	r.Wait(200)
	r.ExpectAt("feed", 0.3*32.2)
	r.Set("furnace_temp", 857.2)
	r.Wait(600) // a third of 6 % a minute
	r.ExpectAt("feed", 0.5*32.2)

	r = foundAt(t, "grate", values{"furnace_temp": 858, "burner": 60, "feed": 0, "grate_speed": 3})
	r.Wait(100)
	r.ExpectAt("feed", 0.1*32.2) // up to 30 % it has its whole ramp
	r.Wait(500)
	r.ExpectAt("feed", (0.3+0.02*(600-25)/60)*32.2) // which the grate, from 27.5 %, reached in 25 s

	r = foundAt(t, "fluidbed", values{"furnace_temp": 851, "burner": 30})
	r.Wait(200)
	r.ExpectAt("feed", 13.4)
}

func TestWithoutABurnerFuelIsHeldOnce90PercentOfTheMarginIsGone(t *testing.T) {
	for temp, most := range map[float64]float64{853.1: 75, 852.9: 50} {
		r := foundAt(t, "no_burner", values{"TI3": 273.15 + temp})
		r.Wait(240)
		r.ExpectNear("the ram", r.Ceiling("ram"), most)
	}
}

func TestCoolingFlowsAreCutByTheSurplusOfO2(t *testing.T) {
	// 1 % of surplus takes a tenth of the range a minute, from the primary air's opening of 60 %.
	const cut, free = 80000.0, 120000.0
	for name, c := range map[string]struct {
		temp, o2, secondary float64
		mode                supervisor.Mode
		unsettled           bool
		want                float64
	}{
		"burner":                     {863, 10, 34000, supervisor.Auto, false, cut},
		"burner, within spare_o2":    {863, 8.9, 34000, supervisor.Auto, false, free},
		"burner, a little beyond":    {863, 9.5, 34000, supervisor.Manual, false, 84000},
		"burner, by the estimate":    {863, unreadable, 34000, supervisor.Auto, false, cut},
		"burner, without estimate":   {863, unreadable, 34000, supervisor.Manual, true, free},
		"no burner, by the estimate": {900, unreadable, 34000, supervisor.Auto, false, free},
		"own air shut":               {900, 11.5, 12700, supervisor.Auto, false, cut},
		"own air open":               {900, 11.5, 12800, supervisor.Auto, false, free},
		"own air shut by hand":       {900, 11.5, 12700, supervisor.Manual, false, free},
	} {
		t.Run(name, func(t *testing.T) {
			r := foundAt(t, "grate", values{"furnace_temp": c.temp, "secondary_air": c.secondary})
			order(r, values{"secondary_air": c.secondary})
			enter(r, c.mode)
			r.Set("o2", c.o2)
			r.Diagnostics.Settled = !c.unsettled
			estimate(r, "o2", 11.5)
			r.Wait(60)
			r.ExpectNear("primary air", r.Ceiling("primary_air"), c.want)
			r.ExpectAt("feed", 32.2)
		})
	}
}

func TestCoolingFlowsComeBackSlowlyUnlessTheFireIsBack(t *testing.T) {
	for _, c := range []struct{ temp, o2, secondary, want float64 }{
		{900, 8.6, 10000, 40000 + 1.9*8000}, {863, 8, 10000, 40000 + 8000}, {900, 8.4, 10000, 120000},
		{900, 8.6, 34000, 40000 + (1.9*16+44)/60*8000}, // as for 1 %, once its own air is open
	} {
		r := foundAt(t, "grate", values{"furnace_temp": c.temp})
		order(r, values{"secondary_air": 10000})
		r.Run(1)
		r.Set("o2", 14)
		r.Wait(300)
		r.ExpectNear("cut", r.Ceiling("primary_air"), 40000)
		r.Set("o2", c.o2)
		order(r, values{"secondary_air": c.secondary})
		r.Wait(60)
		r.ExpectNear(fmt.Sprint(c), r.Ceiling("primary_air"), c.want)
	}
}

func TestAFurnaceWithoutWasteGivesUpAirUnseenForAStrainedBurner(t *testing.T) {
	for _, c := range []struct {
		burner, o2 float64
		stopped    bool
		want       float64
	}{{60, unreadable, true, 80000}, {20, unreadable, true, 120000}, {60, unreadable, false, 120000}, {60, 8.5, true, 120000}} {
		r := foundAt(t, "grate", values{"furnace_temp": 863, "burner": c.burner})
		r.Want(supervisor.Manual)
		r.Wait(4)
		r.Set("o2", c.o2)
		r.Diagnostics.FeedStop = c.stopped
		r.Wait(60)
		r.ExpectNear(fmt.Sprint(c), r.Ceiling("primary_air"), c.want)
	}
}

func TestWithoutO2TheAirIsATenthMoreThanTheFuelsNeed(t *testing.T) {
	for _, c := range []struct {
		site, air string
		at        values
		want      float64
	}{
		{"grate", "secondary_air", values{"steam": 102}, 1.1*130000 - 96000},
		{"grate", "secondary_air", values{"steam": unreadable}, 1.1*130000 - 96000},
		{"grate", "secondary_air", values{"steam": 110}, 1.1*130000*1.05 - 96000},
		{"grate", "secondary_air", values{"steam": 90}, 1.1*130000*0.95 - 96000},
		{"grate", "secondary_air", values{"steam": 110, "furnace_temp": 863}, 1.1*130000 - 96000}, // the burner makes some of that steam
		{"grate", "secondary_air", values{"steam": 90, "furnace_temp": 863}, 1.1*130000*0.95 - 96000},
		{"fluidbed", "secondary_air", values{"steam": 30}, 1.1*49500 - 16000},
		{"sludge", "primary_air", values{"burner": 0.5}, 1.1 * (6050 + 960*0.5)},
	} {
		r := foundAt(t, c.site, c.at)
		r.Stuck = r.Furnace.Actuator("burner")
		r.Set("o2", unreadable)
		r.Wait(200)
		r.ExpectNear(fmt.Sprint(c), r.Command(c.air), c.want)
	}
}

func TestWithoutO2TheAirMovesAtItsRateAndIsTheOperatorsInManual(t *testing.T) {
	for mode, want := range map[supervisor.Mode]float64{supervisor.Auto: 34000 + 2*800, supervisor.Manual: 34000} {
		r := steady(t, "grate")
		r.Want(mode)
		r.Set("o2", unreadable)
		r.Wait(122)
		r.ExpectAt("secondary_air", want)
	}
}

func TestWithoutFeedTheAirThroughAGrateMayNotRise(t *testing.T) {
	for _, c := range []struct {
		site, air string
		mode      supervisor.Mode
		want      float64
	}{
		{"grate", "primary_air", supervisor.Auto, 70000}, {"grate", "primary_air", supervisor.Manual, 120000},
		{"grate", "secondary_air", supervisor.Auto, 65000}, {"fluidbed", "primary_air", supervisor.Auto, 28000},
	} {
		r := steady(t, c.site)
		r.Want(c.mode)
		if c.site == "grate" {
			r.Move("primary_air", 70000)
			r.Stuck = looptest.Every
		}
		r.Run(1)
		stopFeed(r, 10)
		r.ExpectNear(fmt.Sprint(c), r.Ceiling(c.air), c.want)
	}
}

func TestAtATakeoverUnderTheDraughtLimitTheAirIsHeldWhereItIs(t *testing.T) {
	r := foundAt(t, "grate", values{"primary_air": 70000})
	r.Diagnostics.DraughtLimit = true
	r.Wait(20)
	r.ExpectAt("primary_air", 70000)
}

func TestWhatAStrategyIsShownOfItsLimitsHolds(t *testing.T) {
	r := steady(t, "grate")
	r.Set("furnace_temp", 840)
	r.Diagnostics.BurnerUnavailable = true
	r.Wait(200)
	for i, a := range r.Furnace.Actuators {
		if in := baseline(r).shown; !(a.Low <= in.Floor[i] && in.Floor[i] <= in.Ceiling[i] && in.Ceiling[i] <= a.High) {
			t.Errorf("%s may go from %g to %g", a.Name, in.Floor[i], in.Ceiling[i])
		}
	}
}

func TestACommandLeadsAStuckActuatorByLittleEitherWay(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		r := steady(t, "grate")
		r.Stuck = looptest.Every
		order(r, values{"primary_air": sign * 1e9})
		r.Wait(100)
		r.ExpectAt("primary_air", 88000+sign*800*(10+2)) // its rate over its lag and a cycle
	}
}

func TestLowO2OpensTheAirAtFullSpeedUntilItClears(t *testing.T) {
	r := frozen(t, "grate", nil)
	upset(r, "o2", 2.9, 20, 20)
	r.Set("o2", 3.9)
	r.Wait(60)
	r.ExpectNear("air", r.Floor("secondary_air"), 34000+800*(8+2))
}

func TestEachHoldIsAtTheFeedOfItsOwnTime(t *testing.T) {
	r := steady(t, "grate")
	for _, feed := range []float64{32.2, 25} {
		order(r, values{"feed": feed})
		r.Wait(1200)
		r.Diagnostics.DraughtLimit = true
		r.Wait(60)
		r.ExpectNear("feed", r.Ceiling("feed"), feed)
		mend(r)
	}
}

func TestAFeederKeepsNoMoreOfAnothersPartThanItIsCommanded(t *testing.T) {
	r := foundAt(t, "large", values{"ram_1": 25, "screw_2": 5.25, "screw_3": 5.25, "screw_4": 5.25})
	order(r, values{"screw_2": 4.8})
	r.Diagnostics.DraughtLimit, r.Stuck = true, looptest.Every
	r.Wait(100)
	r.ExpectNear("screw_2", r.Ceiling("screw_2"), 4.8)
}

func TestInShadowTheLimitsAreThoseOfATakeover(t *testing.T) {
	r := steady(t, "grate")
	r.Move("feed", 20)
	enter(r, supervisor.Shadow)
	r.ExpectNear("feed", r.Ceiling("feed"), 22)
}

func TestWithoutO2ASludgeFurnacesAirIsCutByTheEstimate(t *testing.T) {
	r := foundAt(t, "sludge", values{"furnace_temp": 857, "o2": unreadable})
	estimate(r, "o2", 9) // a surplus of 1 %, from an opening of 30 %
	r.Wait(60)
	r.ExpectNear("air", r.Ceiling("primary_air"), 5000+0.2*3500)
}
