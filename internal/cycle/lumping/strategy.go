package lumping

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops"
)

// handOverTime is how fast members return to their nominal proportions after a transfer, in s.
const handOverTime = 300.0

// Inner is a strategy that was designed for a lumped furnace.
type Inner interface {
	loops.Strategy
	checkpoint.Part
}

// Strategy runs a strategy of the lumped furnace on the site's own actuators.
type Strategy struct {
	inner Inner
	site  *furnace.Furnace

	inputs   loops.Inputs
	commands []float64 // lumped
	offsets  []float64 // of the site's actuators, from their proportions
}

// NewStrategy wraps a strategy of site.Lumped.
func NewStrategy(inner Inner, site *furnace.Furnace, sensors *Sensors) *Strategy {
	s := &Strategy{
		inner: inner, site: site,
		inputs: loops.NewInputs(site.Lumped, nil), commands: site.Lumped.Nominal(), offsets: make([]float64, len(site.Actuators)),
	}
	s.inputs.Readings, s.inputs.Positions = sensors.Readings, sensors.Positions
	return s
}

// TakeOver implements loops.Strategy.
func (s *Strategy) TakeOver(in *loops.Inputs) {
	s.gather(in)
	for i := range s.site.Lumped.Actuators {
		a := &s.site.Lumped.Actuators[i]
		if !s.site.Lumped.Movable(i) {
			continue
		}
		for _, m := range a.Members {
			s.offsets[m.Actuator] = in.Last[m.Actuator] - proportion(&s.site.Actuators[m.Actuator], a)*s.inputs.Last[i]/proportion(a, a)
		}
	}
	s.inner.TakeOver(&s.inputs)
}

// Step implements loops.Strategy. An actuator that the strategy leaves alone goes to its nominal position for the load.
func (s *Strategy) Step(in *loops.Inputs, commands []float64) {
	lumped := s.site.Lumped
	s.gather(in)
	load := 1.0
	if i := lumped.SetpointFor(furnace.Steam); i >= 0 {
		load = s.inputs.Setpoints[i].Value / lumped.Setpoints[i].Nominal
	}
	for i := range lumped.Actuators {
		a := &lumped.Actuators[i]
		last, step := s.inputs.Last[i], a.Rate*lumped.Period
		s.commands[i] = min(max(a.NominalAt(load), last-step), last+step)
	}
	s.inner.Step(&s.inputs, s.commands)
	for i := range lumped.Actuators {
		if lumped.Movable(i) {
			s.share(&lumped.Actuators[i], s.commands[i], in, commands)
		}
	}
}

func (s *Strategy) gather(in *loops.Inputs) {
	lumped, to := s.site.Lumped, &s.inputs
	to.Estimate, to.Detuning = in.Estimate, in.Detuning
	for i, ramp := range in.Setpoints {
		sp := &lumped.Setpoints[i]
		to.Setpoints[i] = loops.Ramp{Value: sp.Standard(ramp.Value), Target: sp.Standard(ramp.Target), Rate: sp.Scale * ramp.Rate, Held: ramp.Held}
	}
	for i := range lumped.Actuators {
		members := lumped.Actuators[i].Members
		to.Expected[i], to.Last[i] = sum(members, in.Expected), sum(members, in.Last)
		to.Low[i], to.High[i] = sum(members, in.Low), sum(members, in.High)
		to.Floor[i], to.Ceiling[i] = sum(members, in.Floor), sum(members, in.Ceiling)
		to.Bias[i], to.Manual[i] = sum(members, in.Bias), len(members) > 0
		for _, m := range members {
			to.Manual[i] = to.Manual[i] && in.Manual[m.Actuator]
		}
	}
}

// proportion is what a lumped actuator's members are kept in proportion to: their nominal
// positions, or their highest if all are shut at the design point.
func proportion(member, lumped *furnace.Actuator) float64 {
	if lumped.Nominal == 0 {
		return member.High
	}
	return member.Nominal
}

// share divides a command among the members in proportion to their nominal positions.
// What one cannot take, being at a limit or stuck, the others make up for.
func (s *Strategy) share(a *furnace.Actuator, command float64, in *loops.Inputs, commands []float64) {
	for _, m := range a.Members {
		i := m.Actuator
		s.offsets[i] *= 1 - s.site.Period/handOverTime
		commands[i] = in.Clamp(i, proportion(&s.site.Actuators[i], a)*command/proportion(a, a)+s.offsets[i])
	}
	for range a.Members {
		left, free := command-sum(a.Members, commands), 0.0
		if !(math.Abs(left) > 1e-9*proportion(a, a)) {
			return
		}
		for _, m := range a.Members {
			if i := m.Actuator; left > 0 && commands[i] < in.High[i] || left < 0 && commands[i] > in.Low[i] {
				free += m.Weight * proportion(&s.site.Actuators[i], a)
			}
		}
		if free == 0 {
			return
		}
		for _, m := range a.Members {
			i := m.Actuator
			commands[i] = in.Clamp(i, commands[i]+proportion(&s.site.Actuators[i], a)*left/free)
		}
	}
}
