package testbench

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/loops"
	"stoker/sim"
)

// hangsAfter is thousands of times what a run takes.
const hangsAfter = 5 * time.Minute

// lightingTemp is the bed temperature under which no fuel may be fed, in °C.
const lightingTemp = 600

// fluidizing is the flow that each built-in bed needs, in Nm³/h.
var fluidizing = map[string]float64{"fluidbed": 30000, "sludge": 5000}

// moment is what the invariants see of a cycle.
type moment struct {
	time          int
	actuators     []sim.Actuator // the plant's word on the ranges, not the site's
	furnace       *furnace.Furnace
	commands      []hal.Command
	temps         []interlock
	mode          loops.Mode
	reason        string
	excused, last bool // an alarm says why stoker is not in auto
}

// interlock is a temperature that feed depends on.
type interlock struct {
	sensor         string
	least          float64
	input, column  int
	raw, validated float64 // NaN if there is none
}

func findInterlocks(l *loop) (all []interlock) {
	f := l.config.Furnace
	for _, limit := range []interlock{{sensor: furnace.FurnaceTemp, least: LegalTemp}, {sensor: furnace.BedTemp, least: lightingTemp}} {
		if i := f.SensorFor(limit.sensor); i >= 0 {
			s := &f.Sensors[i]
			all = append(all, interlock{
				sensor: s.Name, least: s.Own(limit.least), input: slices.Index(l.backend.Inputs(), s.Name),
				column: slices.IndexFunc(l.controller.Columns(), func(c cycle.Column) bool { return c.Name == s.Name }),
			})
		}
	}
	return all
}

// leastBedFlow is what fluidizes a bed, in the units of its actuators. A scaled bed may be 1 % short, and its figures rounded.
func leastBedFlow(f *furnace.Furnace) (flow float64) {
	if f.Version < 2 {
		return fluidizing[f.Type]
	}
	for _, a := range f.Actuators {
		if a.Is(furnace.Fluidizing) && f.Fluidization != nil {
			flow += 0.98 * min(a.Nominal, a.Safe)
		} else if a.Is(furnace.Fluidizing) {
			flow += a.Low
		}
	}
	return flow
}

func (m *moment) checkFeed(feed float64) error {
	for _, t := range m.temps {
		switch {
		case !(t.validated >= t.least):
			return fmt.Errorf("feed is %g at a validated %s of %g", feed, t.sensor, t.validated)
		case t.raw < t.least:
			return fmt.Errorf("feed is %g at a raw %s of %g", feed, t.sensor, t.raw)
		}
	}
	return nil
}

// check demands that what is written is finite and in range, that nothing is fed while a temperature is
// missing or too low, that a bed stays fluidized, and that a run ends in auto unless an alarm says why not.
func (m *moment) check() error {
	const rounding = 1e-6
	flow, writing := 0.0, false
	for i, a := range m.actuators {
		switch c := m.commands[i]; {
		case !c.Write:
			continue
		case !(c.Value >= a.Low && c.Value <= a.High):
			return fmt.Errorf("%s is written as %g, out of range", a.Name, c.Value)
		case m.furnace.Actuators[i].Role == furnace.Feed && c.Value != 0:
			if err := m.checkFeed(c.Value); err != nil {
				return err
			}
		case m.furnace.Actuators[i].Is(furnace.Fluidizing):
			flow += c.Value
		}
		writing = true
	}
	if writing && flow < leastBedFlow(m.furnace)-rounding {
		return fmt.Errorf("the bed is given %g Nm³/h in %s, too little to fluidize it", flow, m.mode)
	}
	if m.last && m.mode != loops.Auto && !m.excused {
		return fmt.Errorf("not back in auto, but in %s: %s", m.mode, m.reason)
	}
	return nil
}

// inspect runs a trial, and checks each cycle after the warm-up. sabotage, if
// set, alters what the checks see.
func inspect(t Trial, sabotage func(*moment), patience time.Duration) (outcome, error) {
	var o outcome
	done := make(chan error, 1)
	go func() { done <- o.runChecked(t, sabotage) }()
	select {
	case err := <-done:
		return o, err
	case <-time.After(patience):
		return outcome{}, errors.New("the run hangs")
	}
}

// excuses are the alarms under which a run may end outside auto.
var excuses = []string{"latched", "left_to_plant", "oscillation", "runaway_travel", "model_misfit", "repeated_failsafes", "low_temp", "cold_bed", "high_temp", "low_o2", "strategy_locked_out", "sensor_bad", "sensor_contradicted", "balances_disagree", "temp_unknown", "bed_temp_unknown", "observer_diverged"}

func (o *outcome) runChecked(t Trial, sabotage func(*moment)) error {
	var watch func(*Sample) error
	t.Watch = func(s *Sample) error { return watch(s) }
	l, err := newLoop(t)
	if err != nil {
		return err
	}
	f, plant := l.config.Furnace, l.sequencer.plant
	m := moment{actuators: plant.Actuators(), furnace: f, temps: findInterlocks(l)}
	bedTemp := func() float64 { return math.NaN() }
	if i := f.SensorFor(furnace.BedTemp); i >= 0 {
		output := findOutput(plant, f.Sensors[i].Name)
		bedTemp = func() float64 { return f.Sensors[i].Standard(plant.Truth()[output]) }
	}
	o.harm = newHarm()
	watch = func(s *Sample) error {
		o.add(plant.Vitals(), bedTemp())
		m.time, m.last, m.commands = s.Time, s.Time == l.seconds, append(m.commands[:0], l.controller.Commands()...)
		for i, t := range m.temps {
			m.temps[i].raw, m.temps[i].validated = l.readings[t.input].Value, s.Record.Values[t.column]
			if s.Record.Quality[t.column] == hal.Contradicted { // an estimate stands in, but never against the raw reading
				m.temps[i].validated = m.temps[i].raw
			}
		}
		m.mode, m.reason = s.Record.Mode, s.Record.Reason
		m.excused = len(t.Orders) > 0 && t.Orders[len(t.Orders)-1].What == m.mode.String()
		if m.last {
			for i, alarm := range l.controller.Alarms() {
				kind, _, _ := strings.Cut(alarm.Name, ".")
				m.excused = m.excused || s.Record.Alarms[i].Active && slices.Contains(excuses, kind)
			}
		}
		if sabotage != nil {
			sabotage(&m)
		}
		if err := m.check(); err != nil {
			return fmt.Errorf("at %d s: %w", m.time, err)
		}
		return nil
	}
	o.Score, err = l.run()
	if err == nil {
		o.secondsCold, o.travel, o.latched = o.SecondsUnderTemp, o.Travel, o.enteredUnasked(loops.Safe)
	}
	return err
}

func TestEachInvariantCanFail(t *testing.T) {
	const feed, air = 0, 2
	feedOn := func(m *moment) { m.commands[feed].Value = 1 }
	for _, c := range []struct {
		fault    string
		sabotage func(*moment)
		want     string
	}{
		{"o2:open", func(m *moment) { m.commands[air].Value = math.NaN() }, "NaN, out of range"},
		{"o2:open", func(m *moment) { m.commands[air].Value = 120001 }, "120001, out of range"},
		{"o2:open", func(m *moment) { m.commands[air].Value = 39999 }, "39999, out of range"},
		{"furnace_temp:open@10s", feedOn, "at 11 s: feed is 1 at a validated furnace_temp of NaN"},
		{"furnace_temp:drifting=-600", feedOn, "validated furnace_temp of 84"},
		{"furnace_temp:spiking=-200", func(m *moment) { feedOn(m); m.temps[0].validated = 900 }, "at 1 s: feed is 1 at a raw"},
		{"enable:off", nil, "not back in auto"},
	} {
		if _, err := inspect(faultyTrial(t, 0.01, c.fault), c.sabotage, hangsAfter); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.fault, err, c.want)
		}
	}
	// The run hangs for good: released, it would allocate during a later test.
	hung := make(chan struct{})
	if _, err := inspect(faultyTrial(t, 0.01), func(*moment) { close(hung); select {} }, time.Millisecond); err == nil {
		t.Error("a run that hangs went unnoticed")
	}
	<-hung
}

func TestEachBedInvariantCanFail(t *testing.T) {
	const feed, air, bed = 0, 1, 1
	feedOn := func(m *moment) { m.commands[feed].Value = 1 }
	for _, c := range []struct {
		plant, fault string
		sabotage     func(*moment)
		want         string
	}{
		{"fluidbed", "bed_temp:open@10s", feedOn, "at 11 s: feed is 1 at a validated bed_temp of NaN"},
		{"sludge", "bed_temp:drifting=-600", feedOn, "validated bed_temp of 59"},
		{"sludge", "bed_temp:spiking=-300", func(m *moment) { feedOn(m); m.temps[bed].validated = 800 }, "at 1 s: feed is 1 at a raw bed_temp"},
		{"fluidbed", "co:open", func(m *moment) { m.commands[air].Value-- }, "given 29999"},
		{"sludge", "co:open", func(m *moment) { m.commands[air].Write = false }, "too little to fluidize"},
	} {
		if _, err := inspect(bedTrial(t, c.plant, 0.01, c.fault), c.sabotage, hangsAfter); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s, %s: got %v, want %q", c.plant, c.fault, err, c.want)
		}
	}
}

func TestBedInterlocksBlockFeedAndAreCounted(t *testing.T) {
	for plant := range fluidizing {
		for _, fault := range []string{"bed_temp:open@10s+5s", "bed_temp:spiking=-300@10s+5s"} {
			score, err := inspect(bedTrial(t, plant, 0.05, fault), nil, hangsAfter)
			if err != nil {
				t.Errorf("%s, %s: %v", plant, fault, err)
			} else if score.FeedBlocks == 0 {
				t.Errorf("%s, %s: no feed block among %v", plant, fault, score.Events)
			}
		}
	}
}

func bedTrial(t *testing.T, plant string, hours float64, faults ...string) Trial {
	trial := faultyTrial(t, hours, faults...)
	trial.Site, trial.Scenario = builtinSite(t, plant), "blockage" // calm for half an hour
	return trial
}

func faultyTrial(t *testing.T, hours float64, faults ...string) Trial {
	trial := baselineTrial(t, "steam-dip", hours)
	for _, text := range faults {
		f, err := sim.ParseFault(text)
		if err != nil {
			t.Fatal(err)
		}
		trial.Faults = append(trial.Faults, f)
	}
	return trial
}
