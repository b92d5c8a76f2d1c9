package blocks

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
)

// Lag is a first-order filter.
type Lag[N Number[N]] struct {
	share       N // of a step that passes in a cycle
	zero, Value N
}

func NewLag[N Number[N]](a Arithmetic[N], seconds, period float64, of Signal) *Lag[N] {
	return lagOfShare(a, 1-math.Exp(-period/seconds), of)
}

func lagOfShare[N Number[N]](a Arithmetic[N], share float64, of Signal) *Lag[N] {
	l := &Lag[N]{a.StepGain(share, of, of), a.Zero(of), a.Zero(of)}
	a.Keep(&l.Value)
	return l
}

func (l *Lag[N]) Reset(value N) { l.Value = l.zero.Plus(value) }

func (l *Lag[N]) Step(input N) N {
	l.Value = l.Value.PlusProduct(l.share, l.zero.Plus(input).Minus(l.Value))
	return l.Value
}

func (l *Lag[N]) State(c *checkpoint.Codec) { l.Value = l.Value.State(c, "value") }

// LagDeadTime makes a signal as late as a sensor's reading, so that the two can meet in one balance.
type LagDeadTime[N Number[N]] struct {
	lag      *Lag[N]
	deadTime []N // oldest first
}

func NewLagDeadTime[N Number[N]](a Arithmetic[N], s furnace.Sensor, period float64, of Signal) LagDeadTime[N] {
	e := LagDeadTime[N]{NewLag(a, s.Lag, period, of), make([]N, int(math.Round(s.Delay/period))+1)}
	for i := range e.deadTime {
		e.deadTime[i] = e.lag.Value
		a.Keep(&e.deadTime[i])
	}
	return e
}

func (e LagDeadTime[N]) Reset(value N) {
	e.lag.Reset(value)
	for i := range e.deadTime {
		e.deadTime[i] = e.lag.Value
	}
}

func (e LagDeadTime[N]) Step(input N) N {
	e.deadTime[copy(e.deadTime, e.deadTime[1:])] = e.lag.Step(input)
	return e.deadTime[0]
}

func (e *LagDeadTime[N]) State(c *checkpoint.Codec) {
	c.Part("lag", e.lag)
	for i, value := range e.deadTime {
		e.deadTime[i] = value.State(c, "dead_time")
	}
}

// Curve is a rising function through some points, continued straight at both ends.
type Curve[N Number[N]] struct {
	x, y, slope []N // where each stretch begins, and how it rises
}

func NewCurve[N Number[N]](a Arithmetic[N], x, y []float64, from, to Signal) Curve[N] {
	var c Curve[N]
	for i := range len(x) - 1 {
		c.x, c.y = append(c.x, a.Zero(from).Of(x[i])), append(c.y, a.Zero(to).Of(y[i]))
		c.slope = append(c.slope, a.Gain((y[i+1]-y[i])/(x[i+1]-x[i]), from, to))
	}
	return c
}

func (c Curve[N]) At(x N) N {
	i := stretch(c.x, x)
	return c.y[i].PlusProduct(c.slope[i], x.Minus(c.x[i]))
}

func (c Curve[N]) Inverse(y N) N {
	i := stretch(c.y, y)
	return c.x[i].PlusQuotient(y.Minus(c.y[i]), c.slope[i])
}

func stretch[N Number[N]](starts []N, value N) int {
	i := 0
	for i+1 < len(starts) && starts[i+1].Less(value) {
		i++
	}
	return i
}
