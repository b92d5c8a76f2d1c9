package daemon

import (
	"io"
	"log/slog"
	"slices"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/service/panel"
	"stoker/internal/testenv"
	"stoker/sim"
)

func simulatedRun(t *testing.T) Options {
	config, err := WithModel("").Builtin("sludge")
	if err != nil {
		t.Fatal(err)
	}
	config.Panel.Listen = panel.Off
	return Options{
		Config: config, Period: time.Millisecond, For: 20 * time.Millisecond, StateDir: t.TempDir(), Log: io.Discard,
		Open: func(*slog.Logger) (Plant, error) {
			plant, err := sim.New("sludge", sim.Options{Seed: 1, Noise: true})
			return Plant{Backend: sim.NewBackend(plant)}, err
		},
	}
}

// witness is a further service.
type witness struct {
	idle
	before, after, added uint64
	stopped              bool
}

func (w *witness) beforeCycle(in *cycle.Inputs) {
	w.before++
	in.SpoolFull = true
}

func (w *witness) afterCycle(in *cycle.Inputs, _ *cycle.Record) {
	if in.SpoolFull {
		w.after++
	}
}

func (w *witness) add(r *cycle.Record) {
	if r.Cycle == w.added+1 && !w.stopped {
		w.added++
	}
}

func (w *witness) stop() { w.stopped = true }

func TestAServiceSeesEveryCycleBeforeItIsStopped(t *testing.T) {
	w, usual := &witness{}, services
	defer func() { services = usual }()
	services = append(slices.Clone(usual), func(*daemon) (service, error) { return w, nil })
	summary, err := Run(t.Context(), simulatedRun(t))
	if err != nil {
		t.Fatal(err)
	}
	if n := summary.Cycles; n == 0 || *w != (witness{before: n, after: n, added: n, stopped: true}) {
		t.Errorf("of %d cycles it saw %+v", n, *w)
	}
}

func TestTheServicesAllocateNothingInACycle(t *testing.T) {
	o := simulatedRun(t)
	o.Config.MQTT.Broker, o.Config.Sparkplug.Group = testenv.NewMosquitto(t).URL, "plant"
	d := &daemon{Options: o, terminal: newTerminal(nil, o.Log), log: slog.New(slog.DiscardHandler)}
	d.plant, _ = o.Open(nil)
	if err := d.openStore(); err != nil {
		t.Fatal(err)
	}
	defer d.stop()
	if err := d.start(); err != nil || d.recorder == nil || d.edgeNode == nil {
		t.Fatal(err, d.recorder)
	}
	in := cycle.Inputs{Readings: make([]hal.Reading, len(d.plant.Inputs()))}
	d.plant.Read(in.Readings)
	// The workers beside the cycle allocate a little, which a mean over many cycles rounds away.
	if n := testing.AllocsPerRun(5000, func() { withServices{d}.Step(in) }); n != 0 {
		t.Errorf("%v allocations a cycle", n)
	}
}
