// Package periodic runs the control cycle on time.
//
// The loop has a thread to itself and sleeps to absolute deadlines on the
// monotonic clock, so lateness never adds up and setting the date changes
// nothing. Requests come in through a bounded queue, and records go out
// through a ring for each reader. On neither does the cycle wait or allocate.
//
// A cycle that cannot start within its own period is counted as missed and
// skipped. Running it late, back to back with the next, would feed the
// controller the same readings twice. The next cycle is told that it is late,
// and later ones keep the original deadlines.
//
// [Loop.UseRealtime] adds real-time priority and locked memory.
package periodic

import (
	"context"
	"errors"
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
)

// longestSleep bounds how long the loop takes to notice that it should stop.
const longestSleep = 100 * time.Millisecond

// ErrBusy refuses a request while the queue into the cycle is full.
var ErrBusy = errors.New("too many requests are waiting for the next cycle")

// Controller turns one cycle's inputs into a record and commands.
type Controller interface {
	Step(cycle.Inputs) *cycle.Record
	Commands() []hal.Command
	NewRecord() cycle.Record // a blank one, with room for any that Step returns
}

type clock interface {
	now() time.Duration
	sleepUntil(deadline time.Duration) // may return early
}

// Loop joins a controller to a backend.
type Loop struct {
	backend    hal.Backend
	controller Controller
	period     atomic.Int64  // a time.Duration
	duration   time.Duration // of a run; 0 for no end
	clock      clock
	privileges privileges

	inputs   cycle.Inputs
	requests requestQueue
	readers  []*Reader

	cycles, missed atomic.Uint64
	wake, step     histogram
}

// Timing is how well the loop has kept time since it started.
type Timing struct {
	Cycles uint64 `json:"cycles"`
	Missed uint64 `json:"missed"`
	Wake   Spread `json:"wake_us"` // from a deadline to the thread's waking
	Step   Spread `json:"step_us"` // from then until the record is in the rings
}

// New returns a loop that cycles once each period of real time.
func New(backend hal.Backend, controller Controller, period time.Duration) *Loop {
	l := &Loop{
		backend:    backend,
		controller: controller,
		clock:      monotonic{},
		inputs: cycle.Inputs{
			Readings: make([]hal.Reading, len(backend.Inputs())),
			Requests: make([]cycle.Request, 0, cycle.MaxRequests),
		},
	}
	l.SetPeriod(period)
	return l
}

// SetPeriod changes the speed of a simulation, from the end of the next cycle.
// Any goroutine may call it.
func (l *Loop) SetPeriod(period time.Duration) { l.period.Store(int64(period)) }

// Period is the real time between cycles. Any goroutine may call it.
func (l *Loop) Period() time.Duration { return time.Duration(l.period.Load()) }

// StopAfter makes Run return after d. The time that it takes to lock the memory
// does not count, and there is always a first cycle. Call it before Run.
func (l *Loop) StopAfter(d time.Duration) { l.duration = d }

// NewReader returns a reader that may fall capacity records behind before it
// loses any. Call it before Run.
func (l *Loop) NewReader(capacity int) *Reader {
	r := newReader(capacity, l.controller.NewRecord)
	l.readers = append(l.readers, r)
	return r
}

// Request queues a request for the next cycle that has room for it. Any
// goroutine may call it.
func (l *Loop) Request(r cycle.Request) error {
	if !l.requests.add(r) {
		return ErrBusy
	}
	return nil
}

// Cycles counts the completed cycles. Any goroutine may call it.
func (l *Loop) Cycles() uint64 { return l.cycles.Load() }

// Timing may be called from any goroutine.
func (l *Loop) Timing() Timing {
	return Timing{l.cycles.Load(), l.missed.Load(), l.wake.spread(), l.step.spread()}
}

// Run cycles at once and then every period, until ctx ends or its time is up.
func (l *Loop) Run(ctx context.Context) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	l.privileges.acquire(l.clock)
	defer l.privileges.release()
	period, start, end := l.Period(), l.clock.now(), time.Duration(math.MaxInt64)
	if l.duration > 0 {
		end = start + min(l.duration, end-start)
	}
	for deadline := start; l.waitUntil(ctx, min(deadline, end)) && deadline < end; deadline += period {
		woke := l.clock.now()
		l.wake.add(woke - deadline)
		overdue := (woke - deadline) / period
		l.missed.Add(uint64(overdue))
		deadline += overdue * period
		l.inputs.Late = overdue > 0

		l.cycle()
		l.step.add(l.clock.now() - woke)
		l.privileges.review(woke)
		period = l.Period()
	}
}

// waitUntil reports whether the deadline came before the end of ctx.
func (l *Loop) waitUntil(ctx context.Context, deadline time.Duration) bool {
	for ctx.Err() == nil {
		now := l.clock.now()
		if now >= deadline {
			return true
		}
		l.clock.sleepUntil(min(deadline, now+longestSleep))
	}
	return false
}

func (l *Loop) cycle() {
	l.backend.Read(l.inputs.Readings)
	l.inputs.Acknowledged = l.backend.Acknowledged()
	l.inputs.Requests = l.requests.take(l.inputs.Requests[:0])

	record := l.controller.Step(l.inputs)
	l.backend.Write(l.controller.Commands())

	now := time.Now()
	for _, r := range l.readers {
		r.put(record, now)
	}
	l.cycles.Add(1)
}
