// Package fixed is saturating integer arithmetic for control laws.
//
// A [Num] is a 32-bit word in the Q format of its signal, held in a 64-bit
// accumulator with 24 more bits below the word and 8 above. Operands are
// always rounded to their words, and sums build up in the receiver's
// accumulator. So an integrator keeps steps far smaller than its word can
// show, and a sum may pass beyond the word's range on its way.
//
// Nothing wraps. What does not fit saturates, and its [Unit] counts that. Only
// [Num.Of] and [Num.Float] touch floating point, and both are exact but for one
// rounding, so equal words give equal results on every processor.
package fixed

import (
	"math"

	"stoker/internal/cycle/checkpoint"
)

const (
	guardBits = 24
	mostSum   = 1<<62 - 1 // two of these add up without wrapping
)

// Num is a number in the format of one signal. Get the first from a [Unit].
type Num struct {
	sum    int64
	format *format
}

type format struct {
	fraction int // bits of the word
	unit     *Unit
}

// Of returns a value in x's format. NaN counts as an overflow and gives 0.
func (x Num) Of(value float64) Num {
	word := math.Round(math.Ldexp(value, x.format.fraction))
	if !(math.Abs(word) <= math.MaxInt32) {
		x.format.unit.overflows++
		if word = math.Copysign(math.MaxInt32, word); math.IsNaN(value) {
			word = 0
		}
	}
	return Num{int64(word) << guardBits, x.format}
}

// Float returns the value of x's word.
func (x Num) Float() float64 { return math.Ldexp(float64(x.word()), -x.format.fraction) }

func (x Num) word() int64 { return x.saturate(shiftDown(x.sum, guardBits), math.MaxInt32) }

func (x Num) saturate(v, most int64) int64 {
	if v > most || v < -most {
		x.format.unit.overflows++
		return min(max(v, -most), most)
	}
	return v
}

// shiftDown rounds to the nearest, and halves away from zero.
func shiftDown(v int64, bits int) int64 {
	if bits >= 64 {
		return 0
	}
	if v < 0 {
		return -shiftDown(-v, bits)
	}
	return (v>>(bits-1) + 1) >> 1
}

// align brings an integer with so many fraction bits to x's accumulator.
func (x Num) align(v int64, fraction int) int64 {
	up := x.format.fraction + guardBits - fraction
	if up < 0 {
		return shiftDown(v, -up)
	}
	if most := int64(mostSum) >> up; x.saturate(v, most) != v {
		return min(max(v, -1), 1) * mostSum
	}
	return v << up
}

func (x Num) accumulate(v int64, fraction int) Num {
	return Num{x.saturate(x.sum+x.align(v, fraction), mostSum), x.format}
}

// Plus returns x + y in x's format, as do the other operations.
func (x Num) Plus(y Num) Num { return x.accumulate(y.word(), y.format.fraction) }

// Minus returns x − y.
func (x Num) Minus(y Num) Num { return x.accumulate(-y.word(), y.format.fraction) }

// PlusProduct returns x + a·b.
func (x Num) PlusProduct(a, b Num) Num {
	return x.accumulate(a.word()*b.word(), a.format.fraction+b.format.fraction)
}

// MinusProduct returns x − a·b.
func (x Num) MinusProduct(a, b Num) Num {
	return x.accumulate(-a.word()*b.word(), a.format.fraction+b.format.fraction)
}

// PlusQuotient returns x + a/b. Division by zero is an overflow.
func (x Num) PlusQuotient(a, b Num) Num {
	const lift = 31
	dividend, divisor := a.word(), b.word()
	if divisor == 0 {
		x.format.unit.overflows++
		return Num{min(max(x.sum+min(max(dividend, -1), 1)*mostSum, -mostSum), mostSum), x.format}
	}
	return x.accumulate(dividend<<lift/divisor, a.format.fraction+lift-b.format.fraction)
}

// Less reports whether x < y, by their whole accumulators.
func (x Num) Less(y Num) bool { return x.sum < x.align(y.sum, y.format.fraction+guardBits) }

// Clamp keeps x between two bounds.
func (x Num) Clamp(low, high Num) Num {
	zero := Num{format: x.format}
	return Num{min(max(x.sum, zero.Plus(low).sum), zero.Plus(high).sum), x.format}
}

// Residual returns what rounding x to its word leaves over.
func (x Num) Residual() Num { return Num{x.sum - shiftDown(x.sum, guardBits)<<guardBits, x.format} }

// State returns x after listing it in a checkpoint, which must be of the same format.
func (x Num) State(c *checkpoint.Codec, name string) Num {
	checkpoint.Whole(c, name, &x.sum)
	c.Same("fraction_bits", float64(x.format.fraction))
	return x
}
