package hal

import (
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"
)

// The cells in this file are wait-free: the cycle may run at real-time
// priority, where retrying until a preempted writer finishes would never end.
// A writer stores the value first and the word that describes it last, and a
// reader loads them in the opposite order. The worst a reader can see is thus
// a value newer than its description, which is harmless.

var (
	errNeverRead = errors.New("not read yet")
	errNotFinite = errors.New("the value is not a finite number")
)

// Input carries one channel from a bus worker to the cycle. One goroutine may
// call Set, Fail and Explain; any may call Reading and Cause.
type Input struct {
	maxAge  time.Duration
	epoch   time.Time
	value   atomic.Uint64 // bits of the last good value
	setAt   atomic.Int64  // its time since epoch
	quality atomic.Uint32
	cause   atomic.Pointer[error]

	// A validity bit judges its signal before it reads Good itself, so that
	// no verdict from before an outage can show.
	validates *Validity
}

// NewInput returns a cell that reads Missing until it is first set, and Stale
// whenever its value is older than maxAge.
func NewInput(maxAge time.Duration) *Input {
	return &Input{maxAge: maxAge, epoch: time.Now()}
}

// Set records a value that the device has just given. NaN and the infinities
// count as a Fault.
func (in *Input) Set(v float64) {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		in.Fail(Fault, errNotFinite)
		return
	}
	if in.validates != nil {
		in.validates.confirm(v)
	}
	in.value.Store(math.Float64bits(v))
	in.setAt.Store(int64(time.Since(in.epoch)))
	in.quality.Store(uint32(Good))
}

// Fail marks the channel bad until the next Set. The last good value stays,
// and goes on ageing. Good is no failure, and is taken as Fault. Fail
// allocates only when the cause changes.
func (in *Input) Fail(q Quality, cause error) {
	if q == Good {
		q = Fault
	}
	if last := in.cause.Load(); last == nil || !errors.Is(*last, cause) || !errors.Is(cause, *last) {
		in.cause.Store(new(cause))
	}
	in.quality.Store(uint32(q))
}

// Explain gives a cause to a reading that has gone bad, and leaves a good one to age.
func (in *Input) Explain(cause error) {
	if q := in.Reading().Quality; q != Good {
		in.Fail(q, cause)
	}
}

// Reading returns the channel as it is now. It judges the age itself, so a
// worker that has stalled cannot leave a value looking good.
func (in *Input) Reading() Reading {
	quality := Quality(in.quality.Load())
	setAt := time.Duration(in.setAt.Load())
	r := Reading{Value: math.Float64frombits(in.value.Load()), Quality: quality, Age: time.Since(in.epoch) - setAt}
	if r.Quality == Good && r.Age > in.maxAge {
		r.Quality = Stale
	}
	return r
}

// Cause explains to a person why the reading is not Good, and is nil when it
// is. It may allocate, and is not for the cycle.
func (in *Input) Cause() error {
	quality := in.Reading().Quality
	if quality == Good {
		return nil
	}
	if Quality(in.quality.Load()) == Good {
		return fmt.Errorf("no new value for more than %v", in.maxAge)
	}
	if cause := in.cause.Load(); cause != nil && *cause != nil {
		return *cause
	}
	if quality == Missing {
		return errNeverRead
	}
	return errors.New(quality.String())
}

// Output carries one channel from the cycle to a bus worker. The cycle calls
// Put, and one worker calls Take and Ack. Only the newest command is kept.
type Output struct {
	deadline time.Duration
	epoch    time.Time

	// Written by the cycle. Times count from epoch.
	value     atomic.Uint64 // bits of the newest command
	renewedAt atomic.Int64  // when it was put
	waitingAt atomic.Int64  // when a command was last put with none outstanding
	offered   atomic.Uint64 // its ticket, or 0 once withdrawn
	issued    uint64        // the highest ticket so far

	// Written by the worker.
	ackedAt atomic.Int64
	acked   atomic.Uint64 // the highest ticket acknowledged
}

// NewOutput returns a cell with nothing to write. The deadline bounds both the
// age of a command that may still be sent and the wait for an acknowledgement.
func NewOutput(deadline time.Duration) *Output {
	return &Output{deadline: deadline, epoch: time.Now()}
}

// Put replaces the command, or withdraws it if c.Write is false. A repeated
// value is a new command: a device that has restarted needs it again.
func (out *Output) Put(c Command) {
	if !c.Write {
		out.offered.Store(0)
		return
	}
	now := int64(time.Since(out.epoch))
	if _, waiting := out.outstanding(); !waiting {
		out.waitingAt.Store(now)
	}
	out.value.Store(math.Float64bits(c.Value))
	out.renewedAt.Store(now)
	out.issued++
	out.offered.Store(out.issued)
}

// Take returns the newest command not yet acknowledged, and returns it again
// until Ack has its ticket. ok is false if there is none, if it was withdrawn,
// or if the cycle has not renewed it within the deadline.
func (out *Output) Take() (value float64, ticket uint64, ok bool) {
	ticket, waiting := out.outstanding()
	if !waiting || out.overdue(out.renewedAt.Load()) {
		return 0, 0, false
	}
	return math.Float64frombits(out.value.Load()), ticket, true
}

// Ack records that the device took the command with this ticket.
func (out *Output) Ack(ticket uint64) {
	if ticket > out.acked.Load() {
		out.ackedAt.Store(int64(time.Since(out.epoch)))
		out.acked.Store(ticket)
	}
}

// Pending reports whether Take has a command to give.
func (out *Output) Pending() bool {
	_, _, ok := out.Take()
	return ok
}

// Acknowledged is false when commands have gone without any acknowledgement
// for longer than the deadline. A bus slower than the cycle is always a command
// behind, and still counts as long as it keeps answering.
func (out *Output) Acknowledged() bool {
	_, waiting := out.outstanding()
	return !waiting || !out.overdue(max(out.waitingAt.Load(), out.ackedAt.Load()))
}

func (out *Output) outstanding() (ticket uint64, waiting bool) {
	ticket = out.offered.Load()
	return ticket, ticket > out.acked.Load()
}

func (out *Output) overdue(since int64) bool {
	return time.Since(out.epoch)-time.Duration(since) > out.deadline
}
