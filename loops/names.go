package loops

import (
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops/internal/control"
	"stoker/loops/supervisor"
	"stoker/observer"
)

// What a strategy is, and what it works with.
type (
	Strategy  = control.Strategy
	Inputs    = control.Inputs
	Ramp      = control.Ramp
	Status    = control.Status
	Informant = control.Informant
)

// What a design comes to.
type (
	Report      = control.Report
	FixedReport = control.FixedReport
	LoopGain    = control.LoopGain
	Constant    = control.Constant
	GainTable   = control.GainTable
	Pole        = control.Pole
	LoopMargin  = control.LoopMargin
)

// The supervisor, whose package describes these.
type (
	Supervisor    = supervisor.Supervisor
	Diagnostics   = supervisor.Diagnostics
	ServiceFaults = supervisor.ServiceFaults
	Decision      = supervisor.Decision
	Station       = supervisor.Station
	Protection    = supervisor.Protection
	TestSignal    = supervisor.TestSignal
	Mode          = supervisor.Mode
	Alarm         = supervisor.Alarm
	AlarmState    = supervisor.AlarmState
	Severity      = supervisor.Severity
)

// Synonyms.
type (
	Situation = Inputs
	Evidence  = Diagnostics
	Troubles  = ServiceFaults
)

// Baseline names the strategy of plain PI loops.
const Baseline = control.Baseline

// The modes.
const (
	Shadow   = supervisor.Shadow
	Manual   = supervisor.Manual
	Auto     = supervisor.Auto
	Fallback = supervisor.Fallback
	Safe     = supervisor.Safe
)

// The severities.
const (
	Notice   = supervisor.Notice
	Warning  = supervisor.Warning
	Critical = supervisor.Critical
)

// Modes lists every mode.
func Modes() []Mode { return supervisor.Modes() }

// ParseMode returns the mode of a name.
func ParseMode(name string) (m Mode, ok bool) { return supervisor.ParseMode(name) }

// NewInputs returns a furnace at its nominal positions and setpoints, without readings.
func NewInputs(f *furnace.Furnace, e *observer.Estimate) Inputs { return control.NewInputs(f, e) }

// NewSituation is a synonym of NewInputs.
func NewSituation(f *furnace.Furnace, e *observer.Estimate) Inputs { return NewInputs(f, e) }

// NewDiagnostics returns diagnostics sized for a furnace.
func NewDiagnostics(f *furnace.Furnace) Diagnostics { return supervisor.NewDiagnostics(f) }

// NewEvidence is a synonym of NewDiagnostics.
func NewEvidence(f *furnace.Furnace) Diagnostics { return NewDiagnostics(f) }

// NewSupervisor is [supervisor.New].
func NewSupervisor(f *furnace.Furnace, p Protection, fallback Strategy, now *Inputs, d *Diagnostics, wired []bool) *Supervisor {
	return supervisor.New(f, p, fallback, now, d, wired)
}

// ReadProtection reads the [protection] table.
func ReadProtection(t *settings.Table, f *furnace.Furnace) Protection {
	return supervisor.ReadProtection(t, f)
}

// ReadTestSignal reads the [test_signal] table.
func ReadTestSignal(t *settings.Table, f *furnace.Furnace) TestSignal {
	return supervisor.ReadTestSignal(t, f)
}
