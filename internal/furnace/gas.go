package furnace

import (
	"math"

	"stoker/internal/furnace/soft"
)

const (
	oxygenInAir = 0.21  // by volume
	latentHeat  = 2500  // of water at 0 °C, kJ/kg
	vapourPerKg = 1.244 // Nm³ of steam in a kg of water
	kelvin      = 273.15
	hour        = 3600 // s
	tonnePerH   = 1000.0 / hour
)

// In the models, a gas is a flow in Nm³/s.

// burnerGas is the flue gas of a natural gas burner with its own air, per MW.
var burnerGas = soft.Gas{N2: 0.23, O2: 0.006, CO2: 0.028, H2O: 0.055}

// waterVapour is the gas of one kg/s of water.
var waterVapour = soft.Gas{H2O: vapourPerKg}

// softMin is the smaller of two positive flows, with the corner rounded so
// that the observer keeps a slope to follow when the air runs out.
func softMin(a, b float64) float64 {
	corner := 0.02 * b
	return max((a+b-math.Sqrt((a-b)*(a-b)+corner*corner))/2, 0)
}
