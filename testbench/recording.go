package testbench

import (
	"fmt"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/store/recording"
)

// Recording asks for a trial to be recorded as `stoker run` would: what the
// controller saw and did, from the start of the warm-up, and nothing of the
// plant's true values.
type Recording struct {
	Dir    string
	Stoker string    // the version
	Start  time.Time // labels the first cycle

	Removed int   // set by Run: files that made way for newer ones
	Err     error // likewise: the failure to write that ended the trial
}

// recorder is a Recording under way.
type recorder struct {
	*Recording
	files *recording.Recorder
}

func newRecorder(t *Trial, cfg cycle.Config, backend hal.Backend, controller *cycle.Controller) *recorder {
	settings, run := t.Site.Recording, t.Site.Run(t.Record.Stoker, backend)
	settings.Dir, settings.Flush = t.Record.Dir, time.Hour
	run.Overlay, run.Simulated = recording.OverlayOf(t.Site.Control, cfg), true
	return &recorder{t.Record, recording.NewRecorder(settings, run, controller)}
}

func (r *recorder) add(in cycle.Inputs, record *cycle.Record) error {
	r.files.Add(r.Start.Add(time.Duration(record.Cycle-1)*time.Second), in, record)
	return r.note(r.files.Write())
}

func (r *recorder) close() error {
	err := r.note(r.files.Close())
	r.Removed = r.files.Removed()
	return err
}

func (r *recorder) note(err error) error {
	if err != nil && r.Err == nil {
		r.Err = fmt.Errorf("cannot write the recording: %w", err)
	}
	return r.Err
}
