package cycle_test

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
)

// workspace lists the fields that a cycle writes before it reads them. Any other
// field that changes is state, and belongs in its part's State method.
var workspace = strings.Fields(`
	cycle.Controller.record cycle.Controller.sources cycle.Controller.counts cycle.Controller.commands cycle.Controller.diagnostics
	control.Inputs.Readings control.Inputs.Expected
	control.Inputs.Low control.Inputs.High control.Inputs.Floor control.Inputs.Ceiling
	cycle.Controller.validated crosscheck.gauge.burn crosscheck.Finding.Drifted crosscheck.Finding.Suspect crosscheck.Finding.Excess crosscheck.Finding.Truth crosscheck.Finding.Allowance
	crosscheck.reconciler.weights crosscheck.reconciler.z crosscheck.reconciler.a crosscheck.reconciler.b supervisor.guard.caused
	adapt.Adapter.Learning validate.Sensor.votes validate.Actuator.Quality
	observer.Estimate.Rate observer.Estimate.Output observer.Estimate.Sigma observer.Estimate.Innovation observer.Estimate.Rejected
	observer.EKF.detuning observer.EKF.phi observer.EKF.c observer.EKF.q observer.EKF.h observer.EKF.gain observer.EKF.prior
	observer.EKF.y1 observer.EKF.dx1 observer.EKF.kick observer.EKF.direct observer.SoftSensors.Values
	observer.factors.w observer.factors.g observer.factors.first observer.factors.f observer.factors.v observer.factors.weight
	supervisor.Supervisor.shown supervisor.Supervisor.diagnostics supervisor.Supervisor.actions supervisor.Supervisor.reason
	supervisor.Supervisor.commands supervisor.burner.shortfall supervisor.wave.before supervisor.stations.before
	lqr.controller.z lqr.controller.bound nox.selector.inCharge nox.loop.limit decoupling.static.moves decoupling.static.terms
	decoupling.oxygenMeter.consumed decoupling.oxygenMeter.coming decoupling.oxygenMeter.recircO2 decoupling.oxygenMeter.trend
	mpc.controller.forecast mpc.controller.gradient mpc.controller.lower mpc.controller.upper
	lumping.Sensors.Readings lumping.Sensors.Positions lumping.level.value lumping.level.air observer.channel.variance
	lumping.Strategy.inputs lumping.Strategy.commands acc.controller.wanted acc.controller.terms acc.filtered.good
	qp.Solver.shift qp.Solver.point qp.member.bound qp.workingSet.step qp.workingSet.rest
`)

// The rows of the QP's factors beyond its members are left over from earlier solves.
var partlyWorkspace = []string{"qp.workingSet.l", "qp.workingSet.d"}

// comparison finds the fields in which two values differ, private ones too.
type comparison struct {
	ignore []string
	seen   map[[2]uintptr]reflect.Type
	differ map[string]bool
}

func differences[T any](a, b *T, ignore ...string) []string {
	c := comparison{ignore, map[[2]uintptr]reflect.Type{}, map[string]bool{}}
	c.walk("", reflect.ValueOf(a), reflect.ValueOf(b))
	return slices.Sorted(maps.Keys(c.differ))
}

func (c *comparison) walk(field string, a, b reflect.Value) {
	same := true
	switch {
	case !a.IsValid() || !b.IsValid() || a.Type() != b.Type():
		same = !a.IsValid() && !b.IsValid()
	case a.Kind() == reflect.Pointer:
		if pair := [2]uintptr{a.Pointer(), b.Pointer()}; pair[0] != pair[1] && c.seen[pair] != a.Type() {
			c.seen[pair] = a.Type()
			c.walk(field, a.Elem(), b.Elem())
		}
	case a.Kind() == reflect.Interface:
		c.walk(field, a.Elem(), b.Elem())
	case a.Kind() == reflect.Struct:
		owner, _, _ := strings.Cut(a.Type().String(), "[")
		for i := range a.NumField() {
			if name := owner + "." + a.Type().Field(i).Name; !slices.Contains(c.ignore, name) {
				c.walk(name, a.Field(i), b.Field(i))
			}
		}
	case a.Kind() == reflect.Slice || a.Kind() == reflect.Array:
		same = a.Len() == b.Len()
		for i := range min(a.Len(), b.Len()) {
			c.walk(field, a.Index(i), b.Index(i))
		}
	case a.Kind() == reflect.Map:
		same = a.Len() == b.Len()
		for _, key := range a.MapKeys() {
			c.walk(field, a.MapIndex(key), b.MapIndex(key))
		}
	case a.CanFloat():
		same = math.Float64bits(a.Float()) == math.Float64bits(b.Float())
	case a.Kind() != reflect.Func:
		same = a.Equal(b)
	}
	if !same {
		c.differ[field] = true
	}
}

// badDay is what happens to a line in turn, and for how many cycles.
func badDay(l *line, strategy, fallback string) []func() {
	ask := func(cycles int, action cycle.Action, name string, value float64) func() {
		return func() { l.run(cycles, cycle.Request{Action: action, Name: name, Value: value}) }
	}
	fail := func(cycles int, input string, r hal.Reading) func() {
		return func() {
			clear(l.tamper)
			l.tamper[input] = r
			l.run(cycles)
		}
	}
	f := l.furnace
	o2, temp := f.Sensors[f.SensorFor(furnace.O2)], f.Sensors[f.SensorFor(furnace.FurnaceTemp)]
	setpoint := f.Setpoints[f.SetpointFor(furnace.O2)]
	air, other := f.Actuators[f.ActuatorFor(furnace.PrimaryAir)], f.Actuators[max(f.ActuatorFor(furnace.SecondaryAir), 0)]
	return []func(){
		func() { l.run(401 + 400*(f.Version-1)) },
		ask(40, cycle.SetSetpoint, setpoint.Name, setpoint.Min),
		func() {
			l.run(1, cycle.Request{Action: cycle.Adaptation, Name: "forget"}, cycle.Request{Action: cycle.ActuatorManual, Name: f.Actuators[0].Name})
			ask(9, cycle.SetBias, air.Name, air.Span()/10)()
			ask(9, cycle.ActuatorManual, other.Name, 0)()
			ask(2, cycle.SetManual, other.Name, 1.1*other.Nominal)()
		},
		ask(20, cycle.SetPlain, furnace.BedTemp, 1),
		fail(3, o2.Name, reading(15)),
		fail(130, o2.Name, hal.Reading{Quality: hal.Fault}),
		fail(30, temp.Name, reading(temp.Own(840))),
		fail(70, hal.Enable, reading(1)),
		ask(20, cycle.SetStrategy, fallback, 0),
		ask(5, cycle.ActuatorAuto, other.Name, 0),
		ask(5, cycle.SetMode, "manual", 0),
		ask(5, cycle.SetStrategy, strategy, 0),
		ask(50, cycle.SetMode, "auto", 0),
		ask(4, cycle.SetMode, "safe", 0),
		ask(20, cycle.Acknowledge, "", 0),
		ask(20, cycle.Reset, "", 0),
	}
}

func TestACheckpointHoldsEveryFieldAndGoesOnBitForBit(t *testing.T) {
	eachStrategy(t, func(name string, cfg cycle.Config) {
		for _, cfg.Arith = range []string{cycle.Float, cycle.Fixed} {
			cfg.TestSignal.On, cfg.Adapt, cfg.Turn = cfg.Arith == cycle.Float, cfg.Arith == cycle.Float, 2*time.Hour
			t.Run(name+"/"+cfg.Arith, func(t *testing.T) { restoreAllDay(t, cfg) })
		}
	})
}

// restoreAllDay has the same day on two lines, and at every turn gives the
// second another controller with the checkpoint of the first.
func restoreAllDay(t *testing.T, cfg cycle.Config) {
	original, copied := newLine(t, cfg), newLine(t, cfg)
	room := checkpoint.Room(original.Controller)
	turns := badDay(copied, cfg.Strategy, cfg.Tuning.Fallback())
	for i, turn := range badDay(original, cfg.Strategy, cfg.Tuning.Fallback()) {
		turn()
		turns[i]()
		if fields := differences(original.record, copied.record); len(fields) > 0 {
			t.Fatalf("after turn %d the records differ in %v", i, fields)
		}
		if testing.Short() && i != 0 && i != 6 { // a design takes longer than the day
			continue
		}
		saved, ok := new(checkpoint.Codec).Save(nil, original.Controller)
		copied.Controller = newLine(t, cfg).Controller
		if err := checkpoint.Restore(saved, copied.Controller); err != nil || !ok || len(saved) > room {
			t.Fatalf("after turn %d: %d bytes of %d, saved %v: %v", i, len(saved), room, ok, err)
		}
		if fields := differences(original.Controller, copied.Controller, slices.Concat(workspace, partlyWorkspace)...); len(fields) > 0 {
			t.Fatalf("after turn %d a checkpoint lacks %v: list each in its State method, or as workspace in this test", i, fields)
		}
	}
}

func TestACheckpointHoldsAnAddedAlarmWhileItShows(t *testing.T) {
	cfg := config(t, "sludge", "pid")
	original := newLine(t, cfg)
	original.in.BrokerRefuses = true
	original.run(10)
	saved, _ := new(checkpoint.Codec).Save(nil, original.Controller)
	copied := newLine(t, cfg).Controller
	if err := checkpoint.Restore(saved, copied); err != nil || !strings.Contains(string(saved), "broker_refuses") {
		t.Fatalf("the alarm is not restored (%v)", err)
	}
	if fields := differences(original.Controller, copied, slices.Concat(workspace, partlyWorkspace)...); len(fields) > 0 {
		t.Errorf("the checkpoint lacks %v", fields)
	}
}

func TestACheckpointDoesNotFitAnotherArithmeticOrSetpoint(t *testing.T) {
	l := newLine(t, config(t, "sludge", "nox"))
	l.run(10)
	saved, _ := new(checkpoint.Codec).Save(nil, l.Controller)
	for want, change := range map[string]func(*cycle.Config){
		"another kind of value":      func(cfg *cycle.Config) { cfg.Arith = cycle.Fixed },
		"this controller's is 4.125": func(cfg *cycle.Config) { cfg.Furnace.Setpoints[0].Value = 4.125 },
	} {
		cfg := config(t, "sludge", "nox")
		change(&cfg)
		if err := checkpoint.Restore(saved, newLine(t, cfg).Controller); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Requests are carried out before the cycle reads its inputs, so this one goes by the positions of the cycle before.
func TestAnActuatorGoesToManualWhereItStoodBeforeACheckpoint(t *testing.T) {
	cfg := config(t, "grate", "pid")
	i := cfg.Furnace.Actuator("secondary_air")
	position := cfg.Furnace.Actuators[i].Nominal + 200 // too near for the station to follow it afterwards
	l := newLine(t, cfg)
	l.tamper[hal.Position("secondary_air")] = reading(position)
	l.run(10)
	saved, _ := new(checkpoint.Codec).Save(nil, l.Controller)
	l.Controller = newLine(t, cfg).Controller
	if err := checkpoint.Restore(saved, l.Controller); err != nil {
		t.Fatal(err)
	}
	l.run(1, cycle.Request{Action: cycle.ActuatorManual, Name: "secondary_air"})
	if got := l.record.ManualTarget(i); got != position {
		t.Errorf("in %s it is held at %g, and stood at %g", l.record.Mode, got, position)
	}
}
