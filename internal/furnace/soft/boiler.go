package soft

// A Stream is water or steam that takes up heat or gives it off.
type Stream struct {
	Flow      float64 // kg per unit of time
	Hot, Cold float64 // MJ/kg, its enthalpy at either end
}

func (s Stream) heat() float64 { return s.Flow * (s.Hot - s.Cold) }

// BoilerEfficiency returns the share of the fuel's heat that turns feedwater
// into steam, net of the steam that is condensed to preheat the air. A zero
// preheater gives the gross efficiency. fuel is a flow in kg, lhv in MJ/kg.
//
// A boiler stores minutes of heat, so this holds for means over longer times.
func BoilerEfficiency(steam, preheater Stream, fuel, lhv float64) float64 {
	return ratio(ratio(steam.heat()-preheater.heat(), fuel), lhv)
}
