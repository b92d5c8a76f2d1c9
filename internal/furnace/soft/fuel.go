package soft

import "math"

// Molar masses in kg/kmol.
const (
	massC   = 12.011
	massH2  = 2.016
	massO2  = 31.998
	massS   = 32.06
	massN2  = 28.014
	massH2O = 18.015
)

const latentHeat = 2.501 // MJ/kg of water at 0 °C

// A Fuel is waste as it is fed, with its water and its ash. Every figure that
// follows from it is per kg of that whole, so neither share is to be divided
// out again.
type Fuel struct {
	C, H, O, S, N float64 // shares of the dry mass; the rest of that is ash
	Moisture      float64 // share of the whole mass
}

// WetLHV returns the fuel's lower heating value in MJ/kg, given that of its
// dry mass.
func (f Fuel) WetLHV(dryLHV float64) float64 {
	return (1-f.Moisture)*dryLHV - f.Moisture*latentHeat
}

// ash is its share of the whole mass.
func (f Fuel) ash() float64 { return (1 - f.Moisture) * (1 - f.C - f.H - f.O - f.S - f.N) }

// reaction returns the gas that burning 1 kg makes; its O2 is negative.
func (f Fuel) reaction() Gas {
	dry := (1 - f.Moisture) * molarVolume
	dioxides, water := dry*(f.C/massC+f.S/massS), dry*f.H/massH2
	return Gas{
		N2:  dry * f.N / massN2,
		O2:  dry*f.O/massO2 - dioxides - water/2,
		CO2: dioxides,
		H2O: water + f.Moisture*molarVolume/massH2O,
	}
}

// Stoichiometric returns the dry air that just burns 1 kg, and the flue gas
// that they make.
func (f Fuel) Stoichiometric() (air float64, flue Gas) {
	made := f.reaction()
	air = -made.O2 / airOxygen
	return air, made.Plus(air, Air(1))
}

// ExcessAir returns the air beyond the stoichiometric need, as a share of that
// need: λ − 1. A reading below zero counts as zero, because oxygen cannot show
// how much air is lacking.
func (f Fuel) ExcessAir(dryO2 float64) float64 {
	air, flue := f.Stoichiometric()
	o2 := max(dryO2, 0) / 100
	return ratio(flue.Dry(), air) * ratio(o2, airOxygen-o2)
}

// BurnRate returns the kg of fuel that burn in a flow of dry air and leave
// dryO2. The flow is all the air that reaches the analyser, leaks included,
// and should be delayed as much as the analyser's reading is.
func (f Fuel) BurnRate(air, dryO2 float64) float64 {
	need, flue := f.Stoichiometric()
	o2 := min(max(dryO2/100, 0), airOxygen)
	return ratio(air*(airOxygen-o2), need*(airOxygen-o2)+flue.Dry()*o2)
}

// FlueGas returns the gas that burnRate kg of fuel make in the given air. It
// is NaN where that air cannot burn them.
func (f Fuel) FlueGas(burnRate float64, air Gas) Gas {
	const rounding = 1e-9
	flue := air.Plus(burnRate, f.reaction())
	if flue.O2 < -rounding*air.O2 {
		return flue.Plus(math.NaN(), flue)
	}
	return flue
}
