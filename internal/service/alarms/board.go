// Package alarms presents the supervisor's alarms to operators, after ISA-18.2:
// with their time, subject and advice, grouped under their causes, shelved, and
// kept in a journal. Nothing here changes what a failsafe does.
package alarms

import (
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/service/command"
	"stoker/internal/service/emissions"
	"stoker/internal/store/journal"
	"stoker/loops"
)

const schema = 1

// Line is the controller whose alarms are shown. Any goroutine may call its functions.
type Line struct {
	Furnace    *furnace.Furnace
	Columns    []cycle.Column
	Alarms     []loops.Alarm
	Limits     []furnace.Limit
	Emissions  func() emissions.Snapshot
	Dispatcher Dispatcher
	StateDir   string // "" keeps nothing past the run
}

// Dispatcher carries out and audits changes.
type Dispatcher interface {
	Submit(from command.Origin, payload []byte) command.Reply
	Note(from command.Origin, what, refusal string)
}

// alarm is one of the site's, as the operators have it.
type alarm struct {
	loops.Alarm
	response
	row, signal string // the two parts of its name

	active  bool
	waiting bool  // for an acknowledgement
	id      int64 // new each time that it calls for an operator
	asked   int64 // the id whose acknowledgement is on its way through the cycle

	raised, cleared time.Time
	cycle           uint64  // that raised it
	then            subject // as it was raised
}

func (a *alarm) read(l *Line, r *cycle.Record) subject { return a.gauge(l, a, r) }

// Board holds the alarms of one line. Any goroutine may call it.
type Board struct {
	line    Line
	journal *journal.Journal

	mu      sync.Mutex
	changes *cycle.ChangeDetector
	record  cycle.Record
	alarms  []alarm
	lastID  int64
}

// Open takes up what an earlier run has left.
func Open(line Line, log *slog.Logger) *Board {
	history := ""
	if line.StateDir != "" {
		history = filepath.Join(line.StateDir, "events")
	}
	b := &Board{line: line, journal: journal.Open(history, log), changes: cycle.NewChangeDetector(nil, line.Alarms)}
	for _, a := range line.Alarms {
		row, signal, _ := strings.Cut(a.Name, ".")
		r, known := responses[row]
		if !known {
			r = response{text: capital(a.Text), gauge: modeOf}
		}
		b.alarms = append(b.alarms, alarm{Alarm: a, response: r, row: row, signal: signal})
	}
	return b
}

func (b *Board) named(name string) *alarm {
	if i := slices.IndexFunc(b.alarms, func(a alarm) bool { return a.Name == name }); i >= 0 {
		return &b.alarms[i]
	}
	return nil
}

// Add must be given every record. It never waits for the disk.
func (b *Board) Add(r *cycle.Record) {
	b.mu.Lock()
	defer b.mu.Unlock()
	first := b.record.Cycle == 0
	b.record.Set(r)
	if first {
		b.noteMode("Stoker started in " + r.Mode.String())
	}
	for _, answer := range r.Answers[:r.Answered] {
		if answer.Refusal == "" {
			b.noteCommand(answer.Request)
		}
	}
	for _, change := range b.changes.Next(r) {
		switch change.Kind {
		case cycle.AlarmRaised:
			b.raise(&b.alarms[change.Index])
		case cycle.AlarmCleared:
			b.clear(&b.alarms[change.Index])
		case cycle.ModeChanged:
			if !first {
				b.noteMode("Mode " + r.Mode.String())
			}
		}
	}
}

func (b *Board) noteMode(text string) {
	r := &b.record
	b.journal.Add(r.Time, journal.Event{Kind: journal.Mode, Name: r.Mode.String(), Text: text + ": " + b.reason(r.Reason)})
}

func (b *Board) noteCommand(r cycle.Request) {
	e := journal.Event{Kind: journal.Command}
	e.Text, e.Tag = b.describe(r)
	if r.Action == cycle.Acknowledge {
		e.Name = acknowledgeAction
	}
	b.journal.Add(b.record.Time, e)
}

const acknowledgeAction = "acknowledge"

// note tells the journal of an alarm.
func (b *Board) note(kind journal.Kind, a *alarm, note string) {
	s := a.read(&b.line, &b.record)
	b.journal.Add(b.record.Time, journal.Event{
		Kind: kind, Severity: a.Severity.String(), Name: a.Name, Tag: s.tag, Label: s.label, Text: s.label + ": " + a.text, Note: note, Reading: s.Reading,
	})
}

func (b *Board) raise(a *alarm) {
	r := &b.record
	a.active, a.raised, a.cycle, a.then = true, r.Time, r.Cycle, subject{}
	a.then = a.read(&b.line, r)
	b.note(journal.Raised, a, "")
}

func (b *Board) clear(a *alarm) {
	a.active, a.cleared = false, b.record.Time
	b.note(journal.Cleared, a, "")
}

// Failing reports whether the history or the shelf cannot be written. It takes no lock.
func (b *Board) Failing() bool { return b.journal.Failing() }

// Close writes what is left, unless the disk hangs.
func (b *Board) Close() {
	b.mu.Lock()
	if b.record.Cycle > 0 {
		b.journal.Add(b.record.Time, journal.Event{Kind: journal.Stopped, Text: "Stoker stopped"})
	}
	b.mu.Unlock()
	b.journal.Close()
}
