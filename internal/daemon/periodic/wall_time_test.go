package periodic

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"stoker/internal/cycle"
)

// The bubble's clock plays wall time, and jumps while the loop's own does not.
func TestWallTimeOnlyLabelsRecords(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		e, clock, began := &echo{}, &lateClock{}, time.Now()
		e.onStep = func(in cycle.Inputs) {
			if in.Late {
				t.Error("the jump made a cycle late")
			}
			time.Sleep(5 * time.Hour)
			if e.record.Cycle == 4 {
				stop()
			}
		}
		loop := New(e, e, time.Second)
		loop.clock = clock
		records := loop.NewReader(8)
		loop.Run(ctx)

		if got := loop.Timing(); got.Missed != 0 || clock.time.Round(time.Second) != 3*time.Second {
			t.Errorf("timing %+v after %v", got, clock.time)
		}
		var r cycle.Record
		for n := range uint64(4) {
			if !records.Next(&r) || r.Cycle != n+1 {
				t.Fatalf("record %d is of cycle %d", n+1, r.Cycle)
			}
		}
		if r.Time.Sub(began) < 15*time.Hour {
			t.Errorf("the last record is labelled %v", r.Time)
		}
	})
}
