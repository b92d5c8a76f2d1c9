package hal

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestValidityPassesOnlyWhatALaterBitConfirms(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o2, bit := NewInput(5*time.Second), NewInput(3*time.Second)
		v := NewValidity(o2, bit, 4*time.Second)
		read := func(cell *Input, value float64) func() { return func() { cell.Set(value) } }
		fail := func(cell *Input, q Quality) func() { return func() { cell.Fail(q, errors.New("broken")) } }
		for second, step := range []struct {
			what    string
			do      func()
			value   float64
			quality Quality
		}{
			{"the bit is not read yet", read(o2, 8), 0, Missing},
			{"a start needs no hold-off", read(bit, 1), 8, Good},
			{"calibration gas comes ahead of its bit", read(o2, 20.9), 8, Good},
			{"the bit follows", read(bit, 0), 8, Fault},
			{"the hold-off begins", read(bit, 1), 8, Fault},
			{"purging", read(o2, 15), 8, Fault},
			{"purging", read(bit, 1), 8, Fault},
			{"purging", read(o2, 11), 8, Fault},
			{"the time is up, but the value is from before", read(bit, 1), 8, Fault},
			{"a clean value", read(o2, 9), 8, Fault},
			{"confirmed", read(bit, 1), 9, Good},
			{"the bit ages", read(o2, 7), 9, Good},
			{"the bit ages", read(o2, 7), 9, Good},
			{"the bit ages", read(o2, 7), 9, Good},
			{"the bit is stale", read(o2, 7), 9, Stale},
			{"an outage needs no hold-off", read(bit, 1), 7, Good},
			{"the bit is refused", fail(bit, Fault), 7, Fault},
			{"the bit is back", read(bit, 1), 7, Good},
			{"the signal's own failure shows at once", fail(o2, OutOfRange), 7, OutOfRange},
			{"a valid bit does not mend it", read(bit, 1), 7, OutOfRange},
		} {
			time.Sleep(time.Second)
			step.do()
			if r := v.Reading(); r.Value != step.value || r.Quality != step.quality {
				t.Errorf("at %d s, %s: %+v, want %v, %v", second, step.what, r, step.value, step.quality)
			}
		}
		if age := v.Reading().Age; age != 5*time.Second {
			t.Errorf("the value is said to be %v old, want the 5s since it was read", age)
		}
		if n := testing.AllocsPerRun(10, func() { o2.Set(8); bit.Set(1); v.Reading() }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}
