package testbench

import (
	"slices"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
)

// Event is a change in the controller that an operator would be told of.
type Event struct {
	Time   int    `json:"time"` // s from the end of the warm-up
	Kind   string `json:"kind"` // mode, alarm, cleared or refused
	Name   string `json:"name"` // of the mode or the alarm
	Reason string `json:"reason,omitempty"`
}

// interlocks are the alarms under which a stop of the feed counts as a block.
var interlocks = []string{"low_temp", "temp_unknown", "cold_bed", "bed_temp_unknown"}

// eventLog notes how a controller departs from auto without alarms.
type eventLog struct {
	alarms  []loops.Alarm
	feeders []int // indices of the commands

	detector *cycle.ChangeDetector
	started  bool
	blocked  bool

	events     []Event
	feedBlocks int
}

func newEventLog(alarms []loops.Alarm, feeders []int) *eventLog {
	return &eventLog{
		alarms: alarms, feeders: feeders,
		detector: cycle.NewChangeDetector(nil, alarms), events: []Event{},
	}
}

func (l *eventLog) add(now int, record *cycle.Record, commands []hal.Command) {
	note := func(kind, name, reason string) { l.events = append(l.events, Event{now, kind, name, reason}) }
	for _, change := range l.detector.Next(record) {
		switch i := change.Index; {
		case change.Past: // in the warm-up
		case change.Kind == cycle.Refused:
			note("refused", record.Answers[i].Name, record.Answers[i].Refusal)
		case change.Kind == cycle.AlarmRaised:
			note("alarm", l.alarms[i].Name, l.alarms[i].Text)
		case change.Kind == cycle.AlarmCleared:
			note("cleared", l.alarms[i].Name, "")
		case change.Kind == cycle.ModeChanged && (l.started || record.Mode != loops.Auto):
			note("mode", record.Mode.String(), record.Reason)
		}
	}
	l.started = true
	interlocked := false
	for i, alarm := range l.alarms {
		interlocked = interlocked || record.Alarms[i].Active && slices.Contains(interlocks, alarm.Name)
	}
	l.countBlocks(commands, interlocked)
}

// countBlocks goes by the feed commands, since one alarm may span several blocks.
func (l *eventLog) countBlocks(commands []hal.Command, interlocked bool) {
	var feed hal.Command
	for _, i := range l.feeders {
		if commands[i].Write {
			feed = hal.Command{Write: true, Value: max(feed.Value, commands[i].Value)}
		}
	}
	switch {
	case !feed.Write:
	case feed.Value > 0:
		l.blocked = false
	case interlocked && !l.blocked:
		l.blocked = true
		l.feedBlocks++
	}
}
