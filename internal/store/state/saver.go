package state

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/cycle/adapt"
	"stoker/internal/store/durable"
)

const (
	routineInterval = time.Minute
	changeInterval  = 2 * time.Second // between saves, however often a setpoint changes
	retryInterval   = 2 * time.Second
	stallLimit      = 10 * time.Second // a write that takes longer counts as failing
)

// saver decides what to write and when. All but failing belongs to the worker.
type saver struct {
	dir  string
	lock io.Closer // nil until the directory could be opened
	log  *slog.Logger

	// What the disk holds. Nil or zero until first written.
	latch     *latch
	setpoints []cycle.Named
	choices   cycle.Choices
	stations  []cycle.NamedStation
	adapted   adapt.Memory
	settled   bool
	savedAt   time.Time

	retryAt   time.Time
	failed    atomic.Bool
	busySince atomic.Pointer[time.Time] // nil between writes
}

func newSaver(dir string, lock io.Closer, log *slog.Logger) *saver {
	return &saver{dir: dir, lock: lock, log: log}
}

func (s *saver) failing() bool {
	since := s.busySince.Load()
	return s.failed.Load() || since != nil && time.Since(*since) > stallLimit
}

func (s *saver) saveWhatIsDue(m *cycle.Memory, now time.Time) {
	everything := s.failed.Load() || s.memoryDue(m, now)
	if now.Before(s.retryAt) || !everything && !s.latchDue(m) {
		return
	}
	err := s.save(m, everything, now)
	if err != nil {
		s.retryAt = now.Add(retryInterval)
	}
	switch failedBefore := s.failed.Swap(err != nil); {
	case err != nil && !failedBefore:
		s.log.Warn("the state cannot be saved; control goes on, but a restart would forget latch and setpoints", "error", err)
	case err == nil && failedBefore:
		s.log.Info("the state is being saved again", "dir", s.dir)
	}
}

func (s *saver) latchDue(m *cycle.Memory) bool { return s.latch == nil || s.latch.Reason != m.Latch }

func (s *saver) memoryDue(m *cycle.Memory, now time.Time) bool {
	age := now.Sub(s.savedAt)
	changed := m.Settled != s.settled || m.Choices != s.choices || !m.Adaptation.InForceAs(s.adapted) || !slices.Equal(m.Setpoints, s.setpoints) ||
		!slices.EqualFunc(m.Stations, s.stations, func(a, b cycle.NamedStation) bool { return sameStation(a, b, m.Driving || len(m.WithheldFeed) > 0) })
	return age >= routineInterval || changed && age >= changeInterval
}

// sameStation overlooks a target that only follows the plant, to spare the disk.
func sameStation(a, b cycle.NamedStation, operatorsTarget bool) bool {
	if !operatorsTarget {
		a.Target = b.Target
	}
	return a == b
}

// save writes the latch if it has changed, and then perhaps the rest.
func (s *saver) save(m *cycle.Memory, everything bool, now time.Time) (err error) {
	s.busySince.Store(new(now))
	defer s.busySince.Store(nil)
	if s.lock == nil {
		s.lock, err = durable.LockDir(s.dir)
		if err != nil {
			return err
		}
	}
	// After a failure the directory may have gone, and the latch with it.
	if s.latchDue(m) || s.failed.Load() {
		s.latch = nil
		if err := durable.Save(filepath.Join(s.dir, latchFile), formatVersion, latch{m.Latch}); err != nil {
			return err
		}
		s.latch = &latch{m.Latch}
	}
	if !everything {
		return nil
	}
	if err := durable.Save(filepath.Join(s.dir, memoryFile), formatVersion, storable(*m)); err != nil {
		return err
	}
	s.setpoints, s.choices, s.settled, s.savedAt = slices.Clone(m.Setpoints), m.Choices, m.Settled, now
	s.stations, s.adapted = slices.Clone(m.Stations), m.Adaptation
	s.adapted.Terms = slices.Clone(s.adapted.Terms)
	return nil
}

// finish saves everything and gives up the directory.
func (s *saver) finish(m *cycle.Memory) error {
	err := s.save(m, true, time.Now())
	if s.lock != nil {
		err = errors.Join(err, s.lock.Close())
	}
	if err != nil {
		return fmt.Errorf("the state is not saved: %w", err)
	}
	return nil
}
