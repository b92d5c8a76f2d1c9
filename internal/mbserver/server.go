// Package mbserver is the bus for a control system that wants to be the Modbus
// master: a TCP server to which it writes the inputs, and from which it reads
// the commands. Anyone who can connect may read, but only listed masters may
// write, and only their reads count as acknowledgements.
//
// The cycle sees only the cells and Kick, so it never meets the server's lock.
package mbserver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"sync"
	"syscall"
	"time"

	"stoker/hal"
	"stoker/hal/modbus"
	"stoker/internal/busworker"
)

// The status is served from StatusStart, as input registers and as holding
// registers. No signal may lie there, up to the last that is written as 4xxxx.
const (
	StatusStart = 9000
	StatusEnd   = 9999
)

const relistenPause = time.Second

var errNotWritten = errors.New("no master has written it")

// Layout is what a site file says of a server.
type Layout struct {
	Listen  string // HOST:PORT
	Masters Networks
	Order   modbus.Order // of the status
	// Inputs that one request writes are set in this order.
	Inputs  []Input
	Outputs []Output
}

// Signal is a channel at its address.
type Signal struct {
	Name    string
	Meaning string // for the register map
	Point   modbus.Point
}

// Input is a signal that a master writes.
type Input struct {
	Signal
	Cell *hal.Input
}

// Output is a signal that a master reads.
type Output struct {
	Signal
	Cell      *hal.Output
	Heartbeat bool
}

// Config is a layout with its cells and its times.
type Config struct {
	Layout
	// InForce is how long a command is served after the cycle last gave it.
	InForce time.Duration
	// MasterTimeout is how long a master may leave a command unread.
	MasterTimeout time.Duration
	Log           *slog.Logger // may be nil
}

// Host is a backend that may have a server among its buses.
type Host interface {
	// RunningModbusServer returns nil if it has none.
	RunningModbusServer() *Server
}

// Server is a hal.Bus.
type Server struct {
	config      Config
	peerLog     *peerLog
	connections connections
	kicks       busworker.Kicks

	mu        sync.Mutex
	written   map[place]uint16 // for a master to read back
	commands  []command
	heartbeat *command // nil if it is on another bus
	masters   map[netip.Addr]*master
	lastBeat  offer  // that any master has read
	status    []byte // nil before the first cycle
}

// place is one register or bit.
type place struct {
	table   modbus.Table
	address int
}

// New opens nothing. The signals must have been checked against each other.
func New(c Config) *Server {
	s := &Server{
		config: c, peerLog: &peerLog{log: cmp.Or(c.Log, slog.New(slog.DiscardHandler)).With("listen", c.Listen)},
		kicks: busworker.NewKicks(), written: map[place]uint16{}, masters: map[netip.Addr]*master{},
	}
	s.connections.idleAfter = c.MasterTimeout
	for _, out := range c.Outputs {
		if out.Heartbeat {
			s.heartbeat = &command{Output: out}
		} else {
			s.commands = append(s.commands, command{Output: out})
		}
	}
	return s
}

// ShowStatus replaces the registers from StatusStart by a copy of these, as on the wire.
func (s *Server) ShowStatus(registers []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.status = append(s.status[:0], registers...)
}

// Kick has the cycle's commands taken over. It neither blocks nor allocates.
func (s *Server) Kick() { s.kicks.Send() }

// Run serves until ctx ends. It waits for a port that is not free.
func (s *Server) Run(ctx context.Context) {
	var serving sync.WaitGroup
	defer serving.Wait()
	serving.Go(func() { s.listenAndServe(ctx) })
	for sweep := time.Tick(time.Second); ; {
		select {
		case <-ctx.Done():
			return
		case <-s.kicks:
		case <-sweep:
		}
		s.mu.Lock()
		s.catchUp(time.Now())
		s.mu.Unlock()
	}
}

func (s *Server) listenAndServe(ctx context.Context) {
	listener, err := s.listen()
	if err != nil {
		s.peerLog.log.Warn("Modbus server cannot listen, and keeps trying", "cause", err)
	}
	for err != nil {
		if !pause(ctx, relistenPause) {
			return
		}
		listener, err = s.listen()
	}
	s.peerLog.log.Info("Modbus server listens", "address", listener.Addr().String())
	s.serve(ctx, listener)
}

// listen also tells the inputs why they have no value yet.
func (s *Server) listen() (net.Listener, error) {
	listener, err := net.Listen("tcp", s.config.Listen)
	switch {
	case errors.Is(err, os.ErrPermission):
		err = fmt.Errorf("%w; a port below 1024 needs the capability CAP_NET_BIND_SERVICE", err)
	case errors.Is(err, syscall.EADDRINUSE):
		err = fmt.Errorf("%w; stop the program that has it, which may be stoker", err)
	}
	for _, in := range s.config.Inputs {
		if err != nil {
			in.Cell.Fail(hal.Fault, err)
		} else {
			in.Cell.Fail(hal.Missing, errNotWritten)
		}
	}
	return listener, err
}

// pause reports whether the time has passed before ctx ended.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
