package bench

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"stoker/sim"
	"stoker/testbench"
)

var update = flag.Bool("update", false, "rewrite the committed figures")

const (
	committedVersion = 1

	// Processors round differently, which can move a switching instant. So a
	// figure may drift by a share of itself, and one near zero by a share of its limit.
	tolerance = 0.03
)

// slack is what a figure without a limit may drift by near zero, by unit.
var slack = map[string]float64{"s": 5, "MWh": 0.02, "mg/Nm³": 0.02, "% of heat": 0.02}

type committed struct {
	Version int                `json:"version"`
	Missed  []string           `json:"missed"` // targets
	Figures map[string]float64 `json:"figures"`
}

// observed is a figure of this run.
type observed struct {
	value, slack float64
	fixed        bool // the baseline's, which must not move either way
	missed       bool
}

func observe(r *Result) map[string]observed {
	figures := map[string]observed{}
	for _, c := range r.Comparisons {
		for _, f := range c.Figures {
			name := fmt.Sprintf("%s %s, %s: %s", c.Plant, c.Strategy, c.Scenario, f.Name)
			figures[name] = observed{value: float64(f.Value), slack: slack[f.Unit], fixed: c.Strategy == baselineOf(c.Plant) || c.Strategy == plcPI}
		}
	}
	for _, t := range r.Targets {
		figures["target of "+t.Name()] = observed{value: float64(t.Value), slack: tolerance * float64(t.High-t.Low), missed: !t.Met}
	}
	return figures
}

func commit(figures map[string]observed) committed {
	c := committed{Version: committedVersion, Missed: []string{}, Figures: map[string]float64{}}
	for _, name := range slices.Sorted(maps.Keys(figures)) {
		c.Figures[name], _ = strconv.ParseFloat(fmt.Sprintf("%.4g", figures[name].value), 64)
		if figures[name].missed {
			c.Missed = append(c.Missed, name)
		}
	}
	return c
}

// regressions says how the figures fall behind what is committed.
func (c committed) regressions(figures map[string]observed) []string {
	var found []string
	for name, now := range figures {
		before, known := c.Figures[name]
		drift := now.value - before
		if now.fixed {
			drift = math.Abs(drift)
		}
		switch {
		case !known:
			found = append(found, name+" is not among the committed figures")
		case now.missed && !slices.Contains(c.Missed, name):
			found = append(found, fmt.Sprintf("%s is now missed, at %.4g", name, now.value))
		case !(drift <= tolerance*math.Abs(before)+now.slack):
			found = append(found, fmt.Sprintf("%s went from %.4g to %.4g", name, before, now.value))
		}
	}
	for name := range c.Figures {
		if _, measured := figures[name]; !measured {
			found = append(found, name+" is no longer measured")
		}
	}
	slices.Sort(found)
	return found
}

func TestNoRegressionFromTheCommittedFigures(t *testing.T) {
	if underRace || testing.Short() {
		t.Skip("a long simulation")
	}
	holdTo(t, "testdata/figures.json", mustRun(t, Options{Plants: sim.Names(), Short: true}))
}

func TestNoRegressionOnTheFleet(t *testing.T) {
	if underRace || testing.Short() {
		t.Skip("a long simulation")
	}
	result := mustRun(t, Options{Plants: names{sim.Fleet}, Scenarios: names{"day", "turndown"}, Short: true})
	for _, s := range result.Trials {
		if s.Strategy != testbench.PLCAlone && (s.InControl < 0.99 || s.SecondsUnderTemp > 60) {
			t.Errorf("furnace %d under %s on %s: in control %.3f of the time, %d s too cold", s.Furnace, s.Strategy, s.Scenario, s.InControl, s.SecondsUnderTemp)
		}
	}
	holdTo(t, "testdata/fleet_figures.json", result)
}

// holdTo compares a result with the committed figures, or with -update commits it.
func holdTo(t *testing.T, committedPath string, result *Result) {
	figures := observe(result)
	if *update {
		text, err := json.MarshalIndent(commit(figures), "", "  ")
		must(t, err)
		must(t, os.WriteFile(committedPath, append(text, '\n'), 0o644))
	}
	text, err := os.ReadFile(committedPath)
	must(t, err)
	var c committed
	must(t, json.Unmarshal(text, &c))
	if c.Version != committedVersion {
		t.Fatalf("%s has version %d; this test reads version %d", committedPath, c.Version, committedVersion)
	}
	for _, name := range c.Missed {
		t.Log("committed as missed:", name)
	}
	if found := c.regressions(figures); len(found) > 0 {
		t.Errorf("%s\nIf that is intended, run make figures.", strings.Join(found, "\n"))
	}
}

func TestWhatCountsAsARegression(t *testing.T) {
	before := commit(map[string]observed{"steam": {value: 1}})
	for _, c := range []struct {
		now  observed
		want string
	}{
		{observed{value: 1.02}, ""},
		{observed{value: 0.5}, ""},
		{observed{value: 1.1, slack: 0.1}, ""},
		{observed{value: 1.04}, "steam went from 1 to 1.04"},
		{observed{value: math.NaN()}, "steam went from 1 to NaN"},
		{observed{value: 0.9, fixed: true}, "steam went from 1 to 0.9"},
		{observed{value: 1.01, missed: true}, "steam is now missed, at 1.01"},
	} {
		if got := strings.Join(before.regressions(map[string]observed{"steam": c.now}), "\n"); got != c.want {
			t.Errorf("%+v: got %q, want %q", c.now, got, c.want)
		}
	}
	if got := before.regressions(map[string]observed{"o2": {}}); len(got) != 2 {
		t.Errorf("one figure new and one gone: got %q", got)
	}
}
