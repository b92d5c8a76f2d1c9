package modbus

import (
	"context"
	"errors"
	"net"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/goburrow/serial"

	"stoker/hal"
	"stoker/internal/mbwire"
	"stoker/internal/testenv"
)

// patient is a timeout that no test means to reach.
const patient = 20 * time.Second

// plainReply answers as a device whose every register holds 1000 plus its address.
func plainReply(reply, request []byte) []byte {
	if !isRead(request) {
		return append(reply, request[:replySize(request)]...)
	}
	start, count := mbwire.Word(request, 2), mbwire.Word(request, 4)
	reply = append(reply, request[0], request[1], byte(2*count))
	for i := range count {
		reply = mbwire.AppendWord(reply, 1000+start+i)
	}
	return reply
}

func plainFrame(request []byte) []byte { return mbwire.AppendRTU(nil, plainReply(nil, request)) }

func refusalFrame(request []byte, e mbwire.Exception) []byte {
	return mbwire.AppendRTU(nil, []byte{request[0], request[1] | mbwire.Refused, byte(e)})
}

// serveRTU puts on the line whatever script returns for each request.
func serveRTU(t testing.TB, path string, script func(request []byte) []byte) {
	line, err := mbwire.OpenLine(serial.Config{Address: path})
	if err != nil {
		t.Fatal(err)
	}
	var server sync.WaitGroup
	t.Cleanup(server.Wait)
	ctx := t.Context()
	server.Go(func() {
		defer line.Close()
		stream := make([]byte, 0, 1024)
		for ctx.Err() == nil {
			stream, err = line.Receive(stream, time.Now().Add(20*time.Millisecond))
			if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
				return
			}
			for size := writeReplySize; size+2 <= len(stream); size++ {
				if request, ok := mbwire.CutRTU(stream, size); ok {
					line.Send(script(request))
					stream, size = append(stream[:0], stream[size+2:]...), writeReplySize-1
				}
			}
		}
	})
}

// scriptedLine returns a serial port with a script at its far end.
func scriptedLine(t testing.TB, script func(request []byte) []byte) string {
	near, far := testenv.SerialPair(t)
	serveRTU(t, far, script)
	return near
}

// scriptedTCP returns the address of a server. Its script appends to out what
// to send for a request on the nth connection.
func scriptedTCP(t testing.TB, script func(out []byte, nth int, transaction uint16, request []byte) []byte) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for nth := 1; ; nth++ {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			in, out := make([]byte, 4096), make([]byte, 0, 4096)
			for size, err := conn.Read(in); err == nil; size, err = conn.Read(in) {
				for id, request, rest, _ := mbwire.CutTCP(in[:size]); request != nil; id, request, rest, _ = mbwire.CutTCP(rest) {
					conn.Write(script(out, nth, id, request))
				}
			}
			conn.Close()
		}
	}()
	return "tcp://" + listener.Addr().String()
}

func input(p Point) Input { return Input{Name: p.String(), Point: p, Cell: hal.NewInput(time.Hour)} }

// command returns an output with a value waiting.
func command(p Point, value float64) Output {
	out := Output{Name: p.String(), Point: p, Cell: hal.NewOutput(time.Hour)}
	out.Cell.Put(hal.Command{Value: value, Write: true})
	return out
}

func heartbeat(p Point, count float64) Output {
	out := command(p, count)
	out.Heartbeat = true
	return out
}

func newPoller(t testing.TB, c Config) *Poller {
	t.Helper()
	p, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.close)
	return p
}

// start runs p until the test ends or stop is called.
func start(t testing.TB, p *Poller) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { p.Run(ctx) })
	stop = func() { cancel(); running.Wait() }
	t.Cleanup(stop)
	return stop
}

func await(t testing.TB, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patient); !happened(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func is(in Input, q hal.Quality) func() bool {
	return func() bool { return in.Cell.Reading().Quality == q }
}

func wantValue(t testing.TB, in Input, want float64) {
	t.Helper()
	if r := in.Cell.Reading(); r.Quality != hal.Good || r.Value != want {
		t.Errorf("%s reads %v, %v (%v); want %v", in.Name, r.Value, r.Quality, in.Cell.Cause(), want)
	}
}
