// Package watchdog drives a hardware watchdog, which resets the machine unless
// it is fed in time.
//
// It has no goroutine and no timer of its own: only the caller knows whether
// the program is well. A process that dies leaves the watchdog armed.
package watchdog

import (
	"errors"
	"fmt"
	"io"
	"time"
)

// Any byte written restarts the countdown, and magicClose also lets the next close disarm.
const (
	keepAlive  = "\x00"
	magicClose = "V"
)

// Device is an open watchdog node, and thus already counting down.
type Device interface {
	io.WriteCloser
	// SetTimeout returns the timeout that the hardware chose instead.
	SetTimeout(seconds int) (granted int, err error)
}

// Watchdog is an armed watchdog.
type Watchdog struct {
	device  Device
	timeout time.Duration
}

// New takes over a device, and rounds the timeout up to whole seconds. If it
// fails, the device is disarmed and closed.
func New(device Device, timeout time.Duration) (*Watchdog, error) {
	w := &Watchdog{device: device}
	seconds := int((timeout + time.Second - 1) / time.Second)
	granted, err := device.SetTimeout(seconds)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("the watchdog refuses a timeout of %ds: %w", seconds, err), w.Disarm())
	}
	w.timeout = time.Duration(granted) * time.Second
	return w, nil
}

// Timeout is how long the hardware waits for Feed.
func (w *Watchdog) Timeout() time.Duration { return w.timeout }

// Feed restarts the countdown.
func (w *Watchdog) Feed() error {
	_, err := io.WriteString(w.device, keepAlive)
	return err
}

// Disarm stops the countdown and closes the device. A kernel built with
// CONFIG_WATCHDOG_NOWAYOUT resets the machine all the same.
func (w *Watchdog) Disarm() error {
	_, err := io.WriteString(w.device, magicClose)
	if err = errors.Join(err, w.device.Close()); err != nil {
		return fmt.Errorf("the watchdog may still be armed: %w", err)
	}
	return nil
}
