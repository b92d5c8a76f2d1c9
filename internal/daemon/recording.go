package daemon

import (
	"cmp"
	"fmt"
	"log/slog"
	"path/filepath"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/store/recording"
)

// RecordOff is the value of Options.RecordDir that turns recording off.
const RecordOff = "off"

// recordingService runs if there is somewhere to record.
type recordingService struct {
	idle
	recorder *recording.Recorder
	log      *slog.Logger
}

// recordingDir is "" if there is none.
func (d *daemon) recordingDir() string {
	settings := d.Config.Recording
	if d.RecordDir == RecordOff || settings.Off && d.RecordDir == "" {
		return ""
	}
	if dir := cmp.Or(d.RecordDir, settings.Dir); dir != "" || d.stateDir == "" {
		return dir
	}
	return filepath.Join(d.stateDir, recording.Subdirectory)
}

func startRecording(d *daemon) (service, error) {
	settings := d.Config.Recording
	settings.Dir = d.recordingDir()
	if settings.Dir == "" {
		return nil, nil
	}
	run := d.Config.Run(d.Version, d.plant)
	run.Overlay, run.Simulated = d.Overlay, d.plant.simulated()
	recorder := recording.NewRecorder(settings, run, d.controller)
	if d.RecordDir != "" { // otherwise control matters more, and an alarm tells
		if err := recorder.Claim(); err != nil {
			return nil, fmt.Errorf("--record: %w", err)
		}
	}
	if d.store != nil {
		recorder.Restored(d.memory)
	}
	d.log.Info("recording", "dir", settings.Dir, "size_mb", settings.Size>>20)
	recorder.Start(d.Period, d.log)
	d.recorder = recorder
	return recordingService{recorder: recorder, log: d.log}, nil
}

func (s recordingService) beforeCycle(in *cycle.Inputs) {
	in.StorageFailed = in.StorageFailed || s.recorder.Failing()
}

func (s recordingService) afterCycle(in *cycle.Inputs, record *cycle.Record) {
	s.recorder.Add(time.Now(), *in, record)
}

func (s recordingService) stop() {
	if err := s.recorder.Close(); err != nil {
		s.log.Error("the end of the recording is lost", "error", err)
	}
	if lost := s.recorder.Lost(); lost > 0 {
		s.log.Warn("cycles are missing from the recording, because the disk did not keep up", "cycles", lost)
	}
}
