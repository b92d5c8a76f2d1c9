package testbench

import (
	"slices"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/sim"
)

// Sample is one moment of a run, valid until the next.
//
// Its values are the commands in force, under the actuators' names; the
// disturbances; the true outputs; and each sensor's reading, as NAME_measured.
// A closed loop adds NAME_position, NAME_setpoint and NAME_estimate.
type Sample struct {
	Time   int      // s
	Names  []string // the same in every sample of a run
	Values []float64
	Record *cycle.Record // what the controller thought; nil in open loop
}

// plantNames names the values that every sample begins with.
func plantNames(p *sim.Plant) []string {
	var names []string
	for _, a := range p.Actuators() {
		names = append(names, a.Name)
	}
	for _, d := range p.Disturbances() {
		names = append(names, d.Name)
	}
	for _, o := range p.Outputs() {
		names = append(names, o.Name)
	}
	for _, s := range p.Sensors() {
		names = append(names, s.Name+"_measured")
	}
	return names
}

// sampler makes the samples of a closed loop.
type sampler struct {
	plant     *sim.Plant
	targets   []target
	estimates []estimate
	inForce   []float64 // the last command written to each actuator, or where the PLC has taken it
	sample    Sample
}

func newSampler(p *sim.Plant, targets []target, columns []cycle.Column) *sampler {
	s := &sampler{plant: p, targets: targets, estimates: findEstimates(p, columns), inForce: slices.Clone(p.Positions())}
	names := plantNames(p)
	for _, a := range p.Actuators() {
		names = append(names, hal.Position(a.Name))
	}
	for _, t := range targets {
		names = append(names, t.name+"_setpoint")
	}
	for _, e := range s.estimates {
		names = append(names, p.Outputs()[e.output].Name+"_estimate")
	}
	s.sample.Names = names
	return s
}

func (s *sampler) take(now int, record *cycle.Record, commands []hal.Command) *Sample {
	for i := range s.inForce {
		if commands[i].Write {
			s.inForce[i] = commands[i].Value
		} else if s.plant.PLC() != "" && !s.plant.Driven() {
			s.inForce[i] = s.plant.Positions()[i]
		}
	}
	values := s.sample.Values[:0]
	for _, group := range [...][]float64{s.inForce, s.plant.Waste(), s.plant.Truth(), s.plant.Readings(), s.plant.Positions()} {
		values = append(values, group...)
	}
	for _, t := range s.targets {
		values = append(values, t.now)
	}
	for _, e := range s.estimates {
		values = append(values, record.Values[e.column])
	}
	s.sample.Time, s.sample.Values, s.sample.Record = now, values, record
	return &s.sample
}
