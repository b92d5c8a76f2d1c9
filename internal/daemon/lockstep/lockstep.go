// Package lockstep lets any simulator drive the controller over CSV: a header
// each way, and then one cycle for each row in, answered by one row out.
// It opens no bus and keeps no time.
package lockstep

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"strings"
	"sync"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/service/eventlog"
	"stoker/internal/site"
	"stoker/internal/store/recording"
)

// Options describe a run. The site's own directories are never used: they are its furnace's.
type Options struct {
	Site      *site.Site
	Overlay   recording.Overlay // laid over the site
	Version   string            // of stoker
	RecordDir string            // "" for no recording
	StateDir  string            // "" to keep no state
	Reset     bool              // clears a saved latch
	Log       *slog.Logger
}

// DesignError says that the site and the overlay make no controller.
type DesignError struct{ error }

// Run serves the link until the input or ctx ends. Whatever ends it, the
// recording and the state hold every cycle that ran.
func Run(ctx context.Context, in io.Reader, out io.Writer, o Options) error {
	l := &link{Options: o, reader: newReader(in), writer: writer{out: out}}
	done := make(chan error, 1)
	go func() { done <- l.serve() }() // a read cannot be interrupted
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
	}
	return errors.Join(err, l.close())
}

// errClosed ends a link that Run has left behind.
var errClosed = errors.New("the link is closed")

type link struct {
	Options
	reader *reader
	writer writer
	header *header
	inputs cycle.Inputs

	mu         sync.Mutex // never held while waiting for the simulator
	closed     bool
	controller *cycle.Controller
	storage    *storage
	events     *eventlog.Log
}

func (l *link) serve() error {
	err := l.exchangeHeaders()
	for err == nil {
		err = l.answer()
	}
	if err == io.EOF {
		return nil
	}
	return err
}

func (l *link) exchangeHeaders() (err error) {
	f := l.Site.Control.Furnace
	l.header, err = readHeader(l.reader, f)
	if err != nil {
		return err
	}
	if ignored := l.header.ignored; len(ignored) > 0 {
		l.Log.Warn("ignoring columns that the site does not have", "columns", strings.Join(ignored, ", "))
	}
	_, outputs := f.Channels()
	if err := l.start(l.header.inputs, outputs); err != nil {
		return err
	}
	return l.writer.header(outputs)
}

func (l *link) start(inputs, outputs []string) (err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return errClosed
	}
	cfg := l.Overlay.On(l.Site.Control)
	l.controller, err = cycle.New(cfg, inputs, outputs)
	if err != nil {
		return DesignError{err}
	}
	if !cfg.StartAuto {
		l.Log.Warn(`the site starts in shadow, so nothing will be written; to control, give it start = "auto"`)
	}
	l.inputs = cycle.Inputs{Readings: make([]hal.Reading, len(inputs)), Acknowledged: true}
	l.events = eventlog.New(l.Log, l.controller.Columns(), l.controller.Alarms())
	run := l.Site.Describe(l.Version, inputs, outputs)
	run.Overlay, run.Simulated = l.Overlay, true
	l.storage, err = openStorage(l.Options, run, l.controller)
	return err
}

// answer takes a row and gives one back.
func (l *link) answer() error {
	if err := l.reader.next(); err != nil {
		return err
	}
	if err := l.reader.readings(l.header, l.inputs.Readings); err != nil {
		return err
	}
	record, err := l.cycle()
	if err != nil {
		return err
	}
	l.events.Add(record)
	return l.writer.row(l.controller.Commands(), record)
}

func (l *link) cycle() (*cycle.Record, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return nil, errClosed
	}
	l.inputs.StorageFailed = l.storage.failing()
	record := l.controller.Step(l.inputs)
	return record, l.storage.add(l.inputs, record)
}

func (l *link) close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.closed = true
	if l.storage == nil {
		return nil
	}
	return l.storage.close()
}
