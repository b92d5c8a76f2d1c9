package boards

import (
	"cmp"
	"log/slog"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"
)

// Options adapts a backend to its cycle and its machine. Every field may be left out.
type Options struct {
	Period time.Duration // wall time of a cycle; default 1 s
	Log    *slog.Logger
	// StateDir keeps the certificate for OPC UA. The default is one place for the whole gateway.
	StateDir string
	// Realtime says that Write is called at real-time priority, and so must wake no goroutine itself.
	Realtime bool

	// These open a node or a pin by its name in the site file. The default
	// is the machine's own hardware.
	SPI  func(node string) (spi.PortCloser, error)
	I2C  func(node string) (i2c.BusCloser, error)
	GPIO func(name string) (gpio.PinIO, error)
}

func (o Options) withDefaults() Options {
	o.Period = cmp.Or(o.Period, time.Second)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if o.SPI == nil {
		o.SPI = hostSPI
	}
	if o.I2C == nil {
		o.I2C = hostI2C
	}
	if o.GPIO == nil {
		o.GPIO = hostGPIO
	}
	return o
}

// poll is the time between two reads of an input: a quarter of a cycle, so
// that readings are fresh, but only once a cycle when cycles are very short.
func (o Options) poll() time.Duration {
	return max(o.Period/4, min(o.Period, 20*time.Millisecond))
}

// deadline is how long a reading stays good and a command may wait for its
// answer, given the time that one failed attempt takes. The floor is for
// fast cycles: a busy machine can hold a worker up for many of them.
func (o Options) deadline(attempt time.Duration) time.Duration {
	return max(3*o.Period, 3*attempt, 2*time.Second)
}
