package testbench

import (
	"slices"

	"stoker/sim"
)

// Script drives a plant in open loop: no controller, no noise, no warm-up. Of a PLC, only the interlock acts.
type Script struct {
	// Unknown lists the columns of the file that mean nothing on this plant.
	Unknown []string

	build func() (*sim.Plant, error)
	vary  map[string]float64
	rows  []scriptRow
}

// scriptRow holds from its time until the next row's.
type scriptRow struct {
	time   int       // s
	inputs []float64 // every actuator's command, then every disturbance
}

// Run starts the plant in its steady state at the time of the first row. If
// watch is set, it sees a sample for each row: that row's inputs, and the
// outputs just before they take effect. The summary is of every second.
func (s *Script) Run(watch func(*Sample) error) (*Summary, error) {
	p, err := s.build()
	if err != nil {
		return nil, err
	}
	p.SetDriven(true)
	outputs := make(spreads, len(p.Outputs()))
	outputs.add(p.Truth())
	start := s.rows[0].time
	sample := Sample{Time: start, Names: plantNames(p)}
	for _, row := range s.rows {
		for ; sample.Time < row.time; sample.Time++ {
			p.Step()
			outputs.add(p.Truth())
		}
		if watch != nil {
			sample.Values = slices.Concat(row.inputs, p.Truth(), p.Readings())
			if err := watch(&sample); err != nil {
				return nil, err
			}
		}
		if err := row.apply(p); err != nil {
			return nil, err
		}
	}
	summary := outputs.summary(p, sample.Time-start)
	summary.Vary = s.vary
	return &summary, nil
}

func (r scriptRow) apply(p *sim.Plant) error {
	actuators := len(p.Actuators())
	for i, command := range r.inputs[:actuators] {
		p.Command(i, command)
	}
	for i, d := range p.Disturbances() {
		if err := p.SetMean(d.Name, r.inputs[actuators+i]); err != nil {
			return err
		}
	}
	return nil
}
