// Package soft holds the soft sensors: quantities that no instrument measures,
// but that follow from measured ones by a steady balance of mass or heat.
//
// Each is a pure function that allocates nothing, so a control cycle may call
// it. Where the readings allow no answer, such as a bed height without air
// flow, the result is NaN; a NaN argument gives NaN too.
//
// Gas volumes are in Nm³ (0 °C, 101.325 kPa), temperatures in °C, heat in MJ
// and oxygen in % by volume. Other shares are fractions of 1. Flows may be per
// second or per hour, as long as the arguments of one call agree.
//
// The combustion balances follow Falconi, Guillard, Capitaneanu and Raïssi
// (2020), and the boiler efficiency Corriou (RECORD 08-0229/1A, 2010).
package soft

import "math"

// ratio divides by a quantity that means nothing unless it is positive.
func ratio(numerator, denominator float64) float64 {
	if denominator <= 0 {
		return math.NaN()
	}
	return numerator / denominator
}
