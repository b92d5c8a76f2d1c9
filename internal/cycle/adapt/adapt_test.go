package adapt_test

import (
	"math"
	"slices"
	"testing"

	"stoker/internal/cycle/adapt"
	"stoker/internal/furnace"
	"stoker/internal/site"
)

// rig shows an adapter an observer that finds the feeder to deliver some share of what it should.
type rig struct {
	*adapt.Adapter
	furnace          *furnace.Furnace
	state, positions []float64
	fill             int
}

func newRig(t *testing.T, model string) *rig {
	s, err := site.Builtin("fluidbed")
	if err != nil {
		t.Fatal(err)
	}
	f := s.Control.Furnace
	fill := slices.IndexFunc(f.Model.States(), func(s furnace.State) bool { return s.Name == "fill" })
	return &rig{adapt.New(f, model), f, furnace.NominalState(f.Model), f.Nominal(), fill}
}

func (r *rig) run(hours, fill float64, fault bool) {
	r.state[r.fill] = fill
	for range int(hours * 3600) {
		r.Step(r.state, r.positions, fault)
	}
}

func (r *rig) feeder() float64 {
	return r.Terms[slices.IndexFunc(r.Terms, func(t adapt.Term) bool { return t.Name == "feeder" })].Shift
}

func TestTheModelComesToRestAtTheAdaptedValue(t *testing.T) {
	r := newRig(t, "")
	r.run(72, 0.85, false)
	if got := r.feeder(); got < -13.5 || got > -10 {
		t.Fatalf("a feeder that is 15%% short is adapted by %g%%", got)
	}
	r.state[r.fill] = 1 + r.feeder()/100
	dx := make([]float64, len(r.state))
	r.Eval(r.state, r.positions, dx, make([]float64, len(r.Outputs())))
	if math.Abs(dx[r.fill]) > 1e-12 {
		t.Errorf("there it still moves by %g a second", dx[r.fill])
	}
}

func TestItKeepsToItsBoundsAndItsDeadBand(t *testing.T) {
	for fill, want := range map[float64]float64{0.3: -25, 1.9: 25, 1.03: 0} {
		r := newRig(t, "")
		if r.run(100, fill, false); math.Abs(r.feeder()-want) > 3.2 || math.Abs(r.feeder()) > 25 || (want == 0) != (r.Changes == 0) {
			t.Errorf("at a fill of %g: %g%% after %g changes", fill, r.feeder(), r.Changes)
		}
	}
}

func TestItLearnsNothingWhile(t *testing.T) {
	for name, run := range map[string]func(r *rig){
		"a fault lasts": func(r *rig) { r.run(20, 0.5, true) },
		"faults recur": func(r *rig) {
			for range 15 {
				r.run(1.4, 0.5, false)
				r.run(0.001, 0.5, true)
			}
		},
		"it is off": func(r *rig) {
			r.On = false
			r.run(20, 0.5, false)
		},
		"the load is low": func(r *rig) {
			r.positions[r.furnace.Actuator(furnace.Feed)] *= 0.5
			r.run(20, 0.5, false)
		},
	} {
		r := newRig(t, "")
		if run(r); r.Changes != 0 {
			t.Errorf("%s: %g changes", name, r.Changes)
		}
	}
}

func TestUndoGoesBackThroughEachChangeAndOverARestart(t *testing.T) {
	r := newRig(t, "a")
	var shifts []float64
	for range 10 {
		before, changes := r.feeder(), r.Changes
		if r.run(1, 0.7, false); r.Changes > changes {
			shifts = append(shifts, before)
		}
	}
	shifts = append(shifts, r.feeder())
	if r.Forget(); r.feeder() != 0 || len(shifts) < 4 {
		t.Fatalf("%g after %v", r.feeder(), shifts)
	}
	restarted := newRig(t, "a")
	restarted.Resume(r.Remember(nil))
	for _, want := range slices.Backward(shifts) {
		if !restarted.Undo() || restarted.feeder() != want {
			t.Errorf("undone to %g, want %g", restarted.feeder(), want)
		}
	}
	if restarted.Undo() {
		t.Error("it undid more than it had done")
	}
}

func TestAMemoryHoldsOnlyForItsModelAndWithinTheBounds(t *testing.T) {
	m := adapt.Memory{Model: "a", Off: true, Undoable: 99, Terms: []adapt.Learnt{{Name: "feeder", Shift: -80}, {Name: "unknown", Shift: 1}}}
	for model, want := range map[string]float64{"a": -25, "b": 0} {
		r := newRig(t, model)
		if r.Resume(m); r.feeder() != want || r.On {
			t.Errorf("beside model %s: %g%%, on %v", model, r.feeder(), r.On)
		}
	}
}
