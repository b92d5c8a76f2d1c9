// Package lqr is the linear-quadratic regulator.
package lqr

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/linmodel"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
	"stoker/loops/internal/mimo"
)

// controller is the linear-quadratic regulator with integral action of Falconi et
// al. (2020), in velocity form: the actuators' speeds are a linear function of
// the states' rates and of the errors.
//
// The rates come from the nonlinear model at the observer's state, so a change
// in the estimated waste is fed forward before any error shows. The commands
// in force are the only memory: there is nothing to wind up, and no bump.
type controller struct {
	furnace     *furnace.Furnace
	load        control.Load
	controlled  []mimo.Controlled
	manipulated []mimo.Manipulated
	trims       mimo.Trims

	regulator *linmodel.Regulator
	laws      []blocks.LinearLaw // for each manipulated variable
	z         []float64          // scaled: each state's change in a cycle, then the errors
	bound     string             // the last actuator that stood at a bound of the strategy's own
}

// SteersByTheModel marks a strategy that a misfit of the observer would mislead.
func (*controller) SteersByTheModel() {}

// SteamGivenUp is by how much the bands lower the steam's target, as a share of full load.
func (l *controller) SteamGivenUp() float64 { return l.trims.SteamGivenUp(l.controlled, l.load) }

// Limit names the band or the bound that holds the strategy back, or is "".
func (l *controller) Limit() string { return cmp.Or(l.trims.Limit(l.controlled, l.load), l.bound) }

func (l *controller) TakeOver(*control.Inputs) { l.trims.Reset() }

func (l *controller) Step(s *control.Inputs, commands []float64) {
	errors := l.z[len(l.z)-len(l.controlled):]
	l.measureRates(s)
	l.measureErrors(s, errors)
	floats.Scale(1-s.Detuning, l.z)
	l.bound = ""
	for i, mv := range l.manipulated {
		j := mv.Actuator
		last, step := s.Last[j], l.furnace.Actuators[j].Rate*l.furnace.Period
		lowest, highest := mv.Bounds(l.furnace, l.load, s)
		low, high := control.Approach(last, lowest, step), control.Approach(last, highest, step)
		commands[j] = l.laws[i].Step(last, l.z, s.Clamp(j, low), s.Clamp(j, high))
		switch near := 1e-4 * l.furnace.Actuators[j].Span(); {
		case s.Manual[j]:
		case commands[j] < lowest+near && commands[j] < s.Ceiling[j]:
			l.bound = mv.Ends.Low
		case commands[j] > highest-near:
			l.bound = mv.Ends.High
		}
	}
}

// measureRates fills the first part of z, in the layout of mimo.Plant.
func (l *controller) measureRates(s *control.Inputs) {
	period := l.furnace.Period
	for i, mv := range l.manipulated {
		a := &l.furnace.Actuators[mv.Actuator]
		l.z[i] = (s.Last[mv.Actuator] - s.Expected[mv.Actuator]) * period / max(a.Lag, period) / a.Span()
	}
	z := l.z[len(l.manipulated):]
	states := l.furnace.Model.States()
	for i := range states {
		z[i] = s.Estimate.Rate[i] * period / states[i].Spread
	}
	z[len(states)] = l.load.After(s, period) - l.load.Now(s)
}

func (l *controller) measureErrors(s *control.Inputs, errors []float64) {
	l.trims.Step(s.Estimate.Output, l.furnace.Period)
	for i := range l.controlled {
		cv := &l.controlled[i]
		value, target := cv.Value(s.Estimate.Output, s.Positions), cv.Target(l.furnace, l.load, s, 0)
		if cv.Floats(s) {
			limits := &l.furnace.Setpoints[cv.Setpoint]
			target = min(max(value, limits.Min), limits.Max)
		}
		errors[i] = l.trims.Shift(i, cv.Err(l.load, value, target, mimo.LargestSteamError))
	}
}

func (l *controller) State(c *checkpoint.Codec) {
	for i, mv := range l.manipulated {
		c.Part(l.furnace.Actuators[mv.Actuator].Name, l.laws[i])
	}
	l.trims.State(c)
}
