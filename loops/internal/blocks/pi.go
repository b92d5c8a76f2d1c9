package blocks

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/site/settings"
)

// handOverTime is how fast a loop without integral action forgets the
// position that it took over, in s.
const handOverTime = 300.0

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
	gain     N
	stepGain N // added to the integral per cycle and unit of error
	leak     N // share of the integral that is lost in a cycle
	err, Out N // zero, in their formats

	integral N
	running  bool
}

func NewPI[N Number[N]](a Arithmetic[N], g PIGains, period float64, err, out Signal) *PI[N] {
	p := &PI[N]{err: a.Zero(err), Out: a.Zero(out)}
	stepGain, leak := 0.0, 1-math.Exp(-period/handOverTime)
	if g.Reset > 0 {
		stepGain, leak = g.Gain*period/g.Reset, 0
	}
	p.gain, p.stepGain, p.leak, p.integral = a.Gain(g.Gain, err, out), a.StepGain(stepGain, err, out), a.Constant(leak), p.Out
	a.Keep(&p.integral)
	return p
}

func (p *PI[N]) Rest() { p.running = false }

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
		p.integral, p.running = p.Out.Plus(last).Minus(bias).MinusProduct(p.gain, err), true
	}
	p.integral = p.integral.MinusProduct(p.leak, p.integral)
	grown := p.integral.PlusProduct(p.stepGain, err)
	output := grown.Plus(bias).PlusProduct(p.gain, err)
	against := (high.Less(output) && p.integral.Less(grown)) || (output.Less(low) && grown.Less(p.integral))
	if !against {
		p.integral = grown
	}
	return output.Clamp(low, high)
}

func (p *PI[N]) State(c *checkpoint.Codec) {
	p.integral = p.integral.State(c, "integral")
	c.Bool("running", &p.running)
}
