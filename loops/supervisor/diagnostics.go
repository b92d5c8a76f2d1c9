package supervisor

import (
	"stoker/internal/cycle/validate"
	"stoker/internal/furnace"
)

// Diagnostics is what the supervisor knows beyond a strategy's inputs.
type Diagnostics struct {
	Enabled, Acknowledged                     bool
	FeedStop, BurnerUnavailable, DraughtLimit bool
	Settled, Diverged                         bool // the observer
	Late                                      bool
	Troubles

	Sensors      []validate.Verdict
	Astray       []bool // per actuator: its position deviates from where its commands should have taken it
	PositionLost []bool
}

// Troubles is a synonym of ServiceFaults, and names their field.
type Troubles = ServiceFaults

// ServiceFaults is what the services beside the cycle report. They raise alarms, and never move an actuator.
type ServiceFaults struct {
	StorageFailed, SpoolFailed, SpoolFull bool
	EmissionHeading, EmissionOver         bool
}

// NewDiagnostics returns diagnostics sized for a furnace.
func NewDiagnostics(f *furnace.Furnace) Diagnostics {
	return Diagnostics{
		Sensors: make([]validate.Verdict, len(f.Sensors)),
		Astray:  make([]bool, len(f.Actuators)), PositionLost: make([]bool, len(f.Actuators)),
	}
}
