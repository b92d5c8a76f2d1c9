package blocks

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/site/settings"
)

// HandOverTime is the time constant with which the offset of a bumpless transfer fades, in s.
const HandOverTime = 300.0

// usualPush is the largest proportional term of an everyday error, as a share of the output's size.
const usualPush = 0.05

// PIGains tunes bias + gain·(e + ∫e dt/reset). A reset of 0 means no integral.
type PIGains struct {
	Gain, Reset float64
}

func ReadPI(t *settings.Table) PIGains {
	return PIGains{Gain: t.Float("gain", -1e7, 1e7), Reset: t.Float("reset", 1, 1e6)}
}

// PILaw is a PI loop on a measurement that may fail. While it has none the
// loop holds, and it resumes from there without a bump.
type PILaw interface {
	checkpoint.Part
	// Control returns the output within low and high, given the one in force.
	Control(bias, err float64, good bool, last, low, high float64) float64
	// Rest makes the loop resume from the output in force.
	Rest()
}

type PI[N Number[N]] struct {
	gain      N
	stepGain  N // added to the integral per cycle and unit of error
	leak      N // share of the offset that is lost in a cycle
	usualPush N
	err, Out  N // zero, in their formats
	// Neutral is the integral that the design point needs. It is zero unless the bias is off there.
	Neutral N

	integral N
	offset   N // what the integral did not take of a transfer; it fades
	// The loop is running if it had a reading in the last cycle, and resting if its integral is out of date.
	integrates, running, resting bool
}

func NewPI[N Number[N]](a Arithmetic[N], g PIGains, period float64, err, out Signal) *PI[N] {
	p := &PI[N]{err: a.Zero(err), Out: a.Zero(out), integrates: g.Reset > 0, resting: true}
	stepGain, leak := 0.0, 1-math.Exp(-period/HandOverTime)
	if g.Reset > 0 {
		stepGain = g.Gain * period / g.Reset
	}
	p.gain, p.stepGain, p.leak, p.integral = a.Gain(g.Gain, err, out), a.StepGain(stepGain, err, out), a.Constant(leak), p.Out
	p.Neutral, p.offset, p.usualPush = p.Out, p.Out, p.Out.Of(usualPush*out.Size)
	a.Keep(&p.integral)
	a.Keep(&p.offset)
	return p
}

func (p *PI[N]) Rest() { p.running, p.resting = false, true }

func (p *PI[N]) Control(bias, err float64, good bool, last, low, high float64) float64 {
	return p.Step(p.Out.Of(bias), err, good, p.Out.Of(last), p.Out.Of(low), p.Out.Of(high)).Float()
}

// Step is Control for a law that goes on in the same arithmetic. It does not integrate against the limits.
func (p *PI[N]) Step(bias N, measuredErr float64, good bool, last, low, high N) N {
	if !good {
		p.running = false
		return last.Clamp(low, high)
	}
	err := p.err.Of(measuredErr)
	if !p.running {
		p.resume(p.Out.Plus(last).Minus(bias), p.Out.PlusProduct(p.gain, err), low.Less(last) && last.Less(high))
	}
	grown := p.integral.PlusProduct(p.stepGain, err)
	output := grown.Plus(p.offset).Plus(bias).PlusProduct(p.gain, err)
	p.offset = p.offset.MinusProduct(p.leak, p.offset)
	against := (high.Less(output) && p.integral.Less(grown)) || (output.Less(low) && grown.Less(p.integral))
	if !against {
		p.integral = grown
	}
	return output.Clamp(low, high)
}

// resume makes a bumpless transfer. distance is the output in force less the bias, and push is the proportional term.
//
// At a usual error the integral takes up their difference. An output that a limit has set (free is false) says nothing of
// the right integral, which then starts at neutral. At a large error it starts nearer to neutral by the size of the push.
// What the integral does not take goes into the offset, which fades.
func (p *PI[N]) resume(distance, push N, free bool) {
	zero, size := p.Out, push
	if push.Less(zero) {
		size = zero.Minus(push)
	}
	switch {
	case !p.resting:
	case !free || !p.integrates:
		p.integral = p.Neutral
	case size.Less(p.usualPush):
		p.integral = distance.Minus(push)
	default:
		p.integral = distance.Minus(distance.Minus(p.Neutral).Clamp(zero.Minus(size), size))
	}
	p.offset, p.running, p.resting = distance.Minus(push).Minus(p.integral), true, false
}

func (p *PI[N]) State(c *checkpoint.Codec) {
	p.offset = p.offset.State(c, "offset")
	c.Bool("resting", &p.resting)
	p.integral = p.integral.State(c, "integral")
	c.Bool("running", &p.running)
}
