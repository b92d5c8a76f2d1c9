package furnace

import (
	"fmt"
	"math"

	"stoker/internal/site/settings"
)

var sludgeKind = kind{
	name: "sludge",
	sensors: []signal{
		{name: O2, unit: "%"}, {name: FurnaceTemp, unit: "°C"}, {name: BedTemp, unit: "°C"},
		{name: "co", unit: "mg/Nm³"}, {name: "nox", unit: "mg/Nm³"},
	},
	actuators: []signal{
		{Feed, "kg/h", Fuel | Operated}, {PrimaryAir, "Nm³/h", Fluidizing | Cooling | TrimsO2}, {Burner, "MW", 0},
	},
	setpoints: []signal{{name: O2, unit: "%"}},
	readModel: readSludge,
	layout:    sludgeLayout,
}

func readSludge(t *settings.Table, f *Furnace) Model {
	u := f.Nominal()
	bed, furnace, nox, waste := t.Table("bed"), t.Table("furnace"), t.Table("nox"), t.Table("disturbances")
	s := &Sludge{
		waste: f.Waste, feed: u[sludgeFeed],
		airTemp:       bed.Float("air_temp", -30, 700),
		bedCapacity:   bed.Float("capacity", 1, 1e7),
		bedShareSlope: bed.Float("share_per_kelvin", 0, 0.001),
		bedShareO2:    bed.Float("share_per_o2", 0, 0.05),
		bedShareFlow:  bed.Float("share_per_flow", 0, 1),
		capacity:      furnace.Float("capacity", 1, 1e6),
		o2:            furnace.Float("o2", 1, 15),
		nox:           nox.Float("value", 5, 2000),
		noxExponent:   nox.Float("nitrogen_exponent", 0.1, 2),
		noxO2Effect:   nox.Float("per_o2", 0, 1),
	}
	s.states = []State{
		temperature(FurnaceTemp, furnace.Float("temp", 700, 1400), 0.05), temperature(BedTemp, bed.Float("temp", 500, 1000), 0.01),
		balance(O2, s.o2, 0.5, 0, 21),
		readDisturbance(waste, "moisture", f.Waste.Moisture, 0.3, 0.9),
		readDisturbance(waste, "volatile", 1-f.Waste.ash, 0.3, 1),
		readDisturbance(waste, "nitrogen", f.Waste.N, 1e-4, 0.15),
		readDisturbance(waste, "fill", 1, 0, 2),
	}
	f.dryFeed = true
	f.Thermal = Thermal{
		Temp: s.states[sludgeTemp].Nominal, BedTemp: s.states[sludgeBedTemp].Nominal, Capacity: s.capacity, BedCapacity: s.bedCapacity,
		FuelLag: gasLag, MoistureSpread: s.states[sludgeMoisture].Spread, FillSpread: s.states[sludgeFill].Spread,
	}
	f.Plumbing = Plumbing{Air: []AirInlet{{sludgeAir, s.airTemp}}, BurnerAir: -lanceGas.O2 / oxygenInAir * hour}
	if t.OK() && f.Waste.N == 0 {
		nox.Mistake("value", "needs some nitrogen in the [waste] analysis")
	}
	if t.OK() && !f.identified {
		s.calibrate(bed, furnace, u)
	}
	return s
}

// calibrate sets the oxygen demand, the bed's share of the fire and the heat
// loss so that the design point is a steady state.
func (s *Sludge) calibrate(bed, furnace *settings.Table, u []float64) {
	x := NominalState(s)
	s.products = s.waste.burning()
	analysis := s.products.O2
	if !solve(&s.products.O2, 1.3*analysis, 0.7*analysis, func() float64 {
		g := s.burn(x, u).gas
		return 100*g.O2/g.Dry() - s.o2
	}) {
		furnace.Mistake("o2", contradictsAnalysis)
		return
	}
	s.flow = s.burn(x, u).gas.Wet()
	if !solve(&s.bedShare, 0.3, 1, func() float64 { return -s.burn(x, u).freeboardGain }) {
		furnace.Mistake("temp", "must be above the bed's, by no more than the sludge can heat the gas")
		return
	}
	c := s.burn(x, u)
	if gap := c.bedGain / (1000 * s.waste.DryLHV * s.feed / hour); math.Abs(gap) > 0.2 {
		bed.Mistake("temp", fmt.Sprintf("leaves %.0f %% of the heat unaccounted for at the nominal feed and air", 100*gap))
	}
	s.loss = c.bedGain / x[sludgeBedTemp]
}
