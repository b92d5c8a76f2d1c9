// Package journal keeps the history of alarms, modes and commands.
//
// Each UTC day has a file, with the format's version in its name and a
// checksum on every line, so a power cut costs no more than what was being
// written. Events wait in memory until the disk has them. Without a directory
// they stay there.
package journal

import (
	"log/slog"
	"slices"
	"sync"
	"time"

	"stoker/internal/store/durable"
)

const (
	mostWaiting = 4000 // events in memory

	writeInterval = 2 * time.Second // the least between two writes
	closeTimeout  = 2 * time.Second
)

// Journal takes events and questions from any goroutine.
type Journal struct {
	dir    string
	budget int64 // bytes
	log    *slog.Logger

	writer  *durable.Writer // nil without a directory
	reading chan struct{}   // held by whoever reads or replaces files, so that one question at a time takes memory

	mu      sync.Mutex
	days    []day   // oldest first
	writing []Event // on their way to the disk
	waiting []Event // only ever appended to or replaced, so that a reader needs no copy
	lastKey int64
}

// Open keeps the journal in dir, or in memory if that is "". A disk that fails is told by Failing.
func Open(dir string, log *slog.Logger) *Journal {
	j := newJournal(dir, diskBudget, log)
	if dir != "" {
		j.writer = durable.StartWriter("the alarm history", durable.Pace{Least: writeInterval}, log, j.write)
	}
	return j
}

func newJournal(dir string, budget int64, log *slog.Logger) *Journal {
	j := &Journal{dir: dir, budget: budget, log: log, reading: make(chan struct{}, 1)}
	if dir != "" {
		j.findDays()
	}
	return j
}

// Add never waits for the disk.
func (j *Journal) Add(at time.Time, e Event) {
	j.mu.Lock()
	defer j.mu.Unlock()
	e.Key = max(at.UnixMicro(), 0)
	if behind := j.lastKey - e.Key; behind >= 0 && behind < time.Second.Microseconds() { // any more, and the clock was set back
		e.Key = j.lastKey + 1
	}
	e.Time, j.lastKey = e.Key/1000, e.Key
	if len(j.waiting) >= mostWaiting {
		older, newer := view{memory: j.waiting[:mostWaiting/2]}, j.waiting[mostWaiting/2:]
		kept, _, _ := older.thin(spanOf(older.memory), everything, mostWaiting/4) // memory cannot fail
		j.waiting = slices.Concat(kept, newer)
	}
	j.waiting = append(j.waiting, e)
	j.writer.Request()
}

// LastKey is that of the last event that this run has added, or 0.
func (j *Journal) LastKey() int64 {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.lastKey
}

func (j *Journal) write() error {
	if err := j.flush(); err != nil {
		return err
	}
	return j.tidy()
}

// Failing reports whether the last write failed. It takes no lock.
func (j *Journal) Failing() bool { return j.writer.Failing() }

// Close writes what waits, unless the disk hangs.
func (j *Journal) Close() { j.writer.Close(closeTimeout) }
