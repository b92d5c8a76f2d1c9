package cycle_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/loops"
	"stoker/sim"
)

// intervention is what an operator does to the actuators of a role.
type intervention struct {
	role   string
	all    bool    // and not only the middle one
	factor float64 // in manual, on the nominal position; or else
	bias   float64 // as a share of the range
}

func (v intervention) actuators(f *furnace.Furnace) []int {
	all := f.ActuatorsFor(v.role)
	if v.all || len(all) == 0 {
		return all
	}
	return all[(len(all)-1)/2:][:1]
}

// ask does it at the stations.
func (v intervention) ask(t testing.TB, l *line) {
	t.Helper()
	for _, i := range v.actuators(l.furnace) {
		a := &l.furnace.Actuators[i]
		if v.bias != 0 {
			l.must(t, cycle.SetBias, a.Name, v.bias*a.Span())
		} else {
			l.must(t, cycle.ActuatorManual, a.Name, 0)
			l.must(t, cycle.SetManual, a.Name, a.Clamp(v.factor*a.Nominal))
		}
	}
}

// doLocally does the same at the plant, and does not tell stoker.
func (v intervention) doLocally(l *line) {
	const rampTime = 150 // s, as for the largest bias at a station
	elapsed := 0.0
	l.local = func(commands []hal.Command) {
		elapsed++
		for _, i := range v.actuators(l.furnace) {
			a := &l.furnace.Actuators[i]
			c := &commands[slices.Index(l.backend.Outputs(), a.Name)]
			if v.bias != 0 {
				c.Value = a.Clamp(c.Value + v.bias*a.Span()*min(elapsed/rampTime, 1))
			} else {
				c.Value = a.Clamp(v.factor * a.Nominal)
			}
		}
	}
}

// must takes a cycle for a request that is to be carried out.
func (l *line) must(t testing.TB, action cycle.Action, name string, value float64) {
	t.Helper()
	l.run(1, cycle.Request{Action: action, Name: name, Value: value})
	if refusal := l.record.Answers[0].Refusal; refusal != "" {
		t.Fatalf("action %d on %s: %s", action, name, refusal)
	}
}

// outcome is how the true furnace has fared.
type outcome struct {
	steam, o2 float64 // root mean square errors: % of the setpoint, and % of O2
	burner    float64 // mean, MW
	notInAuto int     // s
	alarms    []string
}

// watch lets some cycles pass.
func (l *line) watch(cycles int) (o outcome) {
	square := func(role string) float64 {
		i := l.furnace.SetpointFor(role)
		if i < 0 {
			return 0
		}
		sp := &l.furnace.Setpoints[i]
		err := l.plant.Truth()[slices.IndexFunc(l.plant.Outputs(), func(o sim.Output) bool { return o.Name == sp.Name })] - sp.Value
		if role == furnace.Steam {
			err *= 100 / sp.Value
		}
		return err * err / float64(cycles)
	}
	for range cycles {
		l.run(1)
		o.steam, o.o2 = o.steam+square(furnace.Steam), o.o2+square(furnace.O2)
		o.burner += l.plant.Vitals().Burner / float64(cycles)
		if l.record.Mode != loops.Auto {
			o.notInAuto++
		}
		for i, state := range l.record.Alarms {
			if kind, _, _ := strings.Cut(l.Alarms()[i].Name, "."); state.Active && !slices.Contains(o.alarms, kind) {
				o.alarms = append(o.alarms, kind)
			}
		}
	}
	o.steam, o.o2 = math.Sqrt(o.steam), math.Sqrt(o.o2)
	return o
}

// anyConfig is that of a built-in plant or of a version 2 site.
func anyConfig(t testing.TB, name, strategy string) cycle.Config {
	if slices.Contains(furnace.Types(), name) {
		return config(t, name, strategy)
	}
	return pageConfig(t, name, strategy)
}

// BenchmarkStations gives the table in docs/methods.md: the true errors over two hours, as means of three seeds.
// Each intervention is made once at the stations, and once at the plant without telling stoker.
func BenchmarkStations(b *testing.B) {
	type named struct {
		name string
		intervention
	}
	secondary := []named{
		{"secondary_manual", intervention{role: furnace.SecondaryAir, all: true, factor: 1.2}},
		{"secondary_bias", intervention{role: furnace.SecondaryAir, all: true, bias: 0.2}},
	}
	for _, site := range []struct {
		name  string
		cases []named
	}{
		{"largest_grate", append([]named{
			{"feeder_stopped", intervention{role: furnace.Feed}}, {"feeder_bias", intervention{role: furnace.Feed, bias: 0.2}},
			{"zone_manual", intervention{role: furnace.PrimaryAir, factor: 0.6}}, {"zone_bias", intervention{role: furnace.PrimaryAir, bias: 0.25}},
			{"feeders_manual", intervention{role: furnace.Feed, all: true, factor: 0.85}},
		}, secondary...)},
		{"small_fluidbed", append([]named{{"primary_manual", intervention{role: furnace.PrimaryAir, factor: 0.85}}}, secondary...)},
	} {
		for _, strategy := range pageConfig(b, site.name, "").Tuning.Strategies() {
			measure := func(name string, intervene func(*testing.B, *line)) {
				b.Run(site.name+"/"+strategy+"/"+name, func(b *testing.B) { measureSeeds(b, pageConfig(b, site.name, strategy), intervene) })
			}
			measure("none", func(*testing.B, *line) {})
			for _, c := range site.cases {
				measure(c.name, func(b *testing.B, l *line) { c.ask(b, l) })
				measure(c.name+"_untold", func(_ *testing.B, l *line) { c.doLocally(l) })
			}
		}
	}
}

func measureSeeds(b *testing.B, cfg cycle.Config, intervene func(*testing.B, *line)) {
	const seeds = 3
	var steam, o2, burner, notInAuto, stuck float64
	for seed := range uint64(seeds) {
		l := newSeededLine(b, cfg, 1+seed)
		l.run(1200)
		intervene(b, l)
		o := l.watch(2 * hour)
		steam, o2, burner, notInAuto = steam+o.steam, o2+o.o2, burner+o.burner, notInAuto+float64(o.notInAuto)
		if slices.Contains(o.alarms, "actuator_stuck") || slices.Contains(o.alarms, "chute_blocked") {
			stuck++
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(steam/seeds, "steam-%")
	b.ReportMetric(o2/seeds, "o2-%")
	b.ReportMetric(burner/seeds, "burner-MW")
	b.ReportMetric(notInAuto, "s-out-of-auto")
	b.ReportMetric(stuck, "runs-stuck-or-blocked")
}

// BenchmarkStationsWithoutABurner gives that section's last figures: how many of four runs go under 850 °C, and the longest time there.
func BenchmarkStationsWithoutABurner(b *testing.B) {
	for _, held := range []intervention{{role: furnace.Feed, factor: 1}, {role: furnace.Feed, factor: 0.85}, {role: furnace.GrateSection, factor: 0.85}} {
		for _, strategy := range []string{"lqr", "mpc", "acc", "pid"} {
			b.Run(fmt.Sprint(held.role, "_at_", held.factor, "/", strategy), func(b *testing.B) {
				var cold, longest float64
				for seed := range uint64(4) {
					l := newSeededLine(b, pageConfig(b, "smallest_grate", strategy), 1+seed)
					l.run(1200)
					held.ask(b, l)
					under := 0.0
					for range 90 * 60 {
						l.run(1)
						if l.plant.Vitals().FurnaceTemp < 850 {
							under++
						}
					}
					cold, longest = cold+min(under, 1), max(longest, under)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(cold, "cold-runs")
				b.ReportMetric(longest, "longest-s")
			})
		}
	}
}
