package loops

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/observer"
)

// tester is what testing.T and rapid.T share.
type tester interface {
	Helper()
	Fatal(...any)
	Fatalf(string, ...any)
}

var _ tester = (*testing.T)(nil)

// desk is a supervisor without a furnace: the test sets the readings, and the
// actuators follow their commands.
type desk struct {
	*Supervisor
	t        tester
	tuning   Tuning
	decision Decision
	stuck    int // an actuator, or -1
}

// readSite reads a template, after replacing old texts by new ones.
func readSite(t tester, plant string, oldNew ...string) (*furnace.Furnace, Tuning, Protection) {
	text, err := os.ReadFile("../boards/templates/plants/" + plant + ".toml")
	if err != nil {
		t.Fatal(err)
	}
	file, err := settings.Parse(plant, []byte("plant = '"+plant+"'\n"+strings.NewReplacer(oldNew...).Replace(string(text))))
	if err != nil {
		t.Fatal(err)
	}
	f := furnace.Read(file.Root(), nil)
	return f, ReadTuning(file.Root(), f), ReadProtection(file.Root().Table("protection"), f)
}

// newDesk returns a healthy furnace at its design point, in auto under the baseline.
func newDesk(t tester, plant string) *desk {
	f, tuning, protection := readSite(t, plant)
	baseline, err := tuning.Design(Baseline, f, nil)
	if err != nil {
		t.Fatal(err)
	}
	ekf := observer.New(f)
	ekf.Start(f.Nominal())
	now, evidence := NewSituation(f, &ekf.Estimate), NewEvidence(f)
	evidence.Enabled, evidence.Acknowledged, evidence.Settled = true, true, true
	wired := slices.Repeat([]bool{true}, len(f.Sensors))
	d := &desk{Supervisor: NewSupervisor(f, protection, baseline, &now, &evidence, wired), t: t, tuning: tuning, stuck: -1}
	d.heal()
	d.Want(Auto)
	d.run(1)
	return d
}

// heal gives every sensor its setpoint, or else its value at the design point.
func (d *desk) heal() {
	for _, s := range d.furnace.Sensors {
		value := 10.0
		if i := d.furnace.Setpoint(s.Name); i >= 0 {
			value = d.now.Setpoints[i].Value
		} else if i := d.furnace.Output(s.Name); i >= 0 {
			value = d.now.Estimate.Output[i]
		}
		d.set(s.Name, value)
	}
}

// set gives a sensor a reading; NaN fails it.
func (d *desk) set(sensor string, value float64) {
	r := hal.Reading{Value: value, Quality: hal.Good}
	if math.IsNaN(value) {
		r.Quality = hal.Fault
	}
	d.now.Readings[d.furnace.Sensor(sensor)] = r
}

func (d *desk) run(cycles int) {
	for range cycles {
		if d.decision = d.Step(); !d.decision.Write {
			continue
		}
		for i, a := range d.furnace.Actuators {
			d.now.Expected[i] = approach(d.now.Expected[i], d.decision.Commands[i], a.Rate)
			if i != d.stuck {
				d.now.Positions[i] = approach(d.now.Positions[i], d.decision.Commands[i], a.Rate)
			}
		}
	}
}

func (d *desk) command(actuator string) float64 {
	return d.decision.Commands[d.furnace.Actuator(actuator)]
}

func (d *desk) alarmIndex(name string) int {
	return slices.IndexFunc(d.Alarms(), func(a Alarm) bool { return a.Name == name })
}

func (d *desk) alarm(name string) AlarmState { return d.AlarmStates()[d.alarmIndex(name)] }

func (d *desk) expectMode(mode Mode, write bool) {
	d.t.Helper()
	if got := d.decision; got.Mode != mode || got.Write != write || got.Reason == "" {
		d.t.Fatalf("in %s (%s) with write %v, want %s with %v", got.Mode, got.Reason, got.Write, mode, write)
	}
}

func (d *desk) expect(actuator string, low, high float64) {
	d.t.Helper()
	if c := d.command(actuator); !(c >= low-1e-6 && c <= high+1e-6) {
		d.t.Fatalf("%s = %g, want %g to %g", actuator, c, low, high)
	}
}

// scripted is a strategy that does what the test says.
type scripted struct{ step func(commands []float64) }

func (*scripted) TakeOver(*Situation)                     {}
func (s *scripted) Step(_ *Situation, commands []float64) { s.step(commands) }

// always is a strategy that gives every actuator one value.
func always(value float64) *scripted {
	return &scripted{func(commands []float64) {
		for i := range commands {
			commands[i] = value
		}
	}}
}

func panicking() *scripted { return &scripted{func([]float64) { panic("a bug") }} }
