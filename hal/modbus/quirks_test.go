package modbus

import (
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/mbwire"
)

// scriptedConverter returns the address of a converter that passes RTU frames to script.
func scriptedConverter(t testing.TB, script func(request []byte) []byte) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			in := make([]byte, 512)
			for size, err := conn.Read(in); err == nil; size, err = conn.Read(in) {
				if request, ok := mbwire.CutRTU(in[:size], size-2); ok {
					for _, b := range script(request) { // in the smallest pieces
						conn.Write([]byte{b})
					}
				}
			}
			conn.Close()
		}
	}()
	return "rtu+tcp://" + listener.Addr().String()
}

// unnumberedPorts lists each way to a script whose replies carry no transaction id.
var unnumberedPorts = map[string]func(testing.TB, func([]byte) []byte) Config{
	"serial": func(t testing.TB, script func([]byte) []byte) Config { return Config{Address: scriptedLine(t, script)} },
	"rtu+tcp": func(t testing.TB, script func([]byte) []byte) Config {
		return Config{Address: scriptedConverter(t, script)}
	},
	"tcp without ids": func(t testing.TB, script func([]byte) []byte) Config {
		return Config{IgnoreTransactionIDs: true, Address: scriptedTCP(t, func(out []byte, _ int, _ uint16, request []byte) []byte {
			for frames, size := script(request), refusalSize; size < len(frames); size++ {
				if reply, ok := mbwire.CutRTU(frames, size); ok {
					out, frames, size = mbwire.AppendTCP(out, 0, reply), frames[size+2:], refusalSize-1
				}
			}
			return out
		})}
	},
}

func twoInputs() []Input { return []Input{input(Point{Address: 0}), input(Point{Address: 50})} }

func probe(t *testing.T, c Config, inputs ...Input) error {
	c.Devices = []Device{{Unit: 1, Inputs: inputs}}
	return newPoller(t, c).Probe(t.Context())
}

// timedLink notes when each exchange starts, and when it ends.
type timedLink struct {
	link
	starts, ends []time.Time
	answered     []bool
}

func (l *timedLink) exchange(request []byte, wait time.Duration) ([]byte, error) {
	l.starts = append(l.starts, time.Now())
	reply, err := l.link.exchange(request, wait)
	l.ends, l.answered = append(l.ends, time.Now()), append(l.answered, err == nil)
	return reply, err
}

func timed(t *testing.T, p *Poller) *timedLink {
	if !p.connect(t.Context()) {
		t.Fatal(p.linkErr)
	}
	l := &timedLink{link: p.link}
	p.link = l
	return l
}

func TestNothingIsSentWhileAnAnswerMayCome(t *testing.T) {
	for name, port := range unnumberedPorts {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var revived atomic.Bool
			c := port(t, func(request []byte) []byte {
				if request[0] == 1 && !revived.Load() {
					return nil
				}
				return plainFrame(request)
			})
			c.Timeout, c.Period = 150*time.Millisecond, time.Millisecond
			c.Devices = []Device{{Unit: 1, Inputs: twoInputs()}, {Unit: 2, Inputs: twoInputs()}}
			p := newPoller(t, c)
			l, dead := timed(t, p), p.devices[0]
			await(t, "three misses", func() bool { p.round(t.Context()); return dead.misses >= 3 })
			for i, answered := range l.answered {
				if waited := l.ends[i].Sub(l.starts[i]); !answered && waited < c.Timeout {
					t.Errorf("request %d was given up after %v", i, waited)
				}
			}

			// The first answer may be that to an earlier attempt, with another to follow.
			revived.Store(true)
			regained := len(l.starts)
			dead.retryAt = time.Time{}
			p.retrySilent(t.Context())
			if len(l.starts) > regained+1 && l.starts[regained+1].Sub(l.starts[regained]) < c.Timeout {
				t.Error("the line was used at once after an answer that may have been late")
			}
			await(t, "a reading", func() bool { p.round(t.Context()); return is(dead.Inputs[1], hal.Good)() })
		})
	}
}

func TestLateReplyWithoutTransactionIDs(t *testing.T) {
	for name, port := range unnumberedPorts {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var held []byte
			requests := 0
			c := port(t, func(request []byte) (out []byte) {
				requests++
				if requests == 1 {
					held = mbwire.AppendRTU(nil, []byte{1, mbwire.ReadHolding, 2, 0, 66})
					return nil
				}
				out, held = append(held, plainFrame(request)...), nil
				return out
			})
			c.Timeout = 5 * brief
			inputs := twoInputs()
			if err := probe(t, c, inputs...); err != nil {
				t.Fatal(err)
			}
			wantValue(t, inputs[0], 1000)
			wantValue(t, inputs[1], 1050)
		})
	}
}

// TestLateReplyOfAnotherUnit has a gateway that passes on unit 1's answer after unit 2 has been asked.
func TestLateReplyOfAnotherUnit(t *testing.T) {
	for name, port := range unnumberedPorts {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := port(t, func(request []byte) []byte {
				if request[0] == 1 {
					return nil
				}
				return append(mbwire.AppendRTU(nil, []byte{1, mbwire.ReadHolding, 2, 0, 66}), plainFrame(request)...)
			})
			in := input(Point{Address: 50})
			c.Timeout, c.Devices = 5*brief, []Device{{Unit: 1, Inputs: []Input{input(Point{})}}, {Unit: 2, Inputs: []Input{in}}}
			p := newPoller(t, c)
			await(t, "a reading", func() bool { p.round(t.Context()); return is(in, hal.Good)() })
			wantValue(t, in, 1050)
		})
	}
}

func TestDeadDevicesTakeTurns(t *testing.T) {
	t.Parallel()
	c := Config{Timeout: brief, Address: scriptedLine(t, func(request []byte) []byte {
		if request[0] < 4 {
			return nil
		}
		return plainFrame(request)
	})}
	for unit := range uint8(4) {
		c.Devices = append(c.Devices, Device{Unit: 1 + unit, Inputs: twoInputs()})
	}
	p := newPoller(t, c)
	misses := func() int { return p.devices[0].misses + p.devices[1].misses + p.devices[2].misses }
	await(t, "each to be tried again", func() bool {
		before, worked := misses(), p.ready(p.devices[3])
		p.round(t.Context())
		if before > 0 && worked && p.ready(p.devices[3]) && misses() > before+1 {
			t.Fatalf("one round waited for %d dead devices", misses()-before)
		}
		return min(p.devices[0].misses, p.devices[1].misses, p.devices[2].misses) >= deadAfter
	})
}

func TestPauseAndConnectDelay(t *testing.T) {
	t.Parallel()
	c := Config{Address: scriptedLine(t, plainFrame), Timeout: patient, Pause: 30 * time.Millisecond, ConnectDelay: 100 * time.Millisecond}
	c.Devices = []Device{{Unit: 1, Inputs: twoInputs(), Outputs: []Output{command(Point{Address: 9}, 1), command(Point{Address: 10}, 1), heartbeat(Point{Address: 11}, 1)}}}
	p, began := newPoller(t, c), time.Now()
	l := timed(t, p)
	p.round(t.Context())
	if len(l.starts) != 4 || c.Requests() != 4 || l.starts[0].Sub(began) < c.ConnectDelay {
		t.Fatalf("%d requests of %d, the first after %v", len(l.starts), c.Requests(), l.starts[0].Sub(began))
	}
	for i, start := range l.starts[1:] {
		if gap := start.Sub(l.ends[i]); gap < c.Pause {
			t.Errorf("a pause of %v", gap)
		}
	}

	c.Address, c.ConnectDelay = scriptedLine(t, plainFrame), time.Hour
	start(t, newPoller(t, c))() // the delay does not hold a stop up
}

// lockedText is a log that a test may read while it is written.
type lockedText struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *lockedText) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *lockedText) has(words string) func() bool {
	return func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		return strings.Contains(l.text.String(), words)
	}
}

func TestLogAndProbeSayWhatToTry(t *testing.T) {
	mute := func([]byte) []byte { return nil }
	onlyFences := func(request []byte) []byte {
		if mbwire.Word(request, 4) == 1 {
			return nil
		}
		return plainFrame(request)
	}
	otherUnit := func(request []byte) []byte { return plainFrame(append([]byte{9}, request[1:]...)) }
	tcp := func(reply func(id uint16, request []byte) []byte) string {
		return scriptedTCP(t, func(_ []byte, _ int, id uint16, request []byte) []byte { return reply(id, request) })
	}
	numberedAs := func(id uint16) string {
		return tcp(func(_ uint16, request []byte) []byte { return mbwire.AppendTCP(nil, id, plainReply(nil, request)) })
	}
	for address, want := range map[string]string{
		scriptedLine(t, mute):                           "wires A and B",
		scriptedLine(t, onlyFences):                     "answered before: if it is on and connected, try a longer timeout, a pause",
		scriptedLine(t, otherUnit):                      "bytes that begin 09 03",
		scriptedConverter(t, mute):                      "write tcp:// if it speaks Modbus TCP",
		numberedAs(0):                                   "set transaction_ids = false",
		numberedAs(0x0100):                              "set transaction_ids = false",
		tcp(func(uint16, []byte) []byte { return nil }): "or a connect_delay",
		tcp(func(_ uint16, request []byte) []byte { return plainFrame(request) }):                               "for a serial converter write rtu+tcp://",
		tcp(func(id uint16, _ []byte) []byte { return mbwire.AppendTCP(nil, id, []byte{1, 3, 4, 0, 0, 0, 7}) }): "does not match the request",
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			in := input(Point{})
			c := Config{Address: address, Timeout: 3 * brief, Period: time.Millisecond, Devices: []Device{{Unit: 1, Inputs: []Input{in}}}}
			await(t, "the probe to say so", func() bool { return strings.Contains(fmt.Sprint(probe(t, c, in)), want) })
			var log lockedText
			c.Log = slog.New(slog.NewTextHandler(&log, nil))
			start(t, newPoller(t, c))
			await(t, "the log to say so", log.has(want))
			if is(in, hal.Good)() {
				t.Error("a value was believed")
			}
		})
	}
}

func TestSloppyTCPReplies(t *testing.T) {
	for name, spoil := range map[string]func(frame []byte) []byte{
		"padded":           func(f []byte) []byte { f[5]++; return append(f, 0x11) },
		"with a checksum":  func(f []byte) []byte { f[5] += 2; return append(f, 0xC5, 0xCD) },
		"stray zeros":      func(f []byte) []byte { return append(f, 0, 0, 0, 0) },
		"stray byte first": func(f []byte) []byte { return append([]byte{0xFF}, f...) },
		"length too short": func(f []byte) []byte { f[5]--; return f },
		"length too long":  func(f []byte) []byte { f[5] += 6; return f },
		"protocol id":      func(f []byte) []byte { f[3] = 1; return f },
		"unit 255":         func(f []byte) []byte { f[6] = 255; return f },
		"sent twice":       func(f []byte) []byte { return slices.Concat(f, f) },
		"registers counted": func(f []byte) []byte {
			if f[7] == mbwire.ReadHolding {
				f[8] /= 2
			}
			return f
		},
	} {
		t.Run(name, func(t *testing.T) {
			address := scriptedTCP(t, func(out []byte, _ int, id uint16, request []byte) []byte {
				return spoil(mbwire.AppendTCP(out, id, plainReply(nil, request)))
			})
			inputs, out := twoInputs(), command(Point{Address: 9}, 1)
			newPoller(t, Config{Address: address, Timeout: patient, Devices: []Device{{Unit: 1, Inputs: inputs, Outputs: []Output{out}}}}).round(t.Context())
			wantValue(t, inputs[0], 1000)
			wantValue(t, inputs[1], 1050)
			if out.Cell.Pending() {
				t.Error("the write was not acknowledged")
			}
		})
	}
}

func TestDeviceThatHangsUpAfterEachReply(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		in := make([]byte, mbwire.MaxFrame)
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			size, _ := conn.Read(in)
			if id, request, _, _ := mbwire.CutTCP(in[:size]); request != nil {
				conn.Write(mbwire.AppendTCP(nil, id, plainReply(nil, request)))
			}
			conn.Close()
		}
	}()
	inputs, beat := twoInputs(), heartbeat(Point{Address: 20}, 1)
	d := Device{Unit: 1, Inputs: inputs, Outputs: []Output{command(Point{Address: 9}, 1), beat}}
	newPoller(t, Config{Address: "tcp://" + listener.Addr().String(), Timeout: patient, Devices: []Device{d}}).round(t.Context())
	wantValue(t, inputs[1], 1050)
	if beat.Cell.Pending() {
		t.Error("the heartbeat was not written")
	}
}

func TestProbeRetriesAndNamesRefusals(t *testing.T) {
	t.Parallel()
	asked := map[int]int{}
	address := scriptedTCP(t, func(out []byte, _ int, id uint16, request []byte) []byte {
		at := mbwire.Word(request, 2)
		asked[at]++
		reply := []byte{1, request[1] | mbwire.Refused, byte(at / 10)}
		switch {
		case at == 0 && asked[at] == 1:
			return nil
		case at == 0, at == 62 && asked[at] > 1:
			reply = plainReply(nil, request)
		case at == 40001:
			reply[2] = byte(mbwire.IllegalAddress)
		}
		return mbwire.AppendTCP(out, id, reply)
	})
	causes := map[uint16]string{
		0: "<nil>", 62: "<nil>", 10: "illegal function", 40: "device failure", 50: "accepted", 60: "busy", 70: "negative acknowledge",
		80: "memory parity", 990: "exception 99 (the maker's own", 40001: "a manual's 40001 is holding_register = 0",
	}
	var inputs []Input
	for at := range causes {
		inputs = append(inputs, input(Point{Address: at}))
	}
	if err := probe(t, Config{Address: address, Timeout: 5 * brief}, inputs...); err != nil {
		t.Fatal(err)
	}
	for _, in := range inputs {
		if want := causes[in.Point.Address]; !strings.Contains(fmt.Sprint(in.Cell.Cause()), want) {
			t.Errorf("%s says %v, want %s", in.Name, in.Cell.Cause(), want)
		}
	}
}

func TestBitsAreWrittenByMaskIfTheDeviceCan(t *testing.T) {
	const fence, mask, read, rewrite = "3 4 2", "22 4 65534", "3 4 1", "16 4 1"
	for _, c := range []struct {
		refusal      mbwire.Exception
		first, later []string
	}{
		{0, []string{fence, mask}, []string{mask}},
		{mbwire.IllegalFunction, []string{fence, mask, read, rewrite}, []string{read}}, // 1004 is even: nothing to clear
	} {
		var r recorder
		if c.refusal != 0 {
			r.refuse = map[string]mbwire.Exception{mask: c.refusal}
		}
		out := command(Point{Address: 4, Format: Bit}, 1)
		p := r.poller(t, Device{Outputs: []Output{out}})
		p.round(t.Context())
		r.want(t, c.first...)
		out.Cell.Put(hal.Command{Value: 0, Write: true})
		p.round(t.Context())
		r.want(t, c.later...)
		if out.Cell.Pending() {
			t.Error("the bit was not acknowledged")
		}
	}
}

func TestDeviceThatIgnoresMasks(t *testing.T) {
	t.Parallel()
	var rewritten atomic.Bool
	port := scriptedLine(t, func(request []byte) []byte {
		echo := mbwire.AppendRTU(nil, request) // which looks just like the grant of a mask
		if request[1] == mbwire.MaskWriteRegister {
			return echo
		}
		rewritten.Store(rewritten.Load() || request[1] == mbwire.WriteRegisters)
		return append(echo, plainFrame(request)...)
	})
	out := command(Point{Address: 4, Format: Bit}, 1)
	start(t, newPoller(t, Config{Address: port, Timeout: brief, Period: time.Millisecond, Devices: []Device{{Unit: 1, Outputs: []Output{out}}}}))
	await(t, "the acknowledgement", func() bool { return !out.Cell.Pending() })
	if !rewritten.Load() {
		t.Error("the echo was taken for an acknowledgement")
	}
}
