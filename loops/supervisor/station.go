package supervisor

import (
	"math"
	"slices"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

const (
	// In shares of an actuator's range:
	largestBias = 0.25
	biasRamp    = 0.1 / 60 // per second
	samePlace   = 0.01     // a read-back this near to the operator's value leaves that standing

	// After a change at a station the strategy's moves are the operator's doing
	// for makingUpTime, and what the furnace does is for settlingTime. Both are in s.
	makingUpTime, settlingTime = 300.0, 1800.0
)

// Station is what operators have asked of one actuator, in its own unit.
type Station struct {
	Manual bool    // it is in manual whatever the mode
	Target float64 // that it goes to while no loop moves it
	Bias   float64 // added to what the loops ask of it
}

// stations are the auto/manual stations of all actuators. The value of one in manual is its resting position.
// A bias has no effect while its actuator is in manual. Every override limit outranks a station.
type stations struct {
	groups [][]furnace.Member // the actuators that the loops move as one

	manual []bool
	bias   []float64
	// offsets are added to the loops' commands: each bias as far as it has
	// ramped, and its opposite on the rest of its group. before is the last cycle's.
	offsets, before []float64
	settling        float64 // s that are left of settlingTime
	steamGivenUp    float64 // by the loops, while an operator has the fuel
	regained        bool    // a whole group has gone back to the loops since the last cycle
}

func newStations(f *furnace.Furnace) stations {
	n := len(f.Actuators)
	s := stations{manual: make([]bool, n), bias: make([]float64, n), offsets: make([]float64, n), before: make([]float64, n)}
	for i, a := range f.Lumped.Actuators {
		if f.Version < 2 {
			a.Members = []furnace.Member{{Actuator: i, Weight: 1}}
		}
		s.groups = append(s.groups, a.Members)
	}
	return s
}

// SetStation puts one actuator in manual where it stands, or gives it back to the loops. It says why not, or "".
func (v *Supervisor) SetStation(actuator int, manual bool) (refusal string) {
	s := &v.stations
	switch {
	case v.furnace.Actuators[actuator].Is(furnace.Operated):
		return "no loop moves this actuator: the operator sets it in every mode"
	case s.manual[actuator] == manual:
		return ""
	}
	before := s.heldGroups()
	s.manual[actuator], s.settling = manual, settlingTime
	switch {
	case v.mode == Manual:
	case manual:
		v.resting[actuator] = v.standing(actuator)
	default:
		v.rest(actuator)
		if s.heldGroups() < before && actuator != v.burner.index {
			s.regained = true
		}
	}
	if !manual || s.heldGroups() > before {
		v.running = nil // the loops take over afresh what they now have
	}
	return ""
}

// standing is where an actuator is held when it goes to manual. Feed that a failsafe holds down is not the operator's value.
func (v *Supervisor) standing(actuator int) float64 {
	a := &v.furnace.Actuators[actuator]
	driving := v.writing && v.mode != Safe
	switch {
	case v.withholds(a) && (!driving || v.recovering() || v.actions&(blockFeed|cutFuel) != 0):
		return v.asked.positions[actuator]
	case driving:
		return v.now.Last[actuator]
	}
	return a.Clamp(v.now.Positions[actuator])
}

func (v *Supervisor) withholds(a *furnace.Actuator) bool {
	return a.Role == furnace.Feed && !math.IsNaN(v.asked.leftAt)
}

// SetBias starts an actuator's bias toward a value. It says why not, or "".
func (v *Supervisor) SetBias(actuator int, bias float64) (refusal string) {
	s, a := &v.stations, &v.furnace.Actuators[actuator]
	switch {
	case bias == s.bias[actuator]:
		return ""
	case a.Is(furnace.Operated) || a.Role == furnace.Burner:
		return "no loop moves this actuator, so it takes no bias"
	case !(math.Abs(bias) <= largestBias*a.Span()):
		return "a bias is at most a quarter of the actuator's range, up or down"
	case bias != 0 && s.manual[actuator]:
		return "this actuator is in manual: set its value, or give it back to auto first"
	}
	s.bias[actuator], s.settling = bias, settlingTime
	return ""
}

// Station tells what operators have asked of an actuator. The target of one that the loops move is their command.
func (v *Supervisor) Station(actuator int) Station {
	s := Station{Manual: v.stations.manual[actuator], Target: v.resting[actuator], Bias: v.stations.bias[actuator]}
	if !s.Manual && (!v.operatorHas(actuator) || !v.writing) {
		s.Target = v.standing(actuator)
	}
	return s
}

// ResumeStation takes up a Station of an earlier run, before the first Step. A bias that the range no longer allows is dropped.
func (v *Supervisor) ResumeStation(actuator int, s Station) {
	v.SetBias(actuator, s.Bias)
	if s.Manual {
		v.SetStation(actuator, true)
		v.resting[actuator] = v.furnace.Actuators[actuator].Clamp(s.Target)
	}
	v.stations.moveOffsets(v.furnace, math.Inf(1)) // the positions hold them already
}

// Intervened reports whether an operator may be the cause of what the furnace does: an actuator is in manual, or a station has changed of late.
func (v *Supervisor) Intervened() bool { return v.stations.settling > 0 || v.stations.anyManual() }

func (s *stations) anyManual() bool { return slices.Contains(s.manual, true) }

// holds reports whether all actuators of one of the groups are in manual, so that none of their kind can make up for them.
func (s *stations) holds(group int) bool {
	for _, m := range s.groups[group] {
		if !s.manual[m.Actuator] {
			return false
		}
	}
	return len(s.groups[group]) > 0
}

func (s *stations) heldGroups() (n int) {
	for i := range s.groups {
		if s.holds(i) {
			n++
		}
	}
	return n
}

// holdsAll reports whether every member of a group is in manual.
func (s *stations) holdsAll(g *group) bool {
	for _, i := range g.members {
		if !s.manual[i] {
			return false
		}
	}
	return true
}

// touches reports whether some member of a group is in manual or has an offset.
func (s *stations) touches(g *group) bool {
	for _, i := range g.members {
		if s.manual[i] || s.offsets[i] != 0 {
			return true
		}
	}
	return false
}

// makingUp reports whether the loops are still answering a change at a station.
func (s *stations) makingUp() bool { return s.settling > settlingTime-makingUpTime }

func (s *stations) advance(f *furnace.Furnace) {
	s.settling = max(s.settling-f.Period, 0)
	copy(s.before, s.offsets)
	s.moveOffsets(f, f.Period)
}

// moveOffsets ramps them for some seconds. Those of a group arrive together, so its total stays as it is all the way.
func (s *stations) moveOffsets(f *furnace.Furnace, seconds float64) {
	for _, members := range s.groups {
		given, part := s.givenBack(f, members), 1.0
		for _, m := range members {
			i, a := m.Actuator, &f.Actuators[m.Actuator]
			step := min(biasRamp*a.Span(), a.Rate/2) * seconds
			part = min(part, step/math.Abs(s.wantedOffset(i, given*a.Nominal)-s.offsets[i]))
		}
		for _, m := range members {
			i := m.Actuator
			wanted := s.wantedOffset(i, given*f.Actuators[i].Nominal)
			s.offsets[i] = wanted + (1-part)*(s.offsets[i]-wanted)
		}
		if part < 1 {
			s.settling = settlingTime
		}
	}
}

// givenBack is the share of its nominal position by which each plain member of a group makes up for the biases of the others.
func (s *stations) givenBack(f *furnace.Furnace, members []furnace.Member) float64 {
	biased, plain := 0.0, 0.0
	for _, m := range members {
		switch i := m.Actuator; {
		case s.manual[i]:
		case s.bias[i] != 0:
			biased += m.Weight * s.bias[i]
		default:
			plain += m.Weight * f.Actuators[i].Nominal
		}
	}
	if plain == 0 {
		return 0
	}
	return biased / plain
}

func (s *stations) wantedOffset(actuator int, givenBack float64) float64 {
	switch {
	case s.manual[actuator]:
		return 0
	case s.bias[actuator] != 0:
		return s.bias[actuator]
	}
	return 0 - givenBack // never -0
}

// trackStations has the stations in manual follow the plant while that drives, so that stoker takes over without a bump.
func (v *Supervisor) trackStations() {
	for i, manual := range v.stations.manual {
		a := &v.furnace.Actuators[i]
		switch position := a.Clamp(v.now.Positions[i]); {
		case !manual || v.withholds(a) || v.diagnostics.PositionLost[i]:
		case i == v.burner.index && v.burner.calling:
			v.resting[i] = min(v.resting[i], position) // what burns beyond that is the protection's request
		case math.Abs(position-v.resting[i]) > samePlace*a.Span():
			v.resting[i] = position
		}
	}
}

// heldAt is this cycle's command of an actuator in manual.
func (v *Supervisor) heldAt(actuator int) float64 {
	return v.now.Clamp(actuator, v.stepToward(actuator, v.resting[actuator]))
}

// showStations leaves the loops no room on an actuator that is in manual or tied to one,
// and shows them their commands without the offsets.
func (v *Supervisor) showStations(in *control.Inputs) {
	s, bed := &v.stations, v.furnace.Fluidization
	for i, offset := range s.offsets {
		in.Manual[i], in.Bias[i] = s.manual[i] || bed != nil && i == bed.Air && s.manual[bed.Recirc], offset
		if in.Manual[i] {
			held := v.heldAt(i)
			in.Low[i], in.High[i], in.Floor[i], in.Ceiling[i] = held, held, held, held
		}
		in.Last[i], in.Expected[i] = in.Last[i]-s.before[i], in.Expected[i]-s.before[i]
		in.Low[i], in.High[i], in.Floor[i], in.Ceiling[i] = in.Low[i]-offset, in.High[i]-offset, in.Floor[i]-offset, in.Ceiling[i]-offset
	}
}

// applyStations amends the loops' commands.
func (v *Supervisor) applyStations() {
	for i, offset := range v.stations.offsets {
		switch {
		case v.stations.manual[i]:
			v.commands[i] = v.heldAt(i)
		case offset != 0:
			v.commands[i] += offset
		}
	}
}

// inUse reports whether there is anything to keep.
func (s *stations) inUse() bool {
	for i, manual := range s.manual {
		if manual || s.bias[i] != 0 {
			return true
		}
	}
	return s.settling > 0
}

func (s *stations) State(c *checkpoint.Codec) {
	for i := range s.manual {
		c.Bool("manual", &s.manual[i])
	}
	c.Floats("bias", s.bias)
	c.Floats("offsets", s.offsets)
	c.Float("settling", &s.settling)
	c.Float("steam_given_up", &s.steamGivenUp)
}
