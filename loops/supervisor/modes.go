package supervisor

import (
	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

// safeHold is how long the safe values are written before the heartbeat stops, in s.
const safeHold = 10.0

// chooseMode sets the mode and its reason, and prepares a transfer. That starts from the commands in force, or from the
// positions if the plant was driving. Only the failsafes and the burner's request may step.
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
		v.noteLackOfFuel()
	}
	if plantDrove || (before == Manual && v.mode != Manual || v.stations.regained) && v.writing {
		v.rampFromReadings()
	}
	v.stations.regained = false
	if plantDrove || v.actions&track != 0 {
		v.startFromPositions()
	} else if v.mode != before {
		v.transfer()
		if v.burner.onOff && !v.stations.manual[v.burner.index] {
			v.resting[v.burner.index] = v.burner.relay.value(false) // if it is lit, the protection has lit it
		}
	}
}

func (v *Supervisor) rightMode() (Mode, string) {
	inhibit := ""
	if !v.writing {
		inhibit = v.takeoverInhibit()
	}
	switch {
	case v.latch != "":
		return Safe, v.latch
	case v.wanted == Shadow:
		return Shadow, "control has not been asked for"
	case !v.diagnostics.Enabled:
		return Shadow, "Enable is off"
	case v.diagnostics.PlantsTurn:
		return Shadow, "it is the plant's turn in the comparison"
	case inhibit != "":
		return Shadow, inhibit
	case v.actions&handBack != 0:
		return Shadow, v.causeOf(handBack)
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
	case v.recovering() && v.strategy != v.fallback:
		return Auto, "the fallback's loops bring the fire back from a lack of fuel"
	}
	return Auto, "Enable is on and the observer has settled"
}

// startFromPositions continues from where the plant has left the actuators.
func (v *Supervisor) startFromPositions() {
	for i := range v.furnace.Actuators {
		v.now.Last[i] = v.furnace.Actuators[i].Clamp(v.now.Positions[i])
	}
	v.restartOverrides()
	v.trackStations()
	v.burner.continueFrom(v.now.Last)
	v.transfer()
}

// transfer continues from the commands in force.
func (v *Supervisor) transfer() {
	v.running = nil
	v.test.forget()
	for i := range v.furnace.Actuators {
		v.rest(i)
	}
}

// rest sets where an actuator goes in this mode while no loop moves it.
func (v *Supervisor) rest(i int) {
	switch a := &v.furnace.Actuators[i]; {
	case v.stations.manual[i]:
	case a.Role == furnace.Feed && v.operatorHas(i):
		v.resting[i] = v.asked.positions[i]
	case i == v.burner.index && (v.mode != Manual || v.burner.calling):
		v.resting[i] = a.Low // what burns is the protection's request
	case v.mode == Manual:
		v.resting[i] = v.now.Last[i]
	default:
		v.resting[i] = a.Nominal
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

// Wanted is the mode that was last asked for, but for safe.
func (v *Supervisor) Wanted() Mode { return v.wanted }

// Use changes the strategy of auto.
func (v *Supervisor) Use(s control.Strategy) { v.strategy = s }

// SetManual gives an actuator the operator's value, and reports whether the
// operator has it: in the mode manual, in a manual of its own, or because no loop moves it.
func (v *Supervisor) SetManual(actuator int, value float64) bool {
	value = v.furnace.Actuators[actuator].Clamp(value)
	switch {
	case !v.writing || v.mode == Safe:
		return false
	case v.operatorHas(actuator):
		v.asked.positions[actuator] = value
	case v.stations.manual[actuator]:
		v.asked.positions[actuator], v.stations.settling = min(v.asked.positions[actuator], value), settlingTime
	default:
		return false
	}
	v.resting[actuator] = value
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

// Reset clears the latch, after which control starts again from shadow. It also gives the strategy another try.
func (v *Supervisor) Reset() {
	v.resetMonitor()
	if v.latch != "" {
		v.latch, v.writing, v.hasDriven = "", false, false
	}
}

// Acknowledge notes that an operator has seen an alarm.
func (v *Supervisor) Acknowledge(alarm int) { v.states[alarm].Unacknowledged = false }
