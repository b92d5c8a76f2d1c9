// Package pid is the baseline: plain PI loops, each on one reading.
package pid

import (
	"math"

	"stoker/hal"
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/internal/furnace/soft"
	"stoker/internal/site/settings"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
	"stoker/loops/internal/siso"
)

// boundedGains tunes a loop whose output is no actuator, and so needs its own limits.
type boundedGains struct {
	blocks.PIGains
	low, high float64
}

func readBounded(t *settings.Table) boundedGains {
	g := boundedGains{blocks.ReadPI(t), t.Float("low", -1e7, 1e7), t.Float("high", -1e7, 1e7)}
	if t.OK() && g.high <= g.low {
		t.Mistake("high", "must be above low")
	}
	return g
}

type grateConfig struct {
	steam, height boundedGains
	steamAir, o2  blocks.PIGains
}

// ReadGrate reads the [pid] table of a grate.
func ReadGrate(t *settings.Table, _ *furnace.Furnace) control.Config {
	return grateConfig{
		steam:    readBounded(t.Table("steam")),
		height:   readBounded(t.Table("bed_height_1")),
		steamAir: blocks.PIGains{Gain: t.Table("steam_air").Float("gain", 0, 1e7)},
		o2:       blocks.ReadPI(t.Table("o2")),
	}
}

// grate is the baseline of a grate. Steam sets a demand for fuel, which
// moves the grate and the feeder together, and kicks the primary air; the
// bed's height trims the feeder; O2 sets the secondary air.
type grate struct {
	grateConfig
	actuators []furnace.Actuator
	probe     soft.BedProbe
	load      control.Load

	demand, trim       blocks.PILaw
	primary, secondary siso.Loop
	feed, speed        int
	bed                siso.Controlled
}

func (r grateConfig) Design(designer control.Designer) (control.Designed, error) {
	f := designer.Furnace
	feed := blocks.CommandOf(f, furnace.Feed)
	return &grate{
		grateConfig: r, actuators: f.Actuators, probe: *f.Probe, load: control.NewLoad(f),
		demand:    designer.PI(r.steam.PIGains, f.Period, blocks.ErrorOf(f, furnace.Steam), feed),
		trim:      designer.PI(r.height.PIGains, f.Period, blocks.ErrorOf(f, "bed_height_1"), feed),
		primary:   siso.NewLoop(designer, r.steamAir, furnace.Steam, furnace.PrimaryAir),
		secondary: siso.NewLoop(designer, r.o2, furnace.O2, "secondary_air"),
		feed:      f.Actuator(furnace.Feed), speed: f.Actuator("grate_speed"),
		bed: siso.Controlled{Sensor: f.Sensor("bed_dp_1"), Setpoint: f.Setpoint("bed_height_1")},
	}, nil
}

func (g *grate) TakeOver(*control.Inputs) {
	g.demand.Rest()
	g.trim.Rest()
	g.primary.Rest()
	g.secondary.Rest()
}

func (g *grate) Step(s *control.Inputs, commands []float64) {
	load := g.load.Now(s)
	if s.Manual[g.feed] {
		g.followFeed(s, commands)
	} else {
		g.moveFuel(s, load, commands)
	}
	g.primary.Command(s, g.actuators[g.primary.Actuator].NominalAt(load), commands)
	g.secondary.Command(s, g.actuators[g.secondary.Actuator].Nominal, commands)
}

func (g *grate) feedPerSpeed() float64 {
	return g.actuators[g.feed].Nominal / g.actuators[g.speed].Nominal
}

func (g *grate) moveFuel(s *control.Inputs, load float64, commands []float64) {
	feed, feedPerSpeed := &g.actuators[g.feed], g.feedPerSpeed()
	steamErr, good := g.primary.Err(s)
	lastDemand := s.Last[g.speed] * feedPerSpeed
	low, high := s.Low[g.speed]*feedPerSpeed, s.High[g.speed]*feedPerSpeed
	demand := g.demand.Control(feed.NominalAt(load), steamErr, good, lastDemand,
		min(max(g.steam.low, low), high), max(min(g.steam.high, high), low))
	commands[g.speed] = demand / feedPerSpeed

	commands[g.feed] = demand + g.trimFeed(s, s.Low[g.feed]-demand, s.High[g.feed]-demand)
}

// followFeed holds the bed's height with the grate, under a feeder that is in manual.
func (g *grate) followFeed(s *control.Inputs, commands []float64) {
	feed, feedPerSpeed := s.Low[g.feed], g.feedPerSpeed()
	commands[g.speed] = (feed - g.trimFeed(s, feed-s.High[g.speed]*feedPerSpeed, feed-s.Low[g.speed]*feedPerSpeed)) / feedPerSpeed
}

// trimFeed is how much more is fed than the grate's speed stands for.
func (g *grate) trimFeed(s *control.Inputs, low, high float64) float64 {
	pressure := s.Readings[g.bed.Sensor]
	heightErr := s.Setpoints[g.bed.Setpoint].Value - g.probe.Height(pressure.Value, s.Positions[g.primary.Actuator])
	good := pressure.Quality == hal.Good && !math.IsNaN(heightErr)
	return g.trim.Control(0, heightErr, good, s.Last[g.feed]-s.Last[g.speed]*g.feedPerSpeed(),
		min(max(g.height.low, low), high), max(min(g.height.high, high), low))
}

func (g *grate) Report() (control.Report, error) {
	return control.Report{Strategy: control.Baseline, Loops: []control.LoopGain{
		{Holds: furnace.Steam, Moves: "feed and grate_speed", Gain: g.steam.Gain, Reset: g.steam.Reset},
		{Holds: "bed_height_1", Moves: furnace.Feed, Gain: g.height.Gain, Reset: g.height.Reset},
		{Holds: furnace.Steam, Moves: furnace.PrimaryAir, Gain: g.steamAir.Gain, Reset: 0},
		{Holds: furnace.O2, Moves: "secondary_air", Gain: g.o2.Gain, Reset: g.o2.Reset},
	}}, nil
}

func (g *grate) State(c *checkpoint.Codec) {
	c.Part("demand", g.demand)
	c.Part("trim", g.trim)
	c.Part("primary", g.primary.PILaw)
	c.Part("secondary", g.secondary.PILaw)
}
