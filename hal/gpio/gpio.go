// Package gpio reads switches and drives relays on general-purpose pins.
//
// It takes any periph pin, and allows for three traits of periph's own Linux driver.
// Reading an output turns it into an input, so [Out] never reads. A failed read
// looks like Low, so [In] checks the line before it believes one. And a line
// that becomes an output starts Low, so the first write of High is preceded by
// a pulse of some microseconds: wire outputs so that Low is harmless.
package gpio

import (
	"fmt"

	"periph.io/x/conn/v3/gpio"
)

// Options describe how a pin is wired.
type Options struct {
	Invert bool      // Low means on
	Pull   gpio.Pull // inputs only; by default the pin keeps the pull that it has
}

// In is a switch.
type In struct {
	pin  gpio.PinIn
	opts Options
}

// NewIn makes the pin an input.
func NewIn(pin gpio.PinIn, o Options) (*In, error) {
	in := &In{pin: pin, opts: o}
	if err := in.configure(); err != nil {
		return nil, err
	}
	return in, nil
}

// Read returns 1 for on and 0 for off. Any error is a fault.
func (in *In) Read() (float64, error) {
	level := in.pin.Read()
	if level == gpio.Low {
		// Unlike reading, configuring reports a line that has gone. Without
		// this, a dead inverted input would read as on.
		if err := in.configure(); err != nil {
			return 0, err
		}
		level = in.pin.Read()
	}
	if bool(level) != in.opts.Invert {
		return 1, nil
	}
	return 0, nil
}

func (in *In) configure() error {
	if err := in.pin.In(in.opts.Pull, gpio.NoEdge); err != nil {
		return fmt.Errorf("gpio: input %s: %w", in.pin.Name(), err)
	}
	return nil
}

// Out is a relay or a lamp. It belongs to one goroutine.
type Out struct {
	pin    gpio.PinIO
	invert bool
	driven bool // the pin has become an output
}

// NewOut leaves the pin as it is until the first Write, so that a controller
// which only watches drives nothing.
func NewOut(pin gpio.PinIO, o Options) (*Out, error) {
	if o.Pull == gpio.PullUp || o.Pull == gpio.PullDown {
		return nil, fmt.Errorf("gpio: output %s: only an input can have a pull resistor", pin.Name())
	}
	return &Out{pin: pin, invert: o.Invert}, nil
}

// Write switches the output on or off.
func (out *Out) Write(on bool) error {
	if err := out.pin.Out(gpio.Level(on != out.invert)); err != nil {
		if !out.driven {
			// periph now takes the line for an output, and would never
			// request it again. This makes it forget, even if it fails too.
			_ = out.pin.In(gpio.PullNoChange, gpio.NoEdge)
		}
		return fmt.Errorf("gpio: output %s: %w", out.pin.Name(), err)
	}
	out.driven = true
	return nil
}
