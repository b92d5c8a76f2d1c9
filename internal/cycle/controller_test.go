package cycle_test

import (
	"math"
	"runtime/debug"
	"slices"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
)

func reading(value float64) hal.Reading { return hal.Reading{Value: value, Quality: hal.Good} }

func TestCycleAllocatesNothing(t *testing.T) {
	eachStrategy(t, func(name string, cfg cycle.Config) {
		l := newLine(t, cfg)
		debug.FreeOSMemory() // or the runtime may still be tidying up after the design, and allocate for that
		// One run of many cycles, since the count per run is rounded down.
		if n := testing.AllocsPerRun(1, func() { l.run(700) }); n != 0 || l.record.Mode != loops.Auto {
			t.Errorf("%s: %g allocations, in %s", name, n, l.record.Mode)
		}
	})
}

func TestCycleAllocatesNothingWhileSensorsFail(t *testing.T) {
	eachStrategy(t, func(name string, cfg cycle.Config) {
		l := newLine(t, cfg)
		l.run(600)
		for _, sensor := range l.furnace.Sensors {
			l.tamper[sensor.Name] = hal.Reading{Value: math.NaN(), Quality: hal.Stale}
			// Two calls, the first not counted: the second outlasts the coasting.
			if n := testing.AllocsPerRun(1, func() { l.run(80) }); n != 0 {
				t.Errorf("%s: %g allocations without %s", name, n, sensor.Name)
			}
			clear(l.tamper)
		}
	})
}

func TestShadowWritesNothingAndAutoTakesOverWithoutABump(t *testing.T) {
	eachStrategy(t, func(name string, cfg cycle.Config) {
		l := newLine(t, cfg)
		l.tamper[hal.Enable] = reading(0)
		for i, a := range l.furnace.Actuators {
			l.plant.Command(i, 0.97*a.Nominal)
		}
		if bed := l.furnace.Fluidization; bed != nil { // a bed short of flow gets it at once
			l.plant.Command(bed.Recirc, bed.Flow-0.97*l.furnace.Actuators[bed.Air].Nominal)
		}
		for range 900 { // a version 2 furnace has its PLC, which moves the actuators meanwhile
			l.run(1)
			if slices.ContainsFunc(l.Commands(), func(c hal.Command) bool { return c.Write }) {
				t.Fatalf("%s writes while Enable is off", name)
			}
		}
		clear(l.tamper)
		before := slices.Clone(l.plant.Positions())
		l.run(1)
		for i, a := range l.furnace.Actuators {
			if c := l.command(a.Name); !c.Write || math.Abs(c.Value-before[i]) > 1.001*a.Rate && !a.OnOff {
				t.Errorf("%s: %s goes from %g to %+v", name, a.Name, before[i], c)
			}
		}
	})
}

func TestHeartbeatAdvancesOnlyWhileThePlantAcknowledges(t *testing.T) {
	l := newLine(t, config(t, "grate", "lqr"))
	l.run(600)
	before := l.command(hal.Heartbeat).Value
	l.run(3)
	l.in.Acknowledged = false
	l.run(3)
	if after := l.command(hal.Heartbeat).Value; after != before+3 {
		t.Errorf("the heartbeat went from %g to %g", before, after)
	}
}

func TestSetpointsRampWithinTheirLimits(t *testing.T) {
	l := newLine(t, config(t, "grate", "lqr"))
	l.run(241) // a takeover would start the ramp again
	l.run(240, cycle.Request{Action: cycle.SetSetpoint, Name: "steam", Value: 80})
	if got := l.value("steam_setpoint"); math.Abs(got-95) > 1e-6 {
		t.Errorf("after 4 minutes at 1.25 t/h a minute: %g", got)
	}
}
