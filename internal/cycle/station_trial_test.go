package cycle_test

import (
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
