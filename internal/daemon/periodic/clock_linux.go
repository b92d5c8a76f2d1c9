package periodic

import (
	"time"

	"golang.org/x/sys/unix"
)

// monotonic is the kernel's monotonic clock. The thread sleeps in the kernel,
// because Go's timers wake in steps of a millisecond.
type monotonic struct{}

func (monotonic) now() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &t) // every kernel has this clock
	return time.Duration(t.Nano())
}

func (monotonic) sleepUntil(deadline time.Duration) {
	t := unix.NsecToTimespec(int64(deadline))
	_ = unix.ClockNanosleep(unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, &t, nil) // a signal only wakes it early
}
