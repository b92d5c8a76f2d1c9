package mbserver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"
	"time"

	"stoker/internal/mbwire"
)

const (
	// Masters have so many connections, and all others together as many of their own.
	maxConnections = 16

	frameTime   = 2 * time.Second       // for a request to arrive once it has begun, and for a reply to be taken
	readerPause = 5 * time.Millisecond  // between two requests of one that is no master
	acceptPause = 50 * time.Millisecond // after a failure, such as a lack of descriptors
)

var (
	errCrowded = fmt.Errorf("more than %d connections are open", maxConnections)
	errSlow    = fmt.Errorf("a frame has taken more than %v", frameTime)
)

type connection struct {
	net.Conn
	peer     netip.Addr
	listed   bool
	openedAt time.Time
	askedAt  time.Time // under the lock of connections; zero before its first request
}

// connections never turns a newcomer away, since it may be a master whose old
// connections have died unseen. It closes another to make room.
type connections struct {
	idleAfter time.Duration // after which one counts as idle

	mu   sync.Mutex
	open []*connection
}

// add returns the connection that has had to make room, if any.
func (cs *connections) add(c *connection) (closed *connection) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	sameKind := slices.DeleteFunc(slices.Clone(cs.open), func(other *connection) bool { return other.listed != c.listed })
	if len(sameKind) >= maxConnections {
		closed = cs.toEvict(sameKind, c.openedAt)
		cs.drop(closed)
	}
	cs.open = append(cs.open, c)
	return closed
}

// toEvict is the oldest that is idle, or else the newest of the peer that has the most.
func (cs *connections) toEvict(oldestFirst []*connection, now time.Time) *connection {
	held := map[netip.Addr]int{}
	for _, c := range oldestFirst {
		if now.Sub(c.askedAt) > cs.idleAfter {
			return c
		}
		held[c.peer]++
	}
	return slices.MaxFunc(oldestFirst, func(a, b *connection) int {
		return cmp.Or(cmp.Compare(held[a.peer], held[b.peer]), a.openedAt.Compare(b.openedAt))
	})
}

func (cs *connections) asked(c *connection, now time.Time) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	c.askedAt = now
}

func (cs *connections) close(c *connection) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.drop(c)
}

func (cs *connections) drop(c *connection) {
	c.Close() // nothing is left to be done about a failure
	cs.open = slices.DeleteFunc(cs.open, func(other *connection) bool { return other == c })
}

// serve returns when ctx has ended, and the listener and every connection are closed.
func (s *Server) serve(ctx context.Context, listener net.Listener) {
	var serving sync.WaitGroup
	defer serving.Wait()
	defer listener.Close()
	context.AfterFunc(ctx, func() { listener.Close() })
	for ctx.Err() == nil {
		conn, err := listener.Accept()
		if err != nil {
			pause(ctx, acceptPause)
			continue
		}
		peer := plain(conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr())
		c := &connection{Conn: conn, peer: peer, listed: s.config.Masters.Contains(peer), openedAt: time.Now()}
		if closed := s.connections.add(c); closed != nil {
			s.peerLog.note("Modbus connection dropped", closed.peer, errCrowded)
		}
		serving.Go(func() {
			defer s.connections.close(c)
			defer context.AfterFunc(ctx, func() { c.Close() })()
			s.serveConnection(c)
		})
	}
}

// serveConnection answers requests until the peer leaves, stalls or sends what is not Modbus.
func (s *Server) serveConnection(c *connection) {
	requests := frameReader{conn: c}
	var message, frame []byte
	for {
		transaction, request, err := requests.next()
		if err == nil {
			s.connections.asked(c, time.Now())
			message = s.answer(message[:0], request, c.peer)
			frame = mbwire.AppendTCP(frame[:0], transaction, message)
			c.SetWriteDeadline(time.Now().Add(frameTime)) // fails only if the write will
			_, err = c.Write(frame)
		}
		switch {
		case errors.Is(err, os.ErrDeadlineExceeded):
			s.peerLog.note("Modbus connection dropped", c.peer, errSlow)
		case errors.Is(err, mbwire.ErrNotModbus):
			s.peerLog.note("Modbus connection dropped", c.peer, err)
		}
		if err != nil {
			return
		}
		if !c.listed {
			time.Sleep(readerPause)
		}
	}
}

// frameReader splits a connection into requests. It may be idle for any time between two.
type frameReader struct {
	conn   net.Conn
	buffer [2 * mbwire.MaxFrame]byte
	stream []byte // the part of buffer not yet split
}

// next returns a request that is valid until the next call.
func (r *frameReader) next() (transaction uint16, request []byte, err error) {
	var deadline time.Time
	for {
		transaction, request, r.stream, err = mbwire.CutTCP(r.stream)
		if request != nil || err != nil {
			return transaction, request, err
		}
		if len(r.stream) > 0 && deadline.IsZero() {
			deadline = time.Now().Add(frameTime)
		}
		r.conn.SetReadDeadline(deadline) // fails only if the read will
		kept := copy(r.buffer[:], r.stream)
		size, err := r.conn.Read(r.buffer[kept:])
		if err != nil {
			return 0, nil, err
		}
		r.stream = r.buffer[:kept+size]
	}
}
