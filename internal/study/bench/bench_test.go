package bench

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"stoker/sim"
	"stoker/testbench"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustPlan(t *testing.T, o Options) *Plan {
	t.Helper()
	p, err := NewPlan(o)
	must(t, err)
	return p
}

func mustRun(t *testing.T, o Options) *Result {
	t.Helper()
	r, err := mustPlan(t, o).Run(t.Context(), func(int, int) {})
	must(t, err)
	return r
}

// A misspelt name in the table would otherwise drop its targets in silence.
func TestEveryRequirementNamesWhatExists(t *testing.T) {
	all, err := everything()
	must(t, err)
	for _, g := range requirements {
		for _, scenario := range g.scenarios {
			for _, strategy := range slices.Concat(g.strategies, names{baselineOf(g.plant)}) {
				want := Subject{g.plant, strategy, scenario}
				if !slices.ContainsFunc(all, func(t trial) bool {
					return t.subject() == want || strategy == siteDefault && t.isDefault && t.subject() == Subject{g.plant, t.strategy, scenario}
				}) {
					t.Errorf("a requirement names %v, which does not exist", want)
				}
			}
		}
		for _, c := range g.under.conditions {
			s, err := trial{plant: g.plant, furnace: 1, condition: c}.site()
			must(t, err)
			_, err = sim.ForSite(s.Line, s.Control.Furnace, sim.Options{Vary: c.vary})
			must(t, err)
		}
	}
}

func TestEachTrialRunsOnce(t *testing.T) {
	for _, c := range []struct {
		Options
		want int
	}{
		{Options{Strategies: names{"lqr"}, Scenarios: waste}, 2*(5+12+8) + 1},           // seeds, single variations, corners; fixed point
		{Options{Strategies: names{"lqr"}, Scenarios: waste, Short: true}, 2*(1+4) + 2}, // fixed point and its rival are shortened
		{Options{Strategies: baseline, Scenarios: waste, Seeds: []uint64{7, 8}}, 2 + 1},
		{Options{Strategies: names{"lqr", "pid"}, Scenarios: blockage}, 2},
	} {
		c.Plants = names{"grate"}
		if got := len(mustPlan(t, c.Options).trials); got != c.want {
			t.Errorf("%+v: %d trials, want %d", c.Options, got, c.want)
		}
	}
}

func TestJudging(t *testing.T) {
	o := outcomes{}
	var trials []trial
	for seed, steam := range [][2]float64{{1, 4}, {3, 4}, {1, 2}} { // ours, the baseline's
		ours := trial{plant: "grate", strategy: "lqr", scenario: "waste", seed: uint64(seed)}
		trials = append(trials, ours)
		o[ours.key()] = outcome{score: &testbench.Score{RMS: map[string]float64{"steam": steam[0]}, Travel: 1}}
		o[ours.baseline().key()] = outcome{score: &testbench.Score{RMS: map[string]float64{"steam": steam[1]}}}
	}
	for _, c := range []struct {
		limit
		value string
		met   bool
	}{
		{rms("steam").ratioAtMost(0.75), "0.750", true},
		{rms("steam").ratioAtMost(0.6), "0.750", false}, // though the mean is 0.5
		{rms("steam").atMost(2), "3", false},
		{rms("steam").near(1.6, 0.1), "1.67", true},
		{rms("steam").near(1.5, 0.1), "1.67", false},
		{rms("steam").near(1.9, 0.1), "1.67", false},
		{rms("steam").medianRatioAtMost(0.5), "0.500", true},
		{rms("steam").medianRatioAtMost(0.49), "0.500", false},
		{rms("steam").excessAtMost(0), "-1", true},
		{travel.excessAtMost(0.5), "1", false},
		{travel.noWorseThan(trial.baseline, 2), "0.500", true},
		{rms("steam").noWorseThan(trial.baseline, 3), "0.750", true},
		{estimateError("lhv").medianRatioAtMost(1), "-", false},
		{estimateError("lhv").atMost(1), "-", false}, // never estimated
		{travel.ratioAtMost(2), "-", false},          // something against nothing
		{noxExcess.ratioAtMost(0.1), "0", true},      // nothing against nothing
	} {
		got := o.judge(claim{limit: c.limit, trials: trials})
		if got.Value.String() != c.value || got.Met != c.met {
			t.Errorf("%s %s: %s, met %v; want %s, %v", got.Name(), got.limit(), got.Value, got.Met, c.value, c.met)
		}
		_, err := json.Marshal(got)
		must(t, err)
	}
	if got := o.judge(claim{limit: rms("steam").ratioAtMost(1), trials: trials}); got.WorstAt != "seed 1" || got.Mean != 0.5 {
		t.Errorf("worst at %q with mean %v, want seed 1 and 0.5", got.WorstAt, got.Mean)
	}
}

func TestATrialInWhichNeitherUsesTheBurnerIsNoGain(t *testing.T) {
	o := outcomes{}
	var trials []trial
	for seed, fuel := range []float64{2, 0} {
		ours := trial{plant: "sludge", strategy: "nox", scenario: "waste", seed: uint64(seed)}
		trials = append(trials, ours)
		o[ours.key()] = outcome{score: &testbench.Score{BurnerEnergy: fuel, Travel: 1}}
		o[ours.baseline().key()] = outcome{score: &testbench.Score{BurnerEnergy: fuel, Travel: 2}}
	}
	if c := o.compare(trials); c.ratio(burnerFuel) != "" || c.ratio(travel) != "0.50" {
		t.Errorf("ratios of %q for equal fuel and %q for half the travel", c.ratio(burnerFuel), c.ratio(travel))
	}
}

func TestTrendStaysSmallAndEven(t *testing.T) {
	const seconds = 24 * 3600
	trend := newTrend("grate")
	for now := 1; now <= seconds; now++ {
		must(t, trend.add(&testbench.Sample{Time: now, Names: []string{"clock"}, Values: []float64{float64(now)}}))
	}
	clock := trend.column("clock")
	if len(clock) != seconds/128 {
		t.Fatalf("%d points, want one in 128 s", len(clock))
	}
	for i, v := range clock {
		if v != float64(128*(i+1)) || math.Abs(trend.hours[i]*3600-v) > 1e-6 {
			t.Fatalf("point %d is of second %g, at %g h", i, v, trend.hours[i])
		}
	}
}

func TestTheReportStandsAlone(t *testing.T) {
	r := mustRun(t, Options{Scenarios: names{"fuel-pulse"}, Strategies: names{"decoupling"}})
	report, err := r.Report("test")
	must(t, err)
	for _, want := range []string{"Simulated.", "steam peak, ratio", `{"name":"pid","role":"comparison"`, `{"name":"decoupling","values":[45.`} {
		if !strings.Contains(string(report), want) {
			t.Errorf("the report lacks %s", want)
		}
	}
	if outside := regexp.MustCompile(`(src|href)="[^#]|url\(|@import`).Find(report); outside != nil {
		t.Errorf("the report needs another file: %s", outside)
	}
}

func TestEveryReportShowsItsBaseline(t *testing.T) {
	for _, c := range []struct {
		Options
		baselines []string
	}{
		{Options{Scenarios: names{"fuel-pulse"}, Strategies: names{"static"}}, names{"pid"}},
		{Options{Scenarios: names{"day"}, Strategies: names{"acc"}, Furnaces: []int{1}, Short: true}, names{plcACC, plcPI}},
	} {
		r := mustRun(t, c.Options)
		page, err := r.Report("test")
		must(t, err)
		ours := r.Comparisons[0]
		if len(r.Comparisons) != 1 || ours.Baseline != c.baselines[0] || len(r.Baselines) != len(c.baselines) || r.Baselines[0].Figures[0].Value != ours.Figures[0].Baseline {
			t.Fatalf("%+v beside %+v", r.Comparisons, r.Baselines)
		}
		for i, name := range c.baselines {
			row := regexp.MustCompile(ours.Scenario + `(\W|td)+` + name + `(\W|td|class|number)+` + r.Baselines[i].Figures[0].Value.String())
			for kind, text := range map[string]string{"text": r.Text(), "page": string(page)} {
				if n := len(row.FindAllString(text, -1)); n != 1 {
					t.Errorf("the %s has %d rows for %s", kind, n, name)
				}
			}
		}
	}
}

func TestCancellingStopsTheRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := mustPlan(t, Options{}).Run(ctx, func(int, int) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
