// Package alarms presents the supervisor's alarms to operators, after ISA-18.2:
// with their time, subject and advice, grouped under their causes, shelved, and
// kept in a journal. Nothing here changes what a failsafe does.
package alarms

import (
	"log/slog"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/service/command"
	"stoker/internal/service/emissions"
	"stoker/internal/store/durable"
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

	lastGood []float64 // by column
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
	waiting bool    // for an acknowledgement
	id      int64   // new each time that it calls for an operator
	asked   []int64 // the ids whose acknowledgements are on their way through the cycle

	raised, cleared time.Time
	cycle           uint64  // that raised it
	then            subject // as it was raised
	resumed         bool    // it stood before this run

	cause   *alarm    // that it is grouped under, or nil
	shelved *shelving // nil unless it is
}

// listed reports whether it is in the operators' list.
func (a *alarm) listed() bool { return (a.active || a.waiting) && a.shelved == nil }

func (a *alarm) read(l *Line, r *cycle.Record) subject { return a.gauge(l, a, r) }

// Board holds the alarms of one line. Any goroutine may call it.
type Board struct {
	line    Line
	inWords *strings.Replacer
	journal *journal.Journal
	shelf   *durable.Writer

	mu       sync.Mutex
	changes  *cycle.ChangeDetector
	record   cycle.Record
	alarms   []alarm
	lastID   int64
	standing standing
	expired  []string // shelvings that the audit log has yet to be told of
}

// Open takes up what an earlier run has left.
func Open(line Line, log *slog.Logger) *Board {
	history := ""
	if line.StateDir != "" {
		history = filepath.Join(line.StateDir, "events")
	}
	line.lastGood = slices.Repeat([]float64{math.NaN()}, len(line.Columns))
	b := &Board{line: line, inWords: line.Furnace.InWords(), journal: journal.Open(history, log), changes: cycle.NewChangeDetector(nil, line.Alarms)}
	for _, a := range line.Alarms {
		row, signal, _ := strings.Cut(a.Name, ".")
		b.alarms = append(b.alarms, alarm{Alarm: a, response: line.responseTo(a, row, signal), row: row, signal: signal})
	}
	b.openShelf(log)
	b.openStanding(log)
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
	for i, value := range r.Values {
		if !math.IsNaN(value) {
			b.line.lastGood[i] = value
		}
	}
	if first {
		b.noteMode("Stoker started in " + r.Mode.String())
	}
	for _, answer := range r.Answers[:r.Answered] {
		if answer.Refusal == "" {
			b.noteCommand(answer.Request)
		}
	}
	changes := b.changes.Next(r)
	for _, change := range changes {
		b.follow(change)
	}
	b.standing.advance(r.Time, float64(r.Cycle)*b.line.Furnace.Period)
	if b.expire() || len(changes) > 0 || r.Answered > 0 {
		b.regroup()
	}
	for _, change := range changes {
		switch change.Kind {
		case cycle.AlarmRaised:
			a := &b.alarms[change.Index]
			b.note(journal.Raised, a, a.circumstance())
		case cycle.AlarmCleared:
			b.note(journal.Cleared, &b.alarms[change.Index], "")
		case cycle.ModeChanged:
			if !first {
				b.noteMode("Mode " + r.Mode.String())
			}
		}
	}
}

func (b *Board) follow(change cycle.Change) {
	r := &b.record
	switch change.Kind {
	case cycle.AlarmRaised:
		a := &b.alarms[change.Index]
		a.active, a.raised, a.cycle, a.then = true, r.Time, r.Cycle, subject{}
		a.then = a.read(&b.line, r)
		a.resumed, b.standing.changed = b.standing.resume(a), true
		b.annunciate(a)
	case cycle.AlarmCleared:
		a := &b.alarms[change.Index]
		a.active, a.cleared, b.standing.changed = false, r.Time, true
	}
}

// annunciate calls for an operator. An id is a time in ms, so that a page which has outlived a run cannot acknowledge an alarm of the next.
func (b *Board) annunciate(a *alarm) {
	b.lastID = max(b.lastID+1, b.record.Time.UnixMilli())
	a.id, a.waiting = b.lastID, true
}

func (a *alarm) title() string { return a.then.label + ": " + a.text }

func (a *alarm) circumstance() string {
	switch {
	case a.shelved != nil:
		return "while shelved"
	case a.resumed:
		return "as before the restart"
	case a.cause != nil:
		return "grouped under " + a.cause.title()
	}
	return ""
}

func (b *Board) noteMode(text string) {
	r := &b.record
	b.journal.Add(r.Time, journal.Event{Kind: journal.Mode, Name: r.Mode.String(), Text: text + ": " + b.inWords.Replace(r.Reason)})
}

func (b *Board) noteCommand(r cycle.Request) {
	e := journal.Event{Kind: journal.Command}
	e.Text, e.Tag = b.describe(r)
	if r.Action == cycle.Acknowledge {
		e.Name = acknowledgeAction
		defer b.acknowledged(r.Name)
	}
	b.journal.Add(b.record.Time, e)
}

// note tells the journal of an alarm.
func (b *Board) note(kind journal.Kind, a *alarm, note string) {
	s := a.read(&b.line, &b.record)
	b.journal.Add(b.record.Time, journal.Event{
		Kind: kind, Severity: a.Severity.String(), Name: a.Name, Tag: s.tag, Label: s.label, Text: s.label + ": " + a.text, Note: note, Reading: s.Reading,
	})
}

// Failing reports whether any of its files cannot be written. It takes no lock.
func (b *Board) Failing() bool {
	return b.journal.Failing() || b.shelf.Failing() || b.standing.writer.Failing()
}

// Close writes what is left, unless the disk hangs.
func (b *Board) Close() {
	b.mu.Lock()
	if b.record.Cycle > 0 {
		b.journal.Add(b.record.Time, journal.Event{Kind: journal.Stopped, Text: "Stoker stopped"})
	}
	if b.standing.changed {
		b.standing.writer.Request()
	}
	b.mu.Unlock()
	b.standing.writer.Close(diskPatience)
	b.shelf.Close(diskPatience)
	b.journal.Close()
}
