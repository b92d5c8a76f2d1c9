// Package looptest runs the supervisor and the strategies without a furnace, for their tests.
package looptest

import (
	"math"
	"os"
	"slices"
	"sync"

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

// Every is the Stuck of a rig whose actuators all stay where the test puts them.
const Every = -2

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
	Stuck       int // an actuator, Every, or -1

	t          Tester
	protection loops.Protection
}

// Reading a site and finding its design point take longer than most tests, so each is done once.
var (
	mu           sync.Mutex
	configs      = map[string]cycle.Config{}
	designPoints = map[*furnace.Furnace]observer.Estimate{}
)

// Config is that of a built-in site. All tests share its furnace, and must not change it.
func Config(t Tester, plant string) cycle.Config {
	t.Helper()
	mu.Lock()
	defer mu.Unlock()
	if _, known := configs[plant]; !known {
		s, err := site.Builtin(plant)
		if err != nil {
			t.Fatal(err)
		}
		configs[plant] = s.Control
	}
	return configs[plant]
}

// designPoint is an estimate of the caller's own.
func designPoint(f *furnace.Furnace) *observer.Estimate {
	mu.Lock()
	defer mu.Unlock()
	e, known := designPoints[f]
	if !known {
		ekf := observer.New(f)
		ekf.Start(f.Nominal())
		e, designPoints[f] = ekf.Estimate, ekf.Estimate
	}
	e.State, e.Output, e.Innovation, e.Rejected = slices.Clone(e.State), slices.Clone(e.Output), slices.Clone(e.Innovation), slices.Clone(e.Rejected)
	return &e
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
	now, diagnostics := loops.NewInputs(f, designPoint(f.Lumped)), loops.NewDiagnostics(f)
	diagnostics.Enabled, diagnostics.Acknowledged, diagnostics.Settled = true, true, true
	r := &Rig{
		Furnace: f, Fallback: fallback, Now: &now, Diagnostics: &diagnostics,
		Feed: f.ActuatorFor(furnace.Feed), Stuck: -1, t: t, protection: p,
	}
	r.Heal()
	r.Restart()
	r.Run(1)
	return r
}

// Restart gives the furnace, as it stands, a new supervisor that is asked for auto and has not run yet.
func (r *Rig) Restart() {
	now := loops.NewInputs(r.Furnace, r.Now.Estimate)
	copy(now.Readings, r.Now.Readings)
	copy(now.Positions, r.Now.Positions)
	copy(now.Expected, r.Now.Expected)
	wired := slices.Repeat([]bool{true}, len(r.Furnace.Sensors))
	r.Now, r.Supervisor = &now, loops.NewSupervisor(r.Furnace, r.protection, r.Fallback, &now, r.Diagnostics, wired)
	r.Want(loops.Auto)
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
			r.Now.Expected[i] = control.Approach(r.Now.Expected[i], r.Decision.Commands[i], a.Rate*r.Furnace.Period)
			if i != r.Stuck && r.Stuck != Every {
				r.Now.Positions[i] = control.Approach(r.Now.Positions[i], r.Decision.Commands[i], a.Rate*r.Furnace.Period)
			}
		}
	}
}

// Wait lets some seconds pass.
func (r *Rig) Wait(seconds float64) { r.Run(int(math.Ceil(seconds / r.Furnace.Period))) }

// Move puts an actuator somewhere, as the plant would.
func (r *Rig) Move(actuator string, position float64) {
	r.Now.Positions[r.Furnace.Actuator(actuator)] = position
}

// Floor is the least that the supervisor lets an actuator go to.
func (r *Rig) Floor(actuator string) float64 { return r.Now.Floor[r.Furnace.Actuator(actuator)] }

// Ceiling is the counterpart of Floor.
func (r *Rig) Ceiling(actuator string) float64 { return r.Now.Ceiling[r.Furnace.Actuator(actuator)] }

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
