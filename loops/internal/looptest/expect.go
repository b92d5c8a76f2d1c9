package looptest

import (
	"math"
	"slices"

	"stoker/loops"
)

// ExpectMode ends the test unless the last cycle was in this mode, for a reason.
func (r *Rig) ExpectMode(mode loops.Mode, write bool) {
	r.t.Helper()
	if got := r.Decision; got.Mode != mode || got.Write != write || got.Reason == "" {
		r.t.Fatalf("in %s (%s) with write %v, want %s with %v", got.Mode, got.Reason, got.Write, mode, write)
	}
}

// Expect ends the test unless a command is within bounds.
func (r *Rig) Expect(actuator string, low, high float64) {
	r.t.Helper()
	if c := r.Command(actuator); !(c >= low-1e-6 && c <= high+1e-6) {
		r.t.Fatalf("%s = %g, want %g to %g", actuator, c, low, high)
	}
}

// ExpectNear ends the test unless a value is right to 0.5 %.
func (r *Rig) ExpectNear(what string, got, want float64) {
	r.t.Helper()
	if !(math.Abs(got-want) <= 0.005*want) {
		r.t.Fatalf("%s = %g, want %g", what, got, want)
	}
}

// ExpectAt is ExpectNear for a command.
func (r *Rig) ExpectAt(actuator string, want float64) {
	r.t.Helper()
	r.ExpectNear(actuator, r.Command(actuator), want)
}

// ExpectAfter runs until something has happened, and ends the test unless that took so many seconds, to a cycle and 1 %.
func (r *Rig) ExpectAfter(seconds float64, happened func() bool) {
	r.t.Helper()
	slack, took := r.Furnace.Period+seconds/100, 0.0
	for ; !happened(); took += r.Furnace.Period {
		if took > 2*seconds+slack {
			r.t.Fatalf("nothing after %g s, want it after %g", took, seconds)
		}
		r.Run(1)
	}
	if math.Abs(took-seconds) > slack {
		r.t.Fatalf("it happened after %g s, want %g", took, seconds)
	}
}

// Raised is a condition for ExpectAfter: that an alarm is active.
func (r *Rig) Raised(alarm string) func() bool {
	i := r.AlarmIndex(alarm)
	return func() bool { return r.AlarmStates()[i].Active }
}

// In is a condition for ExpectAfter: that the last cycle was in a mode.
func (r *Rig) In(mode loops.Mode) func() bool {
	return func() bool { return r.Decision.Mode == mode }
}

// ExpectAlarms ends the test unless just these alarms are active, in the site's order.
func (r *Rig) ExpectAlarms(want ...string) {
	r.t.Helper()
	var active []string
	for i, state := range r.AlarmStates() {
		if state.Active {
			active = append(active, r.Alarms()[i].Name)
		}
	}
	if !slices.Equal(active, want) {
		r.t.Fatalf("the alarms are %v, want %v", active, want)
	}
}

// ExpectAlarm ends the test unless an alarm is as wanted.
func (r *Rig) ExpectAlarm(alarm string, active bool) {
	r.t.Helper()
	if r.Alarm(alarm).Active != active {
		r.t.Fatalf("%s is %+v in %s (%s)", alarm, r.Alarm(alarm), r.Decision.Mode, r.Decision.Reason)
	}
}
