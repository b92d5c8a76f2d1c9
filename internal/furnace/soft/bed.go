package soft

import "math"

// A BedProbe is the law by which a grate and the waste on it resist the air:
//
//	pressure = (Empty + PerMetre·height) · (air/ReferenceAir)^Exponent
//
// Without the last factor, more air would read as a deeper bed.
type BedProbe struct {
	Empty        float64 // Pa across the bare grate at ReferenceAir
	PerMetre     float64 // Pa for each m of bed at ReferenceAir
	ReferenceAir float64 // flow of primary air
	Exponent     float64 // from 1 for laminar flow to 2 for turbulent
}

// leastAir is the share of ReferenceAir below which the pressure is mostly noise.
const leastAir = 0.05

// Pressure returns the Pa under a bed of the given height in m.
func (p BedProbe) Pressure(height, primaryAir float64) float64 {
	return (p.Empty + p.PerMetre*height) * p.flowFactor(primaryAir)
}

// Height returns the m of bed that a pressure in Pa shows. Noise can take it
// below zero on a bare grate; clipping would bias its mean.
func (p BedProbe) Height(pressure, primaryAir float64) float64 {
	if primaryAir < leastAir*p.ReferenceAir {
		return math.NaN()
	}
	return ratio(pressure/p.flowFactor(primaryAir)-p.Empty, p.PerMetre)
}

func (p BedProbe) flowFactor(primaryAir float64) float64 {
	return math.Pow(ratio(max(primaryAir, 0), p.ReferenceAir), p.Exponent)
}
