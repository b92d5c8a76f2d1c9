package identreport

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"stoker/linmodel/ident"
)

// tank is a first-order plant with a wandering load. A PI loop with this gain moves its valve, and its pump steps at random.
func tank(seed uint64, gain float64) ident.Data {
	random := rand.New(rand.NewPCG(seed, 0))
	d := ident.Data{Period: 1, Output: ident.Series{Name: "level"}, Inputs: []ident.Series{{Name: "valve"}, {Name: "pump"}}}
	var level, load, integral, hand, pump float64
	for k := range 3000 {
		if k%50 == 0 {
			hand, pump = 0.3*random.NormFloat64(), random.NormFloat64()
		}
		valve := hand - gain*(level+integral)
		integral += 0.05 * level
		load += 0.3*random.NormFloat64() - 0.02*load
		d.Output.Values = append(d.Output.Values, 900+level)
		level += 0.1 * (valve + pump + load - level)
		d.Inputs[0].Values, d.Inputs[1].Values = append(d.Inputs[0].Values, 50+hand-gain*integral), append(d.Inputs[1].Values, pump)
	}
	return d
}

func TestOnlyAnInputThatALoopMovesIsNamed(t *testing.T) {
	for seed := range uint64(10) {
		open, closed := tank(seed, 0), tank(seed, 2)
		if names := followers(&open); names != nil {
			t.Errorf("seed %d, open loop: %v", seed, names)
		}
		if names := followers(&closed); !slices.Equal(names, []string{"valve"}) {
			t.Errorf("seed %d, closed loop: %v", seed, names)
		}
	}
}

func TestABandWiderThanItsGainIsWarnedOf(t *testing.T) {
	r := Report{Data: tank(1, 0), Result: &ident.Result{
		Model:  ident.Model{Terms: []ident.Term{{Input: "valve", Gain: -1}, {Input: "pump", Gain: 1}}},
		Inputs: []ident.Finding{{Doubt: ident.Doubt{Gain: 0.9}}, {Doubt: ident.Doubt{Gain: 1.1}}},
	}}
	if w := r.warnings(); len(w) != 1 || !strings.Contains(w[0], "gain for pump:") {
		t.Errorf("%q", w)
	}
}

func TestACaveatTakesThePlaceOfTheBands(t *testing.T) {
	d := tank(1, 0)
	for k, valve := range d.Inputs[0].Values {
		d.Output.Values[k] += 5 * valve // so that both inputs are kept
	}
	result, err := ident.Identify(t.Context(), d, ident.Options{Candidates: 4})
	if err != nil || len(result.Inputs) != 2 {
		t.Fatalf("no model of both inputs: %v", err)
	}
	r := Report{Data: d, Result: result}
	for i, term := range r.Model.Terms {
		r.Inputs[i].Caveat = []string{"", "it is weak"}[i]
		row, band := strings.Join(r.inputRow(term, r.Inputs[i]), " "), r.Summary().Inputs[term.Input].Band
		if want := i == 0; strings.Contains(row, "±") != want || (band != nil) != want || (len(r.step(i, term).Series) > 1) != want {
			t.Errorf("input %d has the row %q and the band %v, or the wrong chart", i, row, band)
		}
	}
	if w := r.warnings(); len(w) != 1 || !strings.HasPrefix(w[0], r.Model.Terms[1].Input+" gets no bands") || !strings.Contains(w[0], "it is weak") {
		t.Errorf("%q", w)
	}
}
