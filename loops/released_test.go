package loops_test

import (
	"testing"

	"stoker/hal"
	"stoker/internal/cycle/validate"
	"stoker/linmodel/fixed"
	"stoker/loops"
	"stoker/observer"
)

// apidiff does not follow an alias into another package, so api/exempt.txt lists
// the names that are aliases here. This file holds them instead: it builds only
// while each released field, method and function keeps its released type.

func are[T any](...*T)         {}
func is[T any](...T)           {}
func equatable[T comparable]() {}

func _(s loops.Situation, r loops.Ramp, status loops.Status, e loops.Evidence, faults loops.Troubles, d loops.Decision) {
	are[[]hal.Reading](&s.Readings)
	are[[]loops.Ramp](&s.Setpoints)
	are[*observer.Estimate](&s.Estimate)
	are[[]float64](&s.Positions, &s.Expected, &s.Last, &s.Low, &s.High, &s.Floor, &s.Ceiling, &d.Commands)
	are[float64](&r.Value, &r.Target, &r.Rate)
	is[func(loops.Ramp, float64) float64](loops.Ramp.After)
	are[string](&status.Limit, &d.Reason)
	are[uint64](&status.FailedSolves)
	are[bool](&r.Held, &d.Write, &e.Enabled, &e.Acknowledged, &e.FeedStop, &e.BurnerUnavailable, &e.DraughtLimit, &e.Settled, &e.Diverged, &e.Late, &e.SpoolFull)
	are[bool](&faults.StorageFailed, &faults.SpoolFailed, &faults.SpoolFull, &faults.EmissionHeading, &faults.EmissionOver)
	are[loops.Troubles](&e.Troubles)
	are[[]validate.Verdict](&e.Sensors)
	are[[]bool](&e.Astray, &e.PositionLost)
	are[loops.Mode](&d.Mode)
}

func _(s loops.Strategy, i loops.Informant) {
	var strategy interface {
		TakeOver(*loops.Situation)
		Step(*loops.Situation, []float64)
	} = s
	var informant interface{ Status() loops.Status } = i
	is[loops.Strategy](strategy)
	is[loops.Informant](informant)
}

func _(r loops.Report, f loops.FixedReport, l loops.LoopGain, c loops.Constant, g loops.GainTable, p loops.Pole, m loops.LoopMargin) {
	are[string](&r.Strategy, &l.Holds, &l.Moves, &c.Name, &c.Unit, &m.Actuator)
	are[float64](&l.Gain, &l.Reset, &c.Value, &p.Real, &p.Imag, &p.TimeConstant, &p.Damping, &m.GainDown, &m.SensitivityPeak)
	are[*float64](&m.GainUp, &m.Phase, &m.Delay)
	are[[]loops.LoopGain](&r.Loops)
	are[*loops.GainTable](&r.Gains, &r.Mixing)
	are[[]loops.Constant](&r.Constants)
	are[[]loops.Pole](&r.Poles, &f.Poles)
	are[[]loops.LoopMargin](&r.Margins)
	are[*loops.FixedReport](&r.Fixed)
	are[[]fixed.Format](&f.Formats)
	are[[]string](&g.Actuators, &g.Terms)
	are[[][]float64](&g.K)
}

func _(v *loops.Supervisor, p loops.Protection, s loops.TestSignal, a loops.Alarm, state loops.AlarmState) {
	is[func() loops.Decision](v.Step)
	is[func() []loops.Alarm](v.Alarms)
	is[func() []loops.AlarmState](v.AlarmStates)
	is[func(loops.Mode)](v.Want)
	is[func(loops.Strategy)](v.Use)
	is[func(int, float64) bool](v.SetManual)
	is[func(string)](v.Trip)
	is[func()](v.Reset)
	is[func(int)](v.Acknowledge)
	is[func(loops.TestSignal) error](v.Play)
	is[func() string](v.Latch, loops.Auto.String, loops.Notice.String)
	is[func() float64](p.LegalTemp)
	is[func() []loops.Mode](loops.Modes)
	is[func(string) (loops.Mode, bool)](loops.ParseMode)
	are[bool](&s.On, &state.Active, &state.Unacknowledged)
	are[string](&a.Name, &a.Text)
	are[loops.Severity](&a.Severity)
	is(equatable[loops.Ramp], equatable[loops.Status], equatable[loops.Troubles], equatable[loops.Protection], equatable[loops.Alarm],
		equatable[loops.AlarmState], equatable[loops.LoopGain], equatable[loops.Constant], equatable[loops.Pole], equatable[loops.LoopMargin])
}

func TestReleasedConstantsKeepTheirValues(t *testing.T) {
	modes := [...]loops.Mode{loops.Shadow, loops.Manual, loops.Auto, loops.Fallback, loops.Safe}
	severities := [...]loops.Severity{loops.Notice, loops.Warning, loops.Critical}
	if modes != [...]loops.Mode{0, 1, 2, 3, 4} || severities != [...]loops.Severity{0, 1, 2} {
		t.Errorf("modes %d, severities %d", modes, severities)
	}
}
