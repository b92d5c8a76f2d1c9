package trend

import (
	"context"
	"time"

	"stoker/internal/store/recording"
)

// The daemon loses its real-time priority if it takes most of a core for a second.
// So reading rests for twice as long as it has worked, once it has used up a burst.
const (
	restPerWork = 2
	burst       = 200 * time.Millisecond
)

// disk lets one goroutine read at a time, at a pace and through one buffer.
type disk struct {
	turn    chan struct{}
	scanner recording.Scanner
	working time.Time // since when
	rested  time.Time // when all work so far will have had its rest
}

// take waits for a turn, and reports whether it came before ctx ended.
func (d *disk) take(ctx context.Context) bool {
	select {
	case d.turn <- struct{}{}:
		d.working = time.Now()
		return true
	case <-ctx.Done():
		return false
	}
}

func (d *disk) release() {
	d.account()
	<-d.turn
}

// account takes a wait for a stalled disk as a second's work at most.
func (d *disk) account() {
	if d.rested.Before(d.working) {
		d.rested = d.working
	}
	d.rested = d.rested.Add((1 + restPerWork) * min(time.Since(d.working), time.Second))
}

// pace comes before each file, and reports whether to go on.
func (d *disk) pace(ctx context.Context) bool {
	d.account()
	goOn := sleep(ctx, time.Until(d.rested)-restPerWork*burst)
	d.working = time.Now()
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
