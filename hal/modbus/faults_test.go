package modbus

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/mbwire"
	"stoker/internal/testenv"
)

const brief = 40 * time.Millisecond // a timeout that a test means to reach

func TestEcho(t *testing.T) {
	for _, declared := range []bool{true, false} {
		for _, single := range []bool{true, false} {
			t.Run(fmt.Sprintf("declared=%v,single=%v", declared, single), func(t *testing.T) {
				t.Parallel()
				var takesWrites atomic.Bool
				var writes atomic.Int32
				port := scriptedLine(t, func(request []byte) []byte {
					echo := mbwire.AppendRTU(nil, request)
					if !isRead(request) && !takesWrites.Load() {
						writes.Add(1)
						return echo
					}
					return append(echo, plainFrame(request)...)
				})
				in, out := input(Point{Address: 7}), command(Point{Address: 20}, 5)
				start(t, newPoller(t, Config{Address: port, Serial: Serial{Echo: declared}, Timeout: brief, Period: time.Millisecond,
					Devices: []Device{{Unit: 1, SingleWrites: single, Inputs: []Input{in}, Outputs: []Output{out}}}}))
				await(t, "the write to be repeated", func() bool { return writes.Load() >= 2 })
				if !out.Cell.Pending() {
					t.Fatal("the echo was taken for an acknowledgement")
				}
				takesWrites.Store(true)
				await(t, "the acknowledgement", func() bool { return !out.Cell.Pending() })
				await(t, "a reading", is(in, hal.Good))
				wantValue(t, in, 1007)
			})
		}
	}
}

// The device holds a reply back, and lets it go just ahead of a later one,
// where no flush can catch it.
func TestLateReplyOnSerial(t *testing.T) {
	for ignored := range 3 {
		t.Run(fmt.Sprintf("%d requests later", ignored+1), func(t *testing.T) {
			t.Parallel()
			var held []byte
			requests := 0
			port := scriptedLine(t, func(request []byte) (out []byte) {
				switch requests++; {
				case requests == 1:
					held = mbwire.AppendRTU(nil, []byte{1, mbwire.ReadHolding, 2, 0, 66})
				case requests <= 1+ignored:
					held = append(held, plainFrame(request)...)
				default:
					out, held = append(held, plainFrame(request)...), nil
				}
				return out
			})
			inputs := []Input{input(Point{Address: 0}), input(Point{Address: 50})}
			p := newPoller(t, Config{Address: port, Timeout: brief, Devices: []Device{{Unit: 1, Inputs: inputs}}})
			await(t, "both readings", func() bool {
				p.round(t.Context())
				for _, in := range inputs {
					if is(in, hal.Good)() {
						wantValue(t, in, 1000+float64(in.Point.Address))
					}
				}
				return is(inputs[1], hal.Good)()
			})
		})
	}
}

func TestLateReplyOnTCP(t *testing.T) {
	var held []byte
	address := scriptedTCP(t, func(out []byte, _ int, id uint16, request []byte) []byte {
		if held == nil {
			held = mbwire.AppendTCP(nil, id, []byte{1, mbwire.ReadHolding, 2, 0, 66})
			return nil
		}
		return mbwire.AppendTCP(append(out, held...), id, plainReply(nil, request))
	})
	in := input(Point{Address: 3})
	start(t, newPoller(t, Config{Address: address, Timeout: brief, Period: time.Millisecond, Devices: []Device{{Unit: 1, Inputs: []Input{in}}}}))
	await(t, "a reading", is(in, hal.Good))
	wantValue(t, in, 1003)
}

func TestDeadNeighbour(t *testing.T) {
	t.Parallel()
	var revived atomic.Bool
	var asked [3]atomic.Int32
	port := scriptedLine(t, func(request []byte) []byte {
		if asked[request[0]].Add(1); request[0] == 1 && !revived.Load() {
			return nil
		}
		return plainFrame(request)
	})
	dead, alive := input(Point{}), input(Point{Address: 2})
	p := newPoller(t, Config{Address: port, Timeout: 200 * time.Millisecond, Period: time.Millisecond,
		Devices: []Device{{Unit: 1, Inputs: []Input{dead}}, {Unit: 2, Inputs: []Input{alive}}}})
	began := time.Now()
	await(t, "200 polls of the living device", func() bool { p.round(t.Context()); return asked[2].Load() >= 200 })
	// Only a timeout of the living device, on a busy machine, earns the dead one more.
	allowed := deadAfter + int32(time.Since(began)/p.config.Timeout)
	if got := asked[1].Load(); got > allowed {
		t.Errorf("the dead device was waited for %d times, want at most %d", got, allowed)
	}
	wantValue(t, alive, 1002)
	if !errors.Is(dead.Cell.Cause(), errNoAnswer) {
		t.Errorf("the dead device's input says %v", dead.Cell.Cause())
	}
	revived.Store(true)
	start(t, p)
	await(t, "the revived device", is(dead, hal.Good))
}

func TestVanishingAdapter(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	byID := filepath.Join(dir, "by-id")
	unplug := testenv.Cable(t, byID, filepath.Join(dir, "first"))
	var cut, wasCut atomic.Bool
	serveRTU(t, filepath.Join(dir, "first"), func(request []byte) []byte {
		if cut.Load() {
			wasCut.Store(true)
			return plainFrame(request)[:4]
		}
		return plainFrame(request)
	})
	in := input(Point{Address: 4})
	p := newPoller(t, Config{Address: byID, Timeout: patient, Period: time.Millisecond, Devices: []Device{{Unit: 1, Inputs: []Input{in}}}})
	stop := start(t, p)
	await(t, "a reading", is(in, hal.Good))
	cut.Store(true)
	await(t, "half a frame", wasCut.Load)
	unplug()
	await(t, "the fault", is(in, hal.Fault))

	stop()
	if time.Until(p.quietTo) < patient/2 {
		t.Error("a new port would be used while the answer may still come")
	}
	p.openAt, p.quietTo = time.Time{}, time.Time{}
	began := time.Now()
	if p.round(t.Context()); p.nextRound.Sub(began) < reopenPause {
		t.Errorf("without its port the poller rests only %v", p.nextRound.Sub(began))
	}

	start(t, p)
	testenv.SerialPair(t) // takes the old name
	testenv.Cable(t, byID, filepath.Join(dir, "second"))
	serveRTU(t, filepath.Join(dir, "second"), plainFrame)
	await(t, "polling to resume", is(in, hal.Good))
	wantValue(t, in, 1004)
}

func TestSilentTCP(t *testing.T) {
	t.Parallel()
	var deafUpTo, connections atomic.Int32
	address := scriptedTCP(t, func(out []byte, nth int, id uint16, request []byte) []byte {
		if connections.Store(int32(nth)); int32(nth) <= deafUpTo.Load() {
			return nil
		}
		return mbwire.AppendTCP(out, id, plainReply(nil, request))
	})
	in := Input{Name: "steam", Cell: hal.NewInput(200 * time.Millisecond)}
	start(t, newPoller(t, Config{Address: address, Timeout: brief, Period: time.Millisecond, Devices: []Device{{Unit: 1, Inputs: []Input{in}}}}))
	await(t, "a reading", is(in, hal.Good))
	deafUpTo.Store(1 << 30)
	await(t, "the value to go stale", is(in, hal.Stale))
	deafUpTo.Store(connections.Load())
	await(t, "a new connection", is(in, hal.Good))
}

func TestNoiseBeforeAReplyIsPassedOver(t *testing.T) {
	port := scriptedLine(t, func(request []byte) []byte {
		damaged := plainFrame(request)
		damaged[4]++
		return slices.Concat(make([]byte, 700), damaged, plainFrame(request))
	})
	in := input(Point{Address: 1})
	if err := newPoller(t, Config{Address: port, Timeout: patient, Devices: []Device{{Unit: 1, Inputs: []Input{in}}}}).Probe(t.Context()); err != nil {
		t.Fatal(err)
	}
	wantValue(t, in, 1001)
}

func TestDeviceThatIgnoresTheFence(t *testing.T) {
	port := scriptedLine(t, func(request []byte) []byte {
		if mbwire.Word(request, 4) != 2 {
			return nil
		}
		return plainFrame(request)
	})
	in := input(Point{Format: Uint32})
	p := newPoller(t, Config{Address: port, Timeout: brief, Devices: []Device{{Unit: 1, Inputs: []Input{in}}}})
	p.connect(t.Context())
	p.missed(p.devices[0], errNoAnswer)
	await(t, "a reading", func() bool {
		p.devices[0].fence.since = time.Now().Add(-time.Minute)
		p.round(t.Context())
		return is(in, hal.Good)()
	})
}

func TestPortsThatCannotBeOpened(t *testing.T) {
	free, taken := testenv.SerialPair(t)
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	serveRTU(t, taken, plainFrame)
	for want, c := range map[string]Config{
		"in use":            {Address: taken},
		"no RS-485 mode":    {Address: free, Serial: Serial{RS485: RS485{Enabled: true}}},
		"no such file":      {Address: free + "-absent"},
		"not a serial port": {Address: file},
	} {
		c.Devices = []Device{{Unit: 1, Inputs: []Input{input(Point{})}}}
		if err := newPoller(t, c).Probe(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
