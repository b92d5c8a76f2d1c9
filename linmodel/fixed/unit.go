package fixed

import (
	"fmt"
	"math"
	"slices"

	"stoker/internal/cycle/checkpoint"
)

const (
	// A word holds at least this many times its signal's range.
	leastHeadroom = 4
	// Constants keep fewer bits than a word has. They are designed in floating
	// point, whose last digits differ between processors.
	constantBits = 18
	// A gain must still act on this share of its input's range.
	deadBand = 1e-6
)

// Unit makes the numbers of one controller and counts their overflows. The zero value is ready.
type Unit struct {
	signals   []Format
	overflows uint64
}

// Format describes the word of a signal.
type Format struct {
	Name       string  `json:"name"`
	Range      float64 `json:"range"` // the largest size expected
	Fraction   int     `json:"fraction_bits"`
	Resolution float64 `json:"resolution"`
	Headroom   float64 `json:"headroom"` // what the word holds, over Range
}

// Signal returns zero in the finest format that holds a range with headroom.
func (u *Unit) Signal(name string, size float64) Num {
	_, exponent := math.Frexp(size * leastHeadroom)
	fraction := 31 - exponent
	f := Format{name, size, fraction, math.Ldexp(1, -fraction), math.Ldexp(1, exponent) / size}
	if !slices.Contains(u.signals, f) {
		u.signals = append(u.signals, f)
	}
	return Num{format: &format{fraction, u}}
}

// Constant returns a value in a format of its own.
func (u *Unit) Constant(value float64) Num {
	_, exponent := math.Frexp(value)
	return Num{format: &format{constantBits - exponent, u}}.Of(value)
}

// CheckGain returns an error if a gain, applied to the whole range of one
// signal, would overflow the accumulator of another.
func CheckGain(gain float64, from, to Num) error {
	most := math.Ldexp(mostSum, -to.format.fraction-guardBits) / from.size()
	if !(math.Abs(gain) <= most) {
		return fmt.Errorf("%.4g does not fit fixed point, which takes up to %.4g here", gain, most)
	}
	return nil
}

// CheckIntegrator is CheckGain for a gain that adds to its signal in every
// cycle. It is also an error if rounding would swallow the steps of a small input.
func CheckIntegrator(gain float64, from, to Num) error {
	least := math.Ldexp(1, -to.format.fraction-guardBits) / (deadBand * from.size())
	if gain != 0 && math.Abs(gain) < least {
		return fmt.Errorf("%.4g a cycle would stall in fixed point, which needs at least %.4g here", gain, least)
	}
	return CheckGain(gain, from, to)
}

// size is the largest range that would be given x's format.
func (x Num) size() float64 { return math.Ldexp(1, 31-x.format.fraction) / leastHeadroom }

// Formats lists the signals made so far.
func (u *Unit) Formats() []Format { return u.signals }

// Overflows counts the results that have saturated.
func (u *Unit) Overflows() uint64 { return u.overflows }

// State lists the count of overflows in a checkpoint.
func (u *Unit) State(c *checkpoint.Codec) {
	checkpoint.Whole(c, "overflows", &u.overflows)
}
