package validate

import (
	"math"

	"stoker/hal"
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
)

// overTravel is how far beyond its range an actuator may read, as a share of the range.
// Below the range anything down to zero is believed, since a drive can be stopped.
const overTravel = 0.25

// Actuator follows one actuator's position.
type Actuator struct {
	// Position is the read-back, or where the commands should have taken the
	// actuator if there is none.
	Position float64
	Expected float64 // where the commands should have taken it
	Quality  hal.Quality

	actuator *furnace.Actuator
	period   float64
}

// NewActuator starts from the nominal position.
func NewActuator(a *furnace.Actuator, period float64) Actuator {
	return Actuator{Position: a.Nominal, Expected: a.Nominal, actuator: a, period: period}
}

// Step takes this cycle's read-back, and the command in force if stoker is driving.
func (v *Actuator) Step(readBack hal.Reading, command float64, driving bool) {
	a, before := v.actuator, v.Expected
	if driving {
		most := a.Rate * v.period
		v.Expected += min(max((command-v.Expected)*(1-math.Exp(-v.period/a.Lag)), -most), most)
	}
	v.Quality = readBack.Quality
	if slack := overTravel * a.Span(); v.Quality == hal.Good && !(readBack.Value >= -slack && readBack.Value <= a.High+slack) {
		v.Quality = hal.OutOfRange
	}
	if v.Quality == hal.Good {
		v.Position = max(readBack.Value, 0)
	} else {
		v.Position = max(v.Position+v.Expected-before, 0)
	}
	if !driving {
		v.Expected = v.Position
	}
}

// Deviates reports whether the actuator is not where its commands should have taken it.
func (v *Actuator) Deviates() bool {
	tolerance := v.actuator.Tolerance
	if v.actuator.OnOff {
		tolerance = max(tolerance, v.actuator.Span()/2) // it jumps, where Expected glides
	}
	return v.Quality == hal.Good && math.Abs(v.Position-v.Expected) > tolerance
}

// State lists what a cycle leaves for the next.
func (v *Actuator) State(c *checkpoint.Codec) {
	c.Float("position", &v.Position)
	c.Float("expected", &v.Expected)
}
