package soft

const (
	molarVolume = 22.414 // Nm³/kmol
	zeroCelsius = 273.15 // K
	airOxygen   = 0.21   // share of dry air
)

// A Gas is a mixture, as a volume or a flow of each species. Argon counts as
// N2, and SO2 as CO2.
type Gas struct{ N2, O2, CO2, H2O float64 }

// Air returns a volume of dry air.
func Air(dry float64) Gas {
	return Gas{N2: (1 - airOxygen) * dry, O2: airOxygen * dry}
}

// DryO2 converts a reading in wet gas, of which the share vapour is water.
func DryO2(wetO2, vapour float64) float64 { return ratio(wetO2, 1-vapour) }

// Dry returns the volume without the vapour.
func (g Gas) Dry() float64 { return g.N2 + g.O2 + g.CO2 }

// Wet returns the whole volume.
func (g Gas) Wet() float64 { return g.Dry() + g.H2O }

// Plus returns g mixed with a multiple of other.
func (g Gas) Plus(multiple float64, other Gas) Gas {
	return Gas{
		N2: g.N2 + multiple*other.N2, O2: g.O2 + multiple*other.O2,
		CO2: g.CO2 + multiple*other.CO2, H2O: g.H2O + multiple*other.H2O,
	}
}

// WithOxygen returns a unit volume of gas like g, with that share of oxygen.
func (g Gas) WithOxygen(share float64) Gas {
	rest := (1 - share) / max(g.Wet()-g.O2, 1e-6)
	return Gas{N2: rest * g.N2, O2: share, CO2: rest * g.CO2, H2O: rest * g.H2O}
}
