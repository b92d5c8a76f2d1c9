package cycle_test

import (
	"encoding/json"
	"math"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/loops"
)

func TestEstimatesComeInThePlantsOwnNamesAndUnits(t *testing.T) {
	l := newLine(t, pageConfig(t, "largest_grate", "lqr"))
	l.run(900)
	for _, name := range []string{"1LBA10 CF001", "Feuerraum T"} { // in klb/h and °F
		if read, estimated := l.value(name), l.value(name+"_estimate"); math.Abs(estimated/read-1) > 0.05 {
			t.Errorf("%s reads %g, and is estimated at %g", name, read, estimated)
		}
	}
}

func TestWhatWasLearntOutlivesARestart(t *testing.T) {
	l := newLine(t, pageConfig(t, "largest_grate", "lqr"))
	l.run(599)
	if l.record.Mode != loops.Shadow {
		t.Fatalf("%s before the instruments are learnt", l.record.Mode)
	}
	l.run(300)
	var before, stored, after cycle.Memory
	l.Remember(&before)
	text, err := json.Marshal(before)
	if err != nil || json.Unmarshal(text, &stored) != nil {
		t.Fatal(err)
	}
	l.Controller = newLine(t, pageConfig(t, "largest_grate", "lqr")).Controller
	l.Restore(stored)
	l.Remember(&after)
	if len(before.Learnt) < 12 || len(after.Learnt) != len(before.Learnt) {
		t.Fatalf("%d sensors before, and %d after", len(before.Learnt), len(after.Learnt))
	}
	for i, was := range before.Learnt {
		if is := after.Learnt[i]; math.Abs(is.Usual-was.Usual)+math.Abs(is.Exponent-was.Exponent)+math.Abs(is.Noise-was.Noise) > 1e-9 {
			t.Errorf("%+v became %+v", was, is)
		}
	}
	l.run(61)
	if l.record.Mode != loops.Auto {
		t.Errorf("%s a minute after the restart: %s", l.record.Mode, l.record.Reason)
	}
}

func TestControlGoesOnWithoutAnyProbe(t *testing.T) {
	for _, strategy := range []string{"lqr", "acc"} {
		l := newLine(t, pageConfig(t, "largest_grate", strategy))
		l.run(900)
		for _, s := range l.furnace.Sensors {
			if s.Role == furnace.BedPressure || s.Role == furnace.BurnoutTemp {
				l.tamper[s.Name] = hal.Reading{Quality: hal.Fault}
			}
		}
		l.run(1800)
		if steam := l.value("1LBA10 CF001"); l.record.Mode != loops.Auto || math.Abs(steam/157-1) > 0.15 {
			t.Errorf("%s: %g klb/h in %s", strategy, steam, l.record.Mode)
		}
	}
}
