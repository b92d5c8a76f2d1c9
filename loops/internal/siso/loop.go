// Package siso holds single loops: one reading, one actuator and a PI law.
package siso

import (
	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
)

// Controlled is a sensor with a setpoint.
type Controlled struct {
	Sensor, Setpoint int
}

func NewControlled(f *furnace.Furnace, name string) Controlled {
	return Controlled{f.Sensor(name), f.Setpoint(name)}
}

// Err returns the setpoint less the reading, and whether the reading is good.
func (c Controlled) Err(s *control.Inputs) (float64, bool) {
	r := s.Readings[c.Sensor]
	return s.Setpoints[c.Setpoint].Value - r.Value, r.Quality == hal.Good
}

// Loop holds one reading with one actuator.
type Loop struct {
	blocks.PILaw
	Controlled
	Actuator int
}

func NewLoop(designer control.Designer, g blocks.PIGains, holds, moves string) Loop {
	f := designer.Furnace
	return Loop{designer.PI(g, f.Period, blocks.ErrorOf(f, holds), blocks.CommandOf(f, moves)), NewControlled(f, holds), f.Actuator(moves)}
}

// Command moves the actuator about bias.
func (l *Loop) Command(s *control.Inputs, bias float64, commands []float64) {
	err, good := l.Err(s)
	i := l.Actuator
	commands[i] = l.Control(bias, err, good, s.Last[i], s.Low[i], s.High[i])
}
