package hal

import (
	"math"
	"time"
)

// Validity joins a signal to the status bit by which its instrument says that
// the signal may be used. The two may come in different requests or over
// different buses, so a value is passed on only once a later read of the bit
// has said valid. That delays it by one poll of the bit at most.
type Validity struct {
	signal, bit *Input
	holdOff     time.Duration

	// Written by the bit's worker.
	confirmed  *Input // the newest value that the bit has vouched for
	wasInvalid bool
	usableFrom time.Duration // a value read before this is not; since the signal's epoch
}

// NewValidity must be called before the cells' workers start, and only once for
// a bit's cell. The bit says valid from 0.5 up. After it has been seen to say
// invalid, values count again from holdOff after its return.
func NewValidity(signal, bit *Input, holdOff time.Duration) *Validity {
	v := &Validity{signal: signal, bit: bit, holdOff: holdOff}
	v.confirmed = &Input{maxAge: signal.maxAge + bit.maxAge, epoch: signal.epoch}
	bit.validates = v
	return v
}

// Reading returns the last confirmed value. Its quality is that of the signal
// or else of the bit if either cannot be read, and Fault while the bit says
// invalid and during the hold-off. It neither waits nor allocates.
func (v *Validity) Reading() Reading {
	signal, bit := v.signal.Reading(), v.bit.Reading()
	r := v.confirmed.Reading()
	switch {
	case signal.Quality != Good:
		r.Quality = signal.Quality
	case bit.Quality != Good:
		r.Quality = bit.Quality
	}
	return r
}

// confirm judges the signal's present value by a bit that has just been read.
func (v *Validity) confirm(bit float64) {
	invalid := bit < 0.5
	if v.wasInvalid && !invalid {
		v.usableFrom = time.Since(v.signal.epoch) + v.holdOff
	}
	v.wasInvalid = invalid

	readAt := v.signal.setAt.Load()
	r := v.signal.Reading()
	if invalid || time.Duration(readAt) < v.usableFrom {
		r.Quality = Fault
	}
	if r.Quality == Good {
		v.confirmed.value.Store(math.Float64bits(r.Value))
		v.confirmed.setAt.Store(readAt)
	}
	v.confirmed.quality.Store(uint32(r.Quality))
}
