//go:build !linux

package periodic

import "time"

var origin = time.Now()

// monotonic is Go's monotonic clock, which is good enough for a desktop.
type monotonic struct{}

func (monotonic) now() time.Duration { return time.Since(origin) }

func (m monotonic) sleepUntil(deadline time.Duration) { time.Sleep(deadline - m.now()) }
