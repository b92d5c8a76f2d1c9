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

// stuckTime is how long an actuator must deviate to count as stuck, and not as slow, in s.
const stuckTime = 20.0

// Actuator follows one actuator's position.
type Actuator struct {
	// Position is the read-back, or where the commands should have taken the
	// actuator if there is none.
	Position float64
	Expected float64 // where the commands should have taken it
	Quality  hal.Quality

	actuator *furnace.Actuator
	period   float64
	stuckAt  float64 // where it last deviated; NaN once it has moved from there
	strayed  float64 // s for which it has deviated
}

// NewActuator starts from the nominal position.
func NewActuator(a *furnace.Actuator, period float64) Actuator {
	return Actuator{Position: a.Nominal, Expected: a.Nominal, actuator: a, period: period, stuckAt: math.NaN()}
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
	v.strayed += v.period
	if !v.isAstray() {
		v.strayed = 0
	}
	if v.strayed > stuckTime {
		v.stuckAt = v.Position
	} else if math.Abs(v.Position-v.stuckAt) > a.Tolerance/2 {
		v.stuckAt = math.NaN()
	}
}

// Deviates reports whether the actuator is not where its commands should have taken it. One that
// has stuck deviates until it moves, also while its command happens to be where it stands.
func (v *Actuator) Deviates() bool { return v.isAstray() || !math.IsNaN(v.stuckAt) }

func (v *Actuator) isAstray() bool {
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
	c.Float("stuck_at", &v.stuckAt)
	c.Float("strayed", &v.strayed)
}
