// Package spool keeps messages until their receiver has acknowledged them.
//
// Messages wait in memory, in batches. A batch that is not acknowledged within
// a quarter of a second is written to a segment file, so a receiver that keeps
// up costs the SD card next to nothing. One goroutine does all the work on the
// disk, and never while it holds the lock: when the disk fails or stalls,
// messages still flow through memory. Memory and disk are both bounded, and
// give up their oldest messages first.
package spool

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	memoryLimit   = 4 << 20   // bytes that are nowhere else
	liveLimit     = 1 << 20   // bytes that stay in memory although the disk has them
	portion       = 128 << 10 // bytes read or written at a time
	batchOverhead = 128       // bytes that a batch costs beside its data
	stallAfter    = 3 * time.Second
	liveFor       = 10 * time.Second // so that a link slower than the messages still carries recent ones
)

// Stats is how a spool is doing.
type Stats struct {
	Waiting uint64 // messages not yet acknowledged
	Dropped uint64 // messages given up for want of room, or found damaged
	Problem string // why the disk cannot be used
}

// Spool may be added to from any goroutine. One goroutine takes from it.
type Spool struct {
	ready chan struct{}
	disk  *disk // nil if there is only memory
	full  atomic.Bool

	mu            sync.Mutex
	held          []*Batch // in memory, oldest first
	loaded        []*Batch // read back from the disk, oldest first
	unstored      int      // bytes of held that the disk has not got
	offline       bool
	backlogOnDisk bool
	waiting       int
	dropped       int
	waitingAtFull int
}

// Open returns a spool of at most size bytes in dir, or in memory alone if dir
// is "". It does not wait for the disk, whose faults show in Stats.
func Open(dir string, size int64) *Spool {
	s := &Spool{ready: make(chan struct{}, 1)}
	if dir != "" {
		s.disk = newDisk(s, dir, size)
		go s.disk.run()
	}
	return s
}

// Add copies messages into the spool as one batch. It never waits for the disk.
func (s *Spool) Add(messages ...Message) { s.add(messages, true) }

// AddBacklog is Add for messages that are to wait behind all the others.
func (s *Spool) AddBacklog(messages ...Message) { s.add(messages, false) }

func (s *Spool) add(messages []Message, live bool) {
	if len(messages) == 0 {
		return
	}
	b := newBatch(messages)
	s.mu.Lock()
	defer s.mu.Unlock()
	b.live = live && !s.offline
	s.held = append(s.held, b)
	s.waiting += b.count
	s.unstored += b.cost()
	for s.unstored > memoryLimit && s.dropOldest() {
	}
	if s.unstored > 4*portion {
		s.wakeDisk()
	}
	signal(s.ready)
}

func (b *Batch) cost() int { return len(b.data) + batchOverhead }

func (s *Spool) dropOldest() bool {
	i := slices.IndexFunc(s.held, func(b *Batch) bool { return !b.stored() && !b.storing && !b.taken && !b.acked })
	if i < 0 {
		return false
	}
	s.unstored -= s.held[i].cost()
	s.overflow(s.held[i].count)
	s.held = slices.Delete(s.held, i, i+1)
	return true
}

// overflow counts messages that were dropped for want of room.
func (s *Spool) overflow(count int) {
	if count > 0 {
		s.lose(count)
		s.waitingAtFull = s.waiting
		s.full.Store(true)
	}
}

func (s *Spool) lose(count int) {
	s.waiting -= count
	s.dropped += count
}

// Crowded reports that a working disk has fallen behind. A sender that can wait a moment should.
func (s *Spool) Crowded() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.disk != nil && !s.Failing() && s.unstored > memoryLimit/2
}

// Ready signals that there may be something to take.
func (s *Spool) Ready() <-chan struct{} { return s.ready }

// TakeLive returns live batches, oldest first, until they fill room bytes. Those
// that have waited too long join the backlog. Acknowledge what is taken, or go Offline.
func (s *Spool) TakeLive(room int) []*Batch {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range s.held {
		if b.live && !b.taken && time.Since(b.added) > liveFor {
			b.live = false
		}
	}
	return take(s.held, true, room)
}

// TakeBacklog does the same for the backlog.
func (s *Spool) TakeBacklog(room int) []*Batch {
	s.mu.Lock()
	defer s.mu.Unlock()
	taken := take(s.loaded, false, room)
	if taken == nil && (!s.backlogOnDisk || s.Failing()) {
		return take(s.held, false, room)
	}
	return taken
}

func take(from []*Batch, live bool, room int) (taken []*Batch) {
	for _, b := range from {
		if room <= 0 {
			break
		}
		if b.live == live && !b.taken && !b.acked {
			b.taken, room = true, room-b.cost()
			taken = append(taken, b)
		}
	}
	return taken
}

// Acknowledge lets go of a batch that the receiver has confirmed.
func (s *Spool) Acknowledge(b *Batch) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !b.stored() {
		s.unstored -= b.cost()
	}
	b.acked, b.taken, b.data = true, false, nil
	s.waiting -= b.count
	if s.waiting <= s.waitingAtFull/2 {
		s.full.Store(false)
	}
	if b.stored() || b.storing {
		s.wakeDisk() // to note it there
	} else if i := slices.Index(s.held, b); i >= 0 {
		s.held = slices.Delete(s.held, i, i+1)
	}
}

// Offline takes back what is not acknowledged. That, and all that is added
// until Online, is backlog.
func (s *Spool) Offline() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.offline = true
	for _, b := range slices.Concat(s.held, s.loaded) {
		b.live, b.taken = false, false
	}
}

// Online makes what is added from now on live, as it is in a new spool.
func (s *Spool) Online() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.offline = false
	s.wakeDisk()
}

// Backlogged reports whether more waits than live messages.
func (s *Spool) Backlogged() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.backlogOnDisk || slices.ContainsFunc(s.held, func(b *Batch) bool { return !b.live })
}

// Stats may be called from any goroutine.
func (s *Spool) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := Stats{Waiting: uint64(s.waiting), Dropped: uint64(s.dropped)}
	if s.disk != nil {
		if err := s.disk.fault(); err != nil {
			stats.Problem = err.Error()
		}
	}
	return stats
}

// Failing reports whether the disk refuses writes or has stalled. It takes no lock.
func (s *Spool) Failing() bool { return s.disk != nil && s.disk.fault() != nil }

// Full holds from a drop for want of room until half of the backlog has gone. It takes no lock.
func (s *Spool) Full() bool { return s.full.Load() }

// Close writes out what waits, unless the disk stalls, and says why if some of it is not kept.
func (s *Spool) Close() error {
	if s.disk == nil {
		return nil
	}
	close(s.disk.closing)
	select {
	case <-s.disk.done:
		return s.disk.fault()
	case <-time.After(stallAfter):
		return errStalled
	}
}

func (s *Spool) wakeDisk() {
	if s.disk != nil {
		signal(s.disk.wake)
	}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
