package cycle_test

import (
	"math"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
)

// restart gives the line a new controller, with the memory of the old one as alter leaves it.
func (l *line) restart(t *testing.T, cfg cycle.Config, alter func(*cycle.Memory)) {
	var m cycle.Memory
	l.Remember(&m)
	if alter != nil {
		alter(&m)
	}
	l.Controller = newLine(t, cfg).Controller
	l.Restore(m)
}

func inAuto(t *testing.T) (*line, cycle.Config) {
	cfg := config(t, "grate", "lqr")
	cfg.StartAuto = true
	l := newLine(t, cfg)
	l.run(300)
	return l, cfg
}

func TestTheOperatorsModeOutlivesRestarts(t *testing.T) {
	for _, mode := range []loops.Mode{loops.Shadow, loops.Manual, loops.Fallback, loops.Auto} {
		l, cfg := inAuto(t)
		l.run(1, cycle.Request{Action: cycle.SetMode, Name: mode.String()})
		for range 2 {
			l.restart(t, cfg, nil)
			l.run(300)
			if l.record.Mode != mode {
				t.Errorf("in %s after a restart in %s", l.record.Mode, mode)
			}
		}
		cfg.StartAuto = false
		l.restart(t, cfg, nil)
		l.run(300)
		if l.record.Mode != loops.Shadow {
			t.Errorf("a site that starts in shadow is in %s", l.record.Mode)
		}
	}
}

func TestTheOperatorsStrategyOutlivesARestartButNotAnEdit(t *testing.T) {
	l, cfg := inAuto(t)
	l.run(1, cycle.Request{Action: cycle.SetStrategy, Name: "pid"})
	for _, c := range []struct{ site, want string }{{"lqr", "pid"}, {"mpc", "mpc"}} {
		cfg.Strategy = c.site
		l.restart(t, cfg, nil)
		l.run(1)
		if l.record.Strategy != c.want {
			t.Errorf("with %s in the site file it runs %s", c.site, l.record.Strategy)
		}
	}
}

func TestASavedSetpointIsRampedToFromTheMeasuredLoad(t *testing.T) {
	l, cfg := inAuto(t)
	l.run(1, cycle.Request{Action: cycle.SetSetpoint, Name: "steam", Value: 75})
	l.restart(t, cfg, nil)
	l.run(61)
	if steam, setpoint := l.value("steam"), l.value("steam_setpoint"); l.record.Mode != loops.Auto || math.Abs(setpoint-steam) > 1.5 {
		t.Errorf("in %s, the setpoint is %g at %g t/h", l.record.Mode, setpoint, steam)
	}
	l.run(1500)
	if setpoint := l.value("steam_setpoint"); setpoint != 75 {
		t.Errorf("it ends at %g", setpoint)
	}
}

// A saved observer settles in 60 s, and a fresh one in 240.
func TestTheSavedObserverIsUsedOnlyIfEveryActuatorIsWithinAFifthOfItsRange(t *testing.T) {
	for _, moved := range []float64{-0.21, -0.19, 0.19, 0.21} {
		for _, actuator := range []int{0, 4} {
			l, cfg := inAuto(t)
			l.restart(t, cfg, func(m *cycle.Memory) {
				m.Positions[actuator].Value = l.plant.Positions()[actuator] + moved*cfg.Furnace.Actuators[actuator].Span()
			})
			l.run(70)
			if resumed := l.record.Mode == loops.Auto; resumed != (math.Abs(moved) < 0.2) {
				t.Errorf("actuator %d has moved by %g: in %s", actuator, moved, l.record.Mode)
			}
		}
	}
}
func TestRestartResumesTheObserverAndTheOperatorsSetpoints(t *testing.T) {
	cfg := config(t, "grate", "lqr")
	l := newLine(t, cfg)
	l.run(5000, cycle.Request{Action: cycle.SetSetpoint, Name: "steam", Value: 90})
	lhv := l.value("lhv")
	l.restart(t, cfg, nil)
	if l.run(1); math.Abs(l.value("lhv")-lhv) > 0.1 || l.value("steam_setpoint") != 90 {
		t.Errorf("lhv %g, was %g; steam setpoint %g", l.value("lhv"), lhv, l.value("steam_setpoint"))
	}
	if l.run(60); l.record.Mode != loops.Auto {
		t.Errorf("after a minute: %s, as %s", l.record.Mode, l.record.Reason)
	}

	edited := config(t, "grate", "lqr")
	edited.Furnace.Setpoints[0].Value = 95
	l.restart(t, edited, nil)
	if l.run(1); l.value("steam_setpoint") != 95 {
		t.Errorf("an edit to the site file lost to the memory: %g", l.value("steam_setpoint"))
	}
}

func TestLatchOutlivesARestartInSilence(t *testing.T) {
	cfg := config(t, "grate", "lqr")
	l := newLine(t, cfg)
	l.run(300)
	l.run(1, cycle.Request{Action: cycle.SetMode, Name: "safe"})
	l.restart(t, cfg, nil)
	for range 400 {
		if l.run(1); l.record.Mode != loops.Safe || l.command("feed").Write || l.command(hal.Heartbeat).Write {
			t.Fatalf("%s, %+v", l.record.Mode, l.Commands())
		}
	}
}
