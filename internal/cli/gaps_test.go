package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"stoker/internal/study/compare"
	"stoker/internal/study/identreport"
)

// holes are ways in which a historian misses about one sample in twelve. Each spoils the lines of a CSV file.
var holes = map[string]func(lines []string) []string{
	"missing rows": func(lines []string) []string {
		random := rand.New(rand.NewPCG(3, 4))
		return slices.DeleteFunc(lines, func(string) bool { return random.IntN(12) == 0 })
	},
	"bursts": func(lines []string) []string {
		row := 0
		return slices.DeleteFunc(lines, func(string) bool { row++; return row%37 >= 34 })
	},
	"empty and bad cells": func(lines []string) []string {
		random := rand.New(rand.NewPCG(5, 6))
		for row, line := range lines {
			cells := strings.Split(line, ",")
			for i := 1; i < len(cells); i++ {
				if random.IntN(12) == 0 {
					cells[i] = []string{"", "I/O Timeout"}[row%2]
				}
			}
			lines[row] = strings.Join(cells, ",")
		}
		return lines
	},
}

func csvFile(t *testing.T, header string, lines []string) string {
	return simFile(t, "data.csv", header+"\n"+strings.Join(lines, "\n")+"\n")
}

// laggedPlant has a gain of 2, a dead time of 3 rows and a lag of 10. A feedback, if any, answers its disturbed output.
func laggedPlant(period int, noise, feedback float64) (lines []string) {
	random, past := rand.New(rand.NewPCG(1, 2)), make([]float64, 3)
	var signal, y, wander float64
	for k := range 3000 {
		if k%23 == 0 {
			signal = 6*random.Float64() - 3
		}
		wander = 0.98*wander + feedback*0.1*random.NormFloat64()
		reading := y + wander + noise*random.NormFloat64()
		past = append(past, signal-feedback*reading)
		lines = append(lines, fmt.Sprintf("%d,%.4f,%.4f", period*k, 30+past[k+3], 100+reading))
		y += (1 - math.Exp(-0.1)) * (2*past[k] - y)
	}
	return lines
}

func TestShortGapsChangeNoMethod(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		period          int
		noise, feedback float64
		flags           string
	}{
		{1, 0.02, 0, "--method arx"},
		{60, 0.02, 0, "--method arx"},
		{1, 0.02, 0, "--method arx --resample 2s"},
		{1, 0.3, 0, "--method armax"},
		{1, 0.3, 0, "--candidates 4"},
		{10, 0.02, 0.4, "--candidates 4 --closed-loop"},
	} {
		fit := func(lines []string) identreport.Summary {
			return identJSON(t, append(strings.Fields(c.flags), csvFile(t, "time,feed,steam", lines), "--output", "steam")...)
		}
		lines := laggedPlant(c.period, c.noise, c.feedback)
		whole := fit(lines)
		for name, spoil := range holes {
			holed := fit(spoil(slices.Clone(lines)))
			want, got := whole.Inputs["feed"], holed.Inputs["feed"]
			if !whole.Supported || !holed.Supported {
				t.Fatalf("%s: whole: %q; with %s: %q", c.flags, whole.Objection, name, holed.Objection)
			}
			if math.Abs(got.Gain/want.Gain-1) > 0.03 || math.Abs(got.Lags[0]/want.Lags[0]-1) > 0.08 || math.Abs(*holed.R2.Test-*whole.R2.Test) > 0.02 {
				t.Errorf("%s, %s: %+v with R² %.3f, for %+v with %.3f", c.flags, name, got, *holed.R2.Test, want, *whole.R2.Test)
			}
			if testing.Short() {
				break
			}
		}
	}
}

func TestFuelFlowBridgesOnlyShortGaps(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	var lines []string
	length := 0.0
	for stroke := range 30 {
		if stroke != 1 && stroke != 29 { // the strokes at the ends take after their neighbours
			length = 250 + 150*random.Float64()
		}
		for k := range 240 {
			ram := length * min(float64(k)/225, float64(240-k)/15)
			lines = append(lines, fmt.Sprintf("%d,%.1f,%.1f", len(lines), 60+ram, 15*length))
		}
	}
	fit := func(lines []string) identreport.Summary {
		return identJSON(t, csvFile(t, "time,ram,truth", lines), "--derive", "feed=fuel_flow(ram)", "--output", "truth", "--inputs", "feed", "--candidates", "4")
	}
	for name, spoil := range holes {
		if s := fit(spoil(slices.Clone(lines))); math.Abs(s.Inputs["feed"].Gain-1) > 0.03 || *s.R2.Test < 0.97 {
			t.Errorf("%s: gain %g, R² %g", name, s.Inputs["feed"].Gain, *s.R2.Test)
		}
	}
	for row := 1000; row < 1300; row++ {
		lines[row] = fmt.Sprintf("%d,,4000", row)
	}
	if s := fit(lines); s.Rows.Train+s.Rows.Test != len(lines)-300 {
		t.Errorf("five minutes without the ram were made up: %+v", s.Rows)
	}
}

// turnsOfAGrate is a made-up export at 5 s, of two turns for each side.
func turnsOfAGrate() (header string, lines []string) {
	for k := range 4 * 1440 {
		on := k / 1440 % 2
		swing := math.Sin(float64(k)/40) * float64(2-on)
		lines = append(lines, fmt.Sprintf("%d,%d,%.3f,%.3f,%.2f,%.3f,%.3f,%.3f,%.3f,%.0f,%.0f,8000,0", 5*k, on,
			90+3*swing, 7-swing/2, 1000+10*swing, 6+swing/9, 4+swing/9, 30-swing, 10+swing/4, 70000+900*swing, 30000-700*swing))
	}
	return "time,enable,steam,o2,furnace_temp,bed_dp_1,bed_dp_2,feed,grate_speed,primary_air,secondary_air,tertiary_air,burner", lines
}

func TestShortGapsChangeNoComparisonOrReplay(t *testing.T) {
	t.Parallel()
	site := grateFile(t)
	header, lines := turnsOfAGrate()
	figures := func(lines []string) []compare.Figure {
		var r compare.Result
		if err := json.Unmarshal([]byte(mustSucceed(t, "compare", site, csvFile(t, header, lines), "--json")), &r); err != nil {
			t.Fatal(err)
		}
		return r.Figures
	}
	whole := figures(lines)
	for name, spoil := range holes {
		holed := figures(spoil(slices.Clone(lines)))
		same := func(a, b compare.Figure) bool {
			return math.Abs(a.Stoker-b.Stoker) <= 0.01*b.Stoker && math.Abs(a.Plant-b.Plant) <= 0.01*b.Plant
		}
		if !slices.EqualFunc(holed, whole, same) || whole[len(whole)-1].Name != "travel" {
			t.Errorf("%s:\n got %+v\nwant %+v", name, holed, whole)
		}
		part := slices.Concat(lines[:1], spoil(slices.Clone(lines[1:119])), lines[119:120])
		if d := replayJSON(t, site, csvFile(t, header, part)); d.Runs != 1 || d.Cycles != 600 || d.Sensors[0].Bad != 0 {
			t.Errorf("%s: %d runs, %d cycles, %+v", name, d.Runs, d.Cycles, d.Sensors[0])
		}
	}
}
