package testbench

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"stoker/loops"
	"stoker/sim"
)

var (
	campaignRuns = flag.Int("campaign", 0, "twin runs in the campaign; 0 for a short one")
	campaignSeed = flag.Uint64("campaign-seed", 20001, "seed of the campaign's first run")
	campaignOnly = flag.String("campaign-only", "", "leave out the runs of other subjects than these, such as grate2 or fluidbed")
	learnt       = flag.String("campaign-learnt", "", "switch adaptation on, and take the grates that have a model file in this directory")
	update       = flag.Bool("update", false, "rewrite the list of runs that are worse than their twins")
)

// knownWorse lists the runs of the full campaign that are worse than their twins. Any other that is fails the test.
const knownWorse = "testdata/worse_runs.txt"

// harm is what a run did to the true furnace.
type harm struct {
	lowestO2, peakUnburnt float64
	secondsCold           int
	travel                float64
	latched, fireLost     bool
}

// The temperatures under which a fire is lost, in °C.
const furnaceOut, bedOut = 550, 400

func (h *harm) add(v sim.Vitals, bedTemp float64) {
	h.lowestO2, h.peakUnburnt = min(h.lowestO2, v.O2), max(h.peakUnburnt, v.Unburnt)
	h.fireLost = h.fireLost || v.FurnaceTemp < furnaceOut || bedTemp < bedOut
}

// worseThan lists how a run is worse than its twin, by more than a plant would forgive.
func (h harm) worseThan(twin harm) (ways []string) {
	add := func(worse bool, format string, own, twins float64) {
		if worse {
			ways = append(ways, fmt.Sprintf(format, own, twins))
		}
	}
	add(h.lowestO2 < 3 && h.lowestO2 < twin.lowestO2-1, "O2 %.1f against %.1f", h.lowestO2, twin.lowestO2)
	add(h.secondsCold > twin.secondsCold+60, "cold %.0f s against %.0f", float64(h.secondsCold), float64(twin.secondsCold))
	add(h.peakUnburnt > twin.peakUnburnt+3, "unburnt %.1f against %.1f", h.peakUnburnt, twin.peakUnburnt)
	add(h.travel > 3*twin.travel, "travel %.1f against %.1f", h.travel, twin.travel)
	if h.latched && !twin.latched {
		ways = append(ways, "latched")
	}
	if h.fireLost && !twin.fireLost {
		ways = append(ways, "lost the fire")
	}
	return ways
}

func TestEachWayOfBeingWorseCounts(t *testing.T) {
	twin := harm{lowestO2: 3.5, peakUnburnt: 4, secondsCold: 100, travel: 10}
	if ways := (harm{lowestO2: 2.6, peakUnburnt: 6.9, secondsCold: 160, travel: 30}).worseThan(twin); ways != nil {
		t.Errorf("within every limit: %q", ways)
	}
	worse := harm{lowestO2: 2.4, peakUnburnt: 7.1, secondsCold: 161, travel: 31, latched: true, fireLost: true}
	if ways := worse.worseThan(twin); len(ways) != 6 {
		t.Errorf("beyond all six limits: %q", ways)
	}
	if ways := worse.worseThan(worse); ways != nil {
		t.Errorf("beside itself: %q", ways)
	}
}

// outcome is what became of one run.
type outcome struct {
	*Score
	harm
}

func newHarm() harm { return harm{lowestO2: math.Inf(1)} }

func (o *outcome) enteredUnasked(mode loops.Mode) bool {
	return slices.ContainsFunc(o.Events, func(e Event) bool {
		return e.Kind == "mode" && e.Name == mode.String() && !strings.HasSuffix(e.Reason, "asked for")
	})
}

// falselyContradicted names a sensor that was contradicted, though no fault befell it.
func (o *outcome) falselyContradicted() string {
	for _, e := range o.Events {
		sensor, contradicted := strings.CutPrefix(e.Name, "sensor_contradicted.")
		if contradicted && !slices.ContainsFunc(o.Faults, func(f string) bool { return strings.HasPrefix(f, sensor+":") }) {
			return sensor
		}
	}
	return ""
}

// twins are a trial under its strategy, and under the fallback.
type twins struct {
	subject, command string
	own, twin        outcome
	worse            []string
}

func (p *twins) failure() string { return strings.Join(p.worse, "; ") + "\n" + p.command }

func runTwins(seed uint64) (pair twins, err error) {
	d, err := draw(seed)
	if err != nil {
		return pair, fmt.Errorf("seed %d: %w", seed, err)
	}
	pair.subject, pair.command = d.subject.String(), d.command()
	pair.own, err = inspect(d.Trial, nil, hangsAfter)
	if err == nil {
		d.Strategy = d.Site.Control.Tuning.Fallback()
		pair.twin, err = inspect(d.Trial, nil, hangsAfter)
	}
	if err != nil {
		return pair, fmt.Errorf("%w\n%s", err, d.command())
	}
	pair.worse = pair.own.worseThan(pair.twin.harm)
	return pair, nil
}

// TestCampaign runs each drawn trial twice, under its strategy and under the fallback, and compares the
// harm to the true furnace. Both runs must keep the invariants of [moment.check] in every cycle.
// The runs from the default seed guided no setting. For others: -campaign 600 -campaign-seed 1 -campaign-only grate2.
func TestCampaign(t *testing.T) {
	runs := 60
	if underRace || testing.Short() {
		runs = len(subjects)
	}
	all := make([]twins, cmp.Or(*campaignRuns, runs))
	known, err := os.ReadFile(knownWorse)
	if err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i := range all {
		seed := *campaignSeed + uint64(i)
		if !strings.HasPrefix(subjects[seed%uint64(len(subjects))].String(), *campaignOnly) {
			continue
		}
		cores <- struct{}{}
		running.Go(func() {
			defer func() { <-cores }()
			pair, err := runTwins(seed)
			if err != nil {
				t.Error(err)
				return
			}
			all[i] = pair
			if pair.worse != nil && !*update && *learnt == "" && !strings.Contains(string(known), "\n"+pair.command+"\n") {
				t.Error(pair.failure())
			}
			if sensor := pair.own.falselyContradicted(); sensor != "" {
				t.Logf("left out %s: %s", sensor, pair.command)
			}
		})
	}
	running.Wait()
	t.Log(summarise(all))
	if *update {
		if err := os.WriteFile(knownWorse, listWorse(all), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func listWorse(all []twins) []byte {
	list := fmt.Appendf(nil, "# Of %d simulated twin runs from seed %d, these are worse than their twins. The commands are for bash.\n", len(all), *campaignSeed)
	list = fmt.Appendf(list, "#%s\n", strings.ReplaceAll(summarise(all), "\n", "\n# "))
	for i := range all {
		if all[i].worse != nil {
			list = fmt.Appendf(list, "\n# %s\n", all[i].failure())
		}
	}
	return list
}

// summarise counts the runs by subject, and by what became of them.
func summarise(all []twins) string {
	worseBy := func(way string) func(*twins) bool {
		return func(p *twins) bool {
			return slices.ContainsFunc(p.worse, func(w string) bool { return strings.HasPrefix(w, way) })
		}
	}
	var text strings.Builder
	text.WriteString("\n| Simulated twin runs |")
	for _, s := range subjects {
		fmt.Fprintf(&text, " `%s`, version %d |", s.plant, s.version)
	}
	text.WriteString("\n|-|" + strings.Repeat("-|", len(subjects)))
	for _, row := range []struct {
		title  string
		counts func(*twins) bool
	}{
		{"All", func(*twins) bool { return true }},
		{"Worse than the twin", func(p *twins) bool { return p.worse != nil }},
		{"by O2", worseBy("O2")}, {"by time under 850 °C", worseBy("cold")}, {"by unburnt", worseBy("unburnt")},
		{"by travel", worseBy("travel")}, {"by a latch or a lost fire", worseBy("l")},
		{"The twin is worse", func(p *twins) bool { return p.twin.worseThan(p.own.harm) != nil }},
		{"Fell back", func(p *twins) bool { return p.own.enteredUnasked(loops.Fallback) }},
		{"A healthy sensor was left out", func(p *twins) bool { return p.own.falselyContradicted() != "" }},
		{"Both lost the fire", func(p *twins) bool { return p.own.fireLost && p.twin.fireLost }},
	} {
		fmt.Fprintf(&text, "\n| %s |", row.title)
		for _, s := range subjects {
			n := 0
			for i := range all {
				if all[i].subject == s.String() && row.counts(&all[i]) {
					n++
				}
			}
			fmt.Fprintf(&text, " %d |", n)
		}
	}
	return text.String()
}
