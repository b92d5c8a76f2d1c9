package blocks

import "stoker/internal/cycle/checkpoint"

// LinearLaw is a law in velocity form: it moves an output by a weighted sum of terms.
type LinearLaw interface {
	checkpoint.Part
	Step(last float64, terms []float64, low, high float64) float64
	Gains() []float64
}

type weightedSum[N Number[N]] struct {
	weights, terms []N // terms holds the formats
	out            N
	// carry is what rounding the output left over. Without it, the small moves
	// of a slow integrator would never add up.
	carry N
}

func newWeightedSum[N Number[N]](a Arithmetic[N], gains []float64, terms []Signal, out Signal) *weightedSum[N] {
	w := &weightedSum[N]{out: a.Zero(out), carry: a.Zero(out)}
	for i, term := range terms {
		w.weights, w.terms = append(w.weights, a.Gain(gains[i], term, out)), append(w.terms, a.Zero(term))
	}
	return w
}

func (w *weightedSum[N]) Step(last float64, terms []float64, low, high float64) float64 {
	sum := w.carry.Plus(w.out.Of(last))
	for i, weight := range w.weights {
		sum = sum.PlusProduct(weight, w.terms[i].Of(terms[i]))
	}
	sum = sum.Clamp(w.out.Of(low), w.out.Of(high))
	w.carry = sum.Residual()
	return sum.Float()
}

func (w *weightedSum[N]) Gains() []float64 {
	gains := make([]float64, len(w.weights))
	for i, weight := range w.weights {
		gains[i] = weight.Float()
	}
	return gains
}

func (w *weightedSum[N]) State(c *checkpoint.Codec) {
	w.carry = w.carry.State(c, "carry")
}
