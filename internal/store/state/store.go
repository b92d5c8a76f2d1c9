// Package state carries the controller's memory over a restart or a power cut.
//
// The cycle leaves its memory in a mailbox and never meets the disk. A worker
// saves each part as often as it deserves: the latch at once, what operators chose within
// seconds, and the observer once a minute, to spare the SD card. The latch has
// a file of its own that is seldom written, so that losing the busy file does
// not stop the line.
package state

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/store/durable"
)

const (
	pollInterval  = 20 * time.Millisecond
	closeDeadline = 3 * time.Second
)

// Store is a state directory in use.
type Store struct {
	loaded  cycle.Memory
	mailbox *mailbox
	saver   *saver
	offered bool // belongs to the worker
	closing chan struct{}
	done    chan error
}

// Open reads a directory, logs what is lost, and starts saving there. It fails
// only if another stoker holds it: one that cannot be written shows in Failing.
func Open(dir string, log *slog.Logger) (*Store, error) {
	lock, err := durable.LockDir(dir)
	if errors.Is(err, durable.ErrLocked) {
		return nil, fmt.Errorf("the state directory %s is %w", dir, err)
	}
	s := &Store{
		loaded: load(dir, log), mailbox: newMailbox(), saver: newSaver(dir, lock, log),
		closing: make(chan struct{}), done: make(chan error, 1),
	}
	go s.run()
	return s, nil
}

// Load returns what the directory held at Open, for Controller.Restore.
func (s *Store) Load() cycle.Memory { return s.loaded }

// Recall is Load for a start: it warns of a latch, and clears that and a lock-out if asked to reset.
func (s *Store) Recall(reset bool) cycle.Memory {
	memory := s.loaded
	memory.LockedOut = memory.LockedOut && !reset
	switch {
	case memory.Latch == "":
	case reset:
		s.saver.log.Warn("the latch is cleared by --reset", "was", memory.Latch)
		memory.Latch = ""
	default:
		s.saver.log.Warn("safe is still latched; remove the cause, then reset it, or start once with --reset", "reason", memory.Latch)
	}
	return memory
}

// Offer takes the controller's memory after a Step, on the cycle's goroutine.
// It never waits, and allocates only until its three buffers have grown.
func (s *Store) Offer(c *cycle.Controller) {
	c.Remember(s.mailbox.draft())
	s.mailbox.post()
}

// Failing reports whether the disk refuses writes or has stalled. It never waits.
func (s *Store) Failing() bool { return s.saver.failing() }

// Close saves the last offer, if the disk takes it within a few seconds, and
// gives up the directory. Call it once.
func (s *Store) Close() error {
	close(s.closing)
	select {
	case err := <-s.done:
		return err
	case <-time.After(closeDeadline):
		return fmt.Errorf("the state is not saved: %s did not answer in %v", s.saver.dir, closeDeadline)
	}
}

func (s *Store) run() {
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	for {
		s.saver.saveWhatIsDue(s.newest(), time.Now())
		select {
		case <-poll.C:
		case <-s.closing:
			s.done <- s.saver.finish(s.newest())
			return
		}
	}
}

func (s *Store) newest() *cycle.Memory {
	if m := s.mailbox.collect(); m != nil {
		if !s.offered {
			s.offered = true
			s.warnOfLostStations(m)
		}
		return m
	}
	return &s.loaded
}

// warnOfLostStations names those that the controller has not taken up whole.
func (s *Store) warnOfLostStations(first *cycle.Memory) {
	for _, was := range s.loaded.Stations {
		if !slices.ContainsFunc(first.Stations, func(is cycle.NamedStation) bool { return sameStation(was, is, false) }) {
			s.saver.log.Warn("a saved manual or bias no longer fits the site's actuator, and is not in force as it was",
				"actuator", was.Name, "unit", was.Unit, "manual", was.Manual, "bias", was.Bias)
		}
	}
}
