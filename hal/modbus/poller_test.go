package modbus

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/mbwire"
	"stoker/internal/testenv"
)

// recorder is a device that notes each request as "function address count",
// and refuses those that it is told to.
type recorder struct {
	mu       sync.Mutex
	requests []string
	refuse   map[string]mbwire.Exception
}

func (r *recorder) script(request []byte) []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	note := fmt.Sprint(request[1], mbwire.Word(request, 2), mbwire.Word(request, 4))
	r.requests = append(r.requests, note)
	if e, refused := r.refuse[note]; refused {
		return refusalFrame(request, e)
	}
	return plainFrame(request)
}

func (r *recorder) want(t *testing.T, want ...string) {
	t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	if !slices.Equal(r.requests, want) {
		t.Errorf("requests %q, want %q", r.requests, want)
	}
	r.requests = nil
}

func (r *recorder) poller(t *testing.T, d Device) *Poller {
	d.Unit = 1
	return newPoller(t, Config{Address: scriptedLine(t, r.script), Timeout: patient, Period: time.Hour, Devices: []Device{d}})
}

func TestRoundWritesThenBeatsThenReads(t *testing.T) {
	var r recorder
	p := r.poller(t, Device{
		MaxGap: 3,
		Inputs: []Input{input(Point{Address: 9}), input(Point{Address: 0}), input(Point{Address: 4})},
		Outputs: []Output{
			heartbeat(Point{Address: 19}, 1), command(Point{Address: 22}, 1),
			command(Point{Address: 20, Format: Float32}, 1), command(Point{Address: 24}, 1),
		},
	})
	p.round(t.Context())
	r.want(t, "16 20 3", "16 24 1", "16 19 1", "3 0 5", "3 9 1")
	p.round(t.Context())
	r.want(t, "3 0 5", "3 9 1")
}

func TestHeartbeatWaitsForEveryCommand(t *testing.T) {
	r := recorder{refuse: map[string]mbwire.Exception{"16 0 1": mbwire.DeviceFailure}}
	out := command(Point{}, 1)
	p := r.poller(t, Device{Outputs: []Output{out, heartbeat(Point{Table: Coil, Address: 5}, 3)}})
	p.round(t.Context())
	r.want(t, "16 0 1")

	r.refuse = nil
	out.Cell.Put(hal.Command{Value: 65536, Write: true})
	p.round(t.Context())
	r.want(t)

	out.Cell.Put(hal.Command{Value: 65535, Write: true})
	p.round(t.Context())
	r.want(t, "16 0 1", "15 5 1")
}

func TestRefusedBlocksAreSplit(t *testing.T) {
	const no = mbwire.IllegalAddress
	r := recorder{refuse: map[string]mbwire.Exception{"3 0 7": no, "3 5 2": no, "3 6 1": no, "16 20 2": no}}
	inputs := []Input{input(Point{Address: 0}), input(Point{Address: 1}), input(Point{Address: 5}), input(Point{Address: 6})}
	p := r.poller(t, Device{MaxGap: 10, Inputs: inputs, Outputs: []Output{command(Point{Address: 20}, 1), command(Point{Address: 21}, 1)}})
	p.round(t.Context())
	r.want(t, "16 20 2", "16 20 1", "16 21 1", "3 0 7", "3 0 2", "3 5 2", "3 5 1", "3 6 1")
	p.round(t.Context())
	r.want(t, "3 0 2", "3 5 1", "3 6 1")
	wantValue(t, inputs[2], 1005)
	if cause := inputs[3].Cell.Cause(); cause != no {
		t.Errorf("the absent register says %v", cause)
	}
}

func TestBlocksKeepToTheProtocolsLimit(t *testing.T) {
	var r recorder
	r.poller(t, Device{MaxGap: 200, Inputs: []Input{
		input(Point{}), input(Point{Address: 124}), input(Point{Address: 124, Format: Int32}),
	}}).round(t.Context())
	r.want(t, "3 0 125", "3 124 2")
}

func TestProbeWritesNothing(t *testing.T) {
	var r recorder
	if err := r.poller(t, Device{Inputs: []Input{input(Point{})}, Outputs: []Output{command(Point{Address: 9}, 1)}}).Probe(t.Context()); err != nil {
		t.Fatal(err)
	}
	r.want(t, "3 0 1")
}

func TestKickAndShutdownSendCommands(t *testing.T) {
	var r recorder
	out := command(Point{}, 1)
	p := r.poller(t, Device{Outputs: []Output{out}})
	stop := start(t, p)
	sent := func() bool { return !out.Cell.Pending() }
	await(t, "the first round", sent)
	out.Cell.Put(hal.Command{Value: 2, Write: true})
	p.Kick()
	await(t, "the kicked round", sent)
	out.Cell.Put(hal.Command{Value: 3, Write: true})
	stop()
	r.want(t, "16 0 1", "16 0 1", "16 0 1")
}

// benchCycle returns one cycle of a bench gateway's traffic, five requests,
// against a device that allocates nothing itself.
func benchCycle(t testing.TB, transport string) func() {
	reply, frame := make([]byte, 0, 512), make([]byte, 0, 512)
	var address string
	if transport == "rtu" {
		address = scriptedLine(t, func(request []byte) []byte { return mbwire.AppendRTU(frame, plainReply(reply, request)) })
	} else {
		address = scriptedTCP(t, func(out []byte, _ int, id uint16, request []byte) []byte {
			return mbwire.AppendTCP(out, id, plainReply(reply, request))
		})
	}
	d := Device{Unit: 1, Inputs: []Input{input(Point{Address: 200, NoValue: []uint32{1200}})}}
	for address := uint16(0); address < 12; address += 2 {
		d.Inputs = append(d.Inputs, input(Point{Table: InputRegister, Address: address, Format: Float32}),
			input(Point{Table: InputRegister, Address: 100 + address, Format: Float32}))
		d.Outputs = append(d.Outputs, command(Point{Address: address, Format: Float32}, 0))
	}
	d.Outputs = append(d.Outputs, heartbeat(Point{Address: 100}, 0))
	p := newPoller(t, Config{Address: address, Timeout: patient, Devices: []Device{d}})
	ctx := t.Context()
	return func() {
		for _, out := range d.Outputs {
			out.Cell.Put(hal.Command{Value: 1, Write: true})
		}
		p.Kick()
		if p.round(ctx); d.Outputs[6].Cell.Pending() {
			t.Fatal("the heartbeat was not written")
		}
	}
}

func TestRoundAllocatesNothing(t *testing.T) {
	for _, transport := range []string{"rtu", "tcp"} {
		t.Run(transport, func(t *testing.T) {
			// AllocsPerRun leaves one thread, which the two ends' readers would hold in turn.
			cycle := benchCycle(t, transport)
			cycle()
			const rounds = 100
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for range rounds {
				cycle()
			}
			runtime.ReadMemStats(&after)
			if count := after.Mallocs - before.Mallocs; count >= rounds {
				t.Errorf("%d allocations in %d rounds", count, rounds)
			}
		})
	}
}

func BenchmarkRound(b *testing.B) {
	for _, transport := range []string{"rtu", "tcp"} {
		b.Run(transport, func(b *testing.B) {
			cycle := benchCycle(b, transport)
			b.ReportAllocs()
			for b.Loop() {
				cycle()
			}
		})
	}
}

// pymodbus starts testdata/device.py and returns its address.
func pymodbus(t *testing.T, transport string) string {
	python := testenv.Need(t, "/usr/bin/python3")
	if exec.Command(python, "-c", "import pymodbus, serial_asyncio").Run() != nil {
		testenv.Lacks(t, "python3-pymodbus with python3-serial-asyncio")
	}
	near, far := "", "0"
	if transport == "rtu" {
		near, far = testenv.SerialPair(t)
	}
	device := exec.CommandContext(t.Context(), python, "testdata/device.py", transport, far)
	device.Stderr = os.Stderr
	stdout, err := device.StdoutPipe()
	if err == nil {
		err = device.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { device.Wait() })
	said, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		t.Fatalf("pymodbus did not start: %v", err)
	}
	if transport == "rtu" {
		return near
	}
	return strings.TrimSpace(said)
}

func TestAgainstPymodbus(t *testing.T) {
	for _, transport := range []string{"rtu", "tcp"} {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			address := pymodbus(t, transport)
			d := Device{Unit: 1, MaxGap: 10} // pymodbus refuses the gaps
			var want []float64
			expect := func(p Point, value float64) { d.Inputs, want = append(d.Inputs, input(p)), append(want, value) }
			check := func() {
				p := newPoller(t, Config{Address: address, Timeout: patient, Devices: []Device{d}})
				p.round(t.Context())
				p.close()
				for i, in := range d.Inputs {
					wantValue(t, in, want[i])
				}
			}
			for order := ABCD; order <= DCBA; order++ {
				at := func(offset uint16, f Format) Point {
					return Point{Table: InputRegister, Address: 10*uint16(order) + offset, Format: f, Order: order}
				}
				expect(at(0, Float32), 123.5)
				expect(at(2, Int32), -100000)
				expect(at(4, Uint32), 3000000000)
				expect(at(6, Int16), -300)
				expect(at(7, Uint16), 40000)
				wide := 100 + 10*uint16(order)
				expect(at(wide, Float64), 1234.5678)
				expect(at(wide+4, Int64), -5000000000123)
				expect(at(wide+8, Uint64), 0xFEDCBA9876543000)
			}
			expect(Point{Table: DiscreteInput, Address: 0}, 0)
			expect(Point{Table: DiscreteInput, Address: 9}, 1)
			d.Outputs = []Output{
				command(Point{Address: 0, Format: Float32, Order: CDAB}, 123.456),
				command(Point{Address: 2, Format: Int16, Scale: 0.1}, -2),
				command(Point{Address: 3, Format: Bit, Bit: 9}, 1),
				command(Point{Address: 3, Format: Bit, Bit: 4}, 0),
				heartbeat(Point{Table: Coil, Address: 11}, 65535),
			}
			for i, raw := range []float64{0xE979, 0x42F6, 0xFFEC, 0x02E0} {
				expect(Point{Address: uint16(i)}, raw)
			}
			for i, on := range []float64{1, 0, 0, 1, 1, 0, 1, 0, 0, 1} {
				d.Outputs = append(d.Outputs, command(Point{Table: Coil, Address: uint16(i)}, on))
				expect(Point{Table: Coil, Address: uint16(i)}, on)
			}
			expect(Point{Table: Coil, Address: 11}, 1)
			check()

			d, want = Device{Unit: 1, SingleWrites: true}, nil
			d.Outputs = []Output{command(Point{Address: 5}, 777), command(Point{Table: Coil, Address: 10}, 1)}
			expect(Point{Address: 5}, 777)
			expect(Point{Table: Coil, Address: 10}, 1)
			check()
		})
	}
}
