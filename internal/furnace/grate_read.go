package furnace

import (
	"fmt"
	"math"

	"stoker/internal/furnace/soft"
	"stoker/internal/site/settings"
)

var grateKind = kind{
	name: "grate",
	sensors: []signal{
		{name: Steam, unit: "t/h"}, {name: O2, unit: "%"}, {name: FurnaceTemp, unit: "°C"},
		{name: "bed_dp_1", unit: "Pa"}, {name: "bed_dp_2", unit: "Pa"},
	},
	actuators: []signal{
		{Feed, "t/h", FollowsLoad | Fuel}, {"grate_speed", "m/h", FollowsLoad | Fuel},
		{PrimaryAir, "Nm³/h", FollowsLoad | Cooling}, {"secondary_air", "Nm³/h", FollowsLoad | Cooling | TrimsO2},
		{"tertiary_air", "Nm³/h", Cooling}, {Burner, "MW", 0},
	},
	setpoints: []signal{{name: Steam, unit: "t/h"}, {name: O2, unit: "%"}, {name: "bed_height_1", unit: "m"}},
	readModel: readGrate,
	layout:    grateLayout,
}

func readGrate(t *settings.Table, f *Furnace) Model {
	u := f.Nominal()
	feed := u[grateFeed] * tonnePerH
	bed, furnace, probe := t.Table("bed"), t.Table("furnace"), t.Table("probe")
	g := &Grate{
		probe: soft.BedProbe{
			Empty: probe.Float("empty", 0, 1e4), PerMetre: probe.Float("per_metre", 10, 1e4),
			Exponent: probe.Float("exponent", 1, 2), ReferenceAir: u[gratePrimary],
		},
		waste: f.Waste, boiler: readBoiler(t.Table("boiler")),
		speed: u[grateSpeed], primaryAir: u[gratePrimary],
		dryFeed: feed * (1 - f.Waste.Moisture), water: feed * f.Waste.Moisture,

		height:        bed.Float("height", 0.1, 3),
		dryingPassage: bed.Float("drying_length", 0.3, 10) / 2 / u[grateSpeed] * hour,
		dryingTime:    bed.Float("drying_time", 30, 3600),
		airExponent:   bed.Float("air_exponent", 0.1, 1),
		speedExponent: bed.Float("speed_exponent", 0, 1),
		wetDrag:       bed.Float("wet_drag", 0, 0.5),

		airTemp:      furnace.Float("air_temp", -30, 400),
		tertiaryTemp: furnace.Float("tertiary_air_temp", -30, 400),
		capacity:     furnace.Float("capacity", 100, 1e6),
		wallTemp:     furnace.Float("wall_temp", 100, 600) + kelvin,
	}
	f.Probe, f.WasteCoolsFirst = &g.probe, true
	f.Plumbing = Plumbing{
		Air:       []AirInlet{{gratePrimary, g.airTemp}, {grateSecondary, g.airTemp}, {grateTertiary, g.tertiaryTemp}},
		SteamRise: g.boiler.rise,
	}
	burnt := g.readZones(bed)
	temp, o2 := furnace.Float("temp", 700, 1400), furnace.Float("o2", 1, 15)
	g.readStates(t.Table("disturbances"), temp)
	f.Thermal = g.boiler.thermal(temp, g.capacity, g.states[grateMoisture])
	if t.OK() && !f.identified {
		g.calibrate(furnace, t.Table("boiler"), burnt, temp, o2, u)
	}
	return g
}

// readZones lays out the burning zones, and returns the dry waste that the
// grate burns at the design point, in kg/s.
func (g *Grate) readZones(t *settings.Table) (burnt float64) {
	unburnt := t.Float("unburnt", 0.1, 20) / 100
	lengths := t.Floats("zone_lengths", 0.2, 20)
	shares := t.Floats("zone_burn", 0.01, 0.95)
	limited := t.Floats("zone_fuel_limited", 0.02, 1)
	for key, list := range map[string][]float64{"zone_lengths": lengths, "zone_burn": shares, "zone_fuel_limited": limited} {
		if t.OK() && len(list) != grateZones {
			t.Mistake(key, fmt.Sprintf("must hold %d numbers, one for each burning zone", grateZones))
		}
	}
	if !t.OK() {
		return 0
	}
	passed := 1.0
	for j := range g.zones {
		passed -= shares[j]
		g.zones[j] = burningZone{burnt: shares[j], passed: passed, passage: lengths[j] / g.speed * hour, fuelLimited: limited[j]}
	}
	left := unburnt / (1 - unburnt) * g.waste.ash / (1 - g.waste.ash)
	if passed <= left {
		t.Mistake("zone_burn", fmt.Sprintf("must add up to less than %.3f, to leave fuel for the burn-out zone and the ash", 1-left))
	}
	g.burnOutRate = math.Sqrt(passed/left) - 1
	return (1 - left) * g.dryFeed
}

func (g *Grate) readStates(t *settings.Table, temp float64) {
	g.states = append(g.boiler.states(), temperature(FurnaceTemp, temp, 0.5), balance("ash", 1, 0.05, 0, 5))
	for j := grateZones; j > 0; j-- {
		g.states = append(g.states, balance(fmt.Sprint("stock_", j), 1, 0.1*float64(j), 0, 40))
	}
	g.states = append(g.states,
		balance("water", 1, 0.1, 0, 5), balance("loaded", 1, 0.06, 0, 5), balance("fed", 1, 0.08, 0, 5),
		readDisturbance(t, "moisture", g.waste.Moisture, 0.02, 0.9),
		readDisturbance(t, "fill", 1, 0, 2),
		readDisturbance(t, "quality", 1, 0.5, 1.5),
		readDisturbance(t, "reactivity", 1, 0.2, 2),
		readDisturbance(t, "packing", 1, 0.5, 1.5),
		readDisturbance(t, "steam_loss", 0, -g.boiler.steam/2, g.boiler.steam/2),
	)
}

// calibrate sets the oxygen demand, the radiation and the boiler's yield so
// that the design point is a steady state.
func (g *Grate) calibrate(t, boiler *settings.Table, burnt, temp, o2 float64, u []float64) {
	g.products = g.waste.burning()
	analysis := g.products.O2
	if !solve(&g.products.O2, 1.3*analysis, 0.7*analysis, func() float64 {
		flue := g.fire(burnt, g.water, u).gas
		return 100*flue.O2/flue.Dry() - o2
	}) {
		t.Mistake("o2", contradictsAnalysis)
		return
	}
	fire := g.fire(burnt, g.water, u)
	if flame := fire.gas.Temperature(fire.heat); flame <= temp {
		t.Mistake("temp", fmt.Sprintf("must be below the flame temperature of %.0f °C that the nominal feed and air give", flame))
	}
	g.radiance = (fire.heat - fire.gas.Enthalpy(temp)) / g.glow(fire, temp)
	g.boiler.calibrate(boiler, fire.heat-fire.gas.Enthalpy(g.boiler.exitTemp))
}
