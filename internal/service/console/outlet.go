package console

import (
	"io"
	"log/slog"
	"sync"
	"time"
)

const (
	longestBacklog = 256 << 10 // bytes
	flushPatience  = 2 * time.Second
)

// Outlet passes writes on in order, and never makes the writer wait: a pipe
// may go unread, and Ctrl-S stops a terminal. What does not fit in its backlog
// is dropped, a whole write at a time, and a warning marks the gap.
type Outlet struct {
	to io.Writer

	mu      sync.Mutex // never held over a write
	backlog []byte
	dropped int           // writes, all later than the backlog
	drained chan struct{} // nil while there is nothing to write
}

// NewOutlet returns an outlet that leads to w.
func NewOutlet(w io.Writer) *Outlet { return &Outlet{to: w} }

func (o *Outlet) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.backlog) >= longestBacklog {
		o.dropped++
		return len(p), nil
	}
	o.backlog = append(o.backlog, p...)
	if o.drained == nil {
		o.drained = make(chan struct{})
		go o.drain()
	}
	return len(p), nil
}

// Flush waits for the backlog to be written, but not for long.
func (o *Outlet) Flush() {
	if drained := o.pending(); drained != nil {
		select {
		case <-drained:
		case <-time.After(flushPatience):
		}
	}
}

func (o *Outlet) pending() <-chan struct{} {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.drained
}

func (o *Outlet) drain() {
	for text, dropped := o.take(); len(text) > 0; text, dropped = o.take() {
		_, _ = o.to.Write(text) // there is nowhere to report a failing log or screen
		if dropped > 0 {
			slog.New(slog.NewTextHandler(o.to, nil)).Warn("the log was not read in time", "lines_lost", dropped)
		}
	}
}

// take empties the backlog. If that was empty, the draining is over.
func (o *Outlet) take() (text []byte, dropped int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	text, dropped = o.backlog, o.dropped
	o.backlog, o.dropped = nil, 0
	if len(text) == 0 {
		close(o.drained)
		o.drained = nil
	}
	return text, dropped
}
