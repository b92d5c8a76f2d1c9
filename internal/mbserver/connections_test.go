package mbserver

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"stoker/hal"
	"stoker/internal/mbwire"
	"stoker/internal/testenv"
)

const writeO2 = "0007 0000 0006 01 06 0002 0010" // which is its own reply

func inBackground(t *testing.T, run func(context.Context)) {
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { run(t.Context()) })
}

func dial(t *testing.T, address string) net.Conn {
	t.Helper()
	for end := time.Now().Add(testenv.Patience); ; time.Sleep(5 * time.Millisecond) {
		conn, err := net.Dial("tcp", address)
		if err == nil {
			t.Cleanup(func() { conn.Close() })
			conn.SetDeadline(end)
			return conn
		}
		if time.Now().After(end) {
			t.Fatal(err)
		}
	}
}

func exchange(conn net.Conn, request, want string) error {
	conn.Write(unhex(request))
	reply := make([]byte, len(unhex(want)))
	if _, err := io.ReadFull(conn, reply); err != nil || !bytes.Equal(reply, unhex(want)) {
		return fmt.Errorf("got % X (%v), want %s", reply, err, want)
	}
	return nil
}

func onFreePort(t *testing.T) *bench {
	b := newBench(t)
	b.config.Listen, b.connections.idleAfter = fmt.Sprint("127.0.0.1:", testenv.FreePort(t)), time.Hour
	return b
}

func TestACrowdLocksNoMasterOut(t *testing.T) {
	t.Parallel()
	b := onFreePort(t)
	inBackground(t, b.Run)
	master := dial(t, b.config.Listen)
	for i := range 4 * maxConnections {
		if err := exchange(master, writeO2+writeO2, writeO2+writeO2); err != nil {
			t.Fatalf("beside %d others: %v", i, err)
		}
		other := dial(t, b.config.Listen)
		other.Write(unhex(writeO2)[:i%8]) // nothing, or the start of a frame
	}
	if err := errors.Join(exchange(dial(t, b.config.Listen), writeO2, writeO2), exchange(master, writeO2, writeO2)); err != nil {
		t.Error(err)
	}
	b.connections.mu.Lock()
	defer b.connections.mu.Unlock()
	if open := len(b.connections.open); open > maxConnections {
		t.Errorf("%d connections are open", open)
	}
}

func TestWhichConnectionMakesRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cs := connections{idleAfter: deadline}
		open := func(peer netip.Addr, asks bool) (c, closed *connection) {
			time.Sleep(time.Millisecond)
			pipe, _ := net.Pipe()
			c = &connection{Conn: pipe, peer: peer, listed: peer != historian, openedAt: time.Now()}
			closed = cs.add(c)
			if asks {
				cs.asked(c, time.Now())
			}
			return c, closed
		}
		halfOpen, _ := open(plc, true)
		time.Sleep(deadline)
		master, _ := open(plc, true)
		for range 3 * maxConnections {
			if _, closed := open(historian, true); closed != nil && closed.listed {
				t.Fatal("a historian has displaced a master")
			}
		}
		for range 3 * maxConnections {
			open(standby, true)
		}
		if slices.Contains(cs.open, halfOpen) || !slices.Contains(cs.open, master) || len(cs.open) != 2*maxConnections {
			t.Errorf("of %d connections, the wrong one is gone", len(cs.open))
		}
		if _, closed := open(plc, false); closed.peer != standby {
			t.Errorf("one of %v has made room", closed.peer)
		}
	})
}

func TestStalledPeersAreDropped(t *testing.T) {
	for sent, want := range map[string]string{
		"0007 0000 00":         "more than 2s", // a request that never ends
		writeO2:                "more than 2s", // a reply that is never taken
		"474554202F2048545450": "does not speak Modbus",
	} {
		withBench(t, func(b *bench) {
			near, far := net.Pipe()
			go func() {
				time.Sleep(time.Hour) // being idle is no fault
				far.Write(unhex(sent))
			}()
			began := time.Now()
			b.serveConnection(&connection{Conn: near, peer: plc, listed: true})
			if took := time.Since(began) - time.Hour; took < 0 || took > frameTime || !strings.Contains(b.log.String(), want) {
				t.Errorf("after %v the log says %s", took, &b.log)
			}
		})
	}
}

func TestWaitsForItsPort(t *testing.T) {
	t.Parallel()
	b := onFreePort(t)
	other, err := net.Listen("tcp", b.config.Listen)
	if err != nil {
		t.Fatal(err)
	}
	if err := b.Probe(t.Context()); !strings.Contains(fmt.Sprint(err), "address already in use") {
		t.Errorf("the probe says %v", err)
	}
	b.in["o2"].Set(0)
	inBackground(t, b.Run)
	for b.in["o2"].Reading().Quality != hal.Fault {
		time.Sleep(time.Millisecond)
	}
	other.Close()
	if err := exchange(dial(t, b.config.Listen), writeO2, writeO2); err != nil {
		t.Error(err)
	}
}

func TestProbe(t *testing.T) {
	t.Parallel()
	const all, replies = "0001 0000 0011 01 10 0000 0005 0A 42C88000 FFFD 7777 0200  0002 0000 0006 01 05 0009 FF00", "0001 0000 0006 01 10 0000 0005"
	b := onFreePort(t)
	verdict := make(chan error)
	go func() { verdict <- b.Probe(t.Context()) }()
	if err := errors.Join(exchange(dial(t, b.config.Listen), all, replies), <-verdict); err != nil {
		t.Error(err)
	}
	b.expectInput("steam", hal.Good, 100.25)

	b = onFreePort(t)
	b.config.Masters = b.config.Masters[1:]
	ctx, stop := context.WithCancel(t.Context())
	go func() { verdict <- b.Probe(ctx) }()
	err := exchange(dial(t, b.config.Listen), writeO2, "0007 0000 0003 01 86 01")
	stop()
	said := fmt.Sprint(<-verdict)
	if err != nil || !strings.Contains(said, "write refused from 127.0.0.1") || !strings.Contains(said, "none of the masters [10.0.0.0/24]") {
		t.Errorf("%v; the probe says %s", err, said)
	}
}

func TestKickAllocatesNothing(t *testing.T) {
	b := newBench(t)
	b.mu.Lock() // nor does it wait for a request
	defer b.mu.Unlock()
	if n := testing.AllocsPerRun(10, b.Kick); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

// playback is a connection that only gives bytes.
type playback struct {
	net.Conn
	from io.Reader
}

func (p playback) Read(b []byte) (int, error)    { return p.from.Read(b) }
func (playback) SetReadDeadline(time.Time) error { return nil }

// However a stream is cut into packets, its frames are the same, and make up its start.
func FuzzFrameReader(f *testing.F) {
	f.Add(unhex(writeO2 + writeO2 + "0008 0000 00"))
	f.Add(append(unhex("0001 0000 00FE"), make([]byte, 600)...))
	f.Fuzz(func(t *testing.T, stream []byte) {
		frames := func(from io.Reader) (all []byte) {
			r := frameReader{conn: playback{from: from}}
			for transaction, request, err := r.next(); err == nil; transaction, request, err = r.next() {
				all = mbwire.AppendTCP(all, transaction, request)
			}
			return all
		}
		whole, byBytes := frames(bytes.NewReader(stream)), frames(iotest.OneByteReader(bytes.NewReader(stream)))
		if !bytes.Equal(whole, byBytes) || !bytes.HasPrefix(stream, whole) {
			t.Fatalf("% X, or % X", whole, byBytes)
		}
	})
}
