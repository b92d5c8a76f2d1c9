package cycle_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"testing"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/loops"
)

var addSamples = flag.Bool("add-samples", false, "store the checkpoints that testdata lacks, as for a new checkpoint.Version")

// sampleLine is a stored version 2 site, with every setting on that adds to a checkpoint.
func sampleLine(t *testing.T, plant string) *line {
	s, err := site.Load("../site/testdata/v2/" + plant + ".toml")
	if err != nil {
		t.Fatal(err)
	}
	cfg := s.Control
	cfg.TestSignal.On, cfg.Adapt, cfg.Turn = true, true, 2*time.Hour
	switch plant {
	case "grate":
		burner := &cfg.Furnace.Actuators[cfg.Furnace.ActuatorFor(furnace.Burner)]
		burner.OnOff, burner.Safe = true, 0
	case "fluidbed":
		cfg.Arith = cycle.Fixed
	}
	return newLine(t, cfg)
}

// sampleAir is the actuator that a sample has in manual, and its value there.
func sampleAir(f *furnace.Furnace) (actuator int, value float64) {
	actuator = f.ActuatorFor(furnace.PrimaryAir)
	return actuator, f.Actuators[actuator].Nominal + 100
}

const sampleCycles = 760

// makeSample brings about the optional parts too: a station, a limit that binds, and an added alarm.
func makeSample(t *testing.T, plant string) []byte {
	l := sampleLine(t, plant)
	air, value := sampleAir(l.furnace)
	l.in.BrokerRefuses = true
	l.run(sampleCycles - 62)
	l.must(t, cycle.ActuatorManual, l.furnace.Actuators[air].Name, 0)
	l.must(t, cycle.SetManual, l.furnace.Actuators[air].Name, value)
	temp := l.furnace.Sensors[l.furnace.SensorFor(furnace.FurnaceTemp)].Name
	for from, n := l.value(temp), 1.0; n <= 60; n++ {
		l.tamper[temp] = reading(from + (856-from)*n/60)
		l.run(1)
	}
	saved, _ := new(checkpoint.Codec).Save(nil, l.Controller)
	return saved
}

// Recordings hold checkpoints, so these samples are never written again. If one no longer fits,
// make the new state optional with Codec.Optional, or raise checkpoint.Version.
func TestTheStoredCheckpointsStillFit(t *testing.T) {
	for _, plant := range furnace.Types() {
		t.Run(plant, func(t *testing.T) {
			path := fmt.Sprintf("testdata/checkpoint%d-%s.bin", checkpoint.Version, plant)
			stored, err := os.ReadFile(path)
			if *addSamples && errors.Is(err, fs.ErrNotExist) {
				stored = makeSample(t, plant)
				err = os.WriteFile(path, stored, 0o644)
			}
			if err != nil {
				t.Fatal(err)
			}
			l := sampleLine(t, plant)
			if err := checkpoint.Restore(stored, l.Controller); err != nil {
				t.Fatal(err)
			}
			if again, _ := new(checkpoint.Codec).Save(nil, l.Controller); !bytes.Equal(again, stored) {
				t.Error("saved again, it is another checkpoint")
			}
			l.run(1)
			air, value := sampleAir(l.furnace)
			alarm := slices.IndexFunc(l.Alarms(), func(a loops.Alarm) bool { return a.Name == "broker_refuses" })
			if r := l.record; r.Cycle != sampleCycles+1 || r.Mode != loops.Auto || r.ManualTarget(air) != value || !r.Alarms[alarm].Active {
				t.Errorf("cycle %d in %s, with the air at %+v and the alarm %+v", r.Cycle, r.Mode, r.Station(air), r.Alarms[alarm])
			}
		})
	}
}
