// Package acc is a grate's conventional automatic combustion control: steam and O2 both act
// on the primary air and on the grate, which the feeder follows, and the bed's depth trims the feeder.
// It works from the readings alone, so it can take over when the model or the observer fails.
package acc

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
	"stoker/loops/internal/siso"
)

const (
	trendSpan = 30.0  // s over which the steam's trend is taken
	warming   = 100.0 // K above cold_temp that would allow twice the primary air
)

// limits bound a move, as a share of the nominal position for the load.
type limits struct{ low, high float64 }

var (
	demandLimits, grateLimits    = limits{-0.4, 0.5}, limits{-0.6, 0.7}
	depthTrimLimits, feedLimits  = limits{-0.3, 0.4}, limits{-1, 3}
	airTrimLimits, primaryLimits = limits{-0.6, 0.7}, limits{-0.45, 0.4}
	secondaryLimits              = limits{-3, 3}
)

// The errors: each is the setpoint less the reading.
const (
	steamErr = iota // as a share of full load
	o2Err           // %
	depthErr        // as a share of the usual depth
)

// The laws: three integrals, then the moves.
const (
	demandLaw = iota
	depthTrimLaw
	airTrimLaw
	grateLaw
	feedLaw
	primaryLaw
	secondaryLaw
)

type controller struct {
	config
	furnace *furnace.Furnace
	load    control.Load

	steamError, o2Error, bed        siso.Controlled
	temp                            int // sensor
	feed, grate, primary, secondary int
	laws                            [secondaryLaw + 1]blocks.LinearLaw

	errors                     [depthErr + 1]filtered
	slowSteam                  float64
	demand, depthTrim, airTrim float64
	offsets                    []float64 // by actuator: what is left of a transfer

	wanted []float64
	terms  [4]float64
}

// filtered is an error behind its filter. Without a reading it fades, as the offset of a transfer does.
type filtered struct {
	response, value float64
	good            bool
}

func (e *filtered) step(err, period float64) {
	e.good = !math.IsNaN(err)
	if e.good {
		e.value += e.response * (err - e.value)
	} else {
		e.value *= 1 - period/blocks.HandOverTime
	}
}

// measure gives NaN for what cannot be read.
func (a *controller) measure(s *control.Inputs) (errors [depthErr + 1]float64) {
	short := func(c siso.Controlled) float64 { return s.Setpoints[c.Setpoint].Value - s.Readings[c.Sensor].Usable() }
	errors[steamErr], errors[o2Err], errors[depthErr] = short(a.steamError)/a.load.Full, short(a.o2Error), math.NaN()
	if a.bed.Sensor >= 0 {
		depth := a.furnace.ProbedDepth(s.Readings[a.bed.Sensor].Usable(), s.Positions)
		errors[depthErr] = (s.Setpoints[a.bed.Setpoint].Value - depth) / a.furnace.Setpoints[a.bed.Setpoint].Nominal
	}
	return errors
}

// TakeOver gives each integral no more than its actuator's own distance from nominal. The rest
// of the difference fades, so a transfer at a large error leaves nothing behind.
func (a *controller) TakeOver(s *control.Inputs) {
	for i, err := range a.measure(s) {
		a.errors[i].value = 0
		if !math.IsNaN(err) {
			a.errors[i].value = err
		}
	}
	a.slowSteam = a.errors[steamErr].value
	load := a.load.Now(s)
	share := func(i int) float64 { return s.Last[i] / a.furnace.Actuators[i].NominalAt(load) }
	integral := func(move, proportional float64, l limits) float64 {
		return min(max(move-proportional, min(move, 0), l.low), max(move, 0), l.high)
	}
	a.demand = integral(share(a.grate)-1, a.steam.Gain*a.errors[steamErr].value, demandLimits)
	a.airTrim = integral(share(a.secondary)-1, a.o2.Gain*a.errors[o2Err].value, airTrimLimits)
	a.depthTrim = 0
	if a.bed.Sensor >= 0 && s.Last[a.feed] > 0 {
		a.depthTrim = integral(share(a.feed)/max(share(a.grate), 1+grateLimits.low)-1, a.depth.Gain*a.errors[depthErr].value, depthTrimLimits)
	}
	a.want(s)
	for i, wanted := range a.wanted {
		a.offsets[i] = s.Last[i] - wanted
	}
}

func (a *controller) Step(s *control.Inputs, commands []float64) {
	period := a.furnace.Period
	for i, err := range a.measure(s) {
		a.errors[i].step(err, period)
	}
	a.slowSteam += (a.errors[steamErr].value - a.slowSteam) * period / trendSpan
	if s.Manual[a.feed] { // the grate holds the bed's depth, and nothing can hold the steam
		a.depthTrim = a.integrate(depthTrimLaw, a.depthTrim, depthErr, depthTrimLimits, roomOf(s, a.grate).reversed())
	} else {
		a.demand = a.integrate(demandLaw, a.demand, steamErr, demandLimits, roomOf(s, a.grate))
		a.depthTrim = a.integrate(depthTrimLaw, a.depthTrim, depthErr, depthTrimLimits, roomOf(s, a.feed))
	}
	a.airTrim = a.integrate(airTrimLaw, a.airTrim, o2Err, airTrimLimits, roomOf(s, a.secondary))
	a.want(s)
	for i, wanted := range a.wanted {
		a.offsets[i] *= 1 - period/blocks.HandOverTime
		if a.furnace.Actuators[i].Is(furnace.FollowsLoad) {
			commands[i] = s.Clamp(i, wanted+a.offsets[i])
		}
	}
}

// room tells which way an actuator can still go.
type room struct{ down, up bool }

func roomOf(s *control.Inputs, actuator int) room {
	free := !s.Manual[actuator]
	return room{free && s.Last[actuator] > s.Floor[actuator], free && s.Last[actuator] < s.Ceiling[actuator]}
}

func (r room) reversed() room { return room{r.up, r.down} }

// integrate holds without a reading, and while the supervisor, an operator or the range stops the actuator.
func (a *controller) integrate(law int, integral float64, err int, l limits, r room) float64 {
	e := &a.errors[err]
	if !e.good || e.value > 0 && !r.up || e.value < 0 && !r.down {
		return integral
	}
	return a.apply(law, integral, l, e.value)
}

func (a *controller) apply(law int, from float64, l limits, terms ...float64) float64 {
	return a.laws[law].Step(from, a.terms[:copy(a.terms[:], terms)], l.low, l.high)
}

// want sets where the laws would have each actuator.
func (a *controller) want(s *control.Inputs) {
	steam, o2 := a.errors[steamErr].value, a.errors[o2Err].value
	airLimits := limits{primaryLimits.low, 0} // a cold furnace gets no more air, nor one that may be
	if warmth := (s.Readings[a.temp].Usable() - a.coldTemp) / warming; warmth > 0 {
		airLimits.high = min(warmth, primaryLimits.high)
	}
	load := a.load.Now(s)
	held := func(i int) float64 { return s.Low[i] / a.furnace.Actuators[i].NominalAt(load) } // for one in manual
	demand := a.demand
	if s.Manual[a.grate] {
		demand = min(max(held(a.grate)-1, grateLimits.low), grateLimits.high)
	}
	grate := 1 + a.apply(grateLaw, demand, grateLimits, steam, o2)
	feed := 1 + a.apply(feedLaw, a.depthTrim, feedLimits, a.errors[depthErr].value)
	air := a.apply(primaryLaw, 0, airLimits, steam, steam-a.slowSteam, o2, a.demand)
	if s.Manual[a.feed] {
		grate = min(max(held(a.feed)/max(feed, 1+grateLimits.low), 1+grateLimits.low), 1+grateLimits.high)
	}
	if s.Manual[a.primary] {
		air = held(a.primary) - 1
	}

	for i := range a.wanted {
		actuator := &a.furnace.Actuators[i]
		a.wanted[i] = actuator.NominalAt(load)
		if actuator.Is(furnace.Fuel) {
			a.wanted[i] *= grate
		}
	}
	a.wanted[a.feed] *= feed
	a.wanted[a.primary] *= 1 + air
	a.wanted[a.secondary] *= 1 + a.apply(secondaryLaw, a.airTrim, secondaryLimits, o2, air)
}

func (a *controller) State(c *checkpoint.Codec) {
	for _, law := range a.laws {
		c.Part("law", law)
	}
	for i := range a.errors {
		c.Float("error", &a.errors[i].value)
	}
	c.Float("slow_steam", &a.slowSteam)
	c.Float("demand", &a.demand)
	c.Float("depth_trim", &a.depthTrim)
	c.Float("air_trim", &a.airTrim)
	c.Floats("offsets", a.offsets)
}
