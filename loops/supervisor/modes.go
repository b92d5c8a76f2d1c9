package supervisor

import (
	"slices"

	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

// safeHold is how long the safe values are written before the heartbeat stops, in s.
const safeHold = 10.0

// chooseMode sets the mode and its reason, and prepares a transfer.
func (v *Supervisor) chooseMode() {
	if v.actions&trip != 0 {
		v.Trip(v.causeOf(trip))
	}
	before, wasWriting := v.mode, v.writing
	v.mode, v.reason = v.rightMode()
	v.writing = v.mode != Shadow
	if v.mode == Safe {
		// Once the plant has taken back control, it keeps it.
		v.writing = wasWriting && v.diagnostics.Enabled && v.safeLeft > 0
		v.safeLeft -= v.furnace.Period
	}
	v.hasDriven = v.hasDriven || v.writing
	plantDrove := !wasWriting && v.writing
	if plantDrove {
		v.burner.unwind(v.now.Positions)
	}
	if plantDrove || v.actions&track != 0 {
		v.startFromPositions()
	} else if v.mode != before {
		v.transfer()
		if v.burner.onOff {
			v.resting[v.burner.index] = v.burner.relay.value(false) // if it is lit, the protection has lit it
		}
	}
}

func (v *Supervisor) rightMode() (Mode, string) {
	switch {
	case v.latch != "":
		return Safe, v.latch
	case v.wanted == Shadow:
		return Shadow, "control has not been asked for"
	case !v.diagnostics.Enabled:
		return Shadow, "Enable is off"
	case !v.writing && slices.Contains(v.diagnostics.PositionLost, true):
		return Shadow, "an actuator's position cannot be read, so taking over could bump it"
	case !v.writing && v.blind():
		return Shadow, "no sensor of the furnace can be read"
	case !v.writing && v.cold():
		return Shadow, "the furnace is cold, and start-up belongs to the plant"
	case v.wanted == Manual:
		return Manual, "manual was asked for"
	case v.wanted == Fallback:
		return Fallback, "fallback was asked for"
	case !v.writing && !v.diagnostics.Settled:
		return Shadow, "the observer is settling"
	case v.actions&fallBack != 0:
		return Fallback, v.causeOf(fallBack)
	case !v.diagnostics.Settled:
		return Fallback, "the observer is settling"
	}
	return Auto, "Enable is on and the observer has settled"
}

// startFromPositions continues from where the plant has left the actuators.
func (v *Supervisor) startFromPositions() {
	for i := range v.furnace.Actuators {
		a := &v.furnace.Actuators[i]
		v.now.Last[i] = a.Clamp(v.now.Positions[i])
		if a.Is(furnace.Operated) {
			v.resting[i] = v.now.Last[i]
		}
	}
	v.restartOverrides()
	v.burner.continueFrom(v.now.Last)
	v.transfer()
}

// transfer continues from the commands in force.
func (v *Supervisor) transfer() {
	v.running = nil
	v.test.forget()
	for i := range v.furnace.Actuators {
		switch a := &v.furnace.Actuators[i]; {
		case a.Is(furnace.Operated):
		case i == v.burner.index && (v.mode != Manual || v.burner.calling):
			v.resting[i] = a.Low // what burns is the protection's request
		case v.mode == Manual:
			v.resting[i] = v.now.Last[i]
		default:
			v.resting[i] = a.Nominal
		}
	}
}

// Want asks for a mode, which comes once its conditions hold. Safe comes at once.
func (v *Supervisor) Want(m Mode) {
	if m == Safe {
		v.Trip("safe was asked for")
	} else {
		v.wanted = m
	}
}

// Use changes the strategy of auto.
func (v *Supervisor) Use(s control.Strategy) { v.strategy = s }

// SetManual gives an actuator the operator's value, and reports whether the
// operator has it: in manual, or in any mode if no loop moves it.
func (v *Supervisor) SetManual(actuator int, value float64) bool {
	a := &v.furnace.Actuators[actuator]
	if v.mode != Manual && !(a.Is(furnace.Operated) && v.writing && v.mode != Safe) {
		return false
	}
	v.resting[actuator] = a.Clamp(value)
	return true
}

// Trip latches safe. The first reason stands.
func (v *Supervisor) Trip(reason string) {
	if v.latch == "" {
		v.latch, v.safeLeft = reason, safeHold
	}
}

// Latch returns why safe is latched, or "".
func (v *Supervisor) Latch() string { return v.latch }

// Reset clears the latch. Control starts again from shadow.
func (v *Supervisor) Reset() {
	if v.latch != "" {
		v.latch, v.writing, v.hasDriven = "", false, false
	}
}

// Acknowledge notes that an operator has seen an alarm.
func (v *Supervisor) Acknowledge(alarm int) { v.states[alarm].Unacknowledged = false }
