package boards

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"stoker/hal/modbus"
	"stoker/internal/mbwire"
	"stoker/internal/site/settings"
)

// modbusUnit is a device on a Modbus port.
type modbusUnit struct {
	name          string
	config        modbus.Device // without its points
	format, order string        // defaults for its registers
	ends          []*modbusEnd
	hinted        bool // it has had the advice on addresses such as 40001
}

// modbusEnd is the end of a wire on a unit.
type modbusEnd struct {
	*wire
	point modbus.Point
}

var (
	formats = []string{"float32", "int16", "uint16", "int32", "uint32", "float64", "int64", "uint64"}
	orders  = []string{"ABCD", "CDAB", "BADC", "DCBA"}

	// addressKeys is indexed by modbus.Table.
	addressKeys = []string{
		modbus.Holding:       "holding_register",
		modbus.InputRegister: "input_register",
		modbus.Coil:          "coil",
		modbus.DiscreteInput: "discrete_input",
	}
)

func readModbusUnit(r *reader, t *settings.Table, name string) device {
	port := r.readPortName(t)
	lowest, highest := 1, 247
	if port.tcp {
		lowest, highest = 0, 255
	}
	u := &modbusUnit{name: name}
	u.config.Unit = uint8(t.Int("unit", lowest, highest))
	r.claim(t, "unit", fmt.Sprintf("unit %d of bus %s", u.config.Unit, port.name))
	u.readDefaults(t)
	u.config.MaxGap = t.IntOr("max_gap", 0, 0, 120)
	u.config.SingleWrites = t.BoolOr("single_writes", false)
	port.units = append(port.units, u)
	return u
}

func (u *modbusUnit) readDefaults(t *settings.Table) {
	u.format = t.ChoiceOr("format", "", formats...)
	u.order = t.ChoiceOr("order", "ABCD", orders...)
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

func (u *modbusUnit) connect(r *reader, t *settings.Table, signal *wire) {
	w, key := u.readEnd(t, signal)
	if w == nil {
		return
	}
	if w.role.isOutput() && !isWritable(w.point.Table) {
		t.Mistake(key, "cannot be written (allowed: holding_register, coil)")
		return
	}
	if problem := cmp.Or(u.misfit(w), u.clash(w)); problem != "" {
		t.Mistake(key, problem)
		return
	}
	u.ends = append(u.ends, w)
	u.adviseReference(r, t, key, w)
	if w.role.isOutput() && w.point.Format == modbus.Bit {
		r.advise(t, "bit", "if "+u.name+" lacks function 22, stoker reads the register and writes it back, which can undo a change to its other bits: prefer a coil, or a register that only stoker writes")
	}
}

func isWritable(table modbus.Table) bool { return table == modbus.Holding || table == modbus.Coil }

// adviseReference advises once for a device, since some do have their registers from 40000.
func (u *modbusUnit) adviseReference(r *reader, t *settings.Table, key string, w *modbusEnd) {
	if hint := mbwire.ReferenceHint(int(w.point.Address)); hint != "" && !u.hinted {
		r.advise(t, key, hint)
		u.hinted = true
	}
}

// readEnd reads where and how a wire ends, and returns the key of its address. The end is nil after a mistake.
func (u *modbusUnit) readEnd(t *settings.Table, signal *wire) (w *modbusEnd, key string) {
	w = &modbusEnd{wire: signal}
	key = readAddress(t, w)
	if key == "" {
		t.Skip()
		return nil, ""
	}
	w.place = fmt.Sprintf("%s %s %d", u.name, key, w.point.Address)
	switch table := w.point.Table; {
	case table == modbus.Coil || table == modbus.DiscreteInput:
		w.point.Scale, w.point.Offset = w.readSwitch(t)
	case t.Has("bit"):
		w.point.Format, w.point.Bit = modbus.Bit, uint8(t.Int("bit", 0, 15))
		w.place += fmt.Sprintf(" bit %d", w.point.Bit)
		w.point.Scale, w.point.Offset = w.readSwitch(t)
	case w.role == validity && t.Has("invert"):
		t.Mistake("invert", "needs a single bit; say which one of the register with bit = 0 to 15")
	default:
		u.readNumber(t, w)
	}
	if !t.OK() {
		return nil, ""
	}
	return w, key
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
	number := t.FloatOr(key, 0, math.Inf(-1), math.Inf(1))
	if hint := mbwire.ReferenceHint(int(number)); hint != "" && number > math.MaxUint16 {
		t.Mistake(key, hint)
	}
	w.point.Address = uint16(t.Int(key, 0, math.MaxUint16))
	return key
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
		readNoValue(t, &w.point)
	}
}

// readNoValue takes a 64-bit format's markers as text, since TOML's integers end at 63 bits.
func readNoValue(t *settings.Table, p *modbus.Point) {
	if p.Size() < 4 {
		for _, marker := range t.Floats("no_value", 0, math.MaxUint32) {
			p.NoValue = append(p.NoValue, uint32(marker))
		}
		return
	}
	for _, text := range t.Strings("no_value") {
		marker, err := strconv.ParseUint(text, 0, 64)
		if err != nil {
			t.Mistake("no_value", fmt.Sprintf(`%q is no pattern of 64 bits, such as "0x8000000000000000"`, text))
		}
		p.NoValue64 = append(p.NoValue64, marker)
	}
}

// misfit says why a point cannot carry its channel, if it cannot.
func (u *modbusUnit) misfit(w *modbusEnd) string {
	p := w.point
	if err := p.Check(); err != nil {
		return err.Error()
	}
	if p.Size() > 1 && w.role.isOutput() && u.config.SingleWrites {
		return fmt.Sprintf("a %v takes %d registers, which the device's single_writes would tear apart", p.Format, p.Size())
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
