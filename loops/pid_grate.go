package loops

import (
	"math"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/furnace/soft"
	"stoker/internal/site/settings"
)

// boundedGains tunes a loop whose output is no actuator, and so needs its own limits.
type boundedGains struct {
	piGains
	low, high float64
}

func readBounded(t *settings.Table) boundedGains {
	g := boundedGains{readPI(t), t.Float("low", -1e7, 1e7), t.Float("high", -1e7, 1e7)}
	if t.OK() && g.high <= g.low {
		t.Mistake("high", "must be above low")
	}
	return g
}

type gratePIDRecipe struct {
	steam, height boundedGains
	steamAir, o2  piGains
}

func readGratePID(t *settings.Table, _ *furnace.Furnace) recipe {
	return gratePIDRecipe{
		steam:    readBounded(t.Table("steam")),
		height:   readBounded(t.Table("bed_height_1")),
		steamAir: piGains{gain: t.Table("steam_air").Float("gain", 0, 1e7)},
		o2:       readPI(t.Table("o2")),
	}
}

// gratePID is the baseline of a grate. Steam sets a demand for fuel, which
// moves the grate and the feeder together, and kicks the primary air; the
// bed's height trims the feeder; O2 sets the secondary air.
type gratePID struct {
	gratePIDRecipe
	actuators []furnace.Actuator
	probe     soft.BedProbe
	load      load

	demand, trim       piLaw
	primary, secondary singleLoop
	feed, speed        int
	bed                controlled
}

func (r gratePIDRecipe) design(w workshop) (designed, error) {
	f := w.furnace
	feed := commandOf(f, furnace.Feed)
	return &gratePID{
		gratePIDRecipe: r, actuators: f.Actuators, probe: *f.Probe, load: newLoad(f),
		demand:    w.pi(r.steam.piGains, f.Period, errorOf(f, furnace.Steam), feed),
		trim:      w.pi(r.height.piGains, f.Period, errorOf(f, "bed_height_1"), feed),
		primary:   newSingleLoop(w, r.steamAir, furnace.Steam, furnace.PrimaryAir),
		secondary: newSingleLoop(w, r.o2, furnace.O2, "secondary_air"),
		feed:      f.Actuator(furnace.Feed), speed: f.Actuator("grate_speed"),
		bed: controlled{f.Sensor("bed_dp_1"), f.Setpoint("bed_height_1")},
	}, nil
}

func (g *gratePID) TakeOver(*Situation) {
	g.demand.rest()
	g.trim.rest()
	g.primary.rest()
	g.secondary.rest()
}

func (g *gratePID) Step(s *Situation, commands []float64) {
	load := g.load.now(s)
	feed := &g.actuators[g.feed]
	feedPerSpeed := feed.Nominal / g.actuators[g.speed].Nominal

	steamErr, good := g.primary.err(s)
	lastDemand := s.Last[g.speed] * feedPerSpeed
	low, high := s.Low[g.speed]*feedPerSpeed, s.High[g.speed]*feedPerSpeed
	demand := g.demand.control(nominalAt(feed, load), steamErr, good, lastDemand,
		min(max(g.steam.low, low), high), max(min(g.steam.high, high), low))
	commands[g.speed] = demand / feedPerSpeed

	pressure := s.Readings[g.bed.sensor]
	heightErr := s.Setpoints[g.bed.setpoint].Value - g.probe.Height(pressure.Value, s.Positions[g.primary.actuator])
	low, high = s.Low[g.feed]-demand, s.High[g.feed]-demand
	good = pressure.Quality == hal.Good && !math.IsNaN(heightErr)
	trim := g.trim.control(0, heightErr, good, s.Last[g.feed]-lastDemand,
		min(max(g.height.low, low), high), max(min(g.height.high, high), low))
	commands[g.feed] = demand + trim

	g.primary.command(s, nominalAt(&g.actuators[g.primary.actuator], load), commands)
	g.secondary.command(s, g.actuators[g.secondary.actuator].Nominal, commands)
}

func (g *gratePID) report() (Report, error) {
	return Report{Strategy: Baseline, Loops: []LoopGain{
		{furnace.Steam, "feed and grate_speed", g.steam.gain, g.steam.reset},
		{"bed_height_1", furnace.Feed, g.height.gain, g.height.reset},
		{furnace.Steam, furnace.PrimaryAir, g.steamAir.gain, 0},
		{furnace.O2, "secondary_air", g.o2.gain, g.o2.reset},
	}}, nil
}
