package forecast

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"stoker/linmodel/ident"
)

// Inputs lists what a file's models take and none of them gives.
func Inputs(f ident.File) (free []ident.Input) {
	for _, m := range f.Models {
		for _, input := range m.Inputs() {
			listed := slices.ContainsFunc(free, func(other ident.Input) bool { return other.Name == input.Name })
			if input.Name != "" && !listed && !gives(f, input.Name) {
				free = append(free, input)
			}
		}
	}
	return free
}

func gives(f ident.File, name string) bool {
	return slices.ContainsFunc(f.Models, func(m ident.Model) bool { return m.Output == name })
}

// simulate runs the chain, and returns every signal. It takes an input's
// values from given, where it rests if absent; what is given of an output is added to it.
func simulate(f ident.File, given map[string][]float64, rows int, period float64) map[string][]float64 {
	signals := map[string][]float64{}
	for _, input := range Inputs(f) {
		signals[input.Name] = given[input.Name]
		if given[input.Name] == nil {
			signals[input.Name] = slices.Repeat([]float64{input.Offset}, rows)
		}
	}
	for _, m := range f.Models {
		var inputs [][]float64
		for _, input := range m.Inputs() {
			if input.Name == "" {
				inputs = append(inputs, slices.Repeat([]float64{input.Offset}, rows))
			} else {
				inputs = append(inputs, signals[input.Name])
			}
		}
		signals[m.Output] = m.Simulate(inputs, rows, period, nil)
		if added := given[m.Output]; added != nil {
			floats.Add(signals[m.Output], added)
		}
	}
	return signals
}

// Settling is about how long the chain takes to come to rest after a step.
func Settling(f ident.File) (longest float64) {
	const lagsToSettle = 5
	times := map[string]float64{}
	for _, m := range f.Models {
		for i, input := range m.Inputs() {
			own := 0.0
			if d := m.Difference; d != nil {
				own = float64(d.Inputs[i].Shift+len(d.Inputs[i].B))*d.Period + lagsToSettle*d.Memory()
			} else if m.Formula == nil {
				own = m.Terms[i].Delay + lagsToSettle*floats.Sum(m.Terms[i].Lags)
			}
			times[m.Output] = max(times[m.Output], times[input.Name]+own)
		}
		longest = max(longest, times[m.Output])
	}
	return longest
}

// bands returns half the 95% band of each output: its own noise, and the
// wander of the models before it as the chain passes it on. They are taken to be independent.
// The uncertainty of the parameters is left out.
func bands(f ident.File) map[string]float64 {
	const rows, sigmas95 = 50_000, 1.96
	variance := map[string]float64{}
	for i, source := range f.Models {
		noise := source.Noise
		variance[source.Output] += noise.Spread*noise.Spread + noise.White*noise.White
		if noise.Spread == 0 || i == len(f.Models)-1 {
			continue
		}
		// The wander is white noise through a lag, so its variance anywhere is the energy of one impulse.
		period := cmp.Or(f.Period(), max(6*noise.Memory+Settling(f), 1)/rows)
		keep, impulse := math.Exp(-period/noise.Memory), make([]float64, rows)
		impulse[1] = noise.Spread * math.Sqrt(1-keep*keep)
		for k := 2; k < rows; k++ {
			impulse[k] = keep * impulse[k-1]
		}
		answers := simulate(f, map[string][]float64{source.Output: impulse}, rows, period)
		for _, m := range f.Models[i+1:] {
			answer := answers[m.Output]
			floats.AddConst(-answer[0], answer)
			variance[m.Output] += floats.Dot(answer, answer)
		}
	}
	for name, v := range variance {
		variance[name] = sigmas95 * math.Sqrt(v)
		if math.IsNaN(v) || math.IsInf(v, 0) {
			delete(variance, name)
		}
	}
	return variance
}
