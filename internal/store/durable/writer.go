package durable

import (
	"log/slog"
	"sync/atomic"
	"time"
)

const retryInterval = 2 * time.Second

// Pace bounds the time from the end of one write to the start of the next. Zero is no bound.
type Pace struct {
	Least time.Duration // however often a write is asked for
	Most  time.Duration // even if none is
}

// Writer runs a store's writes on a goroutine of its own, so that a disk which
// stalls holds up nobody else. A write that fails is tried again. The nil Writer
// is that of a store without a directory, and does nothing.
type Writer struct {
	what  string
	log   *slog.Logger
	write func() error

	due           chan struct{}
	awaited       chan chan struct{}
	stop, stopped chan struct{}
	failing       atomic.Bool
}

// StartWriter calls write whenever one is due. what names the store in the log, as in "the alarm history".
func StartWriter(what string, pace Pace, log *slog.Logger, write func() error) *Writer {
	w := &Writer{
		what: what, log: log, write: write,
		due: make(chan struct{}, 1), awaited: make(chan chan struct{}), stop: make(chan struct{}), stopped: make(chan struct{}),
	}
	go w.run(pace)
	return w
}

func (w *Writer) run(pace Pace) {
	defer close(w.stopped)
	for {
		var unasked <-chan time.Time
		if w.failing.Load() {
			unasked = time.After(retryInterval - pace.Least)
		} else if pace.Most > 0 {
			unasked = time.After(pace.Most - pace.Least)
		}
		written := make(chan struct{})
		select {
		case <-w.due:
		case <-unasked:
		case written = <-w.awaited:
		case <-w.stop:
			if len(w.due) > 0 || w.failing.Load() {
				w.attempt()
			}
			return
		}
		w.attempt()
		close(written)
		select {
		case <-time.After(pace.Least):
		case <-w.stop:
		}
	}
}

// attempt logs only the first failure of a series, and the end of it.
func (w *Writer) attempt() {
	err := w.write()
	switch failedBefore := w.failing.Swap(err != nil); {
	case err != nil && !failedBefore:
		w.log.Error("cannot save "+w.what, "error", err)
	case err == nil && failedBefore:
		w.log.Info("can save " + w.what + " again")
	}
}

// Request asks for a write. It never waits.
func (w *Writer) Request() {
	if w == nil {
		return
	}
	select {
	case w.due <- struct{}{}:
	default:
	}
}

// RequestAndWait returns once a write that began after the call has ended, or after patience.
func (w *Writer) RequestAndWait(patience time.Duration) {
	if w == nil {
		return
	}
	written, timeout := make(chan struct{}), time.After(patience)
	select {
	case w.awaited <- written:
		select {
		case <-written:
		case <-timeout:
		}
	case <-timeout:
		w.Request()
	}
}

// Failing reports whether the last write failed. It takes no lock.
func (w *Writer) Failing() bool { return w != nil && w.failing.Load() }

// Close makes a last write if one was asked for or has failed, and waits for that no longer than patience.
func (w *Writer) Close(patience time.Duration) {
	if w == nil {
		return
	}
	close(w.stop)
	select {
	case <-w.stopped:
	case <-time.After(patience):
		w.log.Warn("the last changes to " + w.what + " may be lost: the disk does not answer")
	}
}
