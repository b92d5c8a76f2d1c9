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

// tape is a Recording under way.
type tape struct {
	*Recording
	recorder *recording.Recorder
}

func newTape(t *Trial, cfg cycle.Config, backend hal.Backend, controller *cycle.Controller) *tape {
	settings, run := t.Site.Recording, t.Site.Run(t.Record.Stoker, backend)
	settings.Dir, settings.Flush = t.Record.Dir, time.Hour
	run.Overlay, run.Simulated = recording.OverlayOf(t.Site.Control, cfg), true
	return &tape{t.Record, recording.NewRecorder(settings, run, controller)}
}

func (t *tape) add(in cycle.Inputs, record *cycle.Record) error {
	t.recorder.Add(t.Start.Add(time.Duration(record.Cycle-1)*time.Second), in, record)
	return t.note(t.recorder.Write())
}

func (t *tape) close() error {
	err := t.note(t.recorder.Close())
	t.Removed = t.recorder.Removed()
	return err
}

func (t *tape) note(err error) error {
	if err != nil && t.Err == nil {
		t.Err = fmt.Errorf("cannot write the recording: %w", err)
	}
	return t.Err
}
