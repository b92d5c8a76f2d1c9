package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"stoker/internal/study/identreport"
)

func modelCommand(args ...string) (code int, stdout, stderr string) {
	var out, errs strings.Builder
	return Main(args, &out, &errs), out.String(), errs.String()
}

func identJSON(t *testing.T, args ...string) (s identreport.Summary) {
	t.Helper()
	code, stdout, stderr := modelCommand(append([]string{"ident", "--json"}, args...)...)
	if err := json.Unmarshal([]byte(stdout), &s); err != nil || code != exitGood {
		t.Fatalf("exit %d, %v: %s", code, err, stderr)
	}
	return s
}

// boilerFile is a plant, sampled every 2 s, whose steam follows 0.002·temp·flow
// after 20 s through a lag of 60 s. Its steam is bad in so many rows, and idle does nothing.
func boilerFile(t *testing.T, bad int) string {
	random, text := rand.New(rand.NewPCG(1, 2)), []byte("time,steam (t/h),temp (°C),flow (kg/s),idle,fixed\n")
	temp, flow, idle, steam := 900.0, 20.0, 0.0, 36.0
	heat := slices.Repeat([]float64{temp * flow}, 10)
	for k := range 2000 {
		if k%70 == 69 {
			temp = 800 + 200*random.Float64()
		}
		if k%45 == 44 {
			flow = 18 + 4*random.Float64()
		}
		idle, heat = 0.9*idle+random.NormFloat64(), append(heat, temp*flow)
		reading := fmt.Sprintf("%.3f", steam+0.05*random.NormFloat64())
		if k >= 500 && k < 500+bad {
			reading = "NaN"
		}
		text = fmt.Appendf(text, "%d,%s,%.2f,%.3f,%.3f,7\n", 2*k, reading, temp, flow, idle)
		steam += (1 - math.Exp(-2.0/60)) * (0.002*heat[k] - steam)
	}
	return simFile(t, "boiler.csv", string(text))
}

func TestIdentToForecastByEveryMethod(t *testing.T) {
	data := boilerFile(t, 0)
	for _, method := range []string{"process", "arx", "armax"} {
		model, report := filepath.Join(t.TempDir(), "m.json"), filepath.Join(t.TempDir(), "r.html")
		s := identJSON(t, data, "--output", "steam", "--inputs", "heat,idle", "--derive", "heat=gamma(temp, flow)", "--method", method, "--model", model, "--report", report)
		heat := s.Inputs["heat"]
		if !s.Supported || *s.R2.Test < 0.99 || s.Rows.Train+s.Rows.Test != 2000 || !slices.Equal(s.Dropped, []string{"idle"}) || len(s.Inputs) != 1 || math.Abs(heat.Gain/0.002-1) > 0.05 {
			t.Fatalf("%s: %+v", method, s)
		}
		if method == "process" && (math.Abs(heat.Delay-20) > 3 || math.Abs(heat.Lags[0]-60) > 3 || !(heat.Band.Gain > 0)) {
			t.Errorf("%+v", heat)
		}
		steam := forecastJSON(t, model, "--set", "flow=20", "--step", "temp=50", "--every", "80s", "--for", "80s").Outputs["steam"]
		if rise, want := steam.Values[1]-steam.Before, 2*(1-1/math.E); math.Abs(rise-want) > 0.08 || steam.Band < 0.09 || steam.Unit != "t/h" {
			t.Errorf("%s: steam rises by %g, want %g: %+v", method, rise, want, steam)
		}
		page, _ := os.ReadFile(report)
		if charts := strings.Count(string(page), `<figure class="chart">`); charts != 6 || !strings.Contains(string(page), "supports a model of steam") {
			t.Errorf("%s: the report has %d charts, or no verdict", method, charts)
		}
	}
}

func TestIdentTakesEveryColumnThatVaries(t *testing.T) {
	code, stdout, stderr := modelCommand("ident", boilerFile(t, 20), "--output", "2", "--candidates", "10", "--holdout", "0")
	for _, want := range []string{"supports a model of steam (t/h)", "t/h per °C", "t/h per kg/s", "do not help: idle.", "fixed is no input", "20 of 2000 rows", "candidates,", "No rows were held out"} {
		if code != exitGood || !strings.Contains(stdout+stderr, want) {
			t.Errorf("exit %d, and no %q in\n%s%s", code, want, stderr, stdout)
		}
	}
}

func TestIdentWritesNoModelThatTheDataDoesNotSupport(t *testing.T) {
	for _, method := range []string{"process", "arx", "armax"} {
		model := filepath.Join(t.TempDir(), "m.json")
		args := []string{boilerFile(t, 20), "--output", "steam", "--inputs", "idle", "--method", method, "--model", model, "--report", model + ".html"}
		if s := identJSON(t, args...); s.Supported || s.Objection == "" || s.ModelFile != "" || *s.R2.Test > 0.1 {
			t.Errorf("%s: %+v", method, s)
		}
		code, stdout, _ := modelCommand(append([]string{"ident"}, args...)...)
		if _, err := os.Stat(model); err == nil || code != exitGood || !strings.HasPrefix(stdout, "The data does not support a model of steam") {
			t.Errorf("%s: exit %d, model file: %v\n%s", method, code, err, stdout)
		}
	}
}

func TestClosedLoopIdentResamplesAndShowsNoFreeRun(t *testing.T) {
	args := []string{boilerFile(t, 20), "--output", "steam", "--closed-loop", "--candidates", "8"}
	_, stdout, stderr := modelCommand(append([]string{"ident"}, args...)...)
	if !strings.Contains(stderr, "averaged from 2s to 10s") || !strings.Contains(stdout, "cross-validated share") || strings.Contains(stdout, "held out") {
		t.Errorf("%s%s", stderr, stdout)
	}
	if s := identJSON(t, append(args, "--resample", "4s")...); s.Period != 4 || !s.ClosedLoop {
		t.Errorf("%+v", s)
	}
}

func TestIdentNamesMistakes(t *testing.T) {
	data := boilerFile(t, 0)
	before, _ := os.ReadFile(data)
	for want, args := range map[string][]string{
		"would destroy the input":      {"--model", data},
		"cannot both go to":            {"--model", data + ".x", "--report", data + ".x"},
		"cannot write":                 {"--report", filepath.Join(data+".x", "r.html")},
		`no column "tmp"`:              {"--inputs", "tmp"},
		"twice":                        {"--inputs", "temp,steam"},
		"--holdout is a share":         {"--holdout", "30"},
		"--candidates must":            {"--candidates", "0"},
		"belong to --method process":   {"--method", "arx", "--closed-loop"},
		"not among the inputs":         {"--inputs", "temp", "--setpoint", "flow"},
		"a name and a formula":         {"--derive", "gamma"},
		"there is a column temp":       {"--derive", "temp=gamma(idle,flow)"},
		"no row is physically":         {"--derive", "power=steam_power(steam,=5e6,=430,=130)"},
		"good rows to fit, and it tak": {"--resample", "200s"},
	} {
		if code, stdout, stderr := modelCommand(append([]string{"ident", data, "--output", "steam"}, args...)...); code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%v: exit %d, %q, want %q", args, code, stderr, want)
		}
	}
	if after, _ := os.ReadFile(data); !slices.Equal(before, after) {
		t.Error("the data has changed")
	}
}

func TestAnInterruptedIdentWritesNothing(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	c := identCmd{File: boilerFile(t, 20), Output: "steam", Method: "process", Model: filepath.Join(t.TempDir(), "m.json")}
	err := c.Run(ctx, streams{io.Discard, io.Discard})
	if _, missing := os.Stat(c.Model); err == nil || !strings.Contains(err.Error(), "interrupted") || missing == nil {
		t.Errorf("%v; model file: %v", err, missing)
	}
}
