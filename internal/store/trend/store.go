// Package trend gives any recorded signal over any span, from seconds to weeks.
//
// A trend is put together from three sources: the rows of the recording for a
// short span, a summary of each of its files for a long one, and memory for
// what the disk does not have. Each keeps the least, the mean and the greatest,
// so that no spike is lost. A summary outlives its rows, within the recording's size.
//
// BenchmarkMonth in package trends measures the disk, the time and the memory that 30 days take.
package trend

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/store/recording"
)

// The bounds of a query, and so of its memory.
const (
	MostSignals = 48
	MostPoints  = 1000

	latestTime = 253402300800 * second // the year 10000

	// A trend reads so many files as rows for want of their summaries.
	mostAsRows = 6
	// For their detail it reads so many bytes of rows. Each restart leaves a short file, which counts as the least.
	mostDetail, leastDetail = 24 << 20, 256 << 10
)

// Store has the trends of one run, and of those recorded before it.
type Store struct {
	columns []recording.Column
	recent  *recent

	dir       string // "" without a recording
	size      int64
	disk      disk
	catalogue atomic.Pointer[catalogue] // nil until the directory has been looked at
}

// New touches no disk. Without a directory in the settings, there is only memory.
func New(columns []cycle.Column, periodSeconds float64, settings recording.Settings) *Store {
	s := &Store{dir: settings.Dir, size: settings.Size, disk: disk{turn: make(chan struct{}, 1)}}
	for _, c := range columns {
		s.columns = append(s.columns, recording.Column{Name: c.Name, Unit: c.Unit})
	}
	levels := besideRecording
	if s.dir == "" {
		levels = withoutRecording
	}
	s.recent = newRecent(levels, len(columns), periodSeconds)
	return s
}

// Recorded reports whether there is more than memory.
func (s *Store) Recorded() bool { return s.dir != "" }

// Add must be given every record. It does not wait for the disk.
func (s *Store) Add(r *cycle.Record) { s.recent.add(r.Time.UnixMilli(), r.Cycle, r.Values) }

// Query asks for columns by name, between two times in Unix milliseconds. To is not included.
type Query struct {
	Signals  []string
	From, To int64
	Step     int64 // the least; the trend may have a longer one

	Spare *Trend // one that is done with, whose memory may be used again; or nil
}

// Points is how many a settled query gives at most, for each signal.
func (q Query) Points() int { return int((floor(q.To-1, q.Step)-floor(q.From, q.Step))/q.Step) + 1 }

// Settle returns a query with the step that its trend will have, or what is wrong with it.
func (s *Store) Settle(q Query) (Query, error) {
	switch {
	case len(q.Signals) == 0 || len(q.Signals) > MostSignals:
		return q, fmt.Errorf("a trend takes 1 to %d signals, not %d", MostSignals, len(q.Signals))
	case q.From < -latestTime || q.To > latestTime:
		return q, errors.New("from and to must be milliseconds since 1970")
	case q.From >= q.To:
		return q, errors.New("from must be before to")
	case q.Step < 0 || q.Step > slices.Max(steps):
		return q, fmt.Errorf("step must be from 0 to %d milliseconds", slices.Max(steps))
	}
	for _, name := range q.Signals {
		if s.column(name) < 0 {
			return q, fmt.Errorf("this line has no signal %q", name)
		}
	}
	least := q.Step
	if q.To-q.From > longestFromRows {
		least = max(least, minute)
	}
	for _, q.Step = range steps {
		if q.Step >= least && (q.To-q.From)/q.Step+2 <= MostPoints {
			return q, nil
		}
	}
	return q, fmt.Errorf("a trend spans %d days at most", MostPoints-2)
}

func (s *Store) column(name string) int {
	return slices.IndexFunc(s.columns, func(c recording.Column) bool { return c.Name == name })
}

// Read fails only for a wrong query. What the disk does not give before ctx ends is left out, and the trend says so.
func (s *Store) Read(ctx context.Context, q Query) (*Trend, error) {
	q, err := s.Settle(q)
	if err != nil {
		return nil, err
	}
	var signals []recording.Column
	for _, name := range q.Signals {
		signals = append(signals, s.columns[s.column(name)])
	}
	t := newTrend(q, signals, q.Spare)
	t.Now = time.Now().UnixMilli()
	t.Oldest = t.Now
	s.recent.reach(t)

	var onDisk uint64
	c, places := s.catalogue.Load(), t.placesIn(s.columns)
	c.reach(t)
	switch {
	case s.recent.fill(t, places):
		return t, nil
	case s.dir == "":
	case c == nil || s.disk.stalled() || !s.disk.take(ctx):
		t.Late = true
	default:
		onDisk = s.readFiles(ctx, t, c)
		s.disk.release()
	}
	s.recent.complete(t, places, onDisk)
	return t, nil
}

// readFiles returns the last cycle of this run that the disk has.
func (s *Store) readFiles(ctx context.Context, t *Trend, c *catalogue) (lastCycle uint64) {
	wanted, pending := c.filesFor(t)
	t.Pending = pending
	for _, f := range c.files {
		if f.summary != nil && f.summary.Run == c.run {
			lastCycle = max(lastCycle, f.summary.LastCycle)
		}
	}
	var ahead int64 // bytes of rows, from a file on
	for _, f := range wanted {
		ahead += max(f.rows.Size, leastDetail)
	}
	for _, f := range wanted {
		if !s.disk.pace(ctx) {
			t.Late = true
			break
		}
		lastCycle = max(lastCycle, s.readFile(t, f, c.run, t.Step < minute && ahead <= mostDetail))
		ahead -= max(f.rows.Size, leastDetail)
	}
	return lastCycle
}

// readFile takes the rows for detail and otherwise the summary, or else whichever there is.
func (s *Store) readFile(t *Trend, f *file, run string, detail bool) (lastCycle uint64) {
	scanner := &s.disk.scanner
	if f.hasRows() && (detail || f.summary == nil) {
		err := scanner.Rows(f.rows.Path, func(of *recording.Run) func(*recording.Row) {
			places, patience, own := t.placesIn(of.Columns), patienceFor(of.Period), of.ID == run
			return func(row *recording.Row) {
				t.addRow(instant(row.Time.UnixMilli(), patience), row.Values, places)
				if own {
					lastCycle = row.Cycle
				}
			}
		})
		gone := errors.Is(err, fs.ErrNotExist)
		if f.summary == nil || !gone && !errors.Is(err, recording.ErrUnreadable) {
			if err != nil && !gone {
				t.Damaged++
			}
			return lastCycle
		}
	}
	if err := f.summary.addTo(t, scanner, f.stored); err != nil {
		f.suspect.Store(true)
		if f.hasRows() || errors.Is(err, fs.ErrNotExist) { // the keeper will make it again, or forget it
			t.Pending++
		} else {
			t.Damaged++
		}
	}
	return lastCycle
}
