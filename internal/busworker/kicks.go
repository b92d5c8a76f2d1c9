// Package busworker holds what the implementations of hal.Bus share: the signal
// by which the cycle wakes them, and the order of commands and heartbeat.
package busworker

import (
	"context"
	"time"
)

// Kicks wakes a worker. Several kicks before it looks count as one.
type Kicks chan struct{}

// NewKicks returns a channel with no kick waiting.
func NewKicks() Kicks { return make(Kicks, 1) }

// Send neither blocks nor allocates.
func (k Kicks) Send() {
	select {
	case k <- struct{}{}:
	default:
	}
}

// Repeat calls round until ctx ends: at once, after each kick, and at the time that it last returned.
func (k Kicks) Repeat(ctx context.Context, round func(context.Context) (next time.Time)) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for ctx.Err() == nil {
		timer.Reset(time.Until(round(ctx)))
		select {
		case <-ctx.Done():
		case <-k:
		case <-timer.C:
		}
	}
}
