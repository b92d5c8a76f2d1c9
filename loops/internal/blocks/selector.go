package blocks

import (
	"math"

	"stoker/internal/cycle/checkpoint"
)

// SelectorLaw is a PI loop whose integral is a lag of the output that was chosen.
type SelectorLaw interface {
	checkpoint.Part
	Output(err float64) float64
	Follow(chosen float64)
	// TakeOver sets the integral so that the loop gives output at this error.
	TakeOver(err, output float64)
}

type selectorPI[N Number[N]] struct {
	gain, err, out N
	integral       *Lag[N]
}

func newSelectorPI[N Number[N]](a Arithmetic[N], g PIGains, period float64, err, out Signal) *selectorPI[N] {
	out = Signal{out.Name + " bid", out.Size + min(math.Abs(g.Gain)*err.Size, 16*out.Size)} // that of a loop that is not selected may lie far out
	return &selectorPI[N]{a.Gain(g.Gain, err, out), a.Zero(err), a.Zero(out), lagOfShare(a, period/max(g.Reset, period), out)}
}

func (b *selectorPI[N]) Output(err float64) float64 {
	return b.integral.Value.PlusProduct(b.gain, b.err.Of(err)).Float()
}

func (b *selectorPI[N]) Follow(chosen float64) { b.integral.Step(b.out.Of(chosen)) }

func (b *selectorPI[N]) TakeOver(err, output float64) {
	b.integral.Value = b.out.Of(output).MinusProduct(b.gain, b.err.Of(err))
}

func (b *selectorPI[N]) State(c *checkpoint.Codec) {
	c.Part("integral", b.integral)
}
