// Package gain gives the panel what `stoker compare` gives, and the state of learning.
package gain

import (
	"context"
	"errors"
	"io/fs"
	"net/http"
	"sync"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/service/panel"
	"stoker/internal/store/recording"
	"stoker/internal/study/chart"
	"stoker/internal/study/compare"
)

const (
	// A comparison works for so long at a time, and then rests for seven times as long. With the trends' reading, that keeps the loop its priority.
	workSlice, restFactor = 5 * time.Millisecond, 7

	// A result stands for 30 times as long as it took, within these.
	standsFor                   = 30
	shortestStand, longestStand = time.Minute, time.Hour
	shortestWithoutReading      = 5 * time.Second

	batchesInMemory = 240 // 30 days
)

// Comparison sets the time under stoker beside that under the plant's own control.
// Nothing is read until a page asks, and all pages share one result.
type Comparison struct {
	cancel   context.CancelFunc
	compare  func() (*compare.Result, error)
	shortest time.Duration // that a result stands

	mu     sync.Mutex
	status status
	due    time.Time       // of the next computation
	live   *compare.Cycles // nil with a recording
	entry  recording.Entry // the last that it was given
}

// status is the document of /api/gain.
type status struct {
	Schema    int     `json:"schema"`
	Recorded  bool    `json:"recorded"`
	Computing bool    `json:"computing"`
	Progress  float64 `json:"progress"` // of that, from 0 to 1
	Last      *report `json:"last,omitempty"`
}

// report is a finished computation. It has figures, or an error, or else too little time on a side.
type report struct {
	Computed  time.Time       `json:"computed"`
	Error     string          `json:"error,omitempty"`
	Verdict   string          `json:"verdict,omitempty"`
	Simulated bool            `json:"simulated"`
	Plant     compare.Side    `json:"plant"`
	Stoker    compare.Side    `json:"stoker"`
	Notes     []string        `json:"notes,omitempty"`
	Figures   []figure        `json:"figures,omitempty"`
	Batches   []compare.Batch `json:"batches,omitempty"`
}

type figure struct {
	compare.Figure
	Title    string       `json:"title"`
	Relative bool         `json:"relative"`
	ByBatch  chart.Values `json:"by_batch"`
}

// OfRecording compares the recording in dir.
func OfRecording(f *furnace.Furnace, dir string) *Comparison {
	ctx, cancel := context.WithCancel(context.Background())
	s := &Comparison{cancel: cancel, shortest: shortestStand, status: status{Schema: 1, Recorded: true}}
	s.compare = func() (*compare.Result, error) {
		if unwritten(dir) {
			return nil, &compare.TooShort{Notes: []string{"nothing has been written to the recording yet"}}
		}
		return compare.NewCycles(f).Recording(dir, s.paced(ctx))
	}
	return s
}

// OfRun compares the cycles that Add is given, which are period seconds apart.
func OfRun(f *furnace.Furnace, c *cycle.Controller, period float64, simulated bool) *Comparison {
	s := &Comparison{cancel: func() {}, shortest: shortestWithoutReading, status: status{Schema: 1}, live: compare.NewCycles(f)}
	s.live.MostBatches = batchesInMemory
	s.entry.Run, s.entry.Row = liveRun(c, period, simulated), new(recording.Row)
	s.compare = func() (*compare.Result, error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.live.Result("this run")
	}
	return s
}

// unwritten reports whether a recording has yet to get its first file.
func unwritten(dir string) bool {
	files, err := recording.List(dir)
	return len(files) == 0 && (err == nil || errors.Is(err, fs.ErrNotExist))
}

// liveRun describes a controller's records as far as a comparison needs it.
func liveRun(c *cycle.Controller, period float64, simulated bool) *recording.Run {
	run := &recording.Run{Period: period, Simulated: simulated}
	for _, column := range c.Columns() {
		run.Columns = append(run.Columns, recording.Column{Name: column.Name})
	}
	for _, alarm := range c.Alarms() {
		run.Alarms = append(run.Alarms, alarm.Name)
	}
	return run
}

// Add must be given every record.
func (s *Comparison) Add(r *cycle.Record) {
	if s.live == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	e := &s.entry
	e.NewRun, e.Lost = e.Cycle == 0, r.Cycle-e.Cycle-1
	e.PlantTime = time.Duration(r.Cycle-1) * time.Duration(e.Run.Period*float64(time.Second))
	e.Cycle, e.Time, e.Mode, e.Values, e.Alarms = r.Cycle, r.Time, r.Mode, r.Values, e.Alarms[:0]
	for _, alarm := range r.Alarms {
		e.Alarms = append(e.Alarms, alarm.Active)
	}
	_ = s.live.Add(e) // it refuses only a Resample
}

// Close does not wait for a computation, which may be held up by the disk.
func (s *Comparison) Close() { s.cancel() }

// Serve answers /api/gain.
func (s *Comparison) Serve(w http.ResponseWriter, _ *http.Request) {
	panel.WriteJSON(w, http.StatusOK, s.ask())
}

// ask answers at once, and starts a computation if one is due.
func (s *Comparison) ask() status {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.status.Computing && !time.Now().Before(s.due) {
		s.status.Computing, s.status.Progress = true, 0
		go s.compute()
	}
	return s.status
}

func (s *Comparison) compute() {
	start := time.Now()
	last := newReport(s.compare())
	s.mu.Lock()
	defer s.mu.Unlock()
	s.status.Computing, s.status.Last = false, last
	s.due = time.Now().Add(min(max(standsFor*time.Since(start), s.shortest), longestStand))
}

// paced returns what follows each cycle that is read. It keeps the reading to an eighth of a core.
func (s *Comparison) paced(ctx context.Context) func(done float64) error {
	const cyclesAtOnce = 64
	woke, cycles := time.Now(), 0
	return func(done float64) error {
		cycles++
		if cycles%cyclesAtOnce != 0 || time.Since(woke) < workSlice {
			return nil
		}
		s.mu.Lock()
		s.status.Progress = done
		s.mu.Unlock()
		select {
		case <-ctx.Done():
		case <-time.After(min(restFactor*time.Since(woke), time.Second)):
		}
		woke = time.Now()
		return ctx.Err()
	}
}

// newReport keeps nothing that the page does not show.
func newReport(r *compare.Result, err error) *report {
	kept := &report{Computed: time.Now()}
	if short, ok := errors.AsType[*compare.TooShort](err); ok {
		kept.Plant, kept.Stoker, kept.Notes, kept.Simulated = short.Plant, short.Stoker, short.Notes, short.Simulated
		return kept
	} else if err != nil {
		kept.Error = err.Error()
		return kept
	}
	kept.Verdict, kept.Simulated, kept.Batches = r.Verdict(), r.Simulated, r.Batches()
	kept.Plant, kept.Stoker, kept.Notes = r.Plant, r.Stoker, r.Notes
	for _, f := range r.Figures {
		kept.Figures = append(kept.Figures, figure{f, f.Title(), f.Relative(), f.ByBatch()})
	}
	return kept
}
