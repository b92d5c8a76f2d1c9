package daemon

import (
	"context"
	"encoding/json"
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
	gainSlice, gainRest = 5 * time.Millisecond, 7

	// A result stands for 30 times as long as it took, within these.
	gainStandsFor              = 30
	shortestGain, longestGain  = time.Minute, time.Hour
	shortestGainWithoutReading = 5 * time.Second

	gainBatchesInMemory = 240 // 30 days
)

// gainService gives the panel what `stoker compare` gives: on the recording, or without one on the cycles of this run.
// Nothing is read until a page asks, and all pages share one result.
type gainService struct {
	idle
	learning *learningWatch
	cancel   context.CancelFunc
	compare  func() (*compare.Result, error)
	shortest time.Duration // that a result stands

	mu     sync.Mutex
	status gainStatus
	due    time.Time       // of the next computation
	live   *compare.Cycles // nil with a recording
	entry  recording.Entry // the last that it was given
}

// gainStatus is the document of /api/gain.
type gainStatus struct {
	Schema    int         `json:"schema"`
	Recorded  bool        `json:"recorded"`
	Computing bool        `json:"computing"`
	Progress  float64     `json:"progress"` // of that, from 0 to 1
	Last      *gainReport `json:"last,omitempty"`
}

// gainReport is a finished computation. It has figures, or an error, or else too little time on a side.
type gainReport struct {
	Computed  time.Time       `json:"computed"`
	Error     string          `json:"error,omitempty"`
	Verdict   string          `json:"verdict,omitempty"`
	Simulated bool            `json:"simulated"`
	Plant     compare.Side    `json:"plant"`
	Stoker    compare.Side    `json:"stoker"`
	Notes     []string        `json:"notes,omitempty"`
	Figures   []gainFigure    `json:"figures,omitempty"`
	Batches   []compare.Batch `json:"batches,omitempty"`
}

type gainFigure struct {
	compare.Figure
	Title    string       `json:"title"`
	Relative bool         `json:"relative"`
	ByBatch  chart.Values `json:"by_batch"`
}

func startGain(d *daemon) (service, error) {
	if d.Config.Panel.Listen == panel.Off {
		return nil, nil
	}
	f, dir := d.Config.Control.Furnace, d.recordingDir()
	s := newGainService(f, dir)
	if dir == "" {
		s.entry.Run = liveRun(d.controller, f.Period, d.plant.simulated())
	}
	s.learning = newLearningWatch(d)
	d.routes = append(d.routes, jsonRoute("/api/gain", s.ask), jsonRoute("/api/learning", s.learning.status))
	return s, nil
}

// newGainService reads the recording in dir, unless that is "".
func newGainService(f *furnace.Furnace, dir string) *gainService {
	ctx, cancel := context.WithCancel(context.Background())
	s := &gainService{cancel: cancel, status: gainStatus{Schema: 1, Recorded: dir != ""}}
	if dir != "" {
		s.shortest, s.compare = shortestGain, func() (*compare.Result, error) {
			if unwritten(dir) {
				return nil, &compare.TooShort{Notes: []string{"nothing has been written to the recording yet"}}
			}
			return compare.NewCycles(f).Recording(dir, s.paced(ctx))
		}
		return s
	}
	s.live, s.entry.Row = compare.NewCycles(f), new(recording.Row)
	s.live.MostBatches = gainBatchesInMemory
	s.shortest, s.compare = shortestGainWithoutReading, func() (*compare.Result, error) {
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

func jsonRoute[T any](path string, document func() T) panel.Route {
	return panel.Route{Path: path, Read: func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if err := json.NewEncoder(w).Encode(document()); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	}}
}

func (s *gainService) afterCycle(*cycle.Inputs, *cycle.Record) { s.learning.take() }

func (s *gainService) add(r *cycle.Record) {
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

// stop does not wait for a computation, which may be held up by the disk.
func (s *gainService) stop() { s.cancel() }

// ask answers at once, and starts a computation if one is due.
func (s *gainService) ask() gainStatus {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.status.Computing && !time.Now().Before(s.due) {
		s.status.Computing, s.status.Progress = true, 0
		go s.compute()
	}
	return s.status
}

func (s *gainService) compute() {
	start := time.Now()
	report := newGainReport(s.compare())
	s.mu.Lock()
	defer s.mu.Unlock()
	s.status.Computing, s.status.Last = false, report
	s.due = time.Now().Add(min(max(gainStandsFor*time.Since(start), s.shortest), longestGain))
}

// paced returns what follows each cycle that is read. It keeps the reading to an eighth of a core.
func (s *gainService) paced(ctx context.Context) func(done float64) error {
	const cyclesAtOnce = 64
	woke, cycles := time.Now(), 0
	return func(done float64) error {
		cycles++
		if cycles%cyclesAtOnce != 0 || time.Since(woke) < gainSlice {
			return nil
		}
		s.mu.Lock()
		s.status.Progress = done
		s.mu.Unlock()
		select {
		case <-ctx.Done():
		case <-time.After(min(gainRest*time.Since(woke), time.Second)):
		}
		woke = time.Now()
		return ctx.Err()
	}
}

// newGainReport keeps nothing that the page does not show.
func newGainReport(r *compare.Result, err error) *gainReport {
	report := &gainReport{Computed: time.Now()}
	if short, ok := errors.AsType[*compare.TooShort](err); ok {
		report.Plant, report.Stoker, report.Notes, report.Simulated = short.Plant, short.Stoker, short.Notes, short.Simulated
		return report
	} else if err != nil {
		report.Error = err.Error()
		return report
	}
	report.Verdict, report.Simulated, report.Batches = r.Verdict(), r.Simulated, r.Batches()
	report.Plant, report.Stoker, report.Notes = r.Plant, r.Stoker, r.Notes
	for _, f := range r.Figures {
		report.Figures = append(report.Figures, gainFigure{f, f.Title(), f.Relative(), f.ByBatch()})
	}
	return report
}
