package trend

import (
	"context"
	"sync/atomic"
	"time"

	"stoker/internal/store/recording"
)

// The daemon loses its real-time priority if it takes most of a core for a second.
// So reading rests for twice as long as it has worked, once it has used up a burst.
const (
	restPerWork = 2
	burst       = 200 * time.Millisecond
)

// stallTime is far more than one file takes.
const stallTime = 5 * time.Second

// disk lets one goroutine read at a time, at a pace and through one buffer.
type disk struct {
	turn    chan struct{}
	scanner recording.Scanner
	working atomic.Pointer[time.Time] // since when; nil between turns and during a rest
	rested  time.Time                 // when all work so far will have had its rest
}

// take waits for a turn, and reports whether it came before ctx ended.
func (d *disk) take(ctx context.Context) bool {
	select {
	case d.turn <- struct{}{}:
		d.working.Store(new(time.Now()))
		return true
	case <-ctx.Done():
		return false
	}
}

func (d *disk) release() {
	d.account()
	<-d.turn
}

// stalled reports whether a read does not return. A browser has few connections, and must not spend them on waiting for that.
func (d *disk) stalled() bool {
	since := d.working.Load()
	return since != nil && time.Since(*since) > stallTime
}

// account takes a wait for a stalled disk as a second's work at most.
func (d *disk) account() {
	since := *d.working.Swap(nil)
	if d.rested.Before(since) {
		d.rested = since
	}
	d.rested = d.rested.Add((1 + restPerWork) * min(time.Since(since), time.Second))
}

// pace comes before each file, and reports whether to go on.
func (d *disk) pace(ctx context.Context) bool {
	d.account()
	goOn := sleep(ctx, time.Until(d.rested)-restPerWork*burst)
	d.working.Store(new(time.Now()))
	return goOn
}

// sleep reports whether ctx has outlasted it.
func sleep(ctx context.Context, d time.Duration) bool {
	if d > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}
