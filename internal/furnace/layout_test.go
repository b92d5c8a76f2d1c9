package furnace_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"stoker/boards"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/testenv"
	"stoker/linmodel"
)

func load(t *testing.T, name string, tables ...string) *furnace.Furnace {
	t.Helper()
	s, err := site.Load(testenv.SiteFile(t, name, tables...))
	if err != nil {
		t.Fatal(err)
	}
	return s.Control.Furnace
}

func TestEveryPageRestsAtItsDesignPointAndCanBeControlled(t *testing.T) {
	type sketch = furnace.Sketch
	for plant, sketches := range map[string][]sketch{
		"grate": {
			{Throughput: 0.5, Sections: 1, Zones: 1, Burner: "none"}, {Throughput: 150, Feeders: 4, Sections: 6, Zones: 12, Basis: "dry"},
			{LHV: 7, Sections: 2, Zones: 2, Burner: "on-off"}, {LHV: 18, Sections: 5, Zones: 7},
		},
		"fluidbed": {{Throughput: 1, Feeders: 3, Burner: "none"}, {Throughput: 60, LHV: 11, Basis: "dry"}},
		"sludge":   {{Throughput: 0.3, Basis: "wet"}, {Throughput: 30, Feeders: 2, Burner: "on-off"}},
	} {
		for _, sketch := range sketches {
			t.Run(fmt.Sprint(plant, sketch), func(t *testing.T) {
				text, err := boards.PageTemplate(plant, sketch, boards.Sim, "")
				if err != nil {
					t.Fatal(err)
				}
				s, err := site.Parse("site.toml", []byte(text))
				if err != nil {
					t.Fatal(err)
				}
				f := s.Control.Furnace
				rest, err := linmodel.Equilibrium(f.Model.Eval, furnace.NominalState(f.Model), f.Lumped.Nominal(), len(f.Model.Outputs()))
				if err != nil {
					t.Fatal(err)
				}
				for i, state := range f.Model.States() {
					if math.Abs(rest[i]-state.Nominal) > 0.02*state.Spread {
						t.Errorf("%s rests at %g, not at %g", state.Name, rest[i], state.Nominal)
					}
				}
				s.Control.Arith = cycle.Fixed // which refuses more than floating point does
				inputs, outputs := f.Channels()
				if _, err := cycle.New(s.Control, inputs, outputs); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func TestOwnUnitsComeToStandardOnes(t *testing.T) {
	f := load(t, "largest_grate").Lumped
	steam, temp := f.Setpoints[f.Setpoint(furnace.Steam)], f.Sensors[f.Sensor(furnace.FurnaceTemp)]
	for what, c := range map[string][2]float64{
		"157 klb/h in t/h":       {steam.Value, 71.214},
		"2500 °F in °C":          {temp.Max, 1371.1},
		"four rams at 50 in t/h": {f.Actuators[f.Actuator(furnace.Feed)].Nominal, 21},
	} {
		if math.Abs(c[0]/c[1]-1) > 1e-4 {
			t.Errorf("%s: %g, not %g", what, c[0], c[1])
		}
	}
}

func TestAnAssumedFigureCanBeOverridden(t *testing.T) {
	f := load(t, "smallest_grate", "[model.bed]\nfire_end = 50")
	x, y := furnace.NominalState(f.Model), make([]float64, len(f.Model.Outputs()))
	f.Model.Eval(x, f.Lumped.Nominal(), make([]float64, len(x)), y)
	if end := y[f.Output("fire_end")]; math.Abs(end-50) > 1e-6 {
		t.Errorf("the fire ends at %g %%", end)
	}
	listed := fmt.Sprint(f.Assumed)
	for _, want := range []string{"{model.bed.fire_end 50 true false}", "{model.bed.stroke 120 false false}", "{actuators.ram.scale 0.42 false false}"} {
		if !strings.Contains(listed, want) {
			t.Errorf("no %s in %s", want, listed)
		}
	}
}

// Each file of testdata/mistakes starts with what its one mistake must say.
func TestMistakesNameTheirLineAndTheirLimit(t *testing.T) {
	files, err := os.ReadDir("testdata/mistakes")
	if err != nil || len(files) < 10 {
		t.Fatal(files, err)
	}
	for _, file := range files {
		text, err := os.ReadFile("testdata/mistakes/" + file.Name())
		if err != nil {
			t.Fatal(err)
		}
		want, _, _ := strings.Cut(strings.TrimPrefix(string(text), "# "), "\n")
		_, err = site.Parse("site", text)
		if err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v, want %s", file.Name(), err, want)
		}
	}
}

func loadFile(t *testing.T, name string) *furnace.Furnace {
	t.Helper()
	s, err := site.Load("testdata/" + name + ".toml")
	if err != nil {
		t.Fatal(err)
	}
	return s.Control.Furnace
}

func TestUnitsMayBeSpeltInOtherWays(t *testing.T) {
	f := loadFile(t, "other_spellings")
	if steam := f.Lumped.Setpoints[0].Value; math.Abs(steam-72) > 1e-9 {
		t.Errorf("52 MW are %g t/h of steam", steam)
	}
	if pl, sl := f.Actuators[f.Actuator("pl")], f.Actuators[f.Actuator("sl")]; pl.Scale != 1 || sl.Scale != 1 {
		t.Errorf("metered airs are scaled by %g and %g", pl.Scale, sl.Scale)
	}
	if !f.Actuators[f.Actuator("burner")].OnOff {
		t.Error("a burner whose unit is on/off modulates")
	}
}

func TestTheDesignPointMayBeInOwnUnits(t *testing.T) {
	d := loadFile(t, "design_in_own_units").Design
	if math.Abs(d.Throughput-21) > 1e-9 || math.Abs(d.LHV-11) > 0.01 || math.Abs(d.FurnaceTemp-1010) > 1e-9 {
		t.Errorf("got %+v", d)
	}
}

func TestSoftSensorsTakeThePlantsUnits(t *testing.T) {
	f := loadFile(t, "imperial")
	for standard, want := range map[furnace.Output]string{{Name: "burn_rate", Unit: "t/h"}: "220.5 klb/h", {Name: "flue_gas_flow", Unit: "Nm³/h"}: "62.2 scfm"} {
		own, c := f.OwnOutput(standard)
		if got := fmt.Sprintf("%.1f %s", c.Own(100), own.Unit); got != want {
			t.Errorf("100 %s are %s, not %s", standard.Unit, got, want)
		}
	}
}

func TestTheColdLimitFollowsTheLegalTemperature(t *testing.T) {
	listed := fmt.Sprint(load(t, "smallest_grate", "[protection]\nlegal_temp = 950").Assumed)
	for _, want := range []string{"{acc.cold_temp 975 false false}", "{pid.cold_temp 975 false false}"} {
		if !strings.Contains(listed, want) {
			t.Errorf("no %s in %s", want, listed)
		}
	}
}
