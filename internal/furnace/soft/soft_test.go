package soft

import (
	"math"
	"testing"
)

var (
	// French household waste, table 2 of Falconi et al.
	household = Fuel{C: 0.39, H: 0.0573, O: 0.33, S: 0.0016, N: 0.0075, Moisture: 0.367}
	carbon    = Fuel{C: 1}
	methane   = Fuel{C: 12.011 / 16.043, H: 4.032 / 16.043}
	probe     = BedProbe{Empty: 200, PerMetre: 1000, ReferenceAir: 50000, Exponent: 2}
)

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g ± %g", name, got, want, tolerance)
	}
}

func TestFalconiTable2(t *testing.T) {
	dried := household // the table's volumes are per kg of dry waste, ash included
	dried.Moisture = 0
	air, flue := dried.Stoichiometric()
	near(t, "air", air, 3.9, 0.05)
	near(t, "dry flue gas", flue.Dry(), 3.8, 0.05)
	near(t, "wet flue gas", flue.Wet(), 4.4, 0.05)
	near(t, "heating value as fed", household.WetLHV(16.12), 9.28, 0.01)

	// By hand from the table's rounded volumes, for 80000 Nm³/h of air and 7% O2:
	// e = 3.8/3.9 · 7/14, and 80000/(1.487 · 3.9) = 13793 kg/h dry, 21790 as fed.
	near(t, "excess air", household.ExcessAir(7), 0.487, 0.005)
	near(t, "burn rate", household.BurnRate(80000, 7), 21790, 100)
	// 13793 · (4.4 + 0.487 · 3.9) + 0.367 · 21790 · 1.244
	near(t, "flue gas", household.FlueGas(21790, Air(80000)).Wet(), 96835, 970) // the table's rounding is 1%
}

func TestRecordBoilerExample(t *testing.T) {
	steam := Stream{Flow: 103000, Hot: 3.195, Cold: 0.550}
	preheater := Stream{Flow: 3450, Hot: 2.800, Cold: 0.420}
	near(t, "gross", BoilerEfficiency(steam, Stream{}, 30500, 10.05), 0.889, 0.0005)
	near(t, "net", BoilerEfficiency(steam, preheater, 30500, 10.05), 0.862, 0.0005)
}

func TestMethaneByHand(t *testing.T) {
	// CH4 + 3 O2 + 11.286 N2 → CO2 + 2 H2O + O2 + 11.286 N2, in kmol
	air := Air(3 / 0.21 * 22.414)
	flue := methane.FlueGas(16.043, air)
	near(t, "wet volume", flue.Wet(), 15.286*22.414, 0.02)
	near(t, "vapour", flue.H2O/flue.Wet(), 2/15.286, 1e-5)
	near(t, "dry O2", 100*flue.O2/flue.Dry(), 100/13.286, 1e-3)
	near(t, "dry from wet", DryO2(100/15.286, 2/15.286), 100/13.286, 1e-9)
	near(t, "excess air", methane.ExcessAir(100/13.286), 0.5, 1e-4)
	near(t, "burn rate", methane.BurnRate(air.Dry(), 100/13.286), 16.043, 1e-3)
}

func TestHeatMatchesJANAF(t *testing.T) {
	// MJ/kmol above 298.15 K, at 500, 1000, 1500 and 2000 K (Chase, NIST-JANAF tables, 1998).
	for gas, heats := range map[Gas][4]float64{
		{N2: molarVolume}:  {5.911, 21.463, 38.405, 56.137},
		{O2: molarVolume}:  {6.084, 22.703, 40.599, 59.175},
		{CO2: molarVolume}: {8.305, 33.397, 61.705, 91.439},
		{H2O: molarVolume}: {6.925, 26.000, 48.151, 72.790},
	} {
		for i, want := range heats {
			near(t, "heat", gas.Heat(500*float64(i+1)-zeroCelsius)-gas.Heat(25), want, 0.012*want)
		}
	}
}

func TestEnthalpyFollowsHeatOverAFurnacesRange(t *testing.T) {
	for _, gas := range []Gas{{N2: 1}, {O2: 1}, {CO2: 1}, {H2O: 1}} {
		for temp := 150.0; temp <= 1200; temp += 150 {
			near(t, "enthalpy", gas.Enthalpy(temp), 1000*gas.Heat(temp), 30*gas.Heat(temp))
			near(t, "temperature", gas.Temperature(gas.Enthalpy(temp)), temp, 1e-9)
		}
	}
}

// Each case takes its heating value from a balance by hand with the JANAF
// heats, plus 0.73 (N2, O2), 0.91 (CO2) and 0.84 (H2O) MJ/kmol from 0 to 25 °C.
func TestFlameTemperatureByHand(t *testing.T) {
	const flame = 1500 - zeroCelsius

	// 1 kmol of carbon in air of 500 K with 3 kmol of O2.
	heat := 62.615 + 2*41.329 + 11.286*39.135 - (3*6.814 + 11.286*6.641)
	got := carbon.FlameTemperature(12.011, heat/12.011, Air(3/0.21*22.414), 500-zeroCelsius)
	near(t, "carbon", got, flame, 5)

	// The same with as much ash as carbon, and 1 kmol of water.
	const mass = 2*12.011 + 18.015
	heat += 48.991 + 12.011*0.001*flame
	got = Fuel{C: 0.5, Moisture: 18.015 / mass}.FlameTemperature(mass, heat/mass, Air(3/0.21*22.414), 500-zeroCelsius)
	near(t, "wet carbon with ash", got, flame, 5)

	near(t, "no fire", household.FlameTemperature(0, 9.28, Air(1000), 120), 120, 1e-4)
}

func TestMoreAirIsNoDeeperBed(t *testing.T) {
	for air, pressure := range map[float64]float64{25000: 250, 50000: 1000, 60000: 1440} {
		near(t, "height", probe.Height(pressure, air), 0.8, 1e-12)
		near(t, "pressure", probe.Pressure(0.8, air), pressure, 1e-9)
	}
}

func TestOxygenAtItsLimits(t *testing.T) {
	near(t, "burn rate in plain air", household.BurnRate(80000, 21.1), 0, 0)
	near(t, "excess air below zero", household.ExcessAir(-0.1), 0, 0)
	burnt := household.BurnRate(80000, -0.1)
	near(t, "oxygen left", household.FlueGas(burnt, Air(80000)).O2, 0, 1e-6)
}

func TestNoAnswerIsNaN(t *testing.T) {
	missing := math.NaN()
	for name, got := range map[string]float64{
		"height without air":      probe.Height(10, 100),
		"height without a probe":  BedProbe{}.Height(1000, 50000),
		"height without air flow": probe.Height(1000, missing),
		"excess air in plain air": household.ExcessAir(21),
		"excess air without O2":   household.ExcessAir(missing),
		"burn rate without O2":    household.BurnRate(80000, missing),
		"flue gas short of air":   household.FlueGas(1, Air(1)).Wet(),
		"flame short of air":      household.FlameTemperature(1, 9, Air(1), 20),
		"flame of nothing":        household.FlameTemperature(0, 9, Gas{}, 20),
		"flame without lhv":       household.FlameTemperature(1, missing, Air(5), 20),
		"dry O2 of steam":         DryO2(0, 1),
		"efficiency without fuel": BoilerEfficiency(Stream{Flow: 1, Hot: 3}, Stream{}, 0, 10),
	} {
		if !math.IsNaN(got) {
			t.Errorf("%s = %g, want NaN", name, got)
		}
	}
}

var sink float64

func everySensor() {
	air := Air(80000)
	burnt := household.BurnRate(air.Dry(), 8.5)
	sink = probe.Height(1000, 52000) + household.ExcessAir(8.5) + household.FlueGas(burnt, air).Wet() +
		household.FlameTemperature(burnt, 9.28, air, 120) +
		BoilerEfficiency(Stream{Flow: 60000, Hot: 3.2, Cold: 0.55}, Stream{}, burnt, 9.28)
}

func TestNothingAllocates(t *testing.T) {
	if n := testing.AllocsPerRun(10, everySensor); n != 0 {
		t.Errorf("the soft sensors allocate %g times", n)
	}
}

func BenchmarkEverySensor(b *testing.B) {
	for b.Loop() {
		everySensor()
	}
}
