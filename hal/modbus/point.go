package modbus

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"stoker/internal/mbwire"
)

// Table is one of a device's four address spaces.
type Table uint8

// Only Holding and Coil can be written.
const (
	Holding Table = iota
	InputRegister
	Coil
	DiscreteInput
)

// Format says how registers hold a number.
type Format uint8

// The 32-bit formats take two registers, and the 64-bit formats four.
const (
	Uint16 Format = iota
	Int16
	Uint32
	Int32
	Float32
	Bit // one bit of a register
	Uint64
	Int64
	Float64
)

// Order is the order of a number's bytes on the wire, A being the most
// significant. BADC and DCBA swap the bytes of 16-bit numbers too, and CDAB
// and DCBA reverse all four registers of a 64-bit number.
type Order uint8

// ABCD is the protocol's own order.
const (
	ABCD Order = iota
	CDAB
	BADC
	DCBA
)

var (
	tableNames  = []string{"holding", "input", "coil", "discrete"}
	formatNames = []string{"uint16", "int16", "uint32", "int32", "float32", "bit", "uint64", "int64", "float64"}
	orderNames  = []string{"ABCD", "CDAB", "BADC", "DCBA"}
)

func (t Table) String() string  { return name(tableNames, t) }
func (f Format) String() string { return name(formatNames, f) }
func (o Order) String() string  { return name(orderNames, o) }

// ParseFormat takes uint16, int16, uint32, int32, uint64, int64, float32, float64 or bit.
func ParseFormat(s string) (Format, error) { return parse[Format](formatNames, s) }

// ParseOrder takes ABCD, CDAB, BADC or DCBA.
func ParseOrder(s string) (Order, error) { return parse[Order](orderNames, s) }

func name[T ~uint8](names []string, v T) string {
	if int(v) >= len(names) {
		return "unknown"
	}
	return names[v]
}

func parse[T ~uint8](names []string, s string) (T, error) {
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, s) })
	if i < 0 {
		return 0, fmt.Errorf("%q is not one of %s", s, strings.Join(names, ", "))
	}
	return T(i), nil
}

func (t Table) holdsBits() bool { return t == Coil || t == DiscreteInput }

func (t Table) readFunction() byte {
	return [...]byte{mbwire.ReadHolding, mbwire.ReadInputRegisters, mbwire.ReadCoils, mbwire.ReadDiscreteInputs}[t]
}

// bytes returns the size on the wire of so many registers or bits.
func (t Table) bytes(count int) int {
	if t.holdsBits() {
		return (count + 7) / 8
	}
	return 2 * count
}

// Point is where and how a device keeps a value: value = raw·Scale + Offset.
// A bit's raw value is 0 or 1, so Scale -1 with Offset 1 inverts it.
type Point struct {
	Table   Table
	Address uint16 // from 0, as on the wire
	Format  Format // ignored for coils and discrete inputs
	Order   Order
	Bit     uint8   // for the format Bit: 0, the lowest, to 15
	Scale   float64 // 0 stands for 1
	Offset  float64
	// NoValue lists the bit patterns, such as 0x8000, by which the device
	// says that it has no value. A float's NaN always says so.
	NoValue []uint32
	// NoValue64 lists such patterns as need more than 32 bits.
	NoValue64 []uint64
}

var (
	errNoValue = errors.New("the device marks the value as unavailable")
	errUnfit   = errors.New("the value does not fit the register's format")
)

func (p Point) String() string { return fmt.Sprintf("%v %d", p.Table, p.Address) }

// Check reports a point that no device can have.
func (p Point) Check() error {
	switch {
	case p.Table > DiscreteInput || p.Format > Float64 || p.Order > DCBA:
		return errors.New("unknown table, format or order")
	case p.Bit > 15:
		return fmt.Errorf("bit %d: must be 0 to 15", p.Bit)
	case p.end() > 1<<16:
		return fmt.Errorf("a %v at address %d runs past the last register", p.Format, p.Address)
	case math.IsNaN(p.Scale+p.Offset) || math.IsInf(p.Scale+p.Offset, 0):
		return errors.New("scale and offset must be finite")
	case p.Size() == 1 && len(p.NoValue) > 0 && slices.Max(p.NoValue) > math.MaxUint16:
		return fmt.Errorf("the no-value marker %#x does not fit 16 bits", slices.Max(p.NoValue))
	case p.Size() < 4 && len(p.NoValue64) > 0:
		return fmt.Errorf("a 64-bit no-value marker does not fit a %v", p.Format)
	}
	return nil
}

// Fits reports whether value can be written to p. A command that cannot is
// neither wrapped nor clipped: it stays unsent, and the heartbeat with it.
func (p Point) Fits(value float64) bool {
	_, err := p.encode(value)
	return err == nil
}

// Overlaps reports whether two points of one device share a bit.
func (p Point) Overlaps(q Point) bool {
	if p.Table != q.Table || p.start() >= q.end() || q.start() >= p.end() {
		return false
	}
	return !p.isRegisterBit() || !q.isRegisterBit() || p.mask() == q.mask()
}

func (p Point) isRegisterBit() bool { return p.Format == Bit && !p.Table.holdsBits() }
func (p Point) isBit() bool         { return p.Format == Bit || p.Table.holdsBits() }
func (p Point) start() int          { return int(p.Address) }
func (p Point) end() int            { return p.start() + p.Size() }

// mask is a register bit's place on the wire.
func (p Point) mask() int { return int(p.reorder(1 << p.Bit)) }

// Size counts the registers or bits that p takes.
func (p Point) Size() int {
	switch {
	case p.isBit(), p.Format == Uint16, p.Format == Int16:
		return 1
	case p.Format == Uint64, p.Format == Int64, p.Format == Float64:
		return 4
	}
	return 2
}

// Decode returns p's value from the data of a frame, whose first register or
// bit has the address start. The data must cover p.
func (p Point) Decode(data []byte, start int) (float64, error) {
	return p.decode(p.extract(data, start))
}

// Encode is the inverse of Decode. It leaves the bits that are not p's alone.
func (p Point) Encode(data []byte, start int, value float64) error {
	raw, err := p.encode(value)
	if err != nil {
		return err
	}
	at := p.start() - start
	switch {
	case p.Table.holdsBits():
		data[at/8] = data[at/8]&^(1<<(at%8)) | byte(raw)<<(at%8)
	case p.Format == Bit:
		p.appendRegisters(data[:2*at], p.withBit(p.extract(data, start), raw))
	default:
		p.appendRegisters(data[:2*at], raw)
	}
	return nil
}

// withBit returns a register with p's bit replaced.
func (p Point) withBit(register, bit uint64) uint64 { return register&^(1<<p.Bit) | bit<<p.Bit }

// reorder turns wire order into ABCD, and back.
func (p Point) reorder(raw uint64) uint64 {
	const lowBytes = 0x00FF00FF00FF00FF
	if p.Order == CDAB || p.Order == DCBA {
		raw = bits.ReverseBytes64(raw) >> (64 - 16*p.Size())
	}
	if p.Order == CDAB || p.Order == BADC {
		raw = raw&lowBytes<<8 | raw>>8&lowBytes
	}
	return raw
}

// extract takes p's raw bits from the data of a read that began at start.
func (p Point) extract(data []byte, start int) (raw uint64) {
	at := p.start() - start
	if p.Table.holdsBits() {
		return uint64(data[at/8] >> (at % 8) & 1)
	}
	for i := range p.Size() {
		raw = raw<<16 | uint64(mbwire.Word(data, 2*(at+i)))
	}
	return p.reorder(raw)
}

// appendRegisters is the inverse of extract, for registers.
func (p Point) appendRegisters(data []byte, raw uint64) []byte {
	raw = p.reorder(raw)
	for i := p.Size() - 1; i >= 0; i-- {
		data = mbwire.AppendWord(data, int(uint16(raw>>(16*i))))
	}
	return data
}

func (p Point) marksNoValue(raw uint64) bool {
	return raw <= math.MaxUint32 && slices.Contains(p.NoValue, uint32(raw)) || slices.Contains(p.NoValue64, raw)
}

func (p Point) decode(raw uint64) (float64, error) {
	number := float64(raw)
	switch {
	case p.Table.holdsBits():
	case p.Format == Bit:
		number = float64(raw >> p.Bit & 1)
	case p.Format == Int16:
		number = float64(int16(raw))
	case p.Format == Int32:
		number = float64(int32(raw))
	case p.Format == Int64:
		number = float64(int64(raw))
	case p.Format == Float32:
		number = float64(math.Float32frombits(uint32(raw)))
	case p.Format == Float64:
		number = math.Float64frombits(raw)
	}
	if math.IsNaN(number) || p.marksNoValue(raw) {
		return 0, errNoValue
	}
	return number*cmp.Or(p.Scale, 1) + p.Offset, nil
}

// The 64-bit integers end at the last number that a float64 can hold.
var formatRanges = [...]struct{ low, high float64 }{
	Uint16:  {0, math.MaxUint16},
	Int16:   {math.MinInt16, math.MaxInt16},
	Uint32:  {0, math.MaxUint32},
	Int32:   {math.MinInt32, math.MaxInt32},
	Float32: {-math.MaxFloat32, math.MaxFloat32},
	Bit:     {0, 1},
	Uint64:  {0, 1<<64 - 1<<11},
	Int64:   {math.MinInt64, 1<<63 - 1<<10},
	Float64: {-math.MaxFloat64, math.MaxFloat64},
}

// encode returns the raw bits nearest to value; for any bit, 0 or 1.
func (p Point) encode(value float64) (raw uint64, err error) {
	format := p.Format
	if p.isBit() {
		format = Bit
	}
	number := (value - p.Offset) / cmp.Or(p.Scale, 1)
	if format != Float32 && format != Float64 {
		number = math.Round(number)
	}
	if r := formatRanges[format]; !(number >= r.low && number <= r.high) {
		return 0, errUnfit
	}
	switch format {
	case Float32:
		raw = uint64(math.Float32bits(float32(number)))
	case Float64:
		raw = math.Float64bits(number)
	case Int16, Int32, Int64:
		raw = uint64(int64(number)) & (math.MaxUint64 >> (64 - 16*p.Size()))
	default:
		raw = uint64(number)
	}
	if p.marksNoValue(raw) {
		return 0, errUnfit
	}
	return raw, nil
}

// encodeCount is encode for a heartbeat, the one value that is meant to wrap.
func (p Point) encodeCount(value float64) uint64 {
	count := uint16(int64(value))
	switch {
	case p.isBit():
		return uint64(count & 1)
	case p.Format == Float32:
		return uint64(math.Float32bits(float32(count)))
	case p.Format == Float64:
		return math.Float64bits(float64(count))
	}
	return uint64(count)
}
