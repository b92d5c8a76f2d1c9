// Package mbwire is what both ends of a Modbus link share: function codes,
// exceptions, the RTU and TCP envelopes, and a serial line that can be read
// with a deadline.
//
// A message is a unit number followed by a function code and its data. RTU
// appends a checksum to it; TCP puts a header with a transaction number before it.
package mbwire

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Function codes.
const (
	ReadCoils          = 1
	ReadDiscreteInputs = 2
	ReadHolding        = 3
	ReadInputRegisters = 4
	WriteCoil          = 5
	WriteRegister      = 6
	WriteCoils         = 15
	WriteRegisters     = 16
	MaskWriteRegister  = 22
	ReadWriteRegisters = 23

	Refused = 0x80 // added to the function code of an exception
)

// The protocol's limits.
const (
	MaxReadRegisters  = 125
	MaxWriteRegisters = 123
	MaxReadBits       = 2000
	MaxWriteBits      = 1968

	MaxMessage = 254 // bytes
	TCPHeader  = 6
	MaxFrame   = TCPHeader + MaxMessage
)

// Exception is a device's reason for refusing a request.
type Exception uint8

// The exceptions that the protocol defines.
const (
	IllegalFunction Exception = 1
	IllegalAddress  Exception = 2
	IllegalValue    Exception = 3
	DeviceFailure   Exception = 4
	Accepted        Exception = 5
	Busy            Exception = 6
	Declined        Exception = 7
	MemoryError     Exception = 8
	NoGatewayPath   Exception = 10
	NoGatewayTarget Exception = 11
)

var exceptionNames = map[Exception]string{
	IllegalFunction: "illegal function",
	IllegalAddress:  "illegal data address",
	IllegalValue:    "illegal data value",
	DeviceFailure:   "device failure",
	Accepted:        "accepted, not yet done",
	Busy:            "device busy",
	Declined:        "negative acknowledge",
	MemoryError:     "memory parity error",
	NoGatewayPath:   "the gateway has no path to the unit",
	NoGatewayTarget: "the unit does not answer the gateway",
}

func (e Exception) Error() string {
	if name, ok := exceptionNames[e]; ok {
		return fmt.Sprintf("exception %d (%s)", uint8(e), name)
	}
	return fmt.Sprintf("exception %d (the maker's own: see the device's manual)", uint8(e))
}

// Word returns the big-endian 16 bits at b[at].
func Word(b []byte, at int) int { return int(binary.BigEndian.Uint16(b[at:])) }

// AppendWord appends the low 16 bits of w, big-endian.
func AppendWord(b []byte, w int) []byte { return binary.BigEndian.AppendUint16(b, uint16(w)) }

func crc(message []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, b := range message {
		sum ^= uint16(b)
		for range 8 {
			sum = sum>>1 ^ 0xA001*(sum&1)
		}
	}
	return sum
}

// AppendRTU appends message as an RTU frame.
func AppendRTU(frame, message []byte) []byte {
	return binary.LittleEndian.AppendUint16(append(frame, message...), crc(message))
}

// CutRTU returns the first size bytes of stream if their checksum follows them.
func CutRTU(stream []byte, size int) (message []byte, ok bool) {
	if len(stream) < size+2 || binary.LittleEndian.Uint16(stream[size:]) != crc(stream[:size]) {
		return nil, false
	}
	return stream[:size], true
}

// AppendTCP appends message as a TCP frame.
func AppendTCP(frame []byte, transaction uint16, message []byte) []byte {
	frame = AppendWord(frame, int(transaction))
	frame = AppendWord(frame, 0)
	frame = AppendWord(frame, len(message))
	return append(frame, message...)
}

// ErrNotModbus means that a TCP stream cannot be split into frames any more.
var ErrNotModbus = errors.New("the peer does not speak Modbus TCP")

// CutTCP splits the first frame off stream. The message is nil while the frame
// is incomplete, and otherwise holds at least a unit and a function.
func CutTCP(stream []byte) (transaction uint16, message, rest []byte, err error) {
	if len(stream) < TCPHeader {
		return 0, nil, stream, nil
	}
	size := Word(stream, 4)
	if Word(stream, 2) != 0 || size < 2 || size > MaxMessage {
		return 0, nil, stream, ErrNotModbus
	}
	end := TCPHeader + size
	if len(stream) < end {
		return 0, nil, stream, nil
	}
	return uint16(Word(stream, 0)), stream[TCPHeader:end], stream[end:], nil
}
