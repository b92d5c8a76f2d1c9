package supervisor_test

import (
	"fmt"
	"testing"

	"stoker/internal/cycle/crosscheck"
	"stoker/loops/supervisor"
)

// On the large grate, temperatures are in °F. Its burner holds 870 °C, with 0.64 % of its oil per °C.
const oilPerDegree = 0.2567 / 0.4

func TestTheBurnerGoesByTheLowestTemperatureThatMayBeTrue(t *testing.T) {
	for _, c := range []struct {
		finding crosscheck.Finding
		temp    float64
	}{
		{crosscheck.Finding{Excess: 9}, 865}, {crosscheck.Finding{Excess: -9}, 865},
		{crosscheck.Finding{Suspect: true, Excess: 9}, 860}, {crosscheck.Finding{Suspect: true, Excess: -9}, 865},
		{crosscheck.Finding{Contradicted: true, Excess: 9}, 865}, {crosscheck.Finding{Contradicted: true, Excess: -9}, 860},
	} {
		r := foundAt(t, "large", values{"TI3": fahrenheit(865)})
		*finding(r, "TI3") = c.finding
		r.Run(1)
		r.ExpectNear(fmt.Sprint(c), r.Command("oil"), oilPerDegree*(870-c.temp))
	}
}

func TestFeedStopsIfAContradictedThermocoupleShowsTooLittle(t *testing.T) {
	for _, c := range []struct {
		sensor, alarm string
		limit         float64
	}{{"TI3", "low_temp", 850}, {"TI4", "cold_bed", 600}} {
		for shown, stops := range map[float64]bool{c.limit + 1: false, c.limit - 1: true} {
			r := steady(t, "bed")
			substitute := r.Now.Readings[r.Furnace.Sensor(c.sensor)].Value
			*finding(r, c.sensor) = crosscheck.Finding{Contradicted: true, Excess: fahrenheit(shown) - substitute}
			r.Run(1)
			r.ExpectAlarm(c.alarm, stops)
		}
	}
}

func TestNoFireIsGivenUpOnAnEstimate(t *testing.T) {
	r := steady(t, "grate")
	r.Set("furnace_temp", 500)
	finding(r, "furnace_temp").Contradicted = true
	r.Wait(100)
	r.ExpectMode(supervisor.Auto, true)
}

func TestOnASilentBusTheEstimateIsNotTrusted(t *testing.T) {
	r := steady(t, "grate")
	clear(r.Now.Readings)
	r.Wait(60)
	r.ExpectAt("burner", 30)
}

func TestTheBurnerTakesABedWithoutFuelToTheLegalTemperatureAndItsMargin(t *testing.T) {
	for _, bed := range []float64{838, unreadable} {
		r := steady(t, "sludge")
		r.Set("bed_temp", bed)
		estimate(r, "bed_temp", 838)
		stopFeed(r, 16)
		r.Expect("burner", 0, 0)
		stopFeed(r, 2)
		r.ExpectAt("burner", 0.04*20)
	}
	r := steady(t, "fluidbed") // whose burner stands above the bed
	stopFeed(r, 60)
	r.Expect("burner", 0, 0)
}
