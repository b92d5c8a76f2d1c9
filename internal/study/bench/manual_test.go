package bench

import (
	"html"
	"os"
	"regexp"
	"strings"
	"testing"

	"stoker/testbench"
)

// madeUpResult is the whole benchmark without its simulations. Every error is 1, but for lqr's: that is
// 0.5 on the built-in plants, and a tenth of the furnace's number on the fleet.
func madeUpResult(t *testing.T) *Result {
	p, o := mustPlan(t, Options{}), outcomes{}
	for _, trial := range p.trials {
		e := 1.0
		if trial.strategy == "lqr" {
			e = 0.5
			if trial.furnace > 0 {
				e = float64(trial.furnace) / 10
			}
		}
		score := &testbench.Score{Summary: testbench.Summary{Plant: trial.plant}, RMS: map[string]float64{"steam": e, "o2": e}, Travel: 1}
		if trial.furnace > 0 {
			score.FleetScore = &testbench.FleetScore{SteamRMS: e, O2RMS: e, MeanUnburnt: 1}
		}
		o[trial.key()] = outcome{score: score, trend: newTrend(trial.plant)}
	}
	return p.result(o)
}

func TestTheManualGetsTheHeadlinesAndTheMisses(t *testing.T) {
	r := madeUpResult(t)
	manual, err := os.ReadFile("../../../docs/benchmark.md")
	must(t, err)
	page, err := r.UpdateManual(string(manual))
	must(t, err)
	for _, want := range []string{
		"| `lqr` | 1.05 | 1.05 | 2.00 | 1.05 | 1.00 | 1.00 |",
		"| `rain` | 1.00 | 1.05 | 1.00 | 1.00 |",
		"| `grate` | `lqr` | 0.50 | 0.50 |  |  | 1.00 |",
		"- Missed: fleet lqr, day: steam rms, ratio to plc-pi is 2, not ≤ 1 (seed 1, furnace 20).",
		"## Method",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	if again, _ := r.UpdateManual(page); again != page || strings.Count(page, "- Missed:") != r.Missed {
		t.Errorf("the blocks alone should be replaced, with %d misses:\n%s", r.Missed, page)
	}
	if _, err := r.UpdateManual("# Empty\n"); err == nil {
		t.Error("a page without blocks was accepted")
	}
}

func TestTheReportHoldsEveryTargetAndComparison(t *testing.T) {
	r := madeUpResult(t)
	page, err := r.Report("test")
	must(t, err)
	text := html.UnescapeString(regexp.MustCompile(`(</?td[^>]*>)+`).ReplaceAllString(string(page), "|"))
	expect := func(cells ...string) {
		if row := "|" + strings.Join(cells, "|") + "|"; !strings.Contains(text, row) {
			t.Errorf("the report lacks %s", row)
		}
	}
	for _, target := range r.Targets {
		expect(target.Strategy, target.conditions(), target.label(), target.limit(), target.Value.String(), target.mark())
	}
	for _, c := range r.Comparisons {
		expect(c.Scenario, c.Strategy)
	}
	expect("20", "1", "1", "2", "1", "1") // the last furnace
	expect("Li", "nox", "feed-step", "o2 iae", "0.59")
	expect("grate", "burn_rate", "0.8", "1.2")
}
