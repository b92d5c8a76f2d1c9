package supervisor_test

import (
	"fmt"
	"testing"

	"stoker/internal/furnace"
)

// The grate is designed for 1010 °C at 8 % of O2, with 86,000 Nm³/h of air.
func TestWithoutO2OrABurnerACoolingGrateGivesUpAir(t *testing.T) {
	const least = (21 - 8) / (21 - 3 - 1.6)
	for _, c := range []struct{ temp, lowO2, ratio float64 }{
		{1100, 3, 1.1},
		{1010, 3, 1.1},
		{930, 3, (1.1 + least) / 2},
		{890, 3, (1.1 + 3*least) / 4},
		{930, 7, 1.05}, // a floor above the setpoint adds no air
	} {
		r := readLayout(t, "no_burner", fmt.Sprintf("[protection]\nlow_o2 = %g\n", c.lowO2)).start(t, 2)
		r.Set("TI3", c.temp+273.15)
		r.Restart()
		r.Wait(60)
		r.Set("AI2", unreadable)
		r.Wait(600)
		r.ExpectNear(fmt.Sprint("air at ", c.temp), delivered(r, furnace.PrimaryAir, furnace.SecondaryAir), c.ratio*86000)
	}
}

// The feed is blocked in both, so other limits hide the ratio from the commands.
func TestAColdOrUnknownTemperatureTakesNoFurtherAir(t *testing.T) {
	for _, c := range []struct{ temp, ratio float64 }{{800, (21 - 8) / (21 - 3 - 1.6)}, {unreadable, 1.1}} {
		r := foundAt(t, "no_burner", values{"TI3": c.temp + 273.15})
		r.ExpectNear(fmt.Sprint("the ratio at ", c.temp), r.AirRatio(), c.ratio)
	}
}

func TestWithoutO2OrABurnerAGrateGetsTheFeedForItsLoad(t *testing.T) {
	for _, c := range []struct{ steam, before, after float64 }{{71, 30, 1.15 * 50}, {50, 30, 1.15 * 50 * 50 / 71}, {71, 70, 70}} {
		r := steady(t, "no_burner")
		r.Retarget(0, c.steam, 0)
		r.Use(constant(c.before))
		r.Wait(3000)
		r.Set("AI2", unreadable)
		r.Wait(900)
		r.ExpectNear(fmt.Sprint("the ram's ceiling in ", c), r.Ceiling("ram"), c.after)
	}
}

func TestTheDraughtLimitHoldsTheFeedWithoutABurnerToo(t *testing.T) {
	r := steady(t, "no_burner")
	r.Use(constant(30))
	r.Set("AI2", 10) // so the air could burn more
	r.Wait(3000)
	r.Diagnostics.DraughtLimit = true
	r.Wait(900)
	r.ExpectNear("the ram's ceiling", r.Ceiling("ram"), 30)
}
