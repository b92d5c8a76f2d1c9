package acc

import (
	"math"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
	"stoker/loops/internal/siso"
)

// config is in shares of the nominal positions, per share of full steam, per % of O2 and per share of the bed's depth.
type config struct {
	name string

	steam, o2, depth    blocks.PIGains // to the grate, the secondary air and the feeder
	steamAir, lead      float64        // to the primary air; s
	o2Air, o2Grate      float64
	demandAir           float64 // how much of the steam loop's integral the primary air takes too
	exchange            float64 // how much of the primary air's move the secondary air gives back
	filter, depthFilter float64 // s
	coldTemp            float64 // °C under which the primary air gets no more than its share
}

// Read reads the table of a grate's conventional control. With its cross terms at 0, that is single PI loops.
func Read(t *settings.Table, _ *furnace.Furnace) control.Config {
	return config{
		name:  t.Path(),
		steam: blocks.ReadPI(t.Table(furnace.Steam)), o2: blocks.ReadPI(t.Table(furnace.O2)), depth: blocks.ReadPI(t.Table(furnace.BedDepth)),
		steamAir: t.Table("steam_air").Float("gain", 0, 50), lead: t.Table("steam_air").FloatOr("lead", 0, 0, 600),
		o2Air: t.FloatOr("o2_air", 0, 0, 1), o2Grate: t.FloatOr("o2_grate", 0, 0, 1),
		demandAir: t.FloatOr("demand_air", 0, 0, 10), exchange: t.FloatOr("exchange", 0, 0, 1),
		filter: t.FloatOr("filter", 2, 0, 60), depthFilter: t.FloatOr("depth_filter", 120, 0, 1800),
		coldTemp: t.FloatOr("cold_temp", 875, 800, 1200),
	}
}

func (c config) Design(d control.Designer) (control.Designed, error) {
	f := d.Furnace
	a := &controller{
		config: c, furnace: f, load: control.NewLoad(f), offsets: make([]float64, len(f.Actuators)), wanted: f.Nominal(),
		steamError: siso.NewControlled(f, furnace.Steam), o2Error: siso.NewControlled(f, furnace.O2),
		bed: siso.Controlled{
			Sensor:   f.SensorFor(furnace.BedPressure),
			Setpoint: f.DepthSetpoint(),
		},
		temp: f.SensorFor(furnace.FurnaceTemp), feed: f.ActuatorFor(furnace.Feed), grate: f.ActuatorFor(furnace.GrateSection),
		primary: f.ActuatorFor(furnace.PrimaryAir), secondary: f.ActuatorFor(furnace.SecondaryAir),
	}
	share, o2 := blocks.Signal{Name: "share", Size: 4}, blocks.ErrorOf(f, furnace.O2)
	sum := func(gains []float64, terms ...blocks.Signal) blocks.LinearLaw { return d.Linear(gains, terms, share) }
	integral := func(g blocks.PIGains, of blocks.Signal) blocks.LinearLaw {
		return sum([]float64{g.Gain * f.Period / g.Reset}, of)
	}
	a.laws = [...]blocks.LinearLaw{
		demandLaw: integral(c.steam, share), depthTrimLaw: integral(c.depth, share), airTrimLaw: integral(c.o2, o2),
		grateLaw:     sum([]float64{c.steam.Gain, -c.o2Grate}, share, o2),
		feedLaw:      sum([]float64{c.depth.Gain}, share),
		primaryLaw:   sum([]float64{c.steamAir, c.steamAir * c.lead / trendSpan, -c.o2Air, c.demandAir}, share, share, o2, share),
		secondaryLaw: sum([]float64{c.o2.Gain, -c.exchange * f.Actuators[a.primary].Nominal / f.Actuators[a.secondary].Nominal}, o2, share),
	}
	response := func(seconds float64) float64 { return 1 - math.Exp(-f.Period/seconds) }
	a.errors = [...]filtered{steamErr: {response: response(c.filter)}, o2Err: {response: response(c.filter)}, depthErr: {response: response(c.depthFilter)}}
	for _, state := range []*float64{&a.errors[steamErr].value, &a.errors[o2Err].value, &a.errors[depthErr].value, &a.slowSteam, &a.demand, &a.depthTrim, &a.airTrim} {
		d.Remember(state)
	}
	return a, nil
}

func (a *controller) Report() (control.Report, error) {
	r := control.Report{Strategy: a.name, Loops: []control.LoopGain{
		{Holds: furnace.Steam, Moves: "grate and feed", Gain: a.steam.Gain, Reset: a.steam.Reset},
		{Holds: furnace.Steam, Moves: furnace.PrimaryAir, Gain: a.steamAir},
		{Holds: furnace.O2, Moves: furnace.SecondaryAir, Gain: a.o2.Gain, Reset: a.o2.Reset},
	}}
	if a.bed.Sensor >= 0 {
		r.Loops = append(r.Loops, control.LoopGain{Holds: furnace.BedDepth, Moves: furnace.Feed, Gain: a.depth.Gain, Reset: a.depth.Reset})
	}
	for _, cross := range []control.LoopGain{
		{Holds: furnace.O2, Moves: furnace.PrimaryAir, Gain: -a.o2Air},
		{Holds: furnace.O2, Moves: "grate and feed", Gain: -a.o2Grate},
	} {
		if cross.Gain != 0 {
			r.Loops = append(r.Loops, cross)
		}
	}
	return r, nil
}
