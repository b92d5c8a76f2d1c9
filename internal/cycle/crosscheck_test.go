package cycle_test

import (
	"encoding/json"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
)

// The balances are tested every ten cycles, and an analyser may be believed again in any of them.
func TestTheMemoryCanBeStoredWhenAnAnalyserComesBackFromCalibration(t *testing.T) {
	l := newLine(t, config(t, "grate", "pid"))
	l.run(3000)
	o2 := l.furnace.Sensor("o2")
	var m cycle.Memory
	for phase := range 10 {
		l.tamper["o2"] = reading(20.9)
		l.run(900 + phase)
		if l.record.Quality[o2] == hal.Good {
			t.Fatal("O2 is believed on calibration gas")
		}
		clear(l.tamper)
		for range 400 {
			l.run(1)
			l.Remember(&m)
			if _, err := json.Marshal(m.Usual); err != nil {
				t.Fatalf("cycle %d: %v", l.record.Cycle, err)
			}
		}
		if got := l.record.Quality[o2]; got != hal.Good {
			t.Fatalf("after it O2 is %s", got)
		}
	}
}
