package cycle

import (
	"math"
	"slices"

	"stoker/hal"
	"stoker/loops"
)

// ChangeKind says what has changed from one record to the next.
type ChangeKind uint8

// The kinds of change, with what Change.Index points into. Causes come before their effects.
const (
	Refused           ChangeKind = iota // Record.Answers
	QualityChanged                      // the columns; only a sensor's
	AlarmRaised                         // the alarms
	AlarmAcknowledged                   // the alarms
	AlarmCleared                        // the alarms
	ModeChanged                         // also told of the first record
	ReasonChanged                       // the mode stands, but with another reason or strategy
	ModelAdapted                        // the Adapted columns have changed
)

// Change is an event that an operator would be told of.
type Change struct {
	Kind  ChangeKind
	Index int
	Was   hal.Quality // before a QualityChanged
	Past  bool        // the alarm came and went in records that the detector was not given
}

// ChangeDetector turns a series of records into change events. It compares
// states, so a reader that has lost records still learns how they ended.
type ChangeDetector struct {
	columns []Column
	alarms  []loops.Alarm

	started          bool
	mode             loops.Mode
	reason, strategy string
	adaptations      float64 // NaN before the first record
	quality          []hal.Quality
	states           []loops.AlarmState
	changes          []Change
}

// NewChangeDetector starts from missing sensors and no alarm. Without columns it tells nothing of quality.
func NewChangeDetector(columns []Column, alarms []loops.Alarm) *ChangeDetector {
	d := &ChangeDetector{}
	d.Follow(columns, alarms)
	return d
}

// Follow turns to the records of another controller. Alarms keep their states by name.
func (d *ChangeDetector) Follow(columns []Column, alarms []loops.Alarm) {
	states := make([]loops.AlarmState, len(alarms))
	for i, alarm := range alarms {
		if before := slices.IndexFunc(d.alarms, func(a loops.Alarm) bool { return a.Name == alarm.Name }); before >= 0 {
			states[i] = d.states[before]
		}
	}
	d.columns, d.alarms, d.adaptations = columns, alarms, math.NaN()
	d.quality, d.states = make([]hal.Quality, len(columns)), states
	d.changes = make([]Change, 0, MaxRequests+len(columns)+len(alarms)+2)
}

// Next returns what a record changes. The list is valid until the next call.
func (d *ChangeDetector) Next(r *Record) []Change {
	d.changes = d.changes[:0]
	for i, answer := range r.Answers[:r.Answered] {
		if answer.Refusal != "" {
			d.note(Refused, i)
		}
	}
	for i, was := range d.quality {
		if was != r.Quality[i] && d.columns[i].Kind == Sensor {
			d.changes = append(d.changes, Change{Kind: QualityChanged, Index: i, Was: was})
		}
		d.quality[i] = r.Quality[i]
		if c := &d.columns[i]; c.Kind == Counter && c.Name == Adaptations && r.Values[i] != d.adaptations {
			if !math.IsNaN(d.adaptations) {
				d.note(ModelAdapted, i)
			}
			d.adaptations = r.Values[i]
		}
	}
	for i, was := range d.states {
		if was != r.Alarms[i] {
			d.noteAlarm(i, was, r.Alarms[i])
			d.states[i] = r.Alarms[i]
		}
	}
	switch {
	case !d.started || r.Mode != d.mode:
		d.note(ModeChanged, 0)
	case r.Reason != d.reason || r.Strategy != d.strategy:
		d.note(ReasonChanged, 0)
	}
	d.started, d.mode, d.reason, d.strategy = true, r.Mode, r.Reason, r.Strategy
	return d.changes
}

func (d *ChangeDetector) note(kind ChangeKind, index int) {
	d.changes = append(d.changes, Change{Kind: kind, Index: index})
}

// noteAlarm tells how an alarm got from one state to another. Across lost
// records, that may have taken several steps.
func (d *ChangeDetector) noteAlarm(alarm int, was, is loops.AlarmState) {
	past := !was.Active && !is.Active
	if is.Active && !was.Active || is.Unacknowledged && !was.Unacknowledged {
		d.changes = append(d.changes, Change{Kind: AlarmRaised, Index: alarm, Past: past})
		was = loops.AlarmState{Active: true, Unacknowledged: true}
	}
	if was.Unacknowledged && !is.Unacknowledged {
		d.note(AlarmAcknowledged, alarm)
	}
	if was.Active && !is.Active {
		d.changes = append(d.changes, Change{Kind: AlarmCleared, Index: alarm, Past: past})
	}
}
