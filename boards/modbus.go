package boards

import (
	"cmp"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"time"

	"stoker/hal"
	"stoker/hal/modbus"
	"stoker/internal/mbwire"
	"stoker/internal/site/settings"
)

// modbusPort is one [buses.NAME] table.
type modbusPort struct {
	name       string
	config     modbus.Config // without its devices
	tcp        bool
	staleAfter time.Duration // 0 leaves it to the cycle's period
	units      []*modbusUnit
}

// modbusUnit is a device on a Modbus port.
type modbusUnit struct {
	name          string
	config        modbus.Device // without its points
	format, order string        // defaults for its registers
	ends          []*modbusEnd
}

// modbusEnd is the end of a wire on a unit.
type modbusEnd struct {
	*wire
	point modbus.Point
}

var (
	formats = []string{"float32", "int16", "uint16", "int32", "uint32"}
	orders  = []string{"ABCD", "CDAB", "BADC", "DCBA"}

	// addressKeys is indexed by modbus.Table.
	addressKeys = []string{
		modbus.Holding:       "holding_register",
		modbus.InputRegister: "input_register",
		modbus.Coil:          "coil",
		modbus.DiscreteInput: "discrete_input",
	}
)

func (r *reader) readPorts(buses *settings.Table) {
	for _, name := range buses.Keys() {
		t := buses.Table(name)
		p := &modbusPort{name: name, config: modbus.Config{Address: t.String("port")}}
		var err error
		if p.tcp, err = isTCP(p.config.Address); err != nil {
			t.Mistake("port", err.Error())
		}
		p.config.Timeout = t.DurationOr("timeout", 300*time.Millisecond, 10*time.Millisecond, 10*time.Second)
		p.config.Period = t.DurationOr("poll", 0, time.Millisecond, time.Minute)
		p.staleAfter = t.DurationOr("stale_after", 0, 100*time.Millisecond, 5*time.Minute)
		if p.staleAfter != 0 && p.staleAfter <= p.config.Period+p.config.Timeout {
			t.Mistake("stale_after", "must be longer than poll and timeout together")
		}
		if !p.tcp {
			r.readSerial(t, &p.config)
		}
		r.ports, r.buses = append(r.ports, p), append(r.buses, p)
	}
}

func (p *modbusPort) plan(c cells, o Options) (hal.Bus, error) {
	config := p.config
	config.Period, config.Log = cmp.Or(config.Period, o.poll()), o.Log
	deadline := cmp.Or(p.staleAfter, o.deadline(config.Period+config.Timeout))
	for _, unit := range p.units {
		if len(unit.ends) > 0 {
			config.Devices = append(config.Devices, unit.plan(c, deadline, max(deadline, o.deadline(0))))
		}
	}
	if len(config.Devices) == 0 {
		return nil, nil
	}
	poller, err := modbus.New(config)
	if err != nil {
		return nil, fmt.Errorf("bus %s: %w", p.name, err)
	}
	return poller, nil
}

func (u *modbusUnit) plan(c cells, staleAfter, answerWithin time.Duration) modbus.Device {
	d := u.config
	for _, w := range u.ends {
		if w.role.isOutput() {
			d.Outputs = append(d.Outputs, modbus.Output{Name: w.channel, Point: w.point, Cell: c.newOutput(w.wire, answerWithin), Heartbeat: w.role == heartbeat})
		} else {
			d.Inputs = append(d.Inputs, modbus.Input{Name: w.channel, Point: w.point, Cell: c.newInput(w.wire, staleAfter)})
		}
	}
	return d
}

// isTCP tells a network port from a serial one, and refuses what is neither.
func isTCP(port string) (bool, error) {
	_, _, err := net.SplitHostPort(port)
	if (err == nil || net.ParseIP(port) != nil) && !strings.ContainsAny(port, `/\`) {
		return false, fmt.Errorf("%q is no serial port; for a network address write tcp://%s", port, port)
	}
	hostPort, err := mbwire.ParseAddress(port)
	return hostPort != "", err
}

func (r *reader) readSerial(t *settings.Table, c *modbus.Config) {
	r.claim(t, "port", c.Address)
	c.Serial = modbus.Serial{
		Baud:     t.IntOr("baud", 19200, 300, 4_000_000),
		Parity:   t.ChoiceOr("parity", "even", "even", "odd", "none"),
		StopBits: t.IntOr("stop_bits", 1, 1, 2),
		Echo:     t.BoolOr("echo", false),
	}
	if err := (modbus.Config{Address: "line", Serial: c.Serial}).Check(); err != nil {
		t.Mistake("baud", err.Error()) // the rest is within bounds
	}
	if c.Serial.Parity != "none" && r.board.nodes[c.Address].noParity {
		t.Mistake("port", fmt.Sprintf(`%s has no parity on the %s board; use %s, or parity = "none"`, c.Address, r.board.name, r.board.port))
	}
	r.usePort(t, serialPort, c.Address, c.Address)
	if rts := t.ChoiceOr("rts", "off", "off", "high", "low"); rts != "off" {
		c.Serial.RS485 = modbus.RS485{
			Enabled:      true,
			RTSActiveLow: rts == "low",
			DelayBefore:  time.Duration(t.IntOr("rts_before_ms", 0, 0, 100)) * time.Millisecond,
			DelayAfter:   time.Duration(t.IntOr("rts_after_ms", 0, 0, 100)) * time.Millisecond,
		}
	}
}

func readModbusUnit(r *reader, t *settings.Table, name string) device {
	port := r.readPortName(t)
	lowest, highest := 1, 247
	if port.tcp {
		lowest, highest = 0, 255
	}
	u := &modbusUnit{name: name}
	u.config.Unit = uint8(t.Int("unit", lowest, highest))
	r.claim(t, "unit", fmt.Sprintf("unit %d of bus %s", u.config.Unit, port.name))
	u.format = t.ChoiceOr("format", "", formats...)
	u.order = t.ChoiceOr("order", "ABCD", orders...)
	u.config.MaxGap = t.IntOr("max_gap", 0, 0, 120)
	u.config.SingleWrites = t.BoolOr("single_writes", false)
	port.units = append(port.units, u)
	return u
}

// readPortName returns the port that a device names, or after a mistake a stand-in.
func (r *reader) readPortName(t *settings.Table) *modbusPort {
	var names []string
	for _, p := range r.ports {
		names = append(names, p.name)
	}
	if len(names) == 0 {
		t.Mistake("bus", "there is no [buses.NAME] table to name")
		return &modbusPort{}
	}
	return r.ports[slices.Index(names, t.Choice("bus", names...))]
}

func (u *modbusUnit) connect(_ *reader, t *settings.Table, signal *wire) {
	w := &modbusEnd{wire: signal}
	key := readAddress(t, w)
	if key == "" {
		t.Skip()
		return
	}
	w.place = fmt.Sprintf("%s %s %d", u.name, key, w.point.Address)
	switch table := w.point.Table; {
	case table == modbus.Coil || table == modbus.DiscreteInput:
		readBit(t, w)
	case t.Has("bit"):
		w.point.Format, w.point.Bit = modbus.Bit, uint8(t.Int("bit", 0, 15))
		w.place += fmt.Sprintf(" bit %d", w.point.Bit)
		readBit(t, w)
	case w.role == validity && t.Has("invert"):
		t.Mistake("invert", "needs a single bit; say which one of the register with bit = 0 to 15")
	default:
		u.readNumber(t, w)
	}
	if !t.OK() {
		return
	}
	if problem := cmp.Or(u.misfit(w), u.clash(w)); problem != "" {
		t.Mistake(key, problem)
		return
	}
	u.ends = append(u.ends, w)
}

// readAddress reads the one key that gives a point's table and address, and
// returns that key, or "" after a mistake.
func readAddress(t *settings.Table, w *modbusEnd) string {
	given := slices.DeleteFunc(slices.Clone(addressKeys), func(key string) bool { return !t.Has(key) })
	if len(given) != 1 {
		t.Mistake("", "needs exactly one address (allowed: input_register, holding_register, discrete_input, coil)")
		return ""
	}
	key := given[0]
	w.point.Table = modbus.Table(slices.Index(addressKeys, key))
	w.point.Address = uint16(t.Int(key, 0, math.MaxUint16))
	if w.role.isOutput() && w.point.Table != modbus.Holding && w.point.Table != modbus.Coil {
		t.Mistake(key, "cannot be written (allowed: holding_register, coil)")
		return ""
	}
	return key
}

func readBit(t *settings.Table, w *modbusEnd) {
	invert := w.readOnOff(t)
	scale, offset := w.readBitScaling(t)
	if invert {
		scale, offset = -scale, offset+scale
	}
	w.point.Scale, w.point.Offset = scale, offset
}

func (u *modbusUnit) readNumber(t *settings.Table, w *modbusEnd) {
	format := u.format
	if t.Has("format") || format == "" {
		format = t.Choice("format", formats...)
	}
	// Neither can fail: both words have just been checked.
	w.point.Format, _ = modbus.ParseFormat(format)
	w.point.Order, _ = modbus.ParseOrder(t.ChoiceOr("order", u.order, orders...))
	if w.role == heartbeat {
		return
	}
	w.point.Scale, w.point.Offset = readScaling(t)
	if !w.role.isOutput() && t.Has("no_value") {
		for _, marker := range t.Floats("no_value", 0, math.MaxUint32) {
			w.point.NoValue = append(w.point.NoValue, uint32(marker))
		}
	}
}

// misfit says why a point cannot carry its channel, if it cannot.
func (u *modbusUnit) misfit(w *modbusEnd) string {
	p := w.point
	if err := p.Check(); err != nil {
		return err.Error()
	}
	wide := p.Format == modbus.Float32 || p.Format == modbus.Int32 || p.Format == modbus.Uint32
	if wide && w.role.isOutput() && u.config.SingleWrites {
		return fmt.Sprintf("a %v takes two registers, which the device's single_writes would tear apart", p.Format)
	}
	if w.role == command && !w.onOff && !(p.Fits(w.low) && p.Fits(w.high)) {
		return fmt.Sprintf("the actuator's range, %g to %g, does not fit a %v; change scale or format", w.low, w.high, p.Format)
	}
	return ""
}

// clash finds an earlier wire that w must not share registers with. Two
// channels or validity bits may read the very same point, and a position may read a command back.
func (u *modbusUnit) clash(w *modbusEnd) string {
	for _, other := range u.ends {
		if other.role.isOutput() != w.role.isOutput() || !other.point.Overlaps(w.point) {
			continue
		}
		shared := !w.role.isOutput() && (other.channel != w.channel || w.role == validity) && other.point.Address == w.point.Address
		if !shared {
			return fmt.Sprintf("overlaps %s, at %s", other.key, other.place)
		}
	}
	return ""
}
