package sim

import (
	"math"
	"time"

	"stoker/hal"
)

// busDeadline is how long a silent bus goes unnoticed.
const busDeadline = 3 * time.Second

// missedBeats is how many cycles a PLC waits for the heartbeat to change.
const missedBeats = 5

// Backend wires a plant straight to the control cycle. Plant time passes only
// in Write, so a run goes as fast as its caller and repeats exactly.
type Backend struct {
	plant           *Plant
	inputs, outputs []string
	heard           []float64     // by input, as the bus last brought them
	silence         time.Duration // since then
	heartbeat       float64
	missed          int   // cycles since it changed
	setpoints       []int // of the PLC, that are inputs too
}

var _ hal.Backend = (*Backend)(nil)

// NewBackend returns the backend of a plant.
func NewBackend(p *Plant) *Backend {
	b := &Backend{plant: p, heartbeat: math.NaN(), missed: missedBeats}
	for _, s := range p.Sensors() {
		b.inputs = append(b.inputs, s.Name)
	}
	for _, a := range p.Actuators() {
		b.inputs = append(b.inputs, hal.Position(a.Name))
		b.outputs = append(b.outputs, a.Name)
	}
	b.inputs = append(b.inputs, switchNames[:]...)
	b.outputs = append(b.outputs, hal.Heartbeat)
	b.poll()
	return b
}

// WireSetpoint adds the input NAME_setpoint, on which the plant's PLC hands over one of
// its own setpoints. It does nothing on a plant without a PLC or that setpoint.
func (b *Backend) WireSetpoint(name string) {
	if b.plant.plc == nil {
		return
	}
	if i := b.plant.plc.site.Setpoint(name); i >= 0 {
		b.inputs, b.setpoints = append(b.inputs, name+"_setpoint"), append(b.setpoints, i)
		b.poll()
	}
}

// Inputs names the sensors, the actuators' positions and the switches.
func (b *Backend) Inputs() []string { return b.inputs }

// Outputs names the actuators and the heartbeat.
func (b *Backend) Outputs() []string { return b.outputs }

// Read gives what the bus last brought, which is stale once that is too long ago.
func (b *Backend) Read(into []hal.Reading) {
	if !b.plant.silent {
		b.poll()
	}
	for i, value := range b.heard {
		into[i] = hal.Reading{Value: value, Quality: hal.Good, Age: b.silence}
		if b.silence > busDeadline {
			into[i].Quality = hal.Stale
		} else if math.IsNaN(value) {
			into[i].Quality = hal.Fault
		}
	}
}

// Write applies the commands that are marked to be written, unless the bus is
// silent, and advances the plant by one second.
func (b *Backend) Write(commands []hal.Command) {
	for i, c := range commands[:len(b.plant.drives)] {
		if c.Write && !b.plant.silent {
			b.plant.Command(i, c.Value)
		}
	}
	b.watchHeartbeat(commands[len(b.plant.drives):])
	b.plant.Step()
	if b.plant.silent {
		b.silence += time.Second
	} else {
		b.silence = 0
	}
}

// watchHeartbeat takes what follows the actuators' commands.
func (b *Backend) watchHeartbeat(rest []hal.Command) {
	b.missed = min(b.missed+1, missedBeats)
	if len(rest) > 0 && rest[0].Write && rest[0].Value != b.heartbeat && !b.plant.silent {
		b.heartbeat, b.missed = rest[0].Value, 0
	}
	b.plant.SetDriven(b.missed < missedBeats)
}

func (b *Backend) poll() {
	b.heard = append(append(b.heard[:0], b.plant.readings...), b.plant.positions...)
	for _, on := range b.plant.switches {
		value := 0.0
		if on {
			value = 1
		}
		b.heard = append(b.heard, value)
	}
	for _, i := range b.setpoints {
		b.heard = append(b.heard, b.plant.plc.setpoints[i])
	}
}

// Acknowledged is true unless the bus has been silent beyond its deadline.
func (b *Backend) Acknowledged() bool { return b.silence <= busDeadline }

// Close has nothing to release.
func (b *Backend) Close() error { return nil }
