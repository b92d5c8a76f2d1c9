// Package looptest runs the supervisor and the strategies without a furnace, for their tests.
package looptest

import (
	"math"
	"os"
	"slices"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/site/settings"
	"stoker/loops"
	"stoker/loops/internal/control"
	"stoker/observer"
)

// Tester is what testing.T and rapid.T share.
type Tester interface {
	Helper()
	Fatal(...any)
	Fatalf(string, ...any)
}

// Unreadable is the value that fails a sensor.
var Unreadable = math.NaN()

// Rig is a supervisor whose readings the test sets, and whose actuators follow their commands.
type Rig struct {
	*loops.Supervisor
	Furnace     *furnace.Furnace
	Tuning      loops.Tuning
	Fallback    loops.Strategy
	Now         *loops.Inputs
	Diagnostics *loops.Diagnostics
	Decision    loops.Decision
	Feed        int // the first feeder
	Stuck       int // an actuator, or -1

	t Tester
}

// Config is that of a built-in site.
func Config(t Tester, plant string) cycle.Config {
	t.Helper()
	s, err := site.Builtin(plant)
	if err != nil {
		t.Fatal(err)
	}
	return s.Control
}

// Parse reads a TOML file.
func Parse(t Tester, path string) *settings.File {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file, err := settings.Parse(path, text)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// ReadTuning reads a file that holds the strategies' tables alone.
func ReadTuning(t Tester, path string, f *furnace.Furnace) loops.Tuning {
	t.Helper()
	file := Parse(t, path)
	tuning := loops.ReadTuning(file.Root(), f)
	if err := file.Err(); err != nil {
		t.Fatal(err)
	}
	return tuning
}

// New returns a built-in furnace, healthy at its design point, in auto under its fallback strategy.
func New(t Tester, plant string) *Rig {
	cfg := Config(t, plant)
	fallback, err := cfg.Tuning.Design(cfg.Tuning.Fallback(), cfg.Furnace, nil)
	if err != nil {
		t.Fatal(err)
	}
	r := NewWith(t, cfg.Furnace, cfg.Protection, fallback)
	r.Tuning = cfg.Tuning
	return r
}

// NewWith is New for any furnace.
func NewWith(t Tester, f *furnace.Furnace, p loops.Protection, fallback loops.Strategy) *Rig {
	ekf := observer.New(f.Lumped)
	ekf.Start(f.Lumped.Nominal())
	now, diagnostics := loops.NewInputs(f, &ekf.Estimate), loops.NewDiagnostics(f)
	diagnostics.Enabled, diagnostics.Acknowledged, diagnostics.Settled = true, true, true
	wired := slices.Repeat([]bool{true}, len(f.Sensors))
	r := &Rig{
		Supervisor: loops.NewSupervisor(f, p, fallback, &now, &diagnostics, wired),
		Furnace:    f, Fallback: fallback, Now: &now, Diagnostics: &diagnostics,
		Feed: f.ActuatorFor(furnace.Feed), Stuck: -1, t: t,
	}
	r.Heal()
	r.Want(loops.Auto)
	r.Run(1)
	return r
}

// UseNamed designs a strategy, and makes it that of auto.
func (r *Rig) UseNamed(name string) loops.Strategy {
	s, err := r.Tuning.Design(name, r.Furnace, nil)
	if err != nil {
		r.t.Fatal(err)
	}
	r.Use(s)
	return s
}

// Heal gives every sensor its setpoint, or else its value at the design point.
func (r *Rig) Heal() {
	for _, s := range r.Furnace.Sensors {
		value := 10.0
		if i := r.Furnace.SetpointFor(s.Role); i >= 0 {
			value = r.Now.Setpoints[i].Value
		} else if i := max(r.Furnace.Output(s.Name), r.Furnace.Output(s.Role)); i >= 0 {
			value = s.Own(r.Now.Estimate.Output[i])
		}
		r.Set(s.Name, value)
	}
}

// Set gives a sensor a reading.
func (r *Rig) Set(sensor string, value float64) {
	reading := hal.Reading{Value: value, Quality: hal.Good}
	if math.IsNaN(value) {
		reading.Quality = hal.Fault
	}
	r.Now.Readings[r.Furnace.Sensor(sensor)] = reading
}

// Reading is that of the sensor with a role, in the standard unit, or NaN.
func (r *Rig) Reading(role string) float64 {
	i := r.Furnace.SensorFor(role)
	return r.Furnace.Sensors[i].Standard(r.Now.Readings[i].Usable())
}

// Run lets some cycles pass.
func (r *Rig) Run(cycles int) {
	for range cycles {
		r.Decision = r.Step()
		if !r.Decision.Write {
			continue
		}
		for i, a := range r.Furnace.Actuators {
			r.Now.Expected[i] = control.Approach(r.Now.Expected[i], r.Decision.Commands[i], a.Rate)
			if i != r.Stuck {
				r.Now.Positions[i] = control.Approach(r.Now.Positions[i], r.Decision.Commands[i], a.Rate)
			}
		}
	}
}

// Command is an actuator's, of the last cycle.
func (r *Rig) Command(actuator string) float64 {
	return r.Decision.Commands[r.Furnace.Actuator(actuator)]
}

// AlarmIndex is -1 if the site has no such alarm.
func (r *Rig) AlarmIndex(name string) int {
	return slices.IndexFunc(r.Alarms(), func(a loops.Alarm) bool { return a.Name == name })
}

// Alarm is where the named alarm stands.
func (r *Rig) Alarm(name string) loops.AlarmState { return r.AlarmStates()[r.AlarmIndex(name)] }

// ExpectMode ends the test unless the last cycle was in this mode, for a reason.
func (r *Rig) ExpectMode(mode loops.Mode, write bool) {
	r.t.Helper()
	if got := r.Decision; got.Mode != mode || got.Write != write || got.Reason == "" {
		r.t.Fatalf("in %s (%s) with write %v, want %s with %v", got.Mode, got.Reason, got.Write, mode, write)
	}
}

// Expect ends the test unless a command is within bounds.
func (r *Rig) Expect(actuator string, low, high float64) {
	r.t.Helper()
	if c := r.Command(actuator); !(c >= low-1e-6 && c <= high+1e-6) {
		r.t.Fatalf("%s = %g, want %g to %g", actuator, c, low, high)
	}
}
