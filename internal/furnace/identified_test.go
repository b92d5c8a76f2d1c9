package furnace_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"stoker/boards"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/internal/testenv"
	"stoker/linmodel/ident"
)

var (
	someNoise = ident.Noise{Spread: 0.5, Memory: 600}
	o2Model   = ident.Model{Output: "o2", Offset: 8, Noise: someNoise, Terms: []ident.Term{
		{Input: "secondary_air_position", Offset: 30000, Gain: 1e-4, Delay: 20, Lags: []float64{15}},
	}}
	steamModel = ident.Model{Output: "steam", Offset: 100, Noise: someNoise, Terms: []ident.Term{
		{Input: "o2", Offset: 8, Gain: -7, Lags: []float64{200, 100}}, {Input: "feed", Offset: 32.2, Gain: 2, Lags: []float64{500}},
	}}
	heightModel = ident.Model{Output: "probe_height_1", Offset: 0.8, Noise: someNoise, Terms: []ident.Term{
		{Input: "feed_position", Offset: 32.2, Gain: 0.03, Lags: []float64{700}},
	}}
)

func identified(t *testing.T, models ...ident.Model) (*furnace.Furnace, error) {
	text, _ := boards.Template("grate", "sim", "")
	file, err := settings.Parse("site", []byte(testenv.Override(t, text, "model.identified = ['m.json']")))
	if err != nil {
		t.Fatal(err)
	}
	f := furnace.Read(file.Root(), func(name string) ([]byte, error) {
		if len(models) == 0 {
			return os.ReadFile(filepath.Join(t.TempDir(), name))
		}
		return ident.File{Models: models}.Marshal()
	})
	file.Root().Skip()
	return f, file.Err()
}

func TestIdentifiedModelsAnswerAsTheirFormulasSay(t *testing.T) {
	f, err := identified(t, steamModel, heightModel, o2Model)
	if err != nil {
		t.Fatal(err)
	}
	x, u, y := furnace.NominalState(f.Model), f.Nominal(), make([]float64, len(f.Model.Outputs()))
	dx := make([]float64, len(x))
	expect := func(output string, want, tolerance float64) {
		t.Helper()
		if got := y[f.Output(output)]; math.Abs(got-want) > tolerance {
			t.Errorf("%s = %g, want %g", output, got, want)
		}
	}
	f.Model.Eval(x, u, dx, y)
	expect("o2", 8.4, 1e-9)
	expect("steam", 100-7*0.4, 1e-9)
	expect("bed_dp_1", 300+900*0.8, 1e-9)

	u[f.Actuator("secondary_air")] += 10000
	u[f.Actuator("feed")]++
	for range 3000 { // 300 s
		f.Model.Eval(x, u, dx, y)
		for i := range x {
			x[i] += 0.1 * dx[i]
		}
	}
	threeLags := 0.0 // 280 s after the dead time, by partial fractions
	for _, l := range [][3]float64{{200, 100, 15}, {100, 200, 15}, {15, 200, 100}} {
		threeLags += l[0] * l[0] / (l[0] - l[1]) / (l[0] - l[2]) * math.Exp(-280/l[0])
	}
	expect("o2", 9.4, 1e-3)
	expect("steam", 97.2-7*(1-threeLags)+2*(1-math.Exp(-300.0/500)), 0.01)
	expect("bed_height_1", 0.8+0.03*(1-math.Exp(-300.0/700)), 1e-4)
}

func TestModelsThatDoNotFitTheSiteAreMistakes(t *testing.T) {
	stranger := o2Model
	stranger.Output = "TE_8332A"
	for want, models := range map[string][]ident.Model{
		"m.json":               nil,
		"steam takes o2":       {steamModel},
		"two models give o2":   {o2Model, o2Model},
		"TE_8332A, which is n": {stranger},
	} {
		if _, err := identified(t, models...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
