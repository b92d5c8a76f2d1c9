package rig

import (
	"cmp"
	"context"
	"net"
	"time"

	"github.com/goburrow/serial"

	"stoker/internal/mbwire"
)

const retryPause = 250 * time.Millisecond

// Port is where a rig listens.
type Port interface {
	// String gives the address, with the real port number for TCP port 0.
	String() string
	// serve answers requests until ctx ends, and closes the port.
	serve(ctx context.Context, r *Rig)
}

// Device says where to listen. The zero settings of a serial port are 19200 8E1.
type Device struct {
	Address string // tcp://HOST:PORT, rtu+tcp://HOST:PORT, or the path of a serial port
	Baud    int
	Parity  string // "even", "odd" or "none", or the initial
	Echo    bool   // the adapter hears what the rig sends
}

// Check reports the mistakes in d, and opens nothing.
func (d Device) Check() error {
	if _, err := mbwire.ParseAddress(d.Address); err != nil {
		return err
	}
	return mbwire.CheckLine(d.line())
}

// Listen opens d, for [Rig.Run] to serve and close.
func Listen(d Device) (Port, error) {
	if err := d.Check(); err != nil {
		return nil, err
	}
	if hostPort, _ := mbwire.ParseAddress(d.Address); hostPort != "" {
		listener, err := net.Listen("tcp", hostPort)
		if err != nil {
			return nil, err
		}
		return tcpPort{listener, mbwire.IsRTU(d.Address)}, nil
	}
	line, err := mbwire.OpenLine(d.line())
	if err != nil {
		return nil, err
	}
	return &serialPort{d, line}, nil
}

func (d Device) line() serial.Config {
	return serial.Config{
		Address:  d.Address,
		BaudRate: cmp.Or(d.Baud, 19200),
		DataBits: 8,
		Parity:   cmp.Or(mbwire.Parity(d.Parity), "E"),
		StopBits: 1,
	}
}

// pause waits before another attempt, and reports whether ctx still wants one.
func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(retryPause):
		return true
	}
}
