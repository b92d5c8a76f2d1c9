package sim

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"sync/atomic"
)

// Disturbance describes a property of the waste that no sensor measures.
type Disturbance struct {
	Name      string
	Mean      float64
	Sigma     float64 // standard deviation about the mean
	Tau       float64 // correlation time, s
	Low, High float64
}

// wander is a disturbance in motion: a first-order Gauss-Markov process.
type wander struct {
	Disturbance
	offset float64 // from the mean
	keep   float64 // share of the offset left after a second
	kick   float64 // standard deviation of what a second adds
	random *rand.Rand
	shift  *atomic.Uint64 // the bits of what Plant.Shift adds
}

func newWander(d Disturbance, seed uint64) wander {
	keep := math.Exp(-1 / d.Tau)
	return wander{
		Disturbance: d,
		keep:        keep,
		shift:       new(atomic.Uint64),
		kick:        d.Sigma * math.Sqrt(1-keep*keep),
		random:      stream(seed, "disturbance "+d.Name),
	}
}

// next returns the value for the coming second.
func (w *wander) next(random bool) float64 {
	if random && w.Sigma > 0 {
		w.offset = w.keep*w.offset + w.kick*w.random.NormFloat64()
	}
	return clamp(w.Mean+w.offset+math.Float64frombits(w.shift.Load()), w.Low, w.High)
}

// stream returns the random numbers of one named source. No source draws from
// another's, so two strategies with one seed meet the same waste.
func stream(seed uint64, name string) *rand.Rand {
	return rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%d %s", seed, name))))
}
