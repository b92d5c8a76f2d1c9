package supervisor

import (
	"math"

	"stoker/internal/cycle/crosscheck"
	"stoker/internal/cycle/validate"
	"stoker/internal/furnace"
)

// Diagnostics is what the supervisor knows beyond a strategy's inputs.
type Diagnostics struct {
	Enabled, Acknowledged                     bool
	FeedStop, BurnerUnavailable, DraughtLimit bool
	Settled, Diverged                         bool // the observer
	ModelInUse                                bool // the strategy of auto steers by it
	Late                                      bool
	PlantsTurn                                bool    // in a comparison
	SteamGivenUp                              float64 // by the strategy of auto, as a share of full load
	Troubles

	Sensors      []validate.Verdict
	Findings     []crosscheck.Finding // per sensor
	BedDepth     float64              // at a grate's first probe, as a share of the usual; else NaN
	Astray       []bool               // per actuator: its position deviates from where its commands should have taken it
	PositionLost []bool
}

// Troubles is a synonym of ServiceFaults, and names their field.
type Troubles = ServiceFaults

// ServiceFaults is what the services beside the cycle report. They raise alarms, and never move an actuator.
type ServiceFaults struct {
	StorageFailed, SpoolFailed, SpoolFull bool
	EmissionHeading, EmissionOver         bool
	BrokerRefuses                         bool
}

// NewDiagnostics returns diagnostics sized for a furnace.
func NewDiagnostics(f *furnace.Furnace) Diagnostics {
	return Diagnostics{
		Sensors: make([]validate.Verdict, len(f.Sensors)), Findings: make([]crosscheck.Finding, len(f.Sensors)), BedDepth: math.NaN(),
		Astray: make([]bool, len(f.Actuators)), PositionLost: make([]bool, len(f.Actuators)),
	}
}
