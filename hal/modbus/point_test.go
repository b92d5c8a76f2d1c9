package modbus

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"stoker/internal/mbwire"
)

func TestWordOrders(t *testing.T) {
	for order, want := range map[Order]string{ABCD: "42F6E979", CDAB: "E97942F6", BADC: "F64279E9", DCBA: "79E9F642"} {
		p := Point{Format: Float32, Order: order}
		raw, _ := p.encode(123.456)
		wire := p.appendRegisters(nil, raw)
		back, _ := p.decode(p.extract(wire, 0))
		if got := fmt.Sprintf("%X", wire); got != want || float32(back) != 123.456 {
			t.Errorf("%v: wrote %s and read %v, want %s", order, got, back, want)
		}
	}
}

func TestWordOrdersOf64Bits(t *testing.T) {
	for order, want := range map[Order]string{ABCD: "405EDD2F1A9FBE77", CDAB: "BE771A9FDD2F405E", BADC: "5E402FDD9F1A77BE", DCBA: "77BE9F1A2FDD5E40"} {
		wire := make([]byte, 10)
		err := Point{Address: 8, Format: Float64, Order: order}.Encode(wire, 7, 123.456)
		if got := fmt.Sprintf("%X", wire); got != "0000"+want || err != nil {
			t.Errorf("%v: wrote %s (%v), want %s", order, got, err, want)
		}
	}
}

func TestDecode(t *testing.T) {
	for _, c := range []struct {
		point Point
		raw   uint64
		want  float64
		err   error
	}{
		{Point{Format: Int16, Scale: 0.5, Offset: 10}, 0xFFFC, 8, nil},
		{Point{Format: Bit, Bit: 15}, 0x8000, 1, nil},
		{Point{Table: Coil, Scale: -1, Offset: 1}, 1, 0, nil},
		{Point{Format: Int16, NoValue: []uint32{0x8000}}, 0x8000, 0, errNoValue},
		{Point{Format: Float32}, 0x7FC00000, 0, errNoValue},
		{Point{Format: Float64}, 0x7FF8000000000000, 0, errNoValue},
		{Point{Format: Int64, NoValue64: []uint64{1 << 63}}, 1 << 63, 0, errNoValue},
		{Point{Format: Uint64, NoValue: []uint32{5}}, 1<<32 + 5, 1<<32 + 5, nil},
	} {
		if got, err := c.point.decode(c.raw); got != c.want || err != c.err {
			t.Errorf("%v %#x: got %v, %v", c.point.Format, c.raw, got, err)
		}
	}
}

func TestValuesAreNeverWrapped(t *testing.T) {
	for _, c := range []struct {
		point      Point
		fits, over float64
	}{
		{Point{Format: Uint16}, 65535.4, 65535.5},
		{Point{Format: Uint16}, -0.4, -1},
		{Point{Format: Int16, Scale: 0.1}, 3276.7, 3276.8},
		{Point{Format: Int16, NoValue: []uint32{0x8000}}, -32767, -32768},
		{Point{Format: Int32}, -1 << 31, 1 << 31},
		{Point{Format: Uint32}, 1<<32 - 1, 1 << 32},
		{Point{Format: Float32}, 3e38, 4e38},
		{Point{Format: Float32}, 0, math.NaN()},
		{Point{Table: Coil}, 1, 2},
		{Point{Format: Int64}, -1 << 63, 1 << 63},
		{Point{Format: Uint64}, 1 << 63, 1 << 64},
		{Point{Format: Float64}, 1e300, math.Inf(1)},
	} {
		if !c.point.Fits(c.fits) || c.point.Fits(c.over) {
			t.Errorf("%v must take %v and refuse %v", c.point.Format, c.fits, c.over)
		}
	}
}

func TestCheckReportsEveryMistake(t *testing.T) {
	err := Config{Address: "port", Serial: Serial{Baud: 19201, Parity: "mark"}, Devices: []Device{
		{Unit: 0, Inputs: []Input{input(Point{Address: 65535, Format: Int32}), input(Point{Format: Bit, Bit: 16})}},
		{Unit: 0, SingleWrites: true, Outputs: []Output{
			command(Point{Table: InputRegister}, 0), command(Point{Format: Float32}, 0), command(Point{Address: 1}, 0),
		}},
	}}.Check()
	for _, want := range []string{"19201", "mark", "1 to 247", "twice", "past the last", "bit 16", "cannot be written", "tear", "also written"} {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("no word of %q in:\n%v", want, err)
		}
	}
}

// Whatever arrives, a reply is found only if it is intact, and can then be decoded.
func FuzzFrames(f *testing.F) {
	f.Add([]byte{0xFF, 1, 3, 2, 0, 66, 0x38, 0x75}, uint8(0), uint8(0))
	f.Add([]byte{1, 0x83, 2, 0xC0, 0xF1}, uint8(0), uint8(0))
	f.Add([]byte{0, 1, 0, 0, 0, 4, 1, 1, 1, 5}, uint8(2), uint8(2))
	f.Fuzz(func(t *testing.T, stream []byte, table, last uint8) {
		point := Point{Table: Table(table % 4), Address: uint16(last % mbwire.MaxReadRegisters)}
		request := []byte{1, point.Table.readFunction(), 0, 0, 0, byte(point.end())}
		use := func(reply []byte) {
			if reply[1]&mbwire.Refused == 0 {
				block{inputs: []Input{input(point)}}.fill(reply[readHeaderSize:])
			}
		}
		if reply := findReply(stream, request); reply != nil {
			if !bytes.Contains(stream, mbwire.AppendRTU(nil, reply)) {
				t.Fatalf("% X is no frame of the stream", reply)
			}
			use(reply)
		}
		if findReply(mbwire.AppendRTU(bytes.Clone(stream), []byte{1, request[1] | mbwire.Refused, 2}), request) == nil {
			t.Fatal("noise hid a reply")
		}
		for _, numbered := range []bool{true, false} {
			l := tcpLink{conversation: conversation{stream: stream}, numbered: numbered, transaction: 1}
			if reply := l.findReply(request); reply == nil {
				l.giveUp(request)
			} else if use(reply); !bytes.Contains(stream, reply[readHeaderSize:]) {
				t.Fatalf("% X has data that did not come", reply)
			}
		}
		if id, reply, rest, _ := mbwire.CutTCP(stream); reply != nil {
			if !bytes.Equal(append(mbwire.AppendTCP(nil, id, reply), rest...), stream) {
				t.Fatal("the frame and the rest do not make up the stream")
			}
			if answers(request, reply) {
				use(reply)
			}
		}
	})
}
