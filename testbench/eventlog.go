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

	mode    loops.Mode
	active  []bool // by alarm
	blocked bool

	events     []Event
	feedBlocks int
}

func newEventLog(alarms []loops.Alarm, feeders []int) *eventLog {
	return &eventLog{
		alarms: alarms, feeders: feeders,
		mode: loops.Auto, active: make([]bool, len(alarms)), events: []Event{},
	}
}

func (l *eventLog) add(now int, record *cycle.Record, commands []hal.Command) {
	note := func(kind, name, reason string) { l.events = append(l.events, Event{now, kind, name, reason}) }
	for _, answer := range record.Answers[:record.Answered] {
		if answer.Refusal != "" {
			note("refused", answer.Name, answer.Refusal)
		}
	}
	interlocked := false
	for i, alarm := range l.alarms {
		active := record.Alarms[i].Active
		if active && !l.active[i] {
			note("alarm", alarm.Name, alarm.Text)
		} else if !active && l.active[i] {
			note("cleared", alarm.Name, "")
		}
		l.active[i] = active
		interlocked = interlocked || active && slices.Contains(interlocks, alarm.Name)
	}
	if record.Mode != l.mode {
		l.mode = record.Mode
		note("mode", l.mode.String(), record.Reason)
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
