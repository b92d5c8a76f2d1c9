package blocks

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/site/settings"
)

// handOverTime is how fast a loop forgets what its integral does not keep of the output that it took over, in s.
const handOverTime = 300.0

// usualPush is the most that an everyday error moves an output by, as a share of its size.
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

	integral, offset             N
	integrates, running, resting bool // a loop that rests has nothing in its integral that still holds
}

func NewPI[N Number[N]](a Arithmetic[N], g PIGains, period float64, err, out Signal) *PI[N] {
	p := &PI[N]{err: a.Zero(err), Out: a.Zero(out), integrates: g.Reset > 0, resting: true}
	stepGain, leak := 0.0, 1-math.Exp(-period/handOverTime)
	if g.Reset > 0 {
		stepGain = g.Gain * period / g.Reset
	}
	p.gain, p.stepGain, p.leak, p.integral = a.Gain(g.Gain, err, out), a.StepGain(stepGain, err, out), a.Constant(leak), p.Out
	p.offset, p.usualPush = p.Out, p.Out.Of(usualPush*out.Size)
	a.Keep(&p.integral)
	a.Keep(&p.offset)
	return p
}

func (p *PI[N]) Rest() { p.running, p.resting = false, true }

func (p *PI[N]) Control(bias, err float64, good bool, last, low, high float64) float64 {
	return p.Step(p.Out.Of(bias), err, good, p.Out.Of(last), p.Out.Of(low), p.Out.Of(high)).Float()
}

// Step is control for a law that goes on in the same arithmetic. It does not integrate against the limits.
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

// resume continues from an output that lies so far from the bias, while the error pushes by so much.
// At a usual error the integral takes up the difference. Otherwise it takes the distance only as far as that may be right:
// not from an output that a limit has set, and less of it the harder the error pushes. The rest fades, and leaves nothing behind.
func (p *PI[N]) resume(distance, push N, free bool) {
	zero, size := p.Out, push
	if push.Less(zero) {
		size = zero.Minus(push)
	}
	switch {
	case !p.resting:
	case !free || !p.integrates:
		p.integral = zero
	case size.Less(p.usualPush):
		p.integral = distance.Minus(push)
	default:
		p.integral = distance.Minus(distance.Clamp(zero.Minus(size), size))
	}
	p.offset, p.running, p.resting = distance.Minus(push).Minus(p.integral), true, false
}

func (p *PI[N]) State(c *checkpoint.Codec) {
	p.offset = p.offset.State(c, "offset")
	c.Bool("resting", &p.resting)
	p.integral = p.integral.State(c, "integral")
	c.Bool("running", &p.running)
}
