package loops

import (
	"stoker/internal/furnace"
	"stoker/linmodel/fixed"
	"stoker/loops/internal/analysis"
)

// Step is a change of one setpoint, in closed loop on the controller's model and with a perfect observer.
type Step struct {
	Setpoint int     // of the lumped furnace
	By       float64 // in its unit
	Seconds  float64 // to follow it for
	Fixed    bool    // the laws run in fixed point
}

// Respond designs the named strategy, and shows watch each cycle of its response to a step.
func (t Tuning) Respond(name string, f *furnace.Furnace, step Step, watch func(seconds float64, now *Inputs)) error {
	var integers *fixed.Unit
	if step.Fixed {
		integers = new(fixed.Unit)
	}
	strategy, err := t.Design(name, f, integers)
	if err == nil {
		analysis.StepResponse(f, strategy, step.Setpoint, step.By, step.Seconds, watch)
	}
	return err
}
