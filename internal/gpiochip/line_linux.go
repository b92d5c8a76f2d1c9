// Package gpiochip gives periph pins that go through Linux's GPIO character
// devices. It stands in for periph's own driver, which closes descriptor 0 when
// a chip has two names, as on Raspberry Pi OS, and cannot turn a bias off.
package gpiochip

import (
	"errors"
	"fmt"
	"sync"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"
)

// From linux/gpio.h.
const (
	flagInput        = 1 << 2
	flagOutput       = 1 << 3
	flagPullUp       = 1 << 8
	flagPullDown     = 1 << 9
	flagBiasDisabled = 1 << 10
)

var biasFlags = map[gpio.Pull]uint64{gpio.Float: flagBiasDisabled, gpio.PullDown: flagPullDown, gpio.PullUp: flagPullUp}

// line is requested by its first In or Out, and held until it fails.
type line struct {
	gpio.PinIO // refuses edges and PWM
	system     *system
	name       string

	mu    sync.Mutex
	flags uint64 // with which it is held, or 0
	fd    int
}

func (l *line) Name() string   { return l.name }
func (l *line) String() string { return l.name }

// In also reports a line that has gone, which Read cannot.
func (l *line) In(pull gpio.Pull, _ gpio.Edge) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.hold(flagInput|biasFlags[pull], gpio.Low); err != nil {
		return err
	}
	_, err := l.get()
	return err
}

// Read gives Low if the line cannot be read.
func (l *line) Read() gpio.Level {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.flags == 0 {
		return gpio.Low
	}
	level, _ := l.get() // the next In tells
	return level
}

// Out makes the line an output that has this level from the start.
func (l *line) Out(level gpio.Level) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.hold(flagOutput, level); err != nil {
		return err
	}
	return l.checked(l.system.setValues(l.fd, &unix.GPIOV2LineValues{Bits: bit(level), Mask: 1}))
}

func (l *line) get() (gpio.Level, error) {
	values := unix.GPIOV2LineValues{Mask: 1}
	err := l.checked(l.system.getValues(l.fd, &values))
	return err == nil && values.Bits&1 == 1, err
}

// checked lets go of a line whose chip has gone, so that it is looked for again.
func (l *line) checked(err error) error {
	if errors.Is(err, unix.ENODEV) {
		l.release()
	}
	return err
}

func (l *line) release() {
	if l.flags != 0 {
		l.system.close(l.fd)
		l.flags = 0
	}
}

// hold requests the line, unless it is held with these flags. level is for an output.
func (l *line) hold(flags uint64, level gpio.Level) error {
	if l.flags == flags {
		return nil
	}
	l.release()
	at, err := l.system.locate(l.name)
	if err != nil {
		return err
	}
	chip, err := l.system.open(at.path)
	if err != nil {
		return err
	}
	defer l.system.close(chip)
	request := unix.GPIOV2LineRequest{Num_lines: 1, Config: unix.GPIOV2LineConfig{Flags: flags}}
	request.Offsets[0] = at.offset
	copy(request.Consumer[:], "stoker")
	if flags == flagOutput {
		request.Config.Num_attrs = 1
		request.Config.Attrs[0].Mask = 1
		request.Config.Attrs[0].Attr = unix.GPIOV2LineAttribute{Id: unix.GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, Flags: bit(level)}
	}
	err = l.system.request(chip, &request)
	if errors.Is(err, unix.EBUSY) {
		return fmt.Errorf("it is in use by %q: %w", at.consumer, err)
	} else if err != nil {
		return err
	}
	l.fd, l.flags = int(request.Fd), flags
	return nil
}

func bit(level gpio.Level) uint64 {
	if level {
		return 1
	}
	return 0
}
