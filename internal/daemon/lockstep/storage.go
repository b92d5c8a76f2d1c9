package lockstep

import (
	"errors"
	"fmt"
	"log/slog"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/store/recording"
	"stoker/internal/store/state"
)

// storage is the recording and the saved state, either of which may be nil.
// The plant waits for the disk, so no cycle goes unrecorded.
type storage struct {
	log        *slog.Logger
	controller *cycle.Controller
	store      *state.Store
	recorder   *recording.Recorder
	clock      time.Time // labels the next cycle: the start, and from there plant time
	period     time.Duration
}

// openStorage also gives the controller its memory.
func openStorage(o Options, run recording.Run, controller *cycle.Controller) (*storage, error) {
	s := &storage{log: o.Log, controller: controller, clock: time.Now(), period: o.Site.Period()}
	if o.RecordDir != "" {
		settings := o.Site.Recording
		settings.Dir = o.RecordDir
		s.recorder = recording.NewRecorder(settings, run, controller)
		if err := s.recorder.Claim(); err != nil {
			return nil, fmt.Errorf("cannot record: %w", err)
		}
	}
	if o.StateDir == "" {
		return s, nil
	}
	store, err := state.Open(o.StateDir, o.Log)
	if err != nil {
		return nil, errors.Join(err, s.close())
	}
	s.store = store
	memory := store.Recall(o.Reset)
	controller.Restore(memory)
	if s.recorder != nil {
		s.recorder.Restored(memory)
	}
	return s, nil
}

func (s *storage) failing() bool { return s.store != nil && s.store.Failing() }

// add follows each cycle.
func (s *storage) add(in cycle.Inputs, record *cycle.Record) error {
	if s.store != nil {
		s.store.Offer(s.controller)
	}
	if s.recorder == nil {
		return nil
	}
	s.recorder.Add(s.clock, in, record)
	s.clock = s.clock.Add(s.period)
	if err := s.recorder.Write(); err != nil {
		return fmt.Errorf("cannot write the recording: %w", err)
	}
	return nil
}

func (s *storage) close() (err error) {
	if s.store != nil {
		err = s.store.Close()
	}
	if s.recorder == nil {
		return err
	}
	if lost := s.recorder.Close(); lost != nil {
		err = errors.Join(err, fmt.Errorf("the end of the recording is lost: %w", lost))
	}
	if removed := s.recorder.Removed(); removed > 0 {
		s.log.Warn("the recording reached the site's size_mb, and its oldest files made way", "files", removed)
	}
	return err
}
