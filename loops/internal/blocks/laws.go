// Package blocks holds the control laws and filters that strategies are built
// from. Each is written once, and runs in floating or in fixed point.
package blocks

import (
	"cmp"
	"fmt"

	"stoker/linmodel/fixed"
)

// Laws makes the laws in one arithmetic, for strategies that need not know which.
type Laws interface {
	PI(g PIGains, period float64, err, out Signal) PILaw
	SelectorPI(g PIGains, period float64, err, out Signal) SelectorLaw
	Linear(gains []float64, terms []Signal, out Signal) LinearLaw
	// Remember notes a state that a strategy keeps outside its laws.
	Remember(state *float64)
	// Misfit names the first gain that the arithmetic cannot take.
	Misfit() error
}

type lawsIn[N Number[N]] struct{ numbers Arithmetic[N] }

func (l lawsIn[N]) PI(g PIGains, period float64, err, out Signal) PILaw {
	return NewPI(l.numbers, g, period, err, out)
}

func (l lawsIn[N]) SelectorPI(g PIGains, period float64, err, out Signal) SelectorLaw {
	return newSelectorPI(l.numbers, g, period, err, out)
}

func (l lawsIn[N]) Linear(gains []float64, terms []Signal, out Signal) LinearLaw {
	return newWeightedSum(l.numbers, gains, terms, out)
}

// FloatLaws also lists the states of its laws, so that a closed loop can be analysed.
type FloatLaws struct {
	lawsIn[Float]
	rounding *fixed.Unit // if set, constants are those of fixed point
	Memory   []*float64
}

func NewFloatLaws(rounding *fixed.Unit) *FloatLaws {
	l := &FloatLaws{rounding: rounding}
	l.numbers = l
	return l
}

func (l *FloatLaws) Constant(value float64) Float {
	if l.rounding != nil {
		value = l.rounding.Constant(value).Float()
	}
	return Float(value)
}

func (*FloatLaws) Zero(Signal) Float                           { return 0 }
func (l *FloatLaws) Gain(value float64, _, _ Signal) Float     { return l.Constant(value) }
func (l *FloatLaws) StepGain(value float64, _, _ Signal) Float { return l.Constant(value) }
func (l *FloatLaws) Keep(state *Float)                         { l.Remember((*float64)(state)) }
func (l *FloatLaws) Remember(state *float64)                   { l.Memory = append(l.Memory, state) }
func (*FloatLaws) Misfit() error                               { return nil }

type FixedLaws struct {
	lawsIn[fixed.Num]
	unit *fixed.Unit
	err  error
}

func NewFixedLaws(unit *fixed.Unit) *FixedLaws {
	l := &FixedLaws{unit: unit}
	l.numbers = l
	return l
}

func (l *FixedLaws) Gain(value float64, from, to Signal) fixed.Num {
	return l.checked(fixed.CheckGain, value, from, to)
}

func (l *FixedLaws) StepGain(value float64, from, to Signal) fixed.Num {
	return l.checked(fixed.CheckIntegrator, value, from, to)
}

func (l *FixedLaws) checked(check func(float64, fixed.Num, fixed.Num) error, value float64, from, to Signal) fixed.Num {
	if err := check(value, l.Zero(from), l.Zero(to)); err != nil {
		l.err = cmp.Or(l.err, fmt.Errorf("the gain from %s to %s: %w", from.Name, to.Name, err))
	}
	return l.Constant(value)
}

func (l *FixedLaws) Zero(s Signal) fixed.Num          { return l.unit.Signal(s.Name, s.Size) }
func (l *FixedLaws) Constant(value float64) fixed.Num { return l.unit.Constant(value) }
func (*FixedLaws) Keep(*fixed.Num)                    {}
func (*FixedLaws) Remember(*float64)                  {}
func (l *FixedLaws) Misfit() error                    { return l.err }
