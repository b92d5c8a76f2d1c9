// Package past gives a line a long recording without simulating all of it, for benchmarks and tests.
package past

import (
	"context"
	"errors"
	"slices"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/internal/store/trend"
	"stoker/sim"
)

// Month is the longest span of the panel's trends.
const Month = 30 * 24 * time.Hour

// So many cycles are repeated, after those in which the controller goes into auto.
const simulated, settling = 600, 700

// Line records the same simulated minutes again and again, through the real recorder.
type Line struct {
	Columns []cycle.Column
	// Change may alter the values of each cycle before it is recorded.
	Change func(at time.Time, values []float64)

	period   time.Duration
	inputs   []cycle.Inputs
	records  []cycle.Record
	commands [][]hal.Command
	latest   []hal.Command // the controller's, which the recorder reads
	record   cycle.Record
	recorder *recording.Recorder
	keeper   *trend.Keeper
}

// Open starts a run of a site in dir, within the site's size of recording.
func Open(s *site.Site, dir string) (*Line, error) {
	f := s.Control.Furnace
	plant, err := sim.ForSite(s.Line, f, sim.Options{Seed: 1, Noise: true, RandomWaste: true})
	if err != nil {
		return nil, err
	}
	backend, control := sim.NewBackend(plant), s.Control
	control.StartAuto = true
	controller, err := cycle.New(control, backend.Inputs(), backend.Outputs())
	if err != nil {
		return nil, err
	}
	settings := s.Recording
	settings.Dir = dir
	l := &Line{Columns: controller.Columns(), period: time.Duration(f.Period * float64(time.Second)), records: make([]cycle.Record, simulated)}
	l.recorder = recording.NewRecorder(settings, s.Run("past", backend), controller)
	l.keeper = trend.New(l.Columns, f.Period, settings).Keeper(l.recorder)
	for i := range settling + simulated {
		in := cycle.Inputs{Readings: make([]hal.Reading, len(backend.Inputs())), Acknowledged: true}
		backend.Read(in.Readings)
		record := controller.Step(in)
		l.latest = controller.Commands()
		backend.Write(l.latest)
		if i >= settling {
			l.records[i-settling].Set(record)
			l.inputs, l.commands = append(l.inputs, in), append(l.commands, slices.Clone(l.latest))
		}
	}
	return l, l.recorder.Claim()
}

// Column returns the index of a column, or -1.
func (l *Line) Column(name string) int {
	return slices.IndexFunc(l.Columns, func(c cycle.Column) bool { return c.Name == name })
}

// Record adds a cycle for each period from one time up to another.
func (l *Line) Record(from, to time.Time) error {
	for at := from; at.Before(to); at = at.Add(l.period) {
		n := l.record.Cycle
		l.record.Set(&l.records[n%simulated])
		l.record.Cycle = n + 1
		if l.Change != nil {
			l.Change(at, l.record.Values)
		}
		copy(l.latest, l.commands[n%simulated])
		l.recorder.Add(at, l.inputs[n%simulated], &l.record)
		if err := l.recorder.Write(); err != nil {
			return err
		}
	}
	return nil
}

// Summarise does at once what a running stoker does in the background.
func (l *Line) Summarise() (err error) {
	for more := true; more && err == nil; {
		more, err = l.keeper.Step(context.Background())
	}
	return err
}

// Close ends the run.
func (l *Line) Close() error { return l.recorder.Close() }

// Fill leaves dir as a month of running up to now would.
func Fill(s *site.Site, dir string) error {
	const stride = 6 * time.Hour
	l, err := Open(s, dir)
	if err != nil {
		return err
	}
	for at, end := time.Now().Add(-Month), time.Now(); at.Before(end) && err == nil; at = at.Add(stride) {
		err = errors.Join(l.Record(at, at.Add(min(stride, end.Sub(at)))), l.Summarise())
	}
	return errors.Join(err, l.Close())
}
