package forecast

import (
	"math"
	"testing"

	"stoker/linmodel/ident"
)

func mustRun(t *testing.T, name string, p Plan) *Forecast {
	t.Helper()
	f, _, err := Open(name)
	if err != nil {
		t.Fatal(err)
	}
	forecast, err := Run(f, p)
	if err != nil {
		t.Fatal(err)
	}
	return forecast
}

// lagged is the textbook's step response of no lag, one, two equal ones or two others.
func lagged(time float64, lags ...float64) float64 {
	switch {
	case len(lags) == 0:
		return 1
	case len(lags) == 1:
		return 1 - math.Exp(-time/lags[0])
	case lags[0] == lags[1]:
		return 1 - (1+time/lags[0])*math.Exp(-time/lags[0])
	}
	return 1 - (lags[0]*math.Exp(-time/lags[0])-lags[1]*math.Exp(-time/lags[1]))/(lags[0]-lags[1])
}

// The figures are those of the paper's appendix, where signals are shares of a reference value.
func TestShippedModelsStepAsThePaperSays(t *testing.T) {
	const basic, full, setpoint = "lips-basic", "lips-comprehensive", "steam_power_setpoint"
	reference := map[string]float64{
		setpoint: 32.2, "steam_power": 32.2, "primary_air": 39500, "secondary_air": 17600, "primary_air_temp": 120,
		"flue_gas_temp": 880, "gamma": 880 * 23, "o2": 100, "co2": 100, "h2o": 100,
	}
	for _, c := range []struct {
		model, from, to string
		gain            float64
		lags            []float64
	}{
		{basic, setpoint, "steam_power", 0.98703, []float64{1525.2}},
		{basic, "primary_air_temp", "steam_power", 0.082006, []float64{38.561}},
		{basic, "h2o", "steam_power", 0.10116, []float64{566.98, 566.98}},
		{basic, "co2", "steam_power", -0.7977, []float64{7635.1, 7635.1}},
		{basic, "o2", "steam_power", -1.4063, []float64{320.17}},
		{full, setpoint, "primary_air", 0.68754, []float64{799.67}},
		{full, "o2", "secondary_air", -1.271, nil},
		{full, "secondary_air", "flue_gas_temp", 0.34828, []float64{213.55, 3.638}},
		{full, "gamma", "steam_power", 0.81495, []float64{189.63, 181.22}},
	} {
		f := mustRun(t, c.model, Plan{Steps: map[string]float64{c.from: reference[c.from] / 100}, Length: 3600, Every: 60})
		checked := 0
		for _, s := range f.Outputs {
			for k := 0; s.Name == c.to && k < len(f.Time); k++ {
				checked++
				if got, want := (s.Values[k]-s.Before)/reference[c.to]*100, c.gain*lagged(f.Time[k], c.lags...); math.Abs(got-want) > 1e-4 {
					t.Fatalf("%s, %s to %s at %g s: %g, want %g", c.model, c.from, c.to, f.Time[k], got, want)
				}
			}
		}
		if checked != 61 {
			t.Errorf("%s to %s: %d rows", c.from, c.to, checked)
		}
	}
}

func TestThePapersTwoModelsAgree(t *testing.T) {
	p := Plan{Steps: map[string]float64{"steam_power_setpoint": 3}, Length: 20000, Every: 500}
	basic, full := mustRun(t, "lips-basic", p).Outputs[0], mustRun(t, "lips-comprehensive", p).Outputs[5]
	if math.Abs(full.Before-0.817581*32.2) > 0.01 {
		t.Errorf("the chain rests at %g MW", full.Before)
	}
	for k := range basic.Values {
		if math.Abs(basic.Values[k]-full.Values[k]) > 0.45 {
			t.Errorf("row %d: %g and %g MW", k, basic.Values[k], full.Values[k])
		}
	}
}

func TestAForecastLastsUntilItHasSettled(t *testing.T) {
	f := mustRun(t, "lips-basic", Plan{Steps: map[string]float64{"o2": 1}, Every: 10})
	if got, want := f.Time[len(f.Time)-1], 320.17*math.Log(200); math.Abs(got-want) > 20 {
		t.Errorf("it lasts %g s, want %g", got, want)
	}
}

func TestNoisePassesDownAChain(t *testing.T) {
	band := bands(ident.File{Models: []ident.Model{
		{Output: "first", Terms: []ident.Term{{Input: "u", Gain: 1}}, Noise: ident.Noise{Spread: 3, Memory: 100, White: 4}},
		{Output: "second", Terms: []ident.Term{{Input: "first", Gain: 2, Lags: []float64{300}}}, Noise: ident.Noise{White: 4}},
	}})
	// A lag T keeps memory/(memory + T) of a wander's variance: 4·9/4, and then 16 of its own.
	for _, name := range []string{"first", "second"} {
		if math.Abs(band[name]-1.96*5) > 0.01 {
			t.Errorf("%s: ±%g, want ±9.8", name, band[name])
		}
	}
}

func TestADifferenceEquationKeepsItsPeriod(t *testing.T) {
	f := ident.File{Models: []ident.Model{{Output: "y", Offset: 5, Difference: &ident.Difference{
		Period: 9, A: []float64{-0.5}, Inputs: []ident.Taps{{Input: ident.Input{Name: "u", Offset: 1}, Shift: 2, B: []float64{1}}},
	}}}}
	p := Plan{Steps: map[string]float64{"u": 8}, Length: 36, Every: 9}
	got, err := Run(f, p)
	if err != nil || [5]float64(got.Outputs[0].Values) != [5]float64{5, 5, 13, 17, 19} {
		t.Errorf("%+v, %v", got, err)
	}
	p.Every = 10
	if _, err := Run(f, p); err == nil {
		t.Error("rows 10 s apart were accepted")
	}
}
