package furnace

import (
	"stoker/internal/furnace/soft"
	"stoker/internal/site/settings"
)

// Waste is the laboratory's analysis of the mean fuel.
type Waste struct {
	soft.Fuel
	DryLHV float64 // lower heating value of the dry waste, MJ/kg
	ash    float64 // share of the dry waste
}

// dryWaste makes an analysis from the shares of carbon, hydrogen, oxygen, sulphur and nitrogen.
func dryWaste(lhv, c, h, o, s, n float64) Waste {
	return Waste{Fuel: soft.Fuel{C: c, H: h, O: o, S: s, N: n}, DryLHV: lhv}
}

func readWaste(t *settings.Table) Waste {
	w := Waste{
		Fuel: soft.Fuel{
			Moisture: t.Float("moisture", 0.05, 0.85),
			C:        t.Float("carbon", 0.15, 0.9), H: t.Float("hydrogen", 0.01, 0.2), O: t.Float("oxygen", 0, 0.45),
			S: t.Float("sulphur", 0, 0.1), N: t.Float("nitrogen", 0, 0.15),
		},
		DryLHV: t.Float("dry_lhv", 5, 40),
	}
	if w.ash = 1 - w.C - w.H - w.O - w.S - w.N; t.OK() && w.ash < 0.01 {
		t.Mistake("carbon", "the five elements must add up to 0.99 at most; the rest of the dry waste is ash")
	}
	return w
}

// lhv is the heating value as fed, in MJ/kg, of waste whose dry part is
// quality times as rich as the mean.
func (w *Waste) lhv(moisture, quality float64) float64 {
	return w.DryLHV*quality*(1-moisture) - latentHeat/1000.0*moisture
}

// burning is what one kg/s of dry waste adds to a gas, and takes from it.
func (w *Waste) burning() gas {
	dry := w.Fuel
	dry.Moisture = 0
	air, flue := dry.Stoichiometric()
	return gas{oxygen: -oxygenInAir * air, co2: flue.CO2, vapour: flue.H2O}
}
