package modbus

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"time"

	"stoker/internal/mbwire"
)

const (
	minDialTimeout = 2 * time.Second
	// When a request to every device and so many more have gone unanswered
	// in a row, the connection is presumed half open.
	spareSilences = 2

	flushWait = 200 * time.Microsecond // a read whose deadline has passed would not even look
	packetGap = 50 * time.Millisecond  // between the pieces in which a converter passes a frame on
)

var (
	errSilentPeer = errors.New("the connection is open, but nothing answers")
	errPeerClosed = errors.New("the device closed the connection")
)

// socket is a TCP connection as a carrier.
type socket struct {
	net.Conn
	timeout                   time.Duration
	unanswered, maxUnanswered int // requests since the last byte came
	buffer                    [mbwire.MaxChunk]byte
}

func dial(ctx context.Context, hostPort string, c Config) (*socket, error) {
	dialer := net.Dialer{Timeout: max(c.Timeout, minDialTimeout)}
	conn, err := dialer.DialContext(ctx, "tcp", hostPort)
	if err != nil {
		return nil, err
	}
	return &socket{Conn: conn, timeout: c.Timeout, maxUnanswered: len(c.Devices) + spareSilences}, nil
}

func (s *socket) Send(frame []byte) error {
	if err := s.SetWriteDeadline(time.Now().Add(s.timeout)); err != nil {
		return err
	}
	s.unanswered++
	_, err := s.Write(frame)
	return err
}

func (s *socket) Receive(stream []byte, deadline time.Time) ([]byte, error) {
	if err := s.SetReadDeadline(deadline); err != nil {
		return stream, err
	}
	size, err := s.Read(s.buffer[:])
	switch {
	case size > 0:
		s.unanswered = 0
		return append(stream, s.buffer[:size]...), nil
	case errors.Is(err, io.EOF):
		return stream, errPeerClosed
	case errors.Is(err, os.ErrDeadlineExceeded) && s.unanswered >= s.maxUnanswered:
		return stream, errSilentPeer
	}
	return stream, err
}

func (s *socket) Flush() bool {
	_, err := s.Receive(s.buffer[:0], time.Now().Add(flushWait))
	return err == nil // a failure will come again
}

func (*socket) FrameGap() time.Duration { return packetGap }

// WireTime is not known behind a converter, so the timeout must allow for it.
func (*socket) WireTime(int) time.Duration { return 0 }
