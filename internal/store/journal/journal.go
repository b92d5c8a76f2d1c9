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
	"sync/atomic"
	"time"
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

	added         chan struct{}
	stop, stopped chan struct{}
	reading       chan struct{} // held by whoever reads or replaces files, so that one question at a time takes memory
	failing       atomic.Bool

	mu      sync.Mutex
	days    []day   // oldest first
	writing []Event // on their way to the disk
	waiting []Event // only ever appended to or replaced, so that a reader needs no copy
	lastKey int64
}

// Open keeps the journal in dir, or in memory if that is "". A disk that fails is told by Failing.
func Open(dir string, log *slog.Logger) *Journal { return open(dir, diskBudget, log) }

func open(dir string, budget int64, log *slog.Logger) *Journal {
	j := &Journal{
		dir: dir, budget: budget, log: log,
		added: make(chan struct{}, 1), stop: make(chan struct{}), stopped: make(chan struct{}), reading: make(chan struct{}, 1),
	}
	if dir == "" {
		close(j.stopped)
		return j
	}
	j.findDays()
	go j.keep()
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
	select {
	case j.added <- struct{}{}:
	default:
	}
}

// LastKey is that of the last event that this run has added, or 0.
func (j *Journal) LastKey() int64 {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.lastKey
}

func (j *Journal) keep() {
	defer close(j.stopped)
	defer j.write()
	for {
		if !j.failing.Load() {
			select {
			case <-j.added:
			case <-j.stop:
				return
			}
		}
		j.write()
		select {
		case <-time.After(writeInterval):
		case <-j.stop:
			return
		}
	}
}

func (j *Journal) write() {
	err := j.flush()
	if err == nil {
		err = j.tidy()
	}
	if wasFailing := j.failing.Swap(err != nil); err != nil && !wasFailing {
		j.log.Error("the alarm history cannot be written", "error", err)
	}
}

// Failing reports whether the last write failed. It takes no lock.
func (j *Journal) Failing() bool { return j.failing.Load() }

// Close writes what waits, unless the disk hangs.
func (j *Journal) Close() {
	close(j.stop)
	select {
	case <-j.stopped:
	case <-time.After(closeTimeout):
		j.log.Warn("the end of the alarm history may be lost: the disk does not answer")
	}
}
