package supervisor_test

import (
	"fmt"
	"testing"

	"stoker/internal/cycle/crosscheck"
	"stoker/internal/furnace"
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
	for _, c := range []struct{ reading, estimate float64 }{{838, 800}, {unreadable, 838}} {
		r := steady(t, "sludge")
		r.Set("bed_temp", c.reading)
		estimate(r, "bed_temp", c.estimate)
		stopFeed(r, 16)
		r.Expect("burner", 0, 0)
		stopFeed(r, 2)
		r.ExpectAt("burner", 0.04*20)
	}
	r := steady(t, "fluidbed") // whose burner stands above the bed
	stopFeed(r, 60)
	r.Expect("burner", 0, 0)
}

// oneOutput is a model that estimates one quantity, as an identified one may.
type oneOutput struct {
	furnace.Model
	name string
}

func (m oneOutput) Outputs() []furnace.Output { return []furnace.Output{{Name: m.name}} }

func estimating(t *testing.T, output string, value float64) rig {
	r := steady(t, "grate")
	r.Furnace.Model = oneOutput{r.Furnace.Model, output}
	r.Restart()
	estimate(r, output, value)
	return r
}

func TestOnlyWhatTheModelEstimatesStandsInForASensor(t *testing.T) {
	for output, burner := range (values{"furnace_temp": 0, "steam": 30}) {
		r := estimating(t, output, 961)
		r.Run(1)
		put(r, values{"furnace_temp": unreadable, "o2": unreadable})
		r.Wait(60)
		r.ExpectAt("burner", burner)
	}
}
