package periodic

import (
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
)

// Reader is one consumer's ring of the latest records. The cycle overwrites
// the oldest without ever waiting. Readers share nothing, so a slow one costs
// only itself.
type Reader struct {
	slots   []slot
	written atomic.Uint64 // records offered by the cycle
	lost    atomic.Uint64
	next    uint64 // the consumer's position
}

// slot belongs to whichever side claims it. The other side does not wait: the
// two meet only when the reader is a whole ring behind, and then the record
// counts as lost.
type slot struct {
	claimed  atomic.Bool
	position uint64
	record   cycle.Record
}

func newReader(capacity int, newRecord func() cycle.Record) *Reader {
	r := &Reader{slots: make([]slot, capacity)}
	for i := range r.slots {
		r.slots[i].record = newRecord()
	}
	return r
}

// put labels its copy of the record with the wall time.
func (r *Reader) put(record *cycle.Record, at time.Time) {
	position := r.written.Load()
	if s := r.claim(position); s != nil {
		s.record.Set(record)
		s.position, s.record.Time = position, at
		s.claimed.Store(false)
	}
	r.written.Store(position + 1)
}

// Next copies out the oldest record not yet read, and reports whether there
// was one. Only one goroutine may call it.
func (r *Reader) Next(into *cycle.Record) bool {
	for {
		unread, capacity := r.written.Load()-r.next, uint64(len(r.slots))
		if unread == 0 {
			return false
		}
		if unread > capacity {
			r.lost.Add(unread - capacity)
			r.next += unread - capacity
		}
		found := r.take(r.next, into)
		r.next++
		if found {
			return true
		}
		r.lost.Add(1)
	}
}

// Lost counts the records that Next found overwritten. Any goroutine may call it.
func (r *Reader) Lost() uint64 { return r.lost.Load() }

func (r *Reader) take(position uint64, into *cycle.Record) bool {
	s := r.claim(position)
	if s == nil {
		return false
	}
	defer s.claimed.Store(false)
	if s.position != position {
		return false
	}
	into.Set(&s.record)
	return true
}

func (r *Reader) claim(position uint64) *slot {
	if s := &r.slots[position%uint64(len(r.slots))]; s.claimed.CompareAndSwap(false, true) {
		return s
	}
	return nil
}
