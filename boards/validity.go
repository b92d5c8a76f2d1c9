package boards

import (
	"fmt"
	"time"

	"stoker/hal"
	"stoker/internal/site/settings"
)

const maxHoldOff = time.Hour

// readValidity reads the status bit that a signal may name. It is wired like a
// switch, by default to the signal's own device.
func (r *reader) readValidity(signal *settings.Table, w *wire, own device) {
	if !signal.Has("valid") {
		return
	}
	t := signal.Table("valid")
	if !t.OK() {
		return
	}
	bit := &wire{channel: w.channel + ".valid", role: validity, key: t.Path()}
	w.holdOff = t.DurationOr("hold_off", 0, 0, maxHoldOff)
	if own == nil || t.Has("device") || t.Has("gpio") {
		r.readWire(t, bit)
	} else {
		own.connect(r, t, bit)
	}
	if t.OK() {
		w.valid = bit
	}
}

// judgeBy marks a good finding bad unless that of its validity bit says valid.
// One read cannot tell whether a hold-off is running.
func (f *Finding) judgeBy(bit Finding) {
	switch {
	case f.Cause != nil:
	case bit.Cause != nil:
		f.Reading.Quality = bit.Reading.Quality
		f.Cause = fmt.Errorf("its validity bit, %s, cannot be read: %w", bit.Place, bit.Cause)
	case bit.Reading.Value < 0.5:
		f.Reading.Quality = hal.Fault
		f.Cause = fmt.Errorf("its validity bit, %s, says that the reading of %.6g is invalid", bit.Place, f.Reading.Value)
	}
}
