// Package ident fits linear models to plant data, by the method of Lips,
// DeYoung, Schönsteiner and Lens (2023).
//
// An output is a sum over inputs of a gain, a dead time and up to three real
// poles. The inputs enter in up to three stages, each fitted to what the
// earlier ones leave and with its own penalty on the gains. Which inputs,
// orders, stages and penalties serve best is found by Bayesian optimisation of
// the cross-validated error. [Identify] does all that; a [Model] can then be
// simulated, or turned into a state-space system to design on. [FitARX] and
// [FitARMAX] are quick alternatives.
//
// These parts are not in the paper: the first look at the inputs on a grid, the
// penalty for each parameter, the test that drops an input which chance could
// explain, the form of the 95% bands, and the fit to closed-loop data.
//
// Time is in seconds. Nothing here does I/O or reads a clock.
package ident

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"stoker/linmodel/ident/derived"
)

// Model gives one output from its inputs:
//
//	output = Offset + Σ term(input − term.Offset)
//
// A difference equation or a formula may take the place of the terms.
type Model struct {
	Output     string      `json:"output"`
	Unit       string      `json:"unit,omitempty"`
	Offset     float64     `json:"offset"`
	Terms      []Term      `json:"terms,omitzero"`
	Difference *Difference `json:"difference,omitempty"`
	Formula    *Formula    `json:"formula,omitempty"`
	Noise      Noise       `json:"noise,omitzero"`
}

// Input is a signal that a model takes. It rests at Offset.
type Input struct {
	Name   string  `json:"input,omitempty"`
	Unit   string  `json:"unit,omitempty"`
	Offset float64 `json:"offset"`
}

// Formula is a signal of package derived, added to the model's offset. An
// argument without a name is a constant.
type Formula struct {
	Name      string  `json:"name"`
	Arguments []Input `json:"arguments"`
}

// Term is one input's part in a model:
//
//	(Gain + RateGain·s)·exp(−Delay·s) / Π(1 + lag·s)
type Term struct {
	Input    string    `json:"input"`
	Unit     string    `json:"unit,omitempty"`
	Offset   float64   `json:"offset"`
	Gain     float64   `json:"gain"`
	RateGain float64   `json:"rate_gain,omitempty"` // needs a lag
	Delay    float64   `json:"delay_s"`
	Lags     []float64 `json:"lags_s"` // longest first
}

// Noise describes what a model leaves unexplained: a slow wander, and white noise on top.
type Noise struct {
	Spread float64 `json:"spread"`   // the wander's standard deviation
	Memory float64 `json:"memory_s"` // its time constant
	White  float64 `json:"white"`    // standard deviation
}

// Inputs lists what the model takes.
func (m *Model) Inputs() []Input {
	var all []Input
	for _, t := range m.Terms {
		all = append(all, Input{t.Input, t.Unit, t.Offset})
	}
	if m.Difference != nil {
		for _, t := range m.Difference.Inputs {
			all = append(all, t.Input)
		}
	}
	if m.Formula != nil {
		all = append(all, m.Formula.Arguments...)
	}
	return all
}

// Simulate returns the output for inputs sampled every period, in the order of
// [Model.Inputs]. It starts at rest, and again at each row in breaks. A
// difference equation holds only at its own period.
func (m *Model) Simulate(inputs [][]float64, rows int, period float64, breaks []int) []float64 {
	out, part := make([]float64, rows), make([]float64, rows)
	stretches := stretchesOf(rows, breaks)
	for _, s := range stretches {
		var within [][]float64
		for _, input := range inputs {
			within = append(within, s.of(input))
		}
		if m.Difference != nil {
			m.Difference.respond(s.of(out), within)
		} else if m.Formula != nil {
			derived.Compute(m.Formula.Name, s.of(out), within, period)
		}
	}
	floats.AddConst(m.Offset, out)
	for i, t := range m.Terms {
		t.respond(part, nil, inputs[i], stretches, period)
		floats.Add(out, part)
		floats.AddConst(-t.Gain*t.Offset, out)
	}
	return out
}

// Step returns a term's answer to a unit step, every period from the moment of the step.
func (t Term) Step(rows int, period float64) []float64 {
	const fine = 8 // samples are joined by straight lines, so a step needs a finer grid
	input, out := make([]float64, rows*fine+2), make([]float64, rows*fine+2)
	floats.AddConst(1, input[1:])
	input[1] = 0.5
	t.respond(out, nil, input, stretchesOf(len(input), nil), period/fine)
	response := make([]float64, rows)
	for k := range response {
		response[k] = out[k*fine+1]
	}
	if response[0] = 0; t.Delay == 0 && len(t.Lags) == 0 {
		response[0] = t.Gain
	}
	return response
}

func cloneTerms(terms []Term) []Term {
	terms = slices.Clone(terms)
	for i := range terms {
		terms[i].Lags = slices.Clone(terms[i].Lags)
	}
	return terms
}
