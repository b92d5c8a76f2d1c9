// Package hal says what a backend is: named channels in and out, each reading
// with its quality and age.
//
// The control cycle never talks to a bus. Bus workers fill [Input] cells and
// empty [Output] cells at their own pace, and the cycle copies those cells
// through a [Backend] without waiting. The subpackages drive one device or bus
// each.
package hal

import (
	"math"
	"time"
)

// Quality says whether a reading may be used and, if not, why.
type Quality uint8

// Drivers give the qualities up to OutOfRange; validation adds the others.
const (
	Missing      Quality = iota // never read, or not wired
	Good                        // fit for control
	Stale                       // older than its deadline
	Fault                       // the device or its bus reports a failure
	OutOfRange                  // outside what the instrument can show
	Frozen                      // no longer moving
	Jump                        // moved faster than the process can
	Disagree                    // contradicted by a redundant sensor
	Contradicted                // by the balances that tie it to the other sensors
)

var qualityNames = [...]string{"missing", "good", "stale", "fault", "out_of_range", "frozen", "jump", "disagree", "contradicted"}

// String returns the name that telemetry and recordings use.
func (q Quality) String() string {
	if int(q) >= len(qualityNames) {
		return "unknown"
	}
	return qualityNames[q]
}

// Reading is one input channel in engineering units. A switch reads 0 or 1.
type Reading struct {
	Value   float64
	Quality Quality
	Age     time.Duration // since the device gave the value
}

// Usable returns the value if it is good and finite, and NaN otherwise.
func (r Reading) Usable() float64 {
	if r.Quality != Good || math.IsInf(r.Value, 0) {
		return math.NaN()
	}
	return r.Value
}

// Command is one output channel in engineering units.
type Command struct {
	Value float64
	Write bool // false leaves the channel alone, and withdraws a write not yet sent
}

// Backend is a plant as the cycle sees it. Read, Write and Acknowledged are
// called once a cycle; they neither block nor allocate.
type Backend interface {
	// Inputs names the channels that Read fills, in order. A sensor with
	// redundant instruments appears once for each.
	Inputs() []string
	// Outputs names the channels that Write takes, in order.
	Outputs() []string
	Read(into []Reading)
	Write(commands []Command)
	// Acknowledged reports whether the plant is taking the commands: no
	// write has waited for its answer beyond its deadline.
	Acknowledged() bool
	// Close sends what is still to be written, for a bounded time, and
	// releases the buses.
	Close() error
}

// Channels that every furnace type has. The others are named after the
// furnace's sensors and actuators.
const (
	Enable            = "enable"             // in: the plant lets the controller drive
	FeedStop          = "feed_stop"          // in, optional: the plant forbids feed
	BurnerUnavailable = "burner_unavailable" // in, optional
	DraughtLimit      = "draught_limit"      // in, optional: no more air
	Heartbeat         = "heartbeat"          // out: a 16-bit count; a single bit carries its lowest
)

// Position names the input channel that reads an actuator back.
func Position(actuator string) string { return actuator + "_position" }
