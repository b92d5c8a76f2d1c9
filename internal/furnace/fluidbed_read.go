package furnace

import (
	"fmt"

	"stoker/internal/site/settings"
)

var fluidbedKind = kind{
	name: "fluidbed",
	sensors: []signal{
		{name: Steam, unit: "t/h"}, {name: O2, unit: "%"}, {name: FurnaceTemp, unit: "°C"},
		{name: BedTemp, unit: "°C"}, {name: "recirc_o2", unit: "%"},
	},
	actuators: []signal{
		{Feed, "t/h", FollowsLoad | Fuel}, {PrimaryAir, "Nm³/h", Fluidizing}, {"bed_recirc", "Nm³/h", Fluidizing},
		{"secondary_air", "Nm³/h", FollowsLoad | Cooling | TrimsO2}, {"top_recirc", "Nm³/h", Cooling}, {Burner, "MW", 0},
	},
	setpoints: []signal{{name: Steam, unit: "t/h"}, {name: O2, unit: "%"}, {name: FurnaceTemp, unit: "°C"}, {name: BedTemp, unit: "°C"}},
	readModel: readFluidbed,
	layout:    fluidbedLayout,
}

func readFluidbed(t *settings.Table, f *Furnace) Model {
	u := f.Nominal()
	feed := u[fluidFeed] * tonnePerH
	bed, furnace, waste := t.Table("bed"), t.Table("furnace"), t.Table("disturbances")
	b := &Fluidbed{
		waste: f.Waste, boiler: readBoiler(t.Table("boiler")),
		dryFeed: feed * (1 - f.Waste.Moisture), water: feed * f.Waste.Moisture,

		chuteLag:    bed.Float("chute_lag", 5, 300),
		releaseLag:  bed.Float("release_lag", 5, 600),
		primaryTemp: bed.Float("air_temp", -30, 700),
		bedCapacity: bed.Float("capacity", 1, 1e7),
		bedLoss:     bed.Float("loss", 0, 100),

		secondaryTemp: furnace.Float("air_temp", -30, 400),
		recircTemp:    furnace.Float("recirc_temp", 50, 400),
		recircLag:     furnace.Float("recirc_lag", 5, 600),
		capacity:      furnace.Float("capacity", 1, 1e6),
	}
	o2 := furnace.Float("o2", 1, 15)
	b.states = append(b.boiler.states(),
		temperature(FurnaceTemp, furnace.Float("temp", 700, 1400), 0.15), temperature(BedTemp, bed.Float("temp", 500, 1000), 0.02),
		balance("recirc_o2", o2, 0.5, 0, 21), balance("water", 1, 0.1, 0, 5), balance("stock", 1, 0.1, 0, 5), balance("chute", 1, 0.1, 0, 5),
		readDisturbance(waste, "moisture", f.Waste.Moisture, 0.02, 0.9),
		readDisturbance(waste, "fill", 1, 0, 2),
		readDisturbance(waste, "quality", 1, 0.5, 1.5),
		readDisturbance(waste, "steam_loss", 0, -b.boiler.steam/2, b.boiler.steam/2),
	)
	f.Plumbing = Plumbing{
		Air:   []AirInlet{{fluidPrimary, b.primaryTemp}, {fluidSecondary, b.secondaryTemp}},
		WetO2: true, SteamRise: b.boiler.rise,
	}
	f.Thermal = b.boiler.thermal(b.states[fluidTemp].Nominal, b.capacity, b.states[fluidMoisture])
	f.Thermal.BedTemp, f.Thermal.BedCapacity, f.Thermal.RecircTemp = b.states[fluidBedTemp].Nominal, b.bedCapacity, b.recircTemp
	f.Thermal.RecircLag, f.Thermal.FuelLag, f.Thermal.FillSpread = b.recircLag, b.chuteLag+b.releaseLag, b.states[fluidFill].Spread
	f.Fluidization = &Fluidization{Air: fluidPrimary, Recirc: fluidBedRecirc, Flow: u[fluidPrimary] + u[fluidBedRecirc]}
	if t.OK() && !f.identified {
		b.calibrate(bed, furnace, t.Table("boiler"), u)
	}
	return b
}

// calibrate sets the oxygen demand, the bed's share of the fire, the heat loss
// and the boiler's yield so that the design point is a steady state.
func (b *Fluidbed) calibrate(bed, furnace, boiler *settings.Table, u []float64) {
	x := NominalState(b)
	b.products = b.waste.burning()
	analysis := b.products.O2
	if !solve(&b.products.O2, 1.3*analysis, 0.7*analysis, func() float64 {
		g := b.burn(x, u).gas
		return 100*g.O2/g.Wet() - x[fluidRecircO2]
	}) {
		furnace.Mistake("o2", contradictsAnalysis)
		return
	}
	if !solve(&b.bedUse, 0.05, 1, func() float64 { return b.burn(x, u).bedGain }) {
		bed.Mistake("temp", "cannot be held with the oxygen that the nominal primary_air and bed_recirc bring")
		return
	}
	c := b.burn(x, u)
	if gap := c.freeboardGain / c.release; gap < -0.1 || gap > 0.25 {
		furnace.Mistake("temp", fmt.Sprintf("leaves %.0f %% of the heat unaccounted for at the nominal feed and flows", 100*gap))
	}
	b.loss = c.freeboardGain / x[fluidTemp]
	b.boiler.calibrate(boiler, c.gas.Enthalpy(x[fluidTemp])-c.gas.Enthalpy(b.boiler.exitTemp))
}
