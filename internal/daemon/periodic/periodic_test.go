package periodic

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
)

// echo is a backend and a controller that commands what it reads, plus one.
type echo struct {
	plant    float64
	commands [1]hal.Command
	record   cycle.Record
	onStep   func(cycle.Inputs)
}

func (e *echo) Inputs() []string         { return []string{"in"} }
func (e *echo) Outputs() []string        { return []string{"out"} }
func (e *echo) Read(into []hal.Reading)  { into[0].Value = e.plant }
func (e *echo) Write(from []hal.Command) { e.plant = from[0].Value }
func (e *echo) Acknowledged() bool       { return true }
func (e *echo) Close() error             { return nil }
func (e *echo) Commands() []hal.Command  { return e.commands[:] }

func (e *echo) NewRecord() cycle.Record { return newRecord() }

const columns = 96

func newRecord() cycle.Record { return cycle.NewRecord(columns, 96, 4) }

func (e *echo) Step(in cycle.Inputs) *cycle.Record {
	e.record.Cycle++
	e.commands[0].Value = in.Readings[0].Value + 1
	e.onStep(in)
	return &e.record
}

// lateClock oversleeps by a millisecond.
type lateClock struct{ time time.Duration }

func (c *lateClock) now() time.Duration                { return c.time }
func (c *lateClock) sleepUntil(deadline time.Duration) { c.time = deadline + time.Millisecond }

func TestDeadlinesDoNotDriftAndOverrunsAreSkipped(t *testing.T) {
	const ms = time.Millisecond
	ctx, stop := context.WithCancel(t.Context())
	e, clock := &echo{}, &lateClock{}
	work := []time.Duration{2 * ms, 2 * ms, 34 * ms, 2 * ms, 2 * ms}
	var starts []time.Duration
	var late []bool
	e.onStep = func(in cycle.Inputs) {
		starts, late = append(starts, clock.time), append(late, in.Late)
		if clock.time += work[len(starts)-1]; len(starts) == len(work) {
			stop()
		}
	}
	loop := New(e, e, 10*ms)
	loop.clock = clock
	loop.Run(ctx)

	if want := []time.Duration{0, 11 * ms, 21 * ms, 55 * ms, 61 * ms}; !slices.Equal(starts, want) {
		t.Errorf("cycles began at %v, want %v", starts, want)
	}
	if got := loop.Timing(); got.Cycles != 5 || got.Missed != 2 || got.Wake.Max != 25000 || got.Step.Max != 34000 {
		t.Errorf("timing %+v", got)
	}
	if !slices.Equal(late, []bool{false, false, false, true, false}) {
		t.Errorf("late: %v", late)
	}
	if e.plant != 5 {
		t.Errorf("the plant got to %v in 5 cycles", e.plant)
	}
}

func TestAChangeOfPeriodMissesNoCycle(t *testing.T) {
	const ms = time.Millisecond
	ctx, stop := context.WithCancel(t.Context())
	e, clock := &echo{}, &lateClock{}
	loop := New(e, e, 1000*ms)
	periods := []time.Duration{1000 * ms, 10 * ms, 10 * ms, 500 * ms, 500 * ms}
	var starts []time.Duration
	e.onStep = func(cycle.Inputs) {
		loop.SetPeriod(periods[len(starts)])
		starts = append(starts, clock.time)
		if len(starts) == len(periods) {
			stop()
		}
	}
	loop.clock = clock
	loop.Run(ctx)
	if want := []time.Duration{0, 1001 * ms, 1011 * ms, 1021 * ms, 1521 * ms}; !slices.Equal(starts, want) || loop.Timing().Missed > 0 {
		t.Errorf("cycles began at %v, want %v; %+v", starts, want, loop.Timing())
	}
}

func TestATimedRunHasEachCycleThatIsDueBeforeItsEnd(t *testing.T) {
	const ms = time.Millisecond
	for duration, want := range map[time.Duration]uint64{1: 1, 30 * ms: 3, 35 * ms: 4} {
		e, clock := &echo{onStep: func(cycle.Inputs) {}}, &lateClock{time: time.Hour}
		loop := New(e, e, 10*ms)
		loop.clock = clock
		loop.StopAfter(duration)
		loop.Run(t.Context())
		if took := clock.time - time.Hour; loop.Cycles() != want || took != duration+ms {
			t.Errorf("for %v: %d cycles in %v", duration, loop.Cycles(), took)
		}
	}
}

func TestRealClockIsNeverEarly(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	e := &echo{}
	e.onStep = func(cycle.Inputs) {
		if e.record.Cycle == 21 {
			stop()
		}
	}
	loop, began := New(e, e, time.Millisecond), time.Now()
	records := loop.NewReader(1)
	loop.Run(ctx)
	var last cycle.Record
	if !records.Next(&last) || last.Cycle != 21 || last.Time.Sub(began) < 20*time.Millisecond {
		t.Errorf("cycle %d came after %v", last.Cycle, last.Time.Sub(began))
	}
}

func TestStopsWithinALongPeriod(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	e := &echo{onStep: func(cycle.Inputs) { time.AfterFunc(time.Millisecond, stop) }}
	loop := New(e, e, 24*time.Hour)
	loop.Run(ctx)
	if got := loop.Timing().Cycles; got != 1 {
		t.Errorf("%d cycles", got)
	}
}

func TestCycleAllocatesNothing(t *testing.T) {
	e := &echo{record: newRecord(), onStep: func(cycle.Inputs) {}}
	loop := New(e, e, time.Second)
	loop.NewReader(400) // so that each cycle fills a slot for the first time
	if n := testing.AllocsPerRun(100, func() {
		_ = loop.Request(cycle.Request{})
		loop.waitUntil(t.Context(), loop.clock.now()+10*time.Microsecond)
		loop.cycle()
		loop.step.add(time.Millisecond)
	}); n != 0 {
		t.Errorf("%v allocations a cycle", n)
	}
}

func TestRequestsAreBoundedAndDeliveredOnceInOrder(t *testing.T) {
	var sent, got []cycle.Request
	e := &echo{onStep: func(in cycle.Inputs) {
		got = append(got, in.Requests[:min(len(in.Requests), cycle.MaxRequests)]...)
	}}
	loop := New(e, e, time.Second)
	for range 3 {
		for range queueSize {
			sent = append(sent, cycle.Request{Value: float64(len(sent))})
			if err := loop.Request(sent[len(sent)-1]); err != nil {
				t.Fatal(err)
			}
		}
		if err := loop.Request(cycle.Request{}); !errors.Is(err, ErrBusy) {
			t.Fatalf("a full queue answered %v", err)
		}
		for range queueSize/cycle.MaxRequests + 1 {
			loop.cycle()
		}
	}
	if !slices.Equal(got, sent) {
		t.Errorf("got %v", got)
	}
}

func TestSlowReaderLosesOnlyItsOwnOldest(t *testing.T) {
	e := &echo{onStep: func(cycle.Inputs) {}}
	loop := New(e, e, time.Second)
	slow, prompt := loop.NewReader(4), loop.NewReader(4)
	var r cycle.Record
	for n := uint64(1); n <= 10; n++ {
		loop.cycle()
		if !prompt.Next(&r) || r.Cycle != n {
			t.Fatalf("cycle %d read as %d", n, r.Cycle)
		}
	}
	var got []uint64
	for slow.Next(&r) {
		got = append(got, r.Cycle)
	}
	if !slices.Equal(got, []uint64{7, 8, 9, 10}) || slow.Lost() != 6 || prompt.Lost() != 0 {
		t.Errorf("read %v, lost %d and %d", got, slow.Lost(), prompt.Lost())
	}
}

func TestRacingReaderSeesWholeRecordsAndCountsTheRest(t *testing.T) {
	const total = 50000
	reader := newReader(2, newRecord)
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() {
		r := newRecord()
		for r.Cycle = 1; r.Cycle <= total; r.Cycle++ {
			r.Values[columns-1] = float64(r.Cycle)
			reader.put(&r, time.Time{})
		}
	})
	var r cycle.Record
	for read := uint64(0); read+reader.Lost() < total; {
		if reader.Next(&r) {
			read++
			if r.Cycle != read+reader.Lost() || r.Values[columns-1] != float64(r.Cycle) {
				t.Fatalf("read %d and lost %d, then got cycle %d holding %v", read, reader.Lost(), r.Cycle, r.Values[columns-1])
			}
		}
	}
}

func TestHistogramQuantiles(t *testing.T) {
	for _, unit := range []time.Duration{time.Nanosecond, time.Microsecond, time.Hour} {
		var h histogram
		for i := range time.Duration(1000) {
			h.add((i + 1) * unit)
		}
		for q, units := range map[float64]time.Duration{0.01: 10, 0.5: 500, 0.99: 990, 1: 1000} {
			if got, want := h.quantile(q), units*unit; got < want || got > want+want/32 {
				t.Errorf("quantile %v is %v, want %v", q, got, want)
			}
		}
	}
	if got := new(histogram).spread(); got != (Spread{}) {
		t.Errorf("an empty histogram gives %+v", got)
	}
}

func BenchmarkCycleOverhead(b *testing.B) {
	e := &echo{onStep: func(cycle.Inputs) {}}
	loop := New(e, e, time.Second)
	loop.NewReader(2048)
	loop.NewReader(2048)
	for b.Loop() {
		loop.cycle()
	}
}
