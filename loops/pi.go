package loops

import (
	"math"

	"stoker/internal/site/settings"
)

// handOverTime is how fast a loop without integral action forgets the
// position that it took over, in s.
const handOverTime = 300.0

// piGains tunes bias + gain·(e + ∫e dt/reset). A reset of 0 means no integral.
type piGains struct {
	gain, reset float64
}

func readPI(t *settings.Table) piGains {
	return piGains{gain: t.Float("gain", -1e7, 1e7), reset: t.Float("reset", 1, 1e6)}
}

// piLaw is a PI loop on a measurement that may fail. While it has none the
// loop holds, and it resumes from there without a bump.
type piLaw interface {
	// control returns the output within low and high, given the one in force.
	control(bias, err float64, good bool, last, low, high float64) float64
	// rest makes the loop resume from the output in force.
	rest()
}

type pi[N number[N]] struct {
	gain     N
	stepGain N // added to the integral per cycle and unit of error
	leak     N // share of the integral that is lost in a cycle
	err, out N // zero, in their formats

	integral N
	running  bool
}

func newPI[N number[N]](a arithmetic[N], g piGains, period float64, err, out signal) *pi[N] {
	p := &pi[N]{err: a.zero(err), out: a.zero(out)}
	stepGain, leak := 0.0, 1-math.Exp(-period/handOverTime)
	if g.reset > 0 {
		stepGain, leak = g.gain*period/g.reset, 0
	}
	p.gain, p.stepGain, p.leak, p.integral = a.gain(g.gain, err, out), a.stepGain(stepGain, err, out), a.constant(leak), p.out
	a.keep(&p.integral)
	return p
}

func (p *pi[N]) rest() { p.running = false }

func (p *pi[N]) control(bias, err float64, good bool, last, low, high float64) float64 {
	return p.step(p.out.Of(bias), err, good, p.out.Of(last), p.out.Of(low), p.out.Of(high)).Float()
}

// step is control for a law that goes on in the same arithmetic. It does not integrate against the limits.
func (p *pi[N]) step(bias N, measuredErr float64, good bool, last, low, high N) N {
	if !good {
		p.running = false
		return last.Clamp(low, high)
	}
	err := p.err.Of(measuredErr)
	if !p.running {
		p.integral, p.running = p.out.Plus(last).Minus(bias).MinusProduct(p.gain, err), true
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

// bidLaw is a PI loop whose integral is a lag of the output that was chosen.
type bidLaw interface {
	bid(err float64) float64
	follow(chosen float64)
	// takeOver sets the integral so that the loop bids output at this error.
	takeOver(err, output float64)
}

type bidder[N number[N]] struct {
	gain, err, out N
	integral       *lag[N]
}

func newBidder[N number[N]](a arithmetic[N], g piGains, period float64, err, out signal) *bidder[N] {
	out = signal{out.name + " bid", out.size + min(math.Abs(g.gain)*err.size, 16*out.size)} // a loser's may lie far out
	return &bidder[N]{a.gain(g.gain, err, out), a.zero(err), a.zero(out), lagOfShare(a, period/max(g.reset, period), out)}
}

func (b *bidder[N]) bid(err float64) float64 {
	return b.integral.value.PlusProduct(b.gain, b.err.Of(err)).Float()
}

func (b *bidder[N]) follow(chosen float64) { b.integral.step(b.out.Of(chosen)) }

func (b *bidder[N]) takeOver(err, output float64) {
	b.integral.value = b.out.Of(output).MinusProduct(b.gain, b.err.Of(err))
}
