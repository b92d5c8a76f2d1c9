package replay

import (
	"io"
	"math"
	"slices"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/store/recording"
	"stoker/loops"
)

// mostEvents bounds the list in a summary.
const mostEvents = 10000

// tally builds the summary and the CSV, over any number of controllers.
type tally struct {
	Summary
	furnace *furnace.Furnace

	columns  []cycle.Column // of the present controller
	alarms   []loops.Alarm
	counters []func(values []float64)
	recorded []float64 // this cycle's recorded commands, by actuator

	detector *cycle.ChangeDetector

	csvTo     io.Writer
	csv       *recording.CSV
	csvNames  []string // the first controller's columns
	csvPlaces []int
	csvRow    []float64
}

func newTally(source string, o Options) *tally {
	t := &tally{
		Summary: Summary{Source: source, Changed: []string{}, Notes: []string{}, Events: []Event{}, SecondsIn: map[string]float64{}},
		furnace: o.Site.Control.Furnace, detector: cycle.NewChangeDetector(nil, nil), csvTo: o.CSV,
	}
	for _, a := range t.furnace.Actuators {
		t.Commands, t.recorded = append(t.Commands, &Command{Name: a.Name, Unit: a.Unit}), append(t.recorded, math.NaN())
	}
	return t
}

// follow turns to a new controller.
func (t *tally) follow(c *cycle.Controller) {
	t.columns, t.alarms, t.counters = c.Columns(), c.Alarms(), nil
	t.detector.Follow(t.columns, t.alarms)
	for i, column := range t.columns {
		switch {
		case column.Kind == cycle.Command:
			t.countCommand(i, column)
		case column.Kind == cycle.Sensor:
			t.countSensor(i, column)
		case column.Kind == cycle.Soft, column.Kind == cycle.Estimate && column.Name == column.Signal:
			e := entry(&t.Estimates, Estimate{Name: column.Name, Unit: column.Unit}, func(e *Estimate) string { return e.Name })
			t.counters = append(t.counters, func(values []float64) { e.Value.add(values[i]) })
		}
	}
	if t.csvTo != nil {
		t.layOutCSV()
	}
}

// entry finds the element that is named like fresh, or adds fresh.
func entry[T any](list *[]*T, fresh T, name func(*T) string) *T {
	if i := slices.IndexFunc(*list, func(e *T) bool { return name(e) == name(&fresh) }); i >= 0 {
		return (*list)[i]
	}
	*list = append(*list, &fresh)
	return &fresh
}

func (t *tally) place(name string) int {
	return slices.IndexFunc(t.columns, func(c cycle.Column) bool { return c.Name == name })
}

func (t *tally) countCommand(i int, column cycle.Column) {
	actuator, position := t.furnace.Actuator(column.Signal), t.place(hal.Position(column.Signal))
	c := t.Commands[actuator]
	t.counters = append(t.counters, func(values []float64) {
		c.Command.add(values[i])
		c.Position.add(values[position])
		c.FromPosition.add(values[i] - values[position])
		c.FromRecorded.add(values[i] - t.recorded[actuator])
	})
}

func (t *tally) countSensor(i int, column cycle.Column) {
	s := entry(&t.Sensors, Sensor{Name: column.Name, Unit: column.Unit}, func(s *Sensor) string { return s.Name })
	innovation := t.place(column.Name + "_innovation")
	t.counters = append(t.counters, func(values []float64) {
		s.Reading.add(values[i])
		if math.IsNaN(values[i]) {
			s.BadSeconds += t.furnace.Period
		} else if innovation >= 0 {
			s.Innovation.add(values[innovation])
		}
	})
}

func (t *tally) layOutCSV() {
	if t.csv == nil {
		for _, column := range t.columns {
			t.csvNames = append(t.csvNames, column.Name)
		}
		header := slices.Clone(t.csvNames)
		if t.Source == FromRecording {
			for _, a := range t.furnace.Actuators {
				header = append(header, a.Name+"_recorded")
			}
		}
		t.csv = recording.NewCSV(t.csvTo, header)
	}
	t.csvPlaces = nil
	for _, name := range t.csvNames {
		t.csvPlaces = append(t.csvPlaces, t.place(name))
	}
}

func (t *tally) add(at time.Time, plantTime time.Duration, record *cycle.Record) error {
	t.Cycles++
	if t.Cycles == 1 && !at.IsZero() {
		t.Start = at.Format(recording.TimeLayout)
	}
	t.SecondsIn[record.Mode.String()] += t.furnace.Period
	for _, count := range t.counters {
		count(record.Values)
	}
	t.noteChanges(plantTime, record)
	if t.csv == nil {
		return nil
	}
	t.csvRow = t.csvRow[:0]
	for _, place := range t.csvPlaces {
		if place < 0 {
			t.csvRow = append(t.csvRow, math.NaN())
		} else {
			t.csvRow = append(t.csvRow, record.Values[place])
		}
	}
	if t.Source == FromRecording {
		t.csvRow = append(t.csvRow, t.recorded...)
	}
	return t.csv.Write(at, plantTime, t.csvRow, record.Mode)
}

func (t *tally) noteChanges(at time.Duration, record *cycle.Record) {
	for _, change := range t.detector.Next(record) {
		if change.Past { // before the replay, or in a gap
			continue
		}
		switch i := change.Index; change.Kind {
		case cycle.Refused:
			t.event(at, "refused", record.Answers[i].Name, record.Answers[i].Refusal)
		case cycle.AlarmRaised:
			t.event(at, "alarm", t.alarms[i].Name, t.alarms[i].Text)
		case cycle.AlarmCleared:
			t.event(at, "cleared", t.alarms[i].Name, "")
		case cycle.ModeChanged:
			t.event(at, "mode", record.Mode.String(), record.Reason)
		case cycle.ModelAdapted:
			t.event(at, "adapted", "", "")
		}
	}
}

func (t *tally) event(at time.Duration, kind, name, reason string) {
	if len(t.Events) == mostEvents {
		t.MoreEvents++
		return
	}
	t.Events = append(t.Events, Event{at.Seconds(), kind, name, reason})
}

func (t *tally) compare(at time.Duration, same bool) {
	if same {
		return
	}
	t.Different++
	if t.FirstDifference == nil {
		t.FirstDifference = new(at.Seconds())
	}
}

// differs notes, once, something that is not as it was for the recording.
func (t *tally) differs(what, note string) {
	if !slices.Contains(t.Changed, what) {
		t.Changed, t.Notes = append(t.Changed, what), append(t.Notes, note)
	}
}

func (t *tally) finish() (*Summary, error) {
	t.Hours = float64(t.Cycles) * t.furnace.Period / 3600
	t.Identical = t.Source == FromRecording && t.Different == 0
	if t.csv != nil {
		return &t.Summary, t.csv.Flush()
	}
	return &t.Summary, nil
}
