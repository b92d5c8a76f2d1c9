package modbus

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"stoker/internal/mbwire"
)

// A link carries messages over an open port.
type link interface {
	// exchange sends request and returns the reply that answers it, which
	// is valid until the next call. Any error but a silence ends the link.
	exchange(request []byte, wait time.Duration) ([]byte, error)
	Close() error
}

// A carrier moves bytes: it is a serial line or a socket.
type carrier interface {
	Send(frame []byte) error
	// Receive appends at most mbwire.MaxChunk bytes, or returns os.ErrDeadlineExceeded.
	Receive(stream []byte, deadline time.Time) ([]byte, error)
	// Flush drops what has arrived, and reports whether there was any.
	Flush() bool
	FrameGap() time.Duration
	WireTime(bytes int) time.Duration
	Close() error
}

// silence is the failure to get an answer over a link that still works.
type silence string

func (s silence) Error() string { return string(s) }

const (
	errNoAnswer silence = "no answer"
	errGarbled  silence = "no valid answer among the bytes received: check baud rate, parity and wiring"
	errNoEcho   silence = "the adapter did not echo the request: check the echo setting"
	errLate     silence = "an answer came after its timeout: try a longer timeout"
	errNotTCP   silence = "the reply is not Modbus TCP: check the port, or for a serial converter write rtu+tcp://"
	errNumber   silence = "the device does not return the transaction id of the request: set transaction_ids = false on the bus"
)

func isSilence(err error) bool {
	_, is := err.(silence)
	return is
}

// mismatch describes an intact reply that does not answer request.
func mismatch(request, reply []byte) silence {
	const shown = 12
	return silence(fmt.Sprintf("the reply does not match the request: % X was answered by %d bytes that begin % X",
		request[:min(len(request), shown)], len(reply), reply[:min(len(reply), shown)]))
}

func (c Config) open(ctx context.Context) (link, error) {
	hostPort, _ := mbwire.ParseAddress(c.Address) // checked by New
	if hostPort == "" {
		line, err := mbwire.OpenLine(c.line())
		if err != nil {
			return nil, err
		}
		return &rtuLink{conversation: newConversation(line), echoes: c.Serial.Echo}, nil
	}
	socket, err := dial(ctx, hostPort, c)
	switch {
	case err != nil:
		return nil, err
	case mbwire.IsRTU(c.Address):
		return &rtuLink{conversation: newConversation(socket)}, nil
	}
	return &tcpLink{conversation: newConversation(socket), numbered: c.numbered(), shared: len(c.Devices) > 1}, nil
}

// conversation is what every link keeps: its last request, and what has come since.
type conversation struct {
	carrier
	frame, stream []byte
	unsettled     bool // the last wait ended in the middle of something
}

// keptBytes is as much of a stream as can hold an unfinished frame.
const keptBytes = mbwire.MaxFrame

func newConversation(c carrier) conversation {
	return conversation{carrier: c, frame: make([]byte, 0, mbwire.MaxFrame), stream: make([]byte, 0, keptBytes+mbwire.MaxChunk)}
}

func (c *conversation) keepLast(count int) {
	c.stream = append(c.stream[:0], c.stream[max(len(c.stream)-count, 0):]...)
}

// settle drops what has come unasked, and lets a frame that is still arriving
// end. A line that never falls quiet gets the time of the longest frame.
func (c *conversation) settle(wait time.Duration) {
	busy := c.Flush() || c.unsettled
	for limit := time.Now().Add(wait + c.WireTime(mbwire.MaxFrame)); busy && time.Now().Before(limit); {
		_, err := c.Receive(c.stream[:0], time.Now().Add(c.FrameGap()))
		busy = err == nil
	}
	c.unsettled = false
}

const (
	refusalSize    = 3 // unit, function, exception
	readHeaderSize = 3 // unit, function, byte count
	writeReplySize = 6 // unit, function, address, and count or value
	maskReplySize  = 8 // unit, function, address and two masks
)

func isRead(request []byte) bool { return request[1] <= mbwire.ReadInputRegisters }

// replySize returns the length of the message that grants request.
func replySize(request []byte) int {
	switch request[1] {
	case mbwire.ReadCoils, mbwire.ReadDiscreteInputs:
		return readHeaderSize + Coil.bytes(mbwire.Word(request, 4))
	case mbwire.ReadHolding, mbwire.ReadInputRegisters:
		return readHeaderSize + Holding.bytes(mbwire.Word(request, 4))
	case mbwire.MaskWriteRegister:
		return maskReplySize
	}
	return writeReplySize
}

// answers reports whether reply has the shape of an answer to request, the unit aside.
func answers(request, reply []byte) bool {
	switch {
	case len(reply) == refusalSize:
		return reply[1] == request[1]|mbwire.Refused
	case len(reply) != replySize(request) || reply[1] != request[1]:
		return false
	case isRead(request):
		return int(reply[2]) == len(reply)-readHeaderSize
	}
	return bytes.Equal(reply[2:], request[2:len(reply)])
}
