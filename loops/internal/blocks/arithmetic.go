//lint:file-ignore U1000 The laws call these methods through a generic interface, which staticcheck does not follow.

package blocks

import (
	"stoker/internal/cycle/checkpoint"
	"stoker/linmodel/fixed"
)

// Number is what the control laws are written in, once for both kinds. A result
// has the format of the receiver, so a formula starts from a zero of its
// quantity: flow.PlusProduct(a, b) is the flow a·b.
type Number[N Float | fixed.Num] interface {
	Float | fixed.Num
	Of(value float64) N
	Float() float64
	Plus(y N) N
	Minus(y N) N
	PlusProduct(a, b N) N
	MinusProduct(a, b N) N
	PlusQuotient(a, b N) N
	Less(y N) bool
	Clamp(low, high N) N
	Residual() N
	State(c *checkpoint.Codec, name string) N
}

// Float gives a float64 the methods of [fixed.Num].
type Float float64

func (Float) Of(value float64) Float          { return Float(value) }
func (x Float) Float() float64                { return float64(x) }
func (x Float) Plus(y Float) Float            { return x + y }
func (x Float) Minus(y Float) Float           { return x - y }
func (x Float) PlusProduct(a, b Float) Float  { return x + a*b }
func (x Float) MinusProduct(a, b Float) Float { return x - a*b }
func (x Float) PlusQuotient(a, b Float) Float { return x + a/b }
func (x Float) Less(y Float) bool             { return x < y }
func (x Float) Clamp(low, high Float) Float   { return min(max(x, low), high) }
func (Float) Residual() Float                 { return 0 }

// Arithmetic makes the numbers of a law.
type Arithmetic[N Number[N]] interface {
	Zero(s Signal) N
	Constant(value float64) N
	// Gain is a constant that turns one signal into another; a stepGain does so in every cycle.
	Gain(value float64, from, to Signal) N
	StepGain(value float64, from, to Signal) N
	// Keep notes a state of the law.
	Keep(state *N)
}

func (x Float) State(c *checkpoint.Codec, name string) Float {
	c.Float(name, (*float64)(&x))
	return x
}
