package testenv

import (
	"bytes"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// Gate is a link to a broker. It drops every connection until it is opened.
type Gate struct {
	URL string

	open, old atomic.Bool
	rate      atomic.Int64 // bits a second; 0 for any
	passed    atomic.Int64
	frozen    sync.RWMutex

	mu    sync.Mutex
	conns []net.Conn
}

// NewGate returns a shut gate, which ends with the test.
func NewGate(t testing.TB, broker *Mosquitto) *Gate {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	g := &Gate{URL: "tcp://" + listener.Addr().String()}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go g.pass(client, strings.TrimPrefix(broker.URL, "tcp://"))
		}
	}()
	return g
}

// Open lets new connections through.
func (g *Gate) Open() { g.open.Store(true) }

// Shut also cuts the connections that there are, and loses what is on its way.
func (g *Gate) Shut() {
	g.open.Store(false)
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, conn := range g.conns {
		conn.Close()
	}
	g.conns = nil
}

// Freeze holds all traffic back, as a paused broker does, until thaw is called.
func (g *Gate) Freeze() (thaw func()) {
	g.frozen.Lock()
	return g.frozen.Unlock
}

// Throttle limits each direction to so many bits a second.
func (g *Gate) Throttle(rate int64) { g.rate.Store(rate) }

// HangUpOnVersion5 makes the broker seem one that knows only MQTT 3.1.1.
func (g *Gate) HangUpOnVersion5() { g.old.Store(true) }

// Passed counts the connections that were let through.
func (g *Gate) Passed() int { return int(g.passed.Load()) }

func (g *Gate) pass(client net.Conn, address string) {
	defer client.Close()
	if !g.open.Load() {
		return
	}
	broker, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	g.passed.Add(1)
	g.mu.Lock()
	g.conns = append(g.conns, client, broker)
	g.mu.Unlock()
	go func() {
		g.copy(broker, client)
		broker.Close()
	}()
	g.copy(client, broker)
}

func (g *Gate) copy(to, from net.Conn) {
	buffer := make([]byte, 32<<10)
	for {
		rate, chunk := g.rate.Load(), buffer
		if rate > 0 {
			chunk = buffer[:512]
		}
		n, err := from.Read(chunk)
		if rate > 0 {
			time.Sleep(time.Duration(8*n) * time.Second / time.Duration(rate))
		}
		if g.old.Load() && bytes.Contains(chunk[:min(n, 12)], []byte("MQTT\x05")) {
			return
		}
		g.frozen.RLock()
		_, _ = to.Write(chunk[:n]) // the other direction ends the connection
		g.frozen.RUnlock()
		if err != nil {
			return
		}
	}
}
