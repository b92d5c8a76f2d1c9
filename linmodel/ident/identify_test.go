package ident

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

var draws = flag.Int("draws", 0, "test the bands' coverage on this many draws of ten days")

// wander is a first-order random process with a standard deviation and a memory in rows.
func wander(random *rand.Rand, rows int, spread, memory float64) []float64 {
	v, keep := make([]float64, rows), math.Exp(-1/memory)
	for k := 1; k < rows; k++ {
		v[k] = keep*v[k-1] + spread*math.Sqrt(1-keep*keep)*random.NormFloat64()
	}
	return v
}

// held passes a signal through lags by the textbook's zero-order hold, which is not how the package does it.
func held(u []float64, period, gain float64, lags ...float64) []float64 {
	y := slices.Clone(u)
	for _, lag := range lags {
		state := y[0]
		for k, v := range y {
			y[k], state = state, state+(1-math.Exp(-period/lag))*(v-state)
		}
	}
	floats.Scale(gain, y)
	return y
}

// The main term of the Basic model of Lips et al.
const basicGain, basicLag = 0.98703, 1525.2

// basicData is that model under a setpoint that changes every few hours, with
// coloured noise and three inputs that do nothing.
func basicData(seed uint64, days, period float64) Data {
	random, rows := rand.New(rand.NewPCG(seed, 7)), int(days*86400/period)
	setpoint, level := make([]float64, rows), 0.0
	for k := range setpoint {
		if random.Float64() < period/10000 {
			level = 0.3*random.Float64() - 0.15
		}
		setpoint[k] = level
	}
	d := Data{Period: period, Output: Series{Name: "steam", Values: wander(random, rows, 0.015, 900/period)}}
	add := func(name string, u []float64, gain float64, lags ...float64) {
		d.Inputs = append(d.Inputs, Series{Name: name, Values: u})
		floats.Add(d.Output.Values, held(u, period, gain, lags...))
	}
	add("setpoint", setpoint, basicGain, basicLag)
	add("air_temp", wander(random, rows, 0.05, 3000/period), 0.082006, 38.561)
	add("h2o", wander(random, rows, 0.015, 1800/period), 0.10116, 566.98, 566.98)
	add("co2", wander(random, rows, 0.008, 900/period), -0.7977, 7635.1, 7635.1)
	add("o2", wander(random, rows, 0.01, 600/period), -1.4063, 320.17)
	for i, memory := range []float64{100, 2000, 20000} {
		add(fmt.Sprint("idle", i), wander(random, rows, 1, memory/period), 0)
	}
	return d
}

func identify(t testing.TB, d Data, o Options) *Result {
	t.Helper()
	r, err := Identify(context.Background(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func hasIdleInput(r *Result) bool {
	return slices.ContainsFunc(r.Model.Terms, func(t Term) bool { return strings.HasPrefix(t.Input, "idle") })
}

func TestRecoversTheBasicModelAndDropsIdleInputs(t *testing.T) {
	period := 5.0
	if testing.Short() {
		period = 240
	}
	r := identify(t, basicData(1, 10, period), Options{Holdout: 0.3, Candidates: 30, Setpoint: "setpoint"})
	main := r.Model.Terms[0]
	if main.Input != "setpoint" || math.Abs(main.Gain/basicGain-1) > 0.1 || math.Abs(main.Lags[0]/basicLag-1) > 0.1 {
		t.Errorf("the main term is %+v", main)
	}
	if hasIdleInput(r) || r.Model.Terms[1].Input != "o2" || r.Objection != "" || r.Test.R2 < 0.85 {
		t.Errorf("%+v, %+v, %q", r.Model.Terms, r.Test, r.Objection)
	}
	if noise := r.Model.Noise; math.Abs(noise.Spread/0.015-1) > 0.25 || math.Abs(noise.Memory/900-1) > 0.4 {
		t.Errorf("the noise is %+v", noise)
	}
}

// Bands that took the residuals for white would cover about a fifth of the time.
// For a closer count: go test ./linmodel/ident -v -run Bands -draws 60
func TestBandsCoverTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("many fits")
	}
	n, period, candidates := 30, 600.0, 3
	if *draws > 0 {
		n, period, candidates = *draws, 5, 40
	}
	var gains, times, close, idle float64
	for seed := range uint64(n) {
		r := identify(t, basicData(100+seed, 10, period), Options{Candidates: candidates})
		main, doubt := r.Model.Terms[0], r.Inputs[0]
		count := func(total *float64, is bool) {
			if is {
				*total += 1 / float64(n)
			}
		}
		count(&gains, math.Abs(main.Gain-basicGain) <= doubt.Gain)
		count(&times, math.Abs(main.Delay+floats.Sum(main.Lags)-period/2-basicLag) <= doubt.Time) // a hold is half a period late
		count(&close, math.Abs(main.Gain/basicGain-1) < 0.1 && math.Abs(main.Lags[0]/basicLag-1) < 0.1)
		count(&idle, hasIdleInput(r))
	}
	t.Logf("of %d draws: gain covered %.3f, time covered %.3f, both within 10%% %.3f, an idle input kept %.3f", n, gains, times, close, idle)
	if gains < 0.85 || times < 0.85 || gains+times > 1.999 || idle > 0.1 {
		t.Error("that is not about 95%")
	}
}

func TestASeedRepeatsOnAnyNumberOfCores(t *testing.T) {
	d := basicData(2, 2, 120)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first := identify(t, d, Options{Candidates: 32, Seed: 4})
	runtime.GOMAXPROCS(3)
	if second := identify(t, d, Options{Candidates: 32, Seed: 4}); !reflect.DeepEqual(first.Model, second.Model) {
		t.Errorf("%+v\n%+v", first.Model, second.Model)
	}
}

func TestFindsDeadTimeAndTwoLagsAcrossGaps(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	d := Data{Period: 2, Inputs: []Series{{Name: "u"}, {Name: "constant"}}}
	for range 3 {
		u := wander(random, 1500, 1, 30)
		floats.AddConst(5*random.Float64(), u)
		y := held(slices.Concat(slices.Repeat(u[:1], 20), u[:len(u)-20]), d.Period, -3, 60, 25)
		floats.Add(y, wander(random, len(y), 0.02, 1))
		d.Breaks = append(d.Breaks, len(d.Output.Values))
		d.Inputs[0].Values, d.Output.Values = append(d.Inputs[0].Values, u...), append(d.Output.Values, y...)
	}
	d.Inputs[1].Values = slices.Repeat([]float64{7}, len(d.Output.Values))
	r := identify(t, d, Options{Candidates: 20})
	got := r.Model.Terms[0]
	// Each of the two holds adds half a period to the 40 s.
	if len(r.Model.Terms) != 1 || len(got.Lags) != 2 || !floats.EqualApprox([]float64{got.Gain, got.Delay, got.Lags[0], got.Lags[1]}, []float64{-3, 42, 60, 25}, 0.03) {
		t.Errorf("%+v", r.Model.Terms)
	}
}

func TestBadSamplesDoNotBiasASlowModel(t *testing.T) {
	whole, random := basicData(1, 10, 120), rand.New(rand.NewPCG(6, 0))
	d := Data{Period: whole.Period, Inputs: []Series{{Name: "setpoint"}, {Name: "o2"}}}
	for k := 0; k < len(whole.Output.Values); k++ {
		d.Output.Values = append(d.Output.Values, whole.Output.Values[k])
		d.Inputs[0].Values = append(d.Inputs[0].Values, whole.Inputs[0].Values[k])
		d.Inputs[1].Values = append(d.Inputs[1].Values, whole.Inputs[4].Values[k])
		if gap := 1 + random.IntN(3); random.IntN(8) == 0 { // about once in every lag
			d.Breaks, d.Gaps, k = append(d.Breaks, len(d.Output.Values)), append(d.Gaps, gap), k+gap
		}
	}
	r := identify(t, d, Options{Candidates: 8, Holdout: 0.3})
	if main := r.Model.Terms[0]; math.Abs(main.Gain/basicGain-1) > 0.05 || math.Abs(floats.Sum(main.Lags)/basicLag-1) > 0.1 || r.Test.R2 < 0.9 {
		t.Errorf("%+v, %+v", main, r.Test)
	}
}

func TestSaysSoWhenThereIsNoModel(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 0))
	d := Data{Period: 1, Output: Series{Values: wander(random, 3000, 1, 100)}, Inputs: []Series{{Name: "u", Values: wander(random, 3000, 1, 100)}}}
	if r := identify(t, d, Options{Holdout: 0.3}); r.Objection == "" {
		t.Errorf("%+v", r.Model)
	}
}

// A PI controller holds the output against a slow disturbance, under a small test signal.
func TestClosedLoopDataGivesThePlantAndNotTheController(t *testing.T) {
	const rows, gain, lagRows = 6000, 2.0, 20.0
	random := rand.New(rand.NewPCG(5, 0))
	y, u := wander(random, rows, 1, 300), make([]float64, rows)
	var state, integral, test float64
	for k := range y {
		if y[k] += state; k%40 == 0 {
			test = math.Copysign(0.25, random.NormFloat64())
		}
		if integral += y[k] / 25; k+3 < rows {
			u[k+3] = test - 0.8*(y[k]+integral)
		}
		state += (1 - math.Exp(-1/lagRows)) * (gain*u[k] - state)
	}
	d := Data{Period: 1, Output: Series{Values: y}, Inputs: []Series{{Name: "u", Values: u}}}
	r := identify(t, d, Options{ClosedLoop: true, Candidates: 10})
	if want, got := gain*(1-math.Exp(-40/lagRows)), r.Model.Terms[0].Step(2, 40)[1]; math.Abs(got/want-1) > 0.25 || r.Objection != "" {
		t.Errorf("after 40 s a step gives %g, want %g: %+v", got, want, r.Model)
	}
	if open := identify(t, d, Options{Candidates: 10}); len(open.Model.Terms) > 0 && open.Model.Terms[0].Gain > gain/2 {
		t.Errorf("the free-run fit is not misled, so this test shows nothing: %+v", open.Model)
	}
}

func TestStepResponseIsTheTextbooks(t *testing.T) {
	step := Term{Gain: 2, RateGain: 30, Delay: 10, Lags: []float64{50}}.Step(40, 4)
	for k, got := range step {
		want := 0.0
		if late := float64(4*k) - 10; late > 0 {
			want = 2 + (30.0/50-2)*math.Exp(-late/50)
		}
		if math.Abs(got-want) > 0.002 {
			t.Errorf("at %d s: %g, want %g", 4*k, got, want)
		}
	}
}

func TestBadDataIsNamed(t *testing.T) {
	for want, spoil := range map[string]func(*Data){
		"period":        func(d *Data) { d.Period = 0 },
		"o2 holds":      func(d *Data) { d.Inputs[4].Values[3] = math.NaN() },
		"never changes": func(d *Data) { clear(d.Output.Values) },
		"at least 40":   func(d *Data) { *d = basicData(1, 0.01, 60) },
		"no input":      func(d *Data) { d.Inputs = nil },
	} {
		d := basicData(1, 0.1, 60)
		spoil(&d)
		if _, err := Identify(context.Background(), d, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkSearch is the paper's: ten days at 5 s, 300 candidates in 5 folds.
func BenchmarkSearch(b *testing.B) {
	d := basicData(1, 10, 5)
	for b.Loop() {
		identify(b, d, Options{Holdout: 0.3, Candidates: 300})
	}
}

func TestAnOutputThatFreezesInTheHoldoutIsNamedAsSuch(t *testing.T) {
	u, y := make([]float64, 200), make([]float64, 200)
	for k := range 140 {
		u[k], u[k+60] = float64(k/10%2), float64(k/10%2)
		y[k] = 3 * u[k]
	}
	d := Data{Period: 1, Output: Series{Name: "y", Values: y}, Inputs: []Series{{Name: "u", Values: u}}}
	r, err := FitARX(t.Context(), d, 0.3)
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(r.Objection, "never changes in the rows held out") {
		t.Errorf("the objection is %q", r.Objection)
	}
}
