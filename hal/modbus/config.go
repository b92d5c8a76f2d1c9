// Package modbus polls Modbus RTU and TCP devices for the control cycle.
//
// A [Poller] owns one port and works in rounds: it writes the commands that
// wait in its output cells, then the heartbeat if all of them were
// acknowledged, then reads every input. Neighbouring points share a request.
// It opens the port by itself, again whenever it is lost, and tries a dead
// device only now and then, so that the others keep their rate.
//
// An input whose device is silent goes stale by its cell's deadline, so one
// lost frame disturbs nothing. A refusal, a no-value marker or a port that
// cannot be opened is a fault at once.
package modbus

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/goburrow/serial"

	"stoker/hal"
	"stoker/internal/busworker"
	"stoker/internal/mbwire"
)

// Config describes a port and everything on it.
type Config struct {
	Address string        // tcp://HOST:PORT, rtu+tcp://HOST:PORT, or the path of a serial port
	Serial  Serial        // ignored on TCP
	Timeout time.Duration // for a device to answer, beyond the time on the wire; default 300 ms
	Period  time.Duration // the longest pause between the starts of two rounds; default 1 s
	Devices []Device
	Log     *slog.Logger // told when a port or device fails or recovers; may be nil

	Pause        time.Duration // between an answer and the next request
	ConnectDelay time.Duration // between opening the port and the first request
	// IgnoreTransactionIDs is for a Modbus TCP device that does not return
	// them. Late replies are then kept out as on a serial line.
	IgnoreTransactionIDs bool
}

// Serial holds a line's settings. The zero value is 19200 8E1.
type Serial struct {
	Baud     int
	Parity   string // "even", "odd" or "none", or the initial
	StopBits int
	// Echo says that the adapter hears its own requests, and insists on it.
	// Without it an echo is still recognised and dropped.
	Echo  bool
	RS485 RS485
}

// RS485 has the kernel switch a transceiver's direction with RTS. USB adapters
// do that by themselves, and refuse it.
type RS485 struct {
	Enabled                 bool
	RTSActiveLow            bool          // RTS is low while sending
	DelayBefore, DelayAfter time.Duration // around a frame, in whole milliseconds
}

// Device is one unit on the port.
type Device struct {
	Unit uint8
	// MaxGap is how many unused registers or bits one read may span to
	// reach the next point. A read that the device refuses is split.
	MaxGap int
	// SingleWrites uses functions 5 and 6, for a device that lacks 15 and 16.
	SingleWrites bool
	Inputs       []Input
	Outputs      []Output
}

// Input wires a point to the cell that it fills.
type Input struct {
	Name  string // for messages
	Point Point
	Cell  *hal.Input
}

// Output wires a cell to the point that it is written to.
type Output struct {
	Name  string // for messages
	Point Point
	Cell  *hal.Output
	// Heartbeat holds the point back until every other command on the port
	// is acknowledged. It carries a 16-bit count, or on a single bit the
	// count's lowest; scale and offset do not apply.
	Heartbeat bool
}

// Check reports every mistake in c, and opens nothing. It ignores the cells.
func (c Config) Check() error {
	hostPort, err := mbwire.ParseAddress(c.Address)
	errs := []error{err}
	onSerial := err == nil && mbwire.IsRTU(c.Address)
	if onSerial && hostPort == "" {
		errs = append(errs, mbwire.CheckLine(c.line()), c.Serial.RS485.check())
	}
	if c.Timeout < 0 || c.Period < 0 || c.Pause < 0 || c.ConnectDelay < 0 {
		errs = append(errs, errors.New("timeout and period must not be negative, nor pause and connect delay"))
	}
	seen := map[uint8]bool{}
	for _, d := range c.Devices {
		if onSerial && (d.Unit < 1 || d.Unit > 247) {
			errs = append(errs, fmt.Errorf("unit %d: must be 1 to 247 on a serial line", d.Unit))
		}
		if seen[d.Unit] {
			errs = append(errs, fmt.Errorf("unit %d is listed twice", d.Unit))
		}
		seen[d.Unit] = true
		errs = append(errs, d.check()...)
	}
	return errors.Join(errs...)
}

// Requests counts the requests of a round in which every output is written,
// as long as no device refuses one. It ignores the cells.
func (c Config) Requests() (n int) {
	for _, config := range c.Devices {
		d := newDevice(config, &busworker.Outbox{})
		n += len(d.blocks) + len(d.heartbeats)
		for rest := d.commands; len(rest) > 0; n++ {
			rest = rest[d.runLength(rest):]
		}
	}
	return n
}

// numbered reports whether a reply says which request it answers.
func (c Config) numbered() bool { return !mbwire.IsRTU(c.Address) && !c.IgnoreTransactionIDs }

func (r RS485) check() error {
	for _, delay := range []time.Duration{r.DelayBefore, r.DelayAfter} {
		if delay < 0 || delay > 100*time.Millisecond || delay%time.Millisecond != 0 {
			return fmt.Errorf("RS-485 delay %v: must be whole milliseconds, up to 100", delay)
		}
	}
	return nil
}

func (d Device) check() (errs []error) {
	if d.MaxGap < 0 {
		errs = append(errs, fmt.Errorf("unit %d: the gap must not be negative", d.Unit))
	}
	for _, in := range d.Inputs {
		if err := in.Point.Check(); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", in.Name, err))
		}
	}
	for i, out := range d.Outputs {
		if err := d.checkOutput(out, d.Outputs[:i]); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", out.Name, err))
		}
	}
	return errs
}

func (d Device) checkOutput(out Output, others []Output) error {
	p := out.Point
	if err := p.Check(); err != nil {
		return err
	}
	if p.Table != Coil && p.Table != Holding {
		return fmt.Errorf("%v cannot be written: use a holding register or a coil", p)
	}
	if d.SingleWrites && p.Size() > 1 {
		return fmt.Errorf("%v takes several registers, which single writes would tear apart", p.Format)
	}
	for _, other := range others {
		if p.Overlaps(other.Point) {
			return fmt.Errorf("%v is also written by %s", p, other.Name)
		}
	}
	return nil
}

func (c Config) line() serial.Config {
	s := c.Serial
	return serial.Config{
		Address:  c.Address,
		BaudRate: cmp.Or(s.Baud, 19200),
		DataBits: 8,
		Parity:   mbwire.Parity(s.Parity),
		StopBits: s.StopBits,
		RS485: serial.RS485Config{
			Enabled:            s.RS485.Enabled,
			RtsHighDuringSend:  !s.RS485.RTSActiveLow,
			RtsHighAfterSend:   s.RS485.RTSActiveLow,
			DelayRtsBeforeSend: s.RS485.DelayBefore,
			DelayRtsAfterSend:  s.RS485.DelayAfter,
			RxDuringTx:         s.Echo,
		},
	}
}
