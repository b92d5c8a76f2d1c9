// Package turns makes up the cycles of a line on which stoker and the plant's own control take turns, with figures that are known.
package turns

import (
	"math"
	"slices"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/loops"
)

// Start is the time of the first cycle.
var Start = time.Date(2026, 3, 2, 14, 0, 0, 0, time.UTC)

// Line is so many hours in turns of eight, stoker's first. O2 swings around its setpoint with a standard
// deviation of 0.5 under stoker and 1 under the plant's own control, and all else stands at the design point.
type Line struct {
	Site   *site.Site
	Hours  float64
	Period time.Duration
	// From and to these hours stoker is in safe, and O2 is 4 points high; or it plays the test signal.
	Safe, Testing [2]float64
}

// Controller is one that has the cycles' columns.
func (l Line) Controller(t testing.TB) *cycle.Controller {
	inputs, outputs := l.Site.Control.Furnace.Channels()
	c, err := cycle.New(l.Site.Control, inputs, outputs)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// Each shows visit every cycle.
func (l Line) Each(c *cycle.Controller, visit func(*cycle.Record)) {
	f, r := l.Site.Control.Furnace, c.NewRecord()
	place := func(name string) int {
		return slices.IndexFunc(c.Columns(), func(c cycle.Column) bool { return c.Name == name })
	}
	for _, s := range f.Sensors {
		r.Values[place(s.Name)] = (s.Min + s.Max) / 2
	}
	temp := &f.Sensors[f.SensorFor(furnace.FurnaceTemp)]
	r.Values[place(temp.Name)] = temp.Own(950)
	for _, sp := range f.Setpoints {
		r.Values[place(sp.Name+"_setpoint")] = sp.Value
		if i := f.SensorFor(sp.Role); i >= 0 {
			r.Values[place(f.Sensors[i].Name)] = sp.Value
		}
	}
	for _, a := range f.Actuators {
		r.Values[place(hal.Position(a.Name))] = a.Nominal
	}
	o2, writing := place(f.Sensors[f.SensorFor(furnace.O2)].Name), place("writing")
	testing := slices.IndexFunc(c.Alarms(), func(a loops.Alarm) bool { return a.Name == "test_signal" })
	usual := r.Values[o2]
	for at := time.Duration(0); at.Hours() < l.Hours; at += l.Period {
		within := func(span [2]float64) bool { return at.Hours() >= span[0] && at.Hours() < span[1] }
		swing := math.Sqrt2 * math.Sin(2*math.Pi*at.Minutes()/15)
		switch {
		case within(l.Safe):
			r.Mode, r.Values[writing], r.Values[o2] = loops.Safe, 0, usual+4
		case int(at.Hours())/8%2 == 0:
			r.Mode, r.Values[writing], r.Values[o2] = loops.Auto, 1, usual+swing/2
		default:
			r.Mode, r.Values[writing], r.Values[o2] = loops.Shadow, 0, usual+swing
		}
		r.Cycle, r.Time, r.Alarms[testing].Active = r.Cycle+1, Start.Add(at), within(l.Testing)
		visit(&r)
	}
}

// Record adds the cycles to the recording in dir, as a run of their own.
func (l Line) Record(t testing.TB, dir string) {
	t.Helper()
	inputs, outputs := l.Site.Control.Furnace.Channels()
	c, run := l.Controller(t), l.Site.Describe("test", inputs, outputs)
	run.Period, run.Simulated = l.Period.Seconds(), true
	recorder := recording.NewRecorder(recording.Settings{Dir: dir, Size: 1 << 30, Flush: 24 * time.Hour}, run, c)
	in := cycle.Inputs{Readings: make([]hal.Reading, len(inputs))}
	l.Each(c, func(r *cycle.Record) {
		recorder.Add(r.Time, in, r)
		if err := recorder.Write(); err != nil {
			t.Fatal(err)
		}
	})
	if err := recorder.Close(); err != nil {
		t.Fatal(err)
	}
}
