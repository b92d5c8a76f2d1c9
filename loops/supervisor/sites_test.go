package supervisor_test

import (
	"os"
	"slices"
	"testing"

	"stoker/internal/cycle/crosscheck"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

// layouts are the version 2 files in testdata. No loop moves their actuators, unless a test gives one.
var layouts = []string{"large", "on_off", "no_burner", "bed", "sludge"}

type site struct {
	furnace    furnace.Furnace
	protection supervisor.Protection
}

func (s site) start(t looptest.Tester, period float64) rig {
	s.furnace.Period = period
	s.furnace.Actuators, s.furnace.Setpoints = slices.Clone(s.furnace.Actuators), slices.Clone(s.furnace.Setpoints)
	return looptest.NewWith(t, &s.furnace, s.protection, &spy{})
}

func builtin(t looptest.Tester, plant string) site {
	c := looptest.Config(t, plant)
	return site{*c.Furnace, c.Protection}
}

var layoutsRead = map[string]site{}

func layout(t looptest.Tester, name string) site {
	if _, known := layoutsRead[name]; !known {
		layoutsRead[name] = readLayout(t, name, "")
	}
	return layoutsRead[name]
}

func newLayout(t looptest.Tester, name string) rig { return layout(t, name).start(t, 1) }

// readLayout reads a file in testdata, with more text at its end.
func readLayout(t looptest.Tester, name, more string) site {
	text, err := os.ReadFile("testdata/" + name + ".toml")
	if err != nil {
		t.Fatal(err)
	}
	file, err := settings.Parse(name, append(text, more...))
	if err != nil {
		t.Fatal(err)
	}
	root := file.Root()
	f := furnace.Read(root, nil)
	if f == nil {
		t.Fatal(file.Err())
	}
	p := supervisor.ReadProtection(root.Table("protection"), f)
	if !root.OK() {
		t.Fatal(file.Err())
	}
	return site{*f, p}
}

// rig keeps the tables short.
type rig = *looptest.Rig

// steady is a built-in site or else a layout, in auto under loops that leave every actuator at nominal.
// Its cycle takes 2 s, so that seconds and cycles cannot be mixed up unseen.
func steady(t *testing.T, name string) rig { return steadyAt(t, name, 2) }

func steadyAt(t *testing.T, name string, period float64) rig {
	if slices.Contains(furnace.Types(), name) {
		return builtin(t, name).start(t, period)
	}
	return layout(t, name).start(t, period)
}

// values are readings or positions, by name.
type values = map[string]float64

// put sets readings and positions.
func put(r rig, all values) {
	for name, value := range all {
		if r.Furnace.Actuator(name) >= 0 {
			r.Move(name, value)
		} else {
			r.Set(name, value)
		}
	}
}

// foundAt is a steady site that a new supervisor finds at some values, so that nothing has a trend.
func foundAt(t *testing.T, name string, all values) rig {
	r := steady(t, name)
	put(r, all)
	r.Restart()
	return r
}

// mend takes every fault away.
func mend(r rig) {
	*r.Diagnostics = supervisor.NewDiagnostics(r.Furnace)
	r.Diagnostics.Enabled, r.Diagnostics.Acknowledged, r.Diagnostics.Settled = true, true, true
	r.Heal()
}

// stopFeed has the plant forbid feed for some seconds.
func stopFeed(r rig, seconds float64) {
	r.Diagnostics.FeedStop = true
	r.Wait(seconds)
	r.Diagnostics.FeedStop = false
}

// enter asks for a mode, and runs its first cycle.
func enter(r rig, mode supervisor.Mode) {
	r.Want(mode)
	r.Run(1)
}

func estimate(r rig, output string, value float64) {
	r.Now.Estimate.Output[r.Furnace.Output(output)] = value
}

func finding(r rig, sensor string) *crosscheck.Finding {
	return &r.Diagnostics.Findings[r.Furnace.Sensor(sensor)]
}

var unreadable = looptest.Unreadable

func fahrenheit(celsius float64) float64 { return celsius*1.8 + 32 }

// delivered is what the commands of some roles come to, in the standard unit.
func delivered(r *looptest.Rig, roles ...string) (sum float64) {
	for i, a := range r.Furnace.Actuators {
		if slices.Contains(roles, a.Role) {
			sum += a.Scale * r.Decision.Commands[i]
		}
	}
	return sum
}
