package cycle_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
	"stoker/sim"
)

const hour = 3600

func TestAdaptationFindsWetterWasteAndObeysTheOperator(t *testing.T) {
	cfg := config(t, "fluidbed", "lqr")
	cfg.Adapt, cfg.StartAuto = true, true
	l := newLine(t, cfg)
	waste := l.plant.Disturbances()
	usual := waste[slices.IndexFunc(waste, func(d sim.Disturbance) bool { return d.Name == "moisture" })].Mean
	if err := l.plant.SetMean("moisture", usual+0.06); err != nil {
		t.Fatal(err)
	}
	var memory cycle.Memory
	l.Remember(&memory)
	if n := testing.AllocsPerRun(1, func() { l.run(8 * hour); l.Remember(&memory) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
	learnt := l.value("adapted_moisture")
	if learnt < 2 || learnt > 6 || l.value("adapting") != 1 {
		t.Fatalf("16 hours of waste that is 6 points wetter: %g points", learnt)
	}

	order := func(name string) string {
		l.run(1, cycle.Request{Action: cycle.Adaptation, Name: name})
		return l.record.Answers[0].Refusal
	}
	order("off")
	for _, cfg.Adapt = range []bool{false, true} {
		l.restart(t, cfg, nil)
	}
	if l.run(2 * hour); l.value("adapted_moisture") != learnt || l.value("adaptation_on") != 0 {
		t.Errorf("off, and after a restart: %g points, on %g", l.value("adapted_moisture"), l.value("adaptation_on"))
	}
	if order("forget"); l.value("adapted_moisture") != 0 {
		t.Error("it has not forgotten")
	}
	if order("undo"); l.value("adapted_moisture") != learnt || order("sideways") == "" {
		t.Error("undo has not brought it back, or any order goes")
	}

	order("on")
	for _, c := range []struct {
		sensor   string
		adapting float64
	}{{"co", 1}, {"o2", 0}} {
		l.tamper[c.sensor] = hal.Reading{Quality: hal.Fault}
		if l.run(10); l.value("adapting") != c.adapting {
			t.Errorf("without %s, adapting is %g", c.sensor, l.value("adapting"))
		}
	}
}

func TestASiteWithoutAdaptationRefusesItsOrders(t *testing.T) {
	l := newLine(t, config(t, "sludge", "nox"))
	if l.run(1, cycle.Request{Action: cycle.Adaptation, Name: "on"}); !strings.Contains(l.record.Answers[0].Refusal, "no adaptation") {
		t.Errorf("%+v", l.record.Answers[0])
	}
}

func TestStokerAndThePlantTakeTurns(t *testing.T) {
	cfg := pageConfig(t, "sludge", "nox")
	cfg.Turn, cfg.StartAuto = 2*time.Hour, true
	l := newLine(t, cfg)
	expect := func(when string, cycles int, want loops.Mode, requests ...cycle.Request) {
		t.Helper()
		if l.run(cycles, requests...); l.record.Mode != want || l.command(hal.Heartbeat).Write != (want != loops.Shadow) {
			t.Fatalf("%s: in %s, as %s", when, l.record.Mode, l.record.Reason)
		}
	}
	expect("at the end of its turn", 2*hour, loops.Auto)
	expect("at the start of the plant's", 1, loops.Shadow)
	l.restart(t, cfg, nil)
	expect("at its end, after a restart", 2*hour-1, loops.Shadow)
	expect("in its second turn", 60, loops.Auto)
	expect("in manual", 3*hour, loops.Manual, cycle.Request{Action: cycle.SetMode, Name: "manual"})
	expect("a whole turn after auto was asked for", 2*hour, loops.Auto, cycle.Request{Action: cycle.SetMode, Name: "auto"})
	expect("and then", 1, loops.Shadow)
	expect("near its end", 2*hour-100, loops.Shadow)
	l.tamper[l.furnace.Sensors[l.furnace.SensorFor("o2")].Name] = hal.Reading{Quality: hal.Fault}
	expect("past its end, without O2", 400, loops.Shadow)
	clear(l.tamper)
	expect("just after that", 500, loops.Shadow)
	expect("ten minutes after", 300, loops.Auto)
}
