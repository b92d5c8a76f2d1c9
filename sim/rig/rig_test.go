package rig

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"net"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"stoker/hal"
	"stoker/hal/modbus"
	"stoker/internal/mbwire"
	"stoker/internal/testenv"
	"stoker/sim"
)

func newRig(t testing.TB, options Options) *Rig {
	plant, err := sim.New("grate", sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := New(plant, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func serve(t *testing.T, r *Rig, d Device) Port {
	port, err := Listen(d)
	if err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	ctx, cancel := context.WithCancel(context.Background())
	running.Go(func() { r.Run(ctx, port) })
	t.Cleanup(func() { cancel(); running.Wait() })
	return port
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !happened(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func ask(r *Rig, request string) string {
	message, _ := hex.DecodeString(strings.ReplaceAll(request, " ", ""))
	return fmt.Sprintf("% X", r.answerTCP(message))
}

func TestAnswers(t *testing.T) {
	r := newRig(t, Options{Speed: 1})
	for _, c := range []struct{ what, request, want string }{
		{"Enable", "01 02 0000 0001", "01 02 01 01"},
		{"grate speed's position, 12", "01 04 0066 0002", "01 04 04 41 40 00 00"},
		{"a NaN command", "01 10 0000 0004 08 41400000 7FC00000", "01 90 03"},
		{"the commands, still the positions", "FF 03 0000 0004", "FF 03 08 42 00 CC CD 41 40 00 00"},
		{"coils", "01 01 0000 0001", "01 81 01"},
		{"diagnostics", "01 08 0000 0000", "01 88 01"},
		{"past the sensors", "01 04 000D 0002", "01 84 02"},
		{"past the commands", "01 06 000C 0000", "01 86 02"},
		{"past the heartbeat", "01 10 0064 0002 04 00010001", "01 90 02"},
		{"all switches", "01 02 0000 0004", "01 02 01 01"},
		{"past the switches", "01 02 0003 0002", "01 82 02"},
		{"no registers", "01 03 0000 0000", "01 83 03"},
		{"too many registers", "01 03 0000 007E", "01 83 03"},
		{"a wrong byte count", "01 10 0000 0002 02 0000", "01 90 03"},
		{"a short request", "01 03 00", "01 83 03"},
		{"another unit", "02 03 0000 0001", "02 83 0B"},
	} {
		if got := ask(r, c.request); got != c.want {
			t.Errorf("%s: got %s, want %s", c.what, got, c.want)
		}
	}
}

func TestHoldsWhenTheHeartbeatStops(t *testing.T) {
	r := newRig(t, Options{Speed: 1})
	after := func(seconds int, want Control) {
		t.Helper()
		for range seconds {
			r.step()
		}
		if got := r.watchHeartbeat(time.Now().Add(time.Duration(seconds) * time.Second)); got != want {
			t.Fatalf("at second %d: %v, want %v", r.second, got, want)
		}
	}
	after(10, Waiting)
	ask(r, "01 10 0002 0002 04 41800000") // grate speed 16
	ask(r, "01 06 0064 0001")
	after(3, Driven)
	ask(r, "01 06 0064 0001") // a count that does not change is no heartbeat
	after(3, Holding)
	after(200, Holding)
	if got := r.Status().Positions[1]; math.Abs(got-16) > 0.01 {
		t.Errorf("the grate runs at %v, want its last command", got)
	}
	ask(r, "01 06 0064 0002")
	after(1, Driven)
}

func TestAgainstMbpoll(t *testing.T) {
	for _, transport := range []string{"rtu", "tcp"} {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			program := testenv.Need(t, "mbpoll")
			r := newRig(t, Options{Speed: 1000})
			var target string
			if transport == "rtu" {
				near, far := testenv.SerialPair(t)
				serve(t, r, Device{Address: far})
				target = "-P none " + near // libmodbus refuses parity on a pseudo-terminal
			} else {
				address := serve(t, r, Device{Address: "tcp://127.0.0.1:0"}).String()
				target = "-p " + strings.TrimPrefix(address, "tcp://127.0.0.1:") + " 127.0.0.1"
			}
			mbpoll := func(options, values string) string {
				args := strings.Fields("-0 -1 -o 10 -m " + transport + " " + options + " " + target + " " + values)
				said, _ := exec.Command(program, args...).CombinedOutput()
				return string(said)
			}
			expect := func(options string, want float64) {
				t.Helper()
				said := mbpoll(options, "")
				match := regexp.MustCompile(`(?m)^\[\d+\]:\s+(\S+)`).FindStringSubmatch(said)
				if match == nil {
					t.Fatalf("mbpoll %s:\n%s", options, said)
				}
				if got, _ := strconv.ParseFloat(match[1], 64); math.Abs(got-want) > 0.02 {
					t.Errorf("mbpoll %s: got %v, want %v", options, got, want)
				}
			}
			expect("-t 3:float -B -r 0", 100.75)
			expect("-t 4:float -B -r 4", 88000)
			expect("-t 1 -r 0", 1)
			mbpoll("-t 4:float -B -r 0", "30")
			await(t, "the feeder to follow", func() bool { return r.Status().Positions[0] < 30.01 })
			expect("-t 3:float -B -r 100", 30)
			mbpoll("-t 4 -r 100", "7")
			expect("-t 4 -r 100", 7)
			if said := mbpoll("-t 3 -r 50", ""); !strings.Contains(said, "Illegal data address") {
				t.Errorf("a read outside the map gave:\n%s", said)
			}
		})
	}
}

func TestBothEndsSurviveAReplug(t *testing.T) {
	near, far := filepath.Join(t.TempDir(), "near"), filepath.Join(t.TempDir(), "far")
	unplug := testenv.Cable(t, near, far)
	serve(t, newRig(t, Options{Speed: 100}), Device{Address: far})
	steam := hal.NewInput(time.Hour)
	poller, err := modbus.New(modbus.Config{Address: near, Period: time.Millisecond, Devices: []modbus.Device{{
		Unit:   Unit,
		Inputs: []modbus.Input{{Point: modbus.Point{Table: modbus.InputRegister, Format: modbus.Float32}, Cell: steam}},
	}}})
	if err != nil {
		t.Fatal(err)
	}
	var polling sync.WaitGroup
	t.Cleanup(polling.Wait)
	polling.Go(func() { poller.Run(t.Context()) })
	good := func() bool { return steam.Reading().Quality == hal.Good }
	await(t, "a reading", good)
	unplug()
	await(t, "the fault", func() bool { return !good() })
	testenv.Cable(t, near, far)
	await(t, "a reading after the replug", good)
}

func TestStandsInForASerialConverter(t *testing.T) {
	port := serve(t, newRig(t, Options{Speed: 1}), Device{Address: "rtu+tcp://127.0.0.1:0"})
	conn, err := net.Dial("tcp", strings.TrimPrefix(port.String(), "rtu+tcp://"))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	conn.Write([]byte{1, 2, 0, 0, 0})
	conn.Write([]byte{1, 0xB9, 0xCA})
	reply := make([]byte, 6)
	conn.SetReadDeadline(time.Now().Add(testenv.Patience))
	if _, err := io.ReadFull(conn, reply); err != nil || fmt.Sprintf("% X", reply) != "01 02 01 01 60 48" {
		t.Errorf("Enable reads % X, %v", reply, err)
	}
}

func TestRequestsAreFoundAmongOtherTraffic(t *testing.T) {
	ours := []byte{1, 4, 0, 0, 0, 2}
	stream := mbwire.AppendRTU(mbwire.AppendRTU([]byte{1, 16, 0xFF}, []byte{2, 3, 0, 0, 0, 1}), ours)
	if request, _ := lastRequest(stream[:len(stream)-1]); request != nil {
		t.Errorf("took % X before the frame was whole", request)
	}
	if request, rest := lastRequest(stream); string(request) != string(ours) || len(rest) > 0 {
		t.Errorf("took % X and left % X", request, rest)
	}
}

func FuzzRequests(f *testing.F) {
	f.Add([]byte{1, 16, 0, 0, 0, 2, 4, 0x41, 0x40, 0, 0})
	f.Add([]byte{1, 4, 0, 100, 0, 12})
	r := newRig(f, Options{Speed: 1})
	f.Fuzz(func(t *testing.T, request []byte) {
		lastRequest(request)
		if len(request) < 2 {
			return
		}
		reply := r.answerTCP(request)
		if len(reply) < 3 || len(reply) > mbwire.MaxMessage || reply[1]|mbwire.Refused != request[1]|mbwire.Refused {
			t.Fatalf("% X answers % X", reply, request)
		}
	})
}
