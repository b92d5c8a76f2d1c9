package tune

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
	"stoker/sim"
	"stoker/testbench"
)

var (
	fleetDir   = flag.String("fleet", "", "measure on the fleet, and keep its model files in this directory; one that is there is used")
	fleetFirst = flag.Int("first", 1, "furnace of the fleet")
	fleetSize  = flag.Int("furnaces", 20, "how many")
)

const testSeed, controlSeed = 7, 1

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fleetSite(number int, modelFile string) *site.Site {
	return must(site.Reader{ModelFile: modelFile}.Parse("site.toml", []byte(must(sim.FleetSite(number)))))
}

// record runs a trial, and returns what tune would read of its recording. Without a test signal that is a historian's: single samples, and no means.
func record(t *testing.T, trial testbench.Trial) *plantdata.Table {
	trial.Record = &testbench.Recording{Dir: t.TempDir()}
	defer os.RemoveAll(trial.Record.Dir)
	must(testbench.Run(trial))
	if trial.TestSignal {
		return must(recording.ReadTable(trial.Record.Dir, plantdata.Options{Finest: Step}))
	}
	table := must(recording.ReadTable(trial.Record.Dir, plantdata.Options{}))
	for i := range table.Columns {
		var samples []float64
		for values := range slices.Chunk(table.Columns[i].Values, int(Step/table.Period)) {
			samples = append(samples, values[0])
		}
		table.Columns[i].Values = samples
	}
	table.Period = Step
	return table
}

// fleetModel tunes a furnace, unless its model file is there.
func fleetModel(t *testing.T, name string, number int, trial testbench.Trial) (path string) {
	path = filepath.Join(*fleetDir, fmt.Sprintf("%s%d.json", name, number))
	if _, err := os.Stat(path); err == nil {
		return path
	}
	trial.Site, trial.Seed = fleetSite(number, ""), testSeed
	table := record(t, trial)
	r := must(Tune(trial.Site, table, name, func(string) {}))
	t.Logf("furnace %d: %v %s", number, r.Gains, r.Objection)
	if err := os.WriteFile(path, r.Model.Text(), 0o644); err != nil {
		t.Error(err)
	}
	return path
}

func testedModel(t *testing.T, number int) string {
	return fleetModel(t, "fleet", number, testbench.Trial{Hours: 48, TestSignal: true})
}

// figure is one number for each furnace, with a limit on their median or on each.
type figure struct {
	name             string
	median, greatest float64 // 0 for none
}

func measure(t *testing.T, figures []figure, of func(number int) []float64) {
	if *fleetDir == "" {
		t.Skip("make learning runs this")
	}
	rows := make([][]float64, *fleetSize)
	inParallel(len(rows), func(k int) { rows[k] = of(*fleetFirst + k) })
	for i, f := range figures {
		var values []float64
		for _, row := range rows {
			values = append(values, row[i])
		}
		sorted := slices.Sorted(slices.Values(values))
		median, greatest := (sorted[len(sorted)/2]+sorted[(len(sorted)-1)/2])/2, sorted[len(sorted)-1]
		t.Logf("%-28s median %.3f, at most %.3f: %s", f.name, median, greatest, strings.Trim(fmt.Sprintf("%.2f", values), "[]"))
		if f.median != 0 && !(median <= f.median) || f.greatest != 0 && !(greatest <= f.greatest) {
			t.Errorf("%s misses its target", f.name)
		}
	}
}

func control(number int, model, scenario, strategy, plc string) *testbench.Score {
	return must(testbench.Run(testbench.Trial{Site: fleetSite(number, model), Seed: controlSeed, Scenario: scenario, Strategy: strategy, PLC: plc}))
}

// The constants of tune were found on furnaces 23 to 30, and then corrected on some of 1 to 20, so this is no blind test.
func TestFleetAfterTuning(t *testing.T) {
	for _, c := range []struct {
		scenario                                       string
		steam, o2, travel, unburnt, lost, untuned, pid float64
	}{
		{scenario: "day", steam: 0.55, o2: 0.75, travel: 1.1, untuned: 1.05, pid: 1},
		{scenario: "aged", steam: 0.7, pid: 1},
		{scenario: "turndown", steam: 0.7, pid: 1},
		{scenario: "rain", unburnt: 0.6, lost: 12},
	} {
		t.Run(c.scenario, func(t *testing.T) {
			measure(t, []figure{
				{"steam to acc", c.steam, 0}, {"o2 to acc", c.o2, 0}, {"travel to acc", c.travel, 0}, {"unburnt to acc", c.unburnt, 0},
				{"steam given up, %", c.lost, 0}, {"steam to untuned", 0, c.untuned}, {"o2 to untuned", 0, c.untuned}, {"steam to pi", 0, c.pid},
				{"% under the PLC", 0, 1}, {"s more under 850 °C", 0, 60}, {"unburnt to its limit", 0, 1},
			}, func(n int) []float64 {
				tuned, untuned := control(n, testedModel(t, n), c.scenario, "", ""), control(n, "", c.scenario, "", "")
				acc, pi := control(n, "", c.scenario, testbench.PLCAlone, "acc"), control(n, "", c.scenario, testbench.PLCAlone, "pi")
				return []float64{
					tuned.SteamRMS / acc.SteamRMS, tuned.O2RMS / acc.O2RMS, tuned.Travel / acc.Travel, tuned.MeanUnburnt / acc.MeanUnburnt,
					100 - tuned.MeanSteam, tuned.SteamRMS / untuned.SteamRMS, tuned.O2RMS / untuned.O2RMS, tuned.SteamRMS / pi.SteamRMS,
					100 * (1 - tuned.InControl), tuned.SecondsUnder850 - acc.SecondsUnder850, tuned.MeanUnburnt / math.Max(acc.MeanUnburnt, 3),
				}
			})
		})
	}
}

func TestFleetDuringTheTest(t *testing.T) {
	measure(t, []figure{{"steam to acc", 1.5, 0}, {"s more under 850 °C", 0, 0.5}}, func(n int) []float64 {
		test := must(testbench.Run(testbench.Trial{Site: fleetSite(n, ""), Seed: testSeed, Hours: 48, TestSignal: true}))
		acc := must(testbench.Run(testbench.Trial{Site: fleetSite(n, ""), Seed: testSeed, Hours: 48, Strategy: testbench.PLCAlone}))
		return []float64{test.SteamRMS / acc.SteamRMS, test.SecondsUnder850 - acc.SecondsUnder850}
	})
}

func TestFleetWithoutATestSignal(t *testing.T) {
	measure(t, []figure{{"steam to untuned", 1, 1.05}, {"o2 to untuned", 1, 1.05}}, func(n int) []float64 {
		model := fleetModel(t, "shadow", n, testbench.Trial{Hours: 72, Orders: []testbench.Order{{What: "shadow"}}})
		tuned, untuned := control(n, model, "day", "", ""), control(n, "", "day", "", "")
		return []float64{tuned.SteamRMS / untuned.SteamRMS, tuned.O2RMS / untuned.O2RMS}
	})
}

// The waste of one week differs from that of another by more than adaptation could do, so each is set beside the same week without it.
func TestFleetAdaptsForAMonth(t *testing.T) {
	const week, days = 7 * 24 * 3600, 30
	weeks := func(n int, adapt bool) (first, last float64) {
		of := fleetSite(n, testedModel(t, n))
		of.Control.Adapt = adapt
		must(testbench.Run(testbench.Trial{Site: of, Seed: controlSeed, Hours: 24 * days, Watch: func(s *testbench.Sample) error {
			err := s.Values[slices.Index(s.Names, "steam")] - of.Control.Furnace.Setpoints[0].Value
			if s.Time <= week {
				first += err * err
			} else if s.Time > days*24*3600-week {
				last += err * err
			}
			return nil
		}}))
		return math.Sqrt(first), math.Sqrt(last)
	}
	measure(t, []figure{{"last week to first", 0, 0}, {"first week to unadapted", 0, 0}, {"last week to unadapted", 1.02, 1.1}}, func(n int) []float64 {
		first, last := weeks(n, true)
		firstWithout, lastWithout := weeks(n, false)
		return []float64{last / first, first / firstWithout, last / lastWithout}
	})
}
