package cycle_test

import (
	"math"
	"strings"
	"testing"

	"stoker/internal/cycle"
	"stoker/loops"
)

func TestRequestsAreAnswered(t *testing.T) {
	l := newLine(t, config(t, "grate", "lqr"))
	l.run(300)
	for _, c := range []struct {
		cycle.Request
		refusal string
	}{
		{cycle.Request{Action: cycle.SetSetpoint, Name: "steam", Value: 500}, "outside the site's limits"},
		{cycle.Request{Action: cycle.SetSetpoint, Name: "steam", Value: math.NaN()}, "outside the site's limits"},
		{cycle.Request{Action: cycle.SetSetpoint, Name: "steam", Value: 90, Ramp: math.NaN()}, "ramp"},
		{cycle.Request{Action: cycle.SetSetpoint, Name: "colour"}, "no such setpoint"},
		{cycle.Request{Action: cycle.SetManual, Name: "feed", Value: 20}, "only in manual"},
		{cycle.Request{Action: cycle.SetStrategy, Name: "fuzzy"}, "no such strategy"},
		{cycle.Request{Action: cycle.SetStrategy, Name: "pid"}, ""},
		{cycle.Request{Action: cycle.SetMode, Name: "turbo"}, "no such mode"},
		{cycle.Request{Action: cycle.SetMode, Name: "manual"}, ""},
		{cycle.Request{Action: cycle.SetManual, Name: "feed", Value: 46}, "outside the actuator's range"},
		{cycle.Request{Action: cycle.SetManual, Name: "feed", Value: 20}, ""},
		{cycle.Request{Action: cycle.SetMode, Name: "safe"}, ""},
		{cycle.Request{Action: cycle.SetMode, Name: "auto"}, "reset first"},
		{cycle.Request{Action: cycle.Acknowledge, Name: "smoke"}, "no such alarm"},
		{cycle.Request{Action: cycle.Acknowledge}, ""},
		{cycle.Request{Action: cycle.Reset}, ""},
		{cycle.Request{}, "no such action"},
	} {
		l.run(1, c.Request)
		if got := l.record.Answers[0].Refusal; l.record.Answered != 1 || !strings.Contains(got, c.refusal) || (got == "") != (c.refusal == "") {
			t.Errorf("%+v: %q, want %q", c.Request, got, c.refusal)
		}
	}
	if l.record.Mode != loops.Manual || l.record.Strategy != "pid" {
		t.Errorf("ended in %s under %s", l.record.Mode, l.record.Strategy)
	}
}

func TestReadingsThatNoFurnaceCouldGiveLeadToFallback(t *testing.T) {
	l := newLine(t, config(t, "grate", "lqr"))
	l.run(600)
	for i := range 400 {
		l.tamper["bed_dp_2"] = reading(5500 + float64(i%2))
		if l.run(1); l.record.Mode == loops.Fallback && strings.Contains(l.record.Reason, "diverged") {
			return
		}
	}
	t.Errorf("still in %s", l.record.Mode)
}
