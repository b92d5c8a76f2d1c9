package supervisor_test

import (
	"testing"

	"stoker/internal/furnace"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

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

func TestBurnerInTheBedHeatsItWhileFeedIsBlocked(t *testing.T) {
	r := looptest.New(t, "sludge")
	r.Diagnostics.FeedStop = true
	r.Run(60) // the freeboard is still hot, but the bed is 40 °C under the legal temperature
	r.Expect("burner", 1.5, 2)
}

func TestTheBurnersGainIsInMegawattsWhateverItsUnit(t *testing.T) {
	r := newLayout(t, "large")
	r.Want(supervisor.Shadow)
	r.Set("TI3", fahrenheit(860)) // 10 °C into the margin
	r.Run(600)
	r.Want(supervisor.Auto)
	r.Run(1)
	const gain = 0.004 * 21 * 11 / 3.6 // MW per °C, as it is assumed from the waste's heat
	r.ExpectNear("oil", r.Command("oil"), gain*10/0.4)

	r.Set("TI3", looptest.Unreadable) // the estimate is hot, and in °C
	r.Run(300)
	r.Expect("oil", 0, 0)
}

// The grate's burner holds 864 °C with 0.5 MW per °C, a reset time of 55 s, and a look 30 s ahead.

func TestTheBurnerFollowsItsPILaw(t *testing.T) {
	r := foundAt(t, "grate", values{"furnace_temp": 860})
	r.Wait(112)
	r.ExpectAt("burner", 2+2*110.0/55)
	r.Wait(3000)
	r.ExpectAt("burner", 60)
	r.Set("furnace_temp", 874) // it has not wound up
	r.Wait(220)
	const early = 0.5 * 14 * 30 / 55 // what looking ahead of the rise has taken off
	r.Expect("burner", 60-5-20-early-0.5, 60-5-20-early+0.5)
}

func TestTheBurnerStartsWhenTheTemperatureIsHeadingIntoTheMargin(t *testing.T) {
	r, temp := steady(t, "grate"), 961.0
	r.Wait(600)
	for ; r.Command("burner") == 0 && temp > 850; r.Run(1) {
		temp--
		r.Set("furnace_temp", temp)
	}
	if temp < 878 || temp > 879 { // 30 s at 0.5 °C a second above 864
		t.Errorf("it started at %g °C", temp)
	}
}

func TestTheTrendOfAStepIsSmoothed(t *testing.T) {
	// Without a burner, fuel is kept to nominal once the temperature heads under 853 °C.
	for step, held := range map[float64]bool{20: false, 22: true} { // at first it looks 0.8 of a step further
		r := foundAt(t, "no_burner", values{"TI3": 273.15 + 890, "ram": 100})
		r.Run(1)
		r.Set("TI3", 273.15+890-step)
		r.Run(1)
		if (r.Ceiling("ram") < 100) != held {
			t.Errorf("after a step of %g °C the ram may go to %g", step, r.Ceiling("ram"))
		}
	}
}

func TestWithoutATemperatureTheBurnerGoesToItsSafeValueAndCarriesOnFromThere(t *testing.T) {
	r := foundAt(t, "large", values{"TI3": fahrenheit(900)}) // 2 % a second to 50 %
	r.Run(1)
	r.Set("TI3", fahrenheit(1000))
	r.Run(1)
	r.Diagnostics.Settled = false
	r.Set("TI3", unreadable)
	r.Wait(10)
	r.ExpectAt("oil", 20)
	r.ExpectAfter(4, r.Raised("burner_on"))
	r.Wait(30)
	r.ExpectAt("oil", 50)
	r.Set("TI3", fahrenheit(870)) // with no trend from before
	r.Wait(20)
	r.ExpectAt("oil", 50)
}

func TestTheBurnerFallsGentlyAndGoesOutAtItsPilot(t *testing.T) {
	r := steady(t, "sludge") // a twentieth of its reset time is 60 s
	r.Diagnostics.Settled = false
	r.Set("furnace_temp", unreadable)
	r.Wait(60)
	put(r, values{"furnace_temp": 900, "bed_temp": 900})
	r.Wait(60)
	r.ExpectAt("burner", 0.8*(1-lagged(60, 60)))
	r.ExpectAfter(200, func() bool { return r.Command("burner") == 0 }) // at 0.5 % of 2 MW
}

func TestASmallDemandIsNotTakenForThePilot(t *testing.T) {
	r := foundAt(t, "sludge", values{"furnace_temp": 857.9})
	r.Run(1)
	r.ExpectAt("burner", 0.04*0.1)
}

func TestTheBurnerCarriesOnFromThePlants(t *testing.T) {
	r := foundAt(t, "grate", values{"furnace_temp": 860, "burner": 10})
	r.Want(supervisor.Shadow)
	r.Wait(2000)
	enter(r, supervisor.Auto)
	r.ExpectAt("burner", 10+2)
	r.Wait(110)
	r.ExpectAt("burner", 10+2+4)
}

func TestABurnerThatThePlantLeftOutDoesNotCallAtATakeover(t *testing.T) {
	r := foundAt(t, "grate", values{"furnace_temp": 855})
	r.Want(supervisor.Shadow)
	r.Wait(1000)
	put(r, values{"furnace_temp": 870, "o2": 12})
	r.Wait(60)
	enter(r, supervisor.Auto)
	r.Expect("burner", 0, 0)
	r.ExpectNear("primary air", r.Ceiling("primary_air"), 120000)
}

func TestBurnerOnNeedsACallAndThreePercentOfItsPower(t *testing.T) {
	for _, c := range []struct {
		temp, power float64
		raised      bool
	}{{863, 1.9, true}, {863, 1.7, false}, {900, 20, false}} {
		r := foundAt(t, "grate", values{"furnace_temp": c.temp, "burner": c.power})
		r.Stuck = looptest.Every
		r.Wait(20)
		r.ExpectAlarm("burner_on", c.raised)
	}
}

func TestAnOnOffBurnerLightsInTheMarginAndGoesOutAboveTwo(t *testing.T) {
	r := foundAt(t, "on_off", values{"TI3": 870.5})
	r.Wait(10)
	r.Expect("lance", 0, 0)
	r = foundAt(t, "on_off", values{"TI3": 869.5})
	for temp := 869.5; temp < 890; temp += 0.125 {
		r.Set("TI3", temp)
		r.Run(1)
		r.Expect("lance", 20, 20)
	}
	r.Set("TI3", 890.1)
	r.Run(1)
	r.Expect("lance", 0, 0)
}

func TestAnOnOffBurnerThatIsLitAtATakeoverIsNoStrain(t *testing.T) {
	r := foundAt(t, "on_off", values{"TI3": 859, "lance": 20})
	r.Wait(60)
	r.ExpectAt("ram", 50)
	r.ExpectAt("lance", 20)
}

func TestTheOrderOfASitesSignalsDoesNotMatter(t *testing.T) {
	r := steady(t, "backwards")
	r.Set("TI4", 599)
	r.Wait(100)
	r.Expect("pump", 0, 0)
	r.ExpectAt("gas", 2)
}

func TestWithoutATemperatureOnlyABurnerThatExistsCalls(t *testing.T) {
	r := foundAt(t, "no_burner", values{"TI3": 273.15 + 870})
	r.Run(1)
	r.Diagnostics.Settled = false
	put(r, values{"TI3": unreadable, "AI2": 14})
	r.Wait(10)
	r.ExpectNear("secondary air", r.Ceiling("secondary"), 52000)

	r = steady(t, "sludge")
	r.Diagnostics.Settled = false
	r.Set("furnace_temp", unreadable)
	r.ExpectAfter(12, r.Raised("burner_on"))
}

func TestAtATakeoverInManualTheBurnerIsTheOperatorsUnlessHeatIsNeeded(t *testing.T) {
	for temp, kept := range map[float64]float64{870: 0.3, 863: 0} {
		r := foundAt(t, "grate", values{"furnace_temp": 855, "burner": 0.3})
		r.Want(supervisor.Shadow)
		r.Wait(1000)
		r.Set("furnace_temp", temp)
		r.Wait(200)
		enter(r, supervisor.Manual)
		r.Heal()
		r.Wait(100)
		r.ExpectAt("burner", kept)
	}
}

func TestAnOnOffBurnerThatWasWantedInShadowLightsAtTheTakeover(t *testing.T) {
	r := foundAt(t, "on_off", values{"TI3": 865})
	r.Want(supervisor.Shadow)
	r.Wait(100)
	r.Set("TI3", 875)
	r.Wait(100)
	enter(r, supervisor.Auto)
	r.ExpectAt("lance", 20)
}

func TestAnOnOffBurnerStrainsWhenAModulatingOneWould(t *testing.T) {
	r := foundAt(t, "on_off", values{"TI3": 859})
	r.Want(supervisor.Shadow)
	r.Wait(1000)
	enter(r, supervisor.Auto)
	r.ExpectAfter((18/(0.2567*11)-1)*55, func() bool { return r.Command("ram") < 50 })
}
