package cycle_test

import (
	"slices"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/testenv"
	"stoker/sim"
)

// line is a controller on a simulated plant, with a hand on the inputs.
type line struct {
	*cycle.Controller
	furnace *furnace.Furnace
	plant   *sim.Plant
	backend *sim.Backend
	in      cycle.Inputs
	tamper  map[string]hal.Reading // replaces the named inputs
	local   func([]hal.Command)    // changes the commands on their way to the plant, if set
	record  *cycle.Record
}

func config(t testing.TB, plant, strategy string) cycle.Config {
	t.Helper()
	s, err := site.Builtin(plant)
	if err != nil {
		t.Fatal(err)
	}
	s.Control.Strategy = strategy
	return s.Control
}

func newLine(t testing.TB, cfg cycle.Config) *line { return newSeededLine(t, cfg, 7) }

func newSeededLine(t testing.TB, cfg cycle.Config, seed uint64) *line {
	t.Helper()
	plant, err := sim.ForSite("", cfg.Furnace, sim.Options{Seed: seed, Noise: true, RandomWaste: true})
	if err != nil {
		t.Fatal(err)
	}
	l := &line{furnace: cfg.Furnace, plant: plant, backend: sim.NewBackend(plant), tamper: map[string]hal.Reading{}}
	l.in = cycle.Inputs{Readings: make([]hal.Reading, len(l.backend.Inputs())), Acknowledged: true}
	if l.Controller, err = cycle.New(cfg, l.backend.Inputs(), l.backend.Outputs()); err != nil {
		t.Fatal(err)
	}
	return l
}

// run makes the requests and lets some cycles pass.
func (l *line) run(cycles int, requests ...cycle.Request) {
	l.in.Requests = requests
	for range cycles {
		l.backend.Read(l.in.Readings)
		for name, r := range l.tamper {
			l.in.Readings[slices.Index(l.backend.Inputs(), name)] = r
		}
		l.record = l.Step(l.in)
		commands := l.Commands()
		if l.local != nil {
			commands = slices.Clone(commands)
			l.local(commands)
		}
		l.backend.Write(commands)
		l.in.Requests = nil
	}
}

func (l *line) value(column string) float64 {
	return l.record.Values[slices.IndexFunc(l.Columns(), func(c cycle.Column) bool { return c.Name == column })]
}

func (l *line) command(output string) hal.Command {
	return l.Commands()[slices.Index(l.backend.Outputs(), output)]
}

// pageConfig is that of a version 2 site.
func pageConfig(t testing.TB, name, strategy string) cycle.Config {
	t.Helper()
	s, err := site.Load(testenv.SiteFile(t, name))
	if err != nil {
		t.Fatal(err)
	}
	s.Control.Strategy = strategy
	return s.Control
}

// eachStrategy visits every strategy of every furnace type, and of the largest layout.
func eachStrategy(t testing.TB, visit func(name string, cfg cycle.Config)) {
	eachBuiltinStrategy(t, visit)
	strategies := pageConfig(t, "largest_grate", "").Tuning.Strategies()
	if testing.Short() {
		strategies = strategies[:1]
	}
	for _, strategy := range strategies {
		visit("largest/"+strategy, pageConfig(t, "largest_grate", strategy))
	}
}

func eachBuiltinStrategy(t testing.TB, visit func(name string, cfg cycle.Config)) {
	for _, plant := range furnace.Types() {
		for _, strategy := range config(t, plant, "").Tuning.Strategies() {
			visit(plant+"/"+strategy, config(t, plant, strategy))
		}
	}
}

func BenchmarkCycle(b *testing.B) {
	eachStrategy(b, func(name string, cfg cycle.Config) {
		b.Run(name, func(b *testing.B) {
			l := newLine(b, cfg)
			l.run(1000)
			times := make([]time.Duration, b.N)
			b.ResetTimer()
			for i := range times {
				l.backend.Read(l.in.Readings)
				start := time.Now()
				l.Step(l.in)
				times[i] = time.Since(start)
				l.backend.Write(l.Commands())
			}
			b.StopTimer()
			slices.Sort(times)
			b.ReportMetric(float64(times[b.N/2])/1e3, "median-µs")
			b.ReportMetric(float64(times[b.N*99/100])/1e3, "p99-µs")
		})
	})
}
