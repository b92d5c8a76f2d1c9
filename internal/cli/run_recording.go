package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/store/recording"
	"stoker/loops"
)

// recordOff is the value of --record that turns recording off.
const recordOff = "off"

// recordingService is idle if there is nowhere to record.
type recordingService struct {
	dir      string // from --record
	overlay  recording.Overlay
	recorder *recording.Recorder
}

type recordingSummary struct {
	Dir  string `json:"dir"`
	Lost uint64 `json:"lost"` // cycles
}

// start must come before the controller's memory is restored.
func (s *recordingService) start(r *running) error {
	settings, asked := r.site.Recording, s.dir != ""
	if s.dir == recordOff || settings.Off && !asked {
		return nil
	}
	if s.dir = cmp.Or(s.dir, settings.Dir); s.dir == "" && r.stateDir == "" {
		return nil
	}
	s.dir = cmp.Or(s.dir, filepath.Join(r.stateDir, recording.Subdirectory))
	settings.Dir = s.dir
	run := r.site.Run(version(), r.backend)
	run.Overlay, run.Simulated = s.overlay, r.plant != nil
	recorder := recording.NewRecorder(settings, run, r.controller)
	if asked { // otherwise control matters more, and an alarm tells
		if err := recorder.Claim(); err != nil {
			return fmt.Errorf("--record: %w", err)
		}
	}
	r.log.Info("recording", "dir", s.dir, "size_mb", settings.Size>>20)
	recorder.Start(r.period, r.log)
	s.recorder = recorder
	return nil
}

func (s *recordingService) restored(memory cycle.Memory) {
	if s.recorder != nil {
		s.recorder.Restored(memory)
	}
}

// report runs on the cycle's goroutine.
func (s *recordingService) report(t *loops.Troubles) {
	t.StorageFailed = t.StorageFailed || s.recorder != nil && s.recorder.Failing()
}

// add runs on the cycle's goroutine.
func (s *recordingService) add(in cycle.Inputs, record *cycle.Record) {
	if s.recorder != nil {
		s.recorder.Add(time.Now(), in, record)
	}
}

func (s *recordingService) summary() *recordingSummary {
	if s.recorder == nil {
		return nil
	}
	return &recordingSummary{s.dir, s.recorder.Lost()}
}

func (s *recordingService) stop(r *running) {
	if s.recorder == nil {
		return
	}
	if err := s.recorder.Close(); err != nil {
		r.log.Error("the end of the recording is lost", "error", err)
	}
	if lost := s.recorder.Lost(); lost > 0 {
		r.log.Warn("cycles are missing from the recording, because the disk did not keep up", "cycles", lost)
	}
}
