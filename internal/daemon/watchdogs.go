package daemon

import (
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"stoker/hal/watchdog"
	"stoker/internal/daemon/systemd"
)

// feedInterval is the time between two looks at the count of cycles.
const feedInterval = 250 * time.Millisecond

// watchdogs feeds the hardware's and systemd's, but only for cycles that have
// completed. It works beside the loop, since either may be slow to answer.
type watchdogs struct {
	manager  systemd.Manager
	hardware *watchdog.Watchdog // nil if the site has none
	log      *slog.Logger
	status   atomic.Pointer[string] // for systemd; nil once sent

	fedFor         uint64 // cycles
	ready, failing bool
}

// arm starts the hardware's countdown, unless cycles are too slow to feed both.
func (w *watchdogs) arm(s Watchdog, period time.Duration) error {
	if err := checkTimeout("systemd's WatchdogSec", w.manager.WatchdogTimeout, period); err != nil || s.Device == "" {
		return err
	}
	device, err := watchdog.OpenDevice(s.Device)
	if err != nil {
		return fmt.Errorf("cannot use the hardware watchdog: %w", err)
	}
	w.hardware, err = watchdog.New(device, s.Timeout)
	if err != nil {
		return err
	}
	if err := checkTimeout("the hardware watchdog's timeout", w.hardware.Timeout(), period); err != nil {
		return errors.Join(err, w.hardware.Disarm())
	}
	return nil
}

func checkTimeout(name string, timeout, period time.Duration) error {
	if least := 2 * max(period, 2*feedInterval); timeout != 0 && timeout < least {
		return ConfigError{fmt.Errorf("%s is %v, but with a cycle every %v it must be at least %v", name, timeout, period, least)}
	}
	return nil
}

// guard runs the loop, and disarms only if that returns: not if it hangs or panics.
func (w *watchdogs) guard(loop func(), cycles func() uint64) error {
	returned, disarmed := make(chan struct{}), make(chan error)
	go func() {
		for tick := time.Tick(feedInterval); ; {
			select {
			case <-tick:
				w.feed(cycles())
			case <-returned:
				disarmed <- w.disarm()
				return
			}
		}
	}()
	loop()
	close(returned)
	return <-disarmed
}

func (w *watchdogs) feed(cycles uint64) {
	if cycles == w.fedFor {
		return
	}
	w.fedFor = cycles
	var err error
	if w.hardware != nil {
		err = w.hardware.Feed()
	}
	err = errors.Join(err, w.notify())
	if err != nil && !w.failing {
		w.log.Warn("a watchdog is not being fed", "error", err)
	}
	w.failing = err != nil
}

func (w *watchdogs) notify() error {
	if !w.ready {
		if err := w.manager.Ready(); err != nil {
			return err
		}
		w.ready = true
	}
	if status := w.status.Swap(nil); status != nil {
		if err := w.manager.Status(*status); err != nil {
			w.status.CompareAndSwap(nil, status)
			return err
		}
	}
	if w.manager.WatchdogTimeout == 0 {
		return nil
	}
	return w.manager.Feed()
}

func (w *watchdogs) disarm() error {
	_ = w.manager.Stopping() // it will see the exit anyway
	if w.hardware == nil {
		return nil
	}
	return w.hardware.Disarm()
}
