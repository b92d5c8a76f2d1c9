package furnace_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"stoker/boards"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/testenv"
	"stoker/linmodel"
	"stoker/sim"
)

func builtin(t *testing.T, plant string) *furnace.Furnace {
	t.Helper()
	s, err := site.Builtin(plant)
	if err != nil {
		t.Fatal(err)
	}
	return s.Control.Furnace
}

func TestDesignPointIsASteadyState(t *testing.T) {
	for _, plant := range furnace.Types() {
		f := builtin(t, plant)
		x, states := furnace.NominalState(f.Model), f.Model.States()
		if len(x) > 17 {
			t.Errorf("%s: %d states are no reduced model", plant, len(x))
		}
		rest, err := linmodel.Equilibrium(f.Model.Eval, x, f.Nominal(), len(f.Model.Outputs()))
		if err != nil {
			t.Fatal(err)
		}
		for i, s := range states {
			if math.Abs(rest[i]-s.Nominal) > 0.02*s.Spread {
				t.Errorf("%s: %s rests at %g, not at %g", plant, s.Name, rest[i], s.Nominal)
			}
		}
	}
}

// The simulator is written from other equations, so it is an independent answer.
func TestModelFollowsTheSimulatorThroughAStepOfEachActuator(t *testing.T) {
	for _, plant := range furnace.Types() {
		f := builtin(t, plant)
		for i, a := range f.Actuators {
			p, err := sim.New(plant, sim.Options{})
			if err != nil {
				t.Fatal(err)
			}
			x, y := furnace.NominalState(f.Model), make([]float64, len(f.Model.Outputs()))
			dx := make([]float64, len(x))
			f.Model.Eval(x, f.Nominal(), dx, y)
			y0, true0 := slices.Clone(y), slices.Clone(p.Truth())
			worst, swing := make([]float64, len(y)), make([]float64, len(y))
			p.Command(i, a.Nominal+0.04*a.Span())
			for range 5400 {
				p.Step()
				f.Model.Eval(x, p.Positions(), dx, y)
				for j := range x {
					x[j] += dx[j]
				}
				for k, o := range p.Outputs() {
					if j := f.Output(o.Name); j >= 0 {
						swing[j] = max(swing[j], math.Abs(p.Truth()[k]-true0[k]))
						worst[j] = max(worst[j], math.Abs(y[j]-y0[j]-p.Truth()[k]+true0[k]))
					}
				}
			}
			for _, s := range f.Sensors {
				if j := f.Output(s.Name); j >= 0 && worst[j] > 0.3*swing[j]+s.Noise {
					t.Errorf("%s, %s to %s: off by %.3g in a swing of %.3g", plant, a.Name, s.Name, worst[j], swing[j])
				}
			}
		}
	}
}

func TestContradictoryDesignPointsAreMistakes(t *testing.T) {
	for _, c := range []struct{ plant, change, want string }{
		{"grate", "model.furnace.temp = 1390", "flame temperature"},
		{"grate", "actuators.feed.nominal = 15", "one of them is wrong"},
		{"grate", "model.bed.zone_burn = [0.845, 0.215, 0.093]", "must add up to less than"},
		{"grate", "model.bed.zone_lengths = [1.25, 1.25]", "one for each burning zone"},
		{"grate", "model.boiler.steam = 300", "would raise about 10"},
		{"fluidbed", "model.boiler.steam = 20", "would raise about 4"},
		{"grate", "waste.carbon = 0.8", "the rest of the dry waste is ash"},
	} {
		text, _ := boards.Template(c.plant, "sim", "")
		_, err := site.Parse("site.toml", []byte(testenv.Override(t, text, c.change)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.change, err, c.want)
		}
	}
}
