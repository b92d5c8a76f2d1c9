package boards

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"stoker/hal"
	"stoker/hal/gpio"
	"stoker/internal/site/settings"
)

const (
	maxInstruments = 3    // of one sensor
	maxMagnitude   = 1e12 // of a scale, an offset or the end of a range
)

// Channels names what a furnace has to be wired to.
type Channels struct {
	Sensors         []string
	OptionalSensors []string
	Actuators       []string
	Setpoints       []string // each may come from the plant, on the input NAME_setpoint
	// SetpointRoles gives a setpoint a second name, under which it may be wired too.
	SetpointRoles map[string]string
}

// Wiring says which device carries each channel.
type Wiring struct {
	Board string

	buses           []bus
	inputs, outputs []*wire
	nodes           []node // what the wiring opens under /dev
	advice          []string
	startDelay      time.Duration // that the slowest bus may take over its first readings
}

// Inputs names the wired inputs, as the backend will.
func (w *Wiring) Inputs() []string { return channelNames(w.inputs) }

// Outputs names the wired outputs, as the backend will.
func (w *Wiring) Outputs() []string { return channelNames(w.outputs) }

func channelNames(wires []*wire) []string {
	names := make([]string, len(wires))
	for i, w := range wires {
		names[i] = w.channel
	}
	return names
}

// role is what a channel carries, and so decides which drivers can carry it.
type role int

const (
	quantity  role = iota // in: a sensor or a setpoint
	position              // in: an actuator read back
	contact               // in: on or off
	validity              // in: on while another input may be used
	command               // out
	heartbeat             // out
)

func (r role) isOutput() bool { return r >= command }

// wire joins one channel to one place on a device.
type wire struct {
	channel   string
	role      role
	key       string  // in the site file, dotted
	place     string  // for people
	low, high float64 // of a command

	// A command on a single bit is on while it exceeds onAbove.
	onOff   bool
	onAbove float64

	// An input may have a validity bit, and stays bad for holdOff after its return.
	valid   *wire
	holdOff time.Duration
}

// reader holds what the cross-checks need while the tables are read.
type reader struct {
	*Wiring
	board       profile
	ports       []*modbusPort
	localBuses  map[string]*localBus // by controller
	deviceNames []string
	devices     map[string]device       // nil for one with a mistake
	claims      map[string]string       // by resource, the key that took it
	bitPins     map[string]gpio.Options // by name, the pins that validity bits have
	portPins    map[int]string          // by GPIO number, the controller that took it
}

// ReadWiring reads the board and its wiring tables. The result may be opened
// only if the file has no mistake.
func ReadWiring(root *settings.Table, ch Channels) *Wiring {
	w := &Wiring{Board: root.Choice("board", Names()...)}
	board, known := profileNamed(root.StringOr("board", ""))
	if !known || board.name == Sim {
		for _, key := range []string{"buses", "devices", "inputs", "outputs"} {
			root.Table(key).Skip()
			if known && root.Has(key) {
				root.Mistake(key, "the sim board has no wiring; remove this, or choose another board")
			}
		}
		return w
	}
	r := &reader{Wiring: w, board: board, localBuses: map[string]*localBus{}, devices: map[string]device{}, claims: map[string]string{}, portPins: map[int]string{}, bitPins: map[string]gpio.Options{}}
	r.readPorts(root.Table("buses"))
	r.readDevices(root.Table("devices"))
	r.readInputs(root.Table("inputs"), ch)
	r.readOutputs(root.Table("outputs"), root.Table("actuators"), ch)
	return w
}

func (r *reader) readInputs(t *settings.Table, ch Channels) {
	for _, sensor := range ch.Sensors {
		r.readChannel(t, wire{channel: sensor}, 1, maxInstruments)
	}
	for _, sensor := range ch.OptionalSensors {
		r.readChannel(t, wire{channel: sensor}, 0, maxInstruments)
	}
	for _, actuator := range ch.Actuators {
		r.readChannel(t, wire{channel: hal.Position(actuator), role: position}, 0, 1)
	}
	r.readChannel(t, wire{channel: hal.Enable, role: contact}, 1, 1)
	for _, limit := range []string{hal.FeedStop, hal.BurnerUnavailable, hal.DraughtLimit} {
		r.readChannel(t, wire{channel: limit, role: contact}, 0, 1)
	}
	for _, setpoint := range ch.Setpoints {
		w, key := wire{channel: setpoint + "_setpoint"}, setpoint+"_setpoint"
		if byRole := cmp.Or(ch.SetpointRoles[setpoint], setpoint) + "_setpoint"; !t.Has(key) && t.Has(byRole) {
			key = byRole
		}
		r.readWires(t, key, w, 0, 1)
	}
}

func (r *reader) readOutputs(t, actuators *settings.Table, ch Channels) {
	for _, name := range ch.Actuators {
		actuator := actuators.Table(name)
		low := actuator.FloatOr("low", 0, math.Inf(-1), math.Inf(1))
		high := actuator.FloatOr("high", low, math.Inf(-1), math.Inf(1))
		r.readChannel(t, wire{channel: name, role: command, low: low, high: high}, 1, 1)
	}
	r.readChannel(t, wire{channel: hal.Heartbeat, role: heartbeat}, 1, 1)
}

// readChannel reads from least to most wires for one channel.
func (r *reader) readChannel(parent *settings.Table, blank wire, least, most int) {
	r.readWires(parent, blank.channel, blank, least, most)
}

// readWires is readChannel for a key that need not be the channel's name.
func (r *reader) readWires(parent *settings.Table, key string, blank wire, least, most int) {
	tables := parent.Tables(key)
	switch {
	case len(tables) < least:
		parent.Mistake(key, `not wired, and control needs it; give it { device = "NAME", ... }`)
	case len(tables) > most:
		parent.Mistake(key, fmt.Sprintf("wired %d times (allowed: at most %d)", len(tables), most))
	}
	for _, t := range tables {
		w := blank
		w.key = t.Path()
		own, known := r.readWire(t, &w)
		if w.onOff && w.onAbove == w.high {
			r.advise(t, "on_above", fmt.Sprintf("no command is above the actuator's high of %g, so this output never switches", w.high))
		}
		switch {
		case !t.OK():
		case w.role.isOutput():
			r.outputs = append(r.outputs, &w)
		default:
			r.inputs = append(r.inputs, &w)
		}
		if known && !w.role.isOutput() {
			r.readValidity(t, &w, own)
		}
	}
}

// readWire returns the device that the wire ends on, which is nil for a pin.
// After a mistake in that device or its name, the end is not known.
func (r *reader) readWire(t *settings.Table, w *wire) (d device, known bool) {
	if t.Has("gpio") {
		r.readPin(t, w)
		return nil, true
	}
	d = r.devices[t.Choice("device", r.deviceNames...)]
	if d == nil || !t.OK() {
		t.Skip() // the device decides what the other keys mean
		return nil, false
	}
	d.connect(r, t, w)
	return d, true
}

// readOnOff reads the keys that every single-bit wire has.
func (w *wire) readOnOff(t *settings.Table) (invert bool) {
	switch w.role {
	case quantity:
		t.Mistake("", "is a measured quantity, which a single bit cannot carry")
	case command:
		w.onOff, w.onAbove = true, t.Float("on_above", w.low, w.high)
	}
	return w.role != heartbeat && t.BoolOr("invert", false)
}

// readScaling reads the keys of value = raw × scale + offset.
func readScaling(t *settings.Table) (scale, offset float64) {
	scale = t.FloatOr("scale", 1, -maxMagnitude, maxMagnitude)
	if scale == 0 {
		t.Mistake("scale", "must not be 0")
	}
	return scale, t.FloatOr("offset", 0, -maxMagnitude, maxMagnitude)
}

// readBitScaling gives the scaling of an input bit. Only a position has a
// value other than 0 and 1.
func (w *wire) readBitScaling(t *settings.Table) (scale, offset float64) {
	if w.role == position {
		return readScaling(t)
	}
	return 1, 0
}

// readSwitch reads the keys of a single bit, and gives the scaling that they come to.
func (w *wire) readSwitch(t *settings.Table) (scale, offset float64) {
	invert := w.readOnOff(t)
	scale, offset = w.readBitScaling(t)
	if invert {
		return -scale, offset + scale
	}
	return scale, offset
}
