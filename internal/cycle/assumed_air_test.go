package cycle_test

import (
	"bytes"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/site"
)

// dampers is a grate whose airs are given in %. Its simulated furnace has 81% primary air, and stoker assumes 65%.
func dampers(t *testing.T) cycle.Config {
	s, err := site.Parse("dampers", []byte(`
version = 2
plant = "grate"
start = "auto"
design = { throughput = 21, lhv = 11, furnace_temp = 1010 }

[setpoints]
steam = { value = 71, min = 46, max = 77 }
o2 = { value = 8, min = 4, max = 11 }

[sensors]
steam = { role = "steam", unit = "t/h", min = 0, max = 110 }
o2 = { role = "o2", unit = "%", min = 0, max = 25, basis = "dry" }
temp = { role = "furnace_temp", unit = "°C", min = 0, max = 1370 }

[actuators]
ram = { role = "feed", unit = "%", nominal = 50, low = 0, high = 100, rate = 2, safe = 0 }
grate = { role = "grate", unit = "%", nominal = 45, low = 5, high = 100, rate = 2, safe = 20 }
underfire = { role = "primary_air", unit = "%", nominal = 60, low = 25, high = 95, rate = 1, safe = 40 }
overfire = { role = "secondary_air", unit = "%", nominal = 50, low = 15, high = 95, rate = 1, safe = 35 }
`))
	if err != nil {
		t.Fatal(err)
	}
	return s.Control
}

// blamesSteam runs for so many minutes, or until the steam meter is contradicted. It reads too high by drift t/h more each minute.
func (l *line) blamesSteam(minutes int, drift float64) bool {
	steam := l.furnace.Sensor("steam")
	for second := range 60 * minutes {
		l.tamper["steam"] = reading(l.plant.Readings()[steam] + drift*float64(second)/60)
		if l.run(1); l.record.Quality[steam] == hal.Contradicted {
			return true
		}
	}
	return false
}

func TestAWrongSplitOfAirsInPercentIsNoFaultOfTheSteamMeter(t *testing.T) {
	for _, assumed := range []bool{true, false} { // if the same flows pass for measured, the balances must object
		cfg := dampers(t)
		for i := range cfg.Furnace.Actuators {
			a := &cfg.Furnace.Actuators[i]
			a.ScaleAssumed = a.ScaleAssumed && assumed
		}
		l := newLine(t, cfg)
		l.run(3600)
		l.must(t, cycle.ActuatorManual, "overfire", 0)
		l.must(t, cycle.SetManual, "overfire", 90)
		if blamed := l.blamesSteam(120, 0); blamed == assumed {
			t.Errorf("flows assumed: %t; steam blamed: %t", assumed, blamed)
		}
	}
}

func TestADriftingSteamMeterIsFoundWithAirsInPercent(t *testing.T) {
	l := newLine(t, dampers(t))
	l.run(3600)
	if !l.blamesSteam(120, 0.15) {
		t.Error("it is believed while it reads 18 t/h high")
	}
}

func TestTheUsualAirsOutliveARestartAndACheckpoint(t *testing.T) {
	cfg := dampers(t)
	l := newLine(t, cfg)
	l.run(3600)
	usual := func(c *cycle.Controller) [3]float64 {
		var m cycle.Memory
		c.Remember(&m)
		return m.Usual[0].Air
	}
	twin, learnt := newLine(t, cfg), usual(l.Controller)
	if learnt == usual(twin.Controller) {
		t.Fatalf("nothing was learnt: %v", learnt)
	}
	saved, _ := new(checkpoint.Codec).Save(nil, l.Controller)
	if err := checkpoint.Restore(saved, twin.Controller); err != nil {
		t.Fatal(err)
	}
	if again, _ := new(checkpoint.Codec).Save(nil, twin.Controller); !bytes.Equal(again, saved) || usual(twin.Controller) != learnt {
		t.Errorf("after a checkpoint: %v, want %v", usual(twin.Controller), learnt)
	}
	if l.restart(t, cfg, nil); usual(l.Controller) != learnt {
		t.Errorf("after a restart: %v, want %v", usual(l.Controller), learnt)
	}
	l.run(1)
	if allocations := testing.AllocsPerRun(20, func() { l.Step(l.in) }); allocations > 0 {
		t.Errorf("a cycle allocates %g times", allocations)
	}
}
