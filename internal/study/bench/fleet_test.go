package bench

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"stoker/sim"
)

func TestTheFleetLeadsWithEveryFurnaceAndTarget(t *testing.T) {
	p := mustPlan(t, Options{})
	if first := p.comparisons[0]; len(first) != 20 || first[19].key() != "fleet under plc-acc in day, seed 1, furnace 20" {
		t.Errorf("the first comparison is of %d trials, up to %s", len(first), first[len(first)-1].key())
	}
	byDefault, fixed := 0, 0
	for _, c := range p.claims {
		first := c.trials[0]
		if first.plant == sim.Fleet && first.arith != "" {
			fixed++
		} else if first.plant == sim.Fleet && first.isDefault {
			byDefault++
		}
	}
	if want := 3 + 2 + 3 + 4*3; byDefault != want || fixed != 2 {
		t.Errorf("%d targets for the default strategy and %d in fixed point, want %d and 2", byDefault, fixed, want)
	}
	few := mustPlan(t, Options{Furnaces: []int{2, 7}})
	if slices.ContainsFunc(few.trials, func(t trial) bool { return t.furnace != 2 && t.furnace != 7 }) {
		t.Error("more was planned than the furnaces asked for")
	}
}

func TestTheFleetInEveryReport(t *testing.T) {
	r := mustRun(t, Options{Furnaces: []int{2, 3}, Scenarios: day, Strategies: names{plcPI}, Short: true})
	var steam [2][2]float64 // by furnace: pi's, acc's
	for _, s := range r.Trials {
		steam[s.Furnace-2][slices.Index([]string{"pi", "acc"}, s.PLC)] = s.SteamRMS
	}
	want := Number(steam[0][0]/steam[0][1]+steam[1][0]/steam[1][1]) / 2
	if f := r.Comparisons[0].Figures[0]; f.Ratio != want || *f.RatioToPI != 1 || want < 1 {
		t.Errorf("%+v, want a ratio of %v", f, want)
	}
	html, err := r.Report("test")
	must(t, err)
	document, err := json.Marshal(r)
	must(t, err)
	for text, wants := range map[string][]string{
		r.Text():         {"fleet furnaces 2 to 3 on seed 1", "median of the ratios to plc-acc", "steam rms on day"},
		string(html):     {"Steam rms on day", "seed 1, furnace 2", `{"name":"plc-acc","role":"comparison"`},
		string(document): {`"furnaces":[2,3]`, `"ratio_to_pi":1`, `"steam_rms_percent"`},
	} {
		for _, want := range wants {
			if !strings.Contains(text, want) {
				t.Errorf("no %s in %.60s", want, text)
			}
		}
	}
}
