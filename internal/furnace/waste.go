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
func (w *Waste) burning() soft.Gas {
	dry := w.Fuel
	dry.Moisture = 0
	air, flue := dry.Stoichiometric()
	return soft.Gas{O2: -oxygenInAir * air, CO2: flue.CO2, H2O: flue.H2O}
}

// withLHV returns a waste like w, as wet as a heating value in MJ/kg needs. One that would have to be very dry is richer.
func (w Waste) withLHV(lhv float64) Waste {
	const driest = 0.12
	return w.withMoisture(lhv, max((w.DryLHV-lhv)/(w.DryLHV+latentHeat/1000.0), driest))
}

// withMoisture returns a waste like w, with as much plastic in place of oxygen as its heating value needs.
func (w Waste) withMoisture(lhv, moisture float64) Waste {
	dryLHV := (lhv + latentHeat/1000.0*moisture) / (1 - moisture)
	richer := dryLHV / w.DryLHV
	w.O = max(w.O-(w.C+w.H)*max(richer-1, 0), 0)
	w.C, w.H = min(w.C*richer, 0.8), min(w.H*richer, 0.12)
	w.Moisture, w.DryLHV = moisture, dryLHV
	return w
}

// atO2 returns the Nm³ of air that leave so much O2 when a kg burns, and the share of vapour in that gas.
func (w *Waste) atO2(o2 float64, wet bool) (air, vapour float64) {
	need, flue := w.Stoichiometric()
	probed := flue.Dry()
	if wet {
		probed = flue.Wet()
	}
	excess := probed * o2 / (100*oxygenInAir - o2)
	return need + excess, flue.H2O / (flue.Wet() + excess)
}
