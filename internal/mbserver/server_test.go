package mbserver

import (
	"encoding/hex"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"stoker/hal"
	"stoker/hal/modbus"
	"stoker/internal/mbwire"
)

const deadline = 3 * time.Second

var (
	plc       = netip.MustParseAddr("127.0.0.1")
	standby   = netip.MustParseAddr("10.0.0.7")
	historian = netip.MustParseAddr("10.0.1.7")
)

// bench is a server with the cycle's side of its cells.
type bench struct {
	*Server
	t   testing.TB
	in  map[string]*hal.Input
	log strings.Builder
}

// newBench has feed at input register 0, air at 10, and the heartbeat at 11.
func newBench(t testing.TB) *bench {
	b := &bench{t: t, in: map[string]*hal.Input{}}
	c := Config{InForce: deadline, MasterTimeout: deadline, Log: slog.New(slog.NewTextHandler(&b.log, nil))}
	c.Listen, c.Masters = "127.0.0.1:0", Networks{netip.MustParsePrefix("127.0.0.1/32"), netip.MustParsePrefix("10.0.0.0/24")}
	for _, s := range []Signal{
		{Name: "steam", Point: modbus.Point{Format: modbus.Float32}},
		{Name: "o2", Point: modbus.Point{Address: 2, Format: modbus.Int16, Scale: 0.5, NoValue: []uint32{0x8000}}},
		{Name: "feed_stop", Point: modbus.Point{Address: 4, Format: modbus.Bit, Bit: 0}},
		{Name: "draught_limit", Point: modbus.Point{Address: 4, Format: modbus.Bit, Bit: 9}},
		{Name: "enable", Point: modbus.Point{Table: modbus.Coil, Address: 9}},
	} {
		b.in[s.Name] = hal.NewInput(deadline)
		c.Inputs = append(c.Inputs, Input{s, b.in[s.Name]})
	}
	for _, s := range []Signal{
		{Name: "feed", Point: modbus.Point{Table: modbus.InputRegister, Format: modbus.Uint32}},
		{Name: "air", Point: modbus.Point{Table: modbus.InputRegister, Address: 10}},
		{Name: "heartbeat", Point: modbus.Point{Table: modbus.InputRegister, Address: 11}},
	} {
		c.Outputs = append(c.Outputs, Output{s, hal.NewOutput(deadline), s.Name == "heartbeat"})
	}
	b.Server = New(c)
	return b
}

const (
	readFeed, readAir, readBeat, readAirAndBeat = "04 0000 0002", "04 000A 0001", "04 000B 0001", "04 000A 0002"

	busy = "84 06"
)

func unhex(text string) []byte {
	data, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return data
}

func (b *bench) ask(peer netip.Addr, request string) string {
	return fmt.Sprintf("% X", b.answer(nil, unhex("01"+request), peer)[1:])
}

func (b *bench) expect(peer netip.Addr, request, want string) {
	b.t.Helper()
	if got := b.ask(peer, request); !slices.Equal(unhex(got), unhex(want)) {
		b.t.Errorf("%v asks %s: got %s, want %s", peer, request, got, want)
	}
}

// cycle gives every output the value n, and lets a second pass.
func (b *bench) cycle(n int, write bool) {
	for _, out := range b.config.Outputs {
		out.Cell.Put(hal.Command{Value: float64(n), Write: write})
	}
	b.catchUp(time.Now())
	time.Sleep(time.Second)
}

func (b *bench) acknowledged() bool {
	return !slices.ContainsFunc(b.config.Outputs, func(out Output) bool { return !out.Cell.Acknowledged() })
}

func (b *bench) expectInput(name string, quality hal.Quality, value float64) {
	b.t.Helper()
	if r := b.in[name].Reading(); r.Quality != quality || quality == hal.Good && r.Value != value {
		b.t.Errorf("%s is %g, %v; want %g, %v", name, r.Value, r.Quality, value, quality)
	}
}

func withBench(t *testing.T, test func(b *bench)) {
	synctest.Test(t, func(t *testing.T) { test(newBench(t)) })
}

func TestEachInputAgesByItsOwnWrites(t *testing.T) {
	withBench(t, func(b *bench) {
		b.expect(plc, "10 0000 0005 0A 42C88000 FFFD 7777 0200", "10 0000 0005")
		b.expect(plc, "0F 0001 0009 02 00 01", "0F 0001 0009")
		for name, want := range map[string]float64{"steam": 100.25, "o2": -1.5, "feed_stop": 0, "draught_limit": 1, "enable": 1} {
			b.expectInput(name, hal.Good, want)
		}
		b.expect(historian, "03 0001 0004", "03 08 8000 FFFD 7777 0200")
		b.expect(historian, "01 0008 0002", "01 01 02")

		time.Sleep(deadline + 1)
		b.expect(plc, "06 0002 0010", "06 0002 0010")
		b.expect(plc, "16 0004 FFFE 0001", "16 0004 FFFE 0001")
		b.expect(plc, "03 0004 0001", "03 02 0201")
		b.expectInput("o2", hal.Good, 8)
		b.expectInput("feed_stop", hal.Good, 1)
		for _, name := range []string{"steam", "draught_limit", "enable"} {
			b.expectInput(name, hal.Stale, 0)
		}

		b.expect(plc, "05 0009 0000", "05 0009 0000")
		b.expectInput("enable", hal.Good, 0)
		b.expect(plc, "10 0000 0003 06 7FC00000 8000", "10 0000 0003")
		b.expectInput("steam", hal.Fault, 0)
		b.expectInput("o2", hal.Fault, 0)
	})
}

func TestRefusedRequestsChangeNothing(t *testing.T) {
	b := newBench(t)
	b.config.Outputs = append(b.config.Outputs, Output{Signal: Signal{Point: modbus.Point{Address: 5}}})
	for _, c := range []struct{ request, want string }{
		{"06 0000 42C8", "86 02"},                   // the first half of a float
		{"06 0001 8000", "86 02"},                   // and the second
		{"10 0001 0002 04 8000 0010", "90 02"},      // a block that is off by one
		{"16 0002 FF00 0010", "96 02"},              // half of a number, by a mask
		{"10 0004 0002 04 0001 0000", "90 02"},      // on into a command
		{"06 2329 0003", "86 02"},                   // the mode
		{"06 0063 0001", "86 02"},                   // nothing
		{"03 0063 0002", "83 02"},                   // nothing
		{"04 0001 0002", "84 02"},                   // half of a command
		{"02 2328 0001", "82 02"},                   // bits at the number of the status
		{"03 FFFF 0002", "83 02"},                   // past the end
		{"03 0000 0000", "83 03"},                   // no registers
		{"03 0000 007E", "83 03"},                   // too many
		{"10 0000 0002 02 42C8", "90 03"},           // too little data
		{"10 0000 0002 05 42C8 0000", "90 03"},      // a wrong byte count
		{"17 0000 0000 0002 0001 02 0010", "97 03"}, // a good write with a bad read
		{"05 0009 0001", "85 03"},                   // neither on nor off
		{"03 00", "83 03"},
		{"2B 0E 01 00", "AB 01"},
	} {
		b.expect(plc, c.request, c.want)
	}
	for _, request := range []string{"05 0009 FF00", "06 0002 0010", "0F 0009 0001 01 01", "10 0002 0001 02 0010", "16 0004 0000 FFFF", "17 0002 0001 0002 0001 02 0010"} {
		b.expect(historian, request, fmt.Sprintf("%X 01", unhex(request)[0]|mbwire.Refused))
	}
	for name := range b.in {
		b.expectInput(name, hal.Missing, 0)
	}
	if len(b.written) > 0 || !strings.Contains(b.log.String(), "only a part of steam, the float32 at holding 0 to 1") {
		t.Errorf("written %v, logged %s", b.written, &b.log)
	}
}

func TestWithoutCommandsThereAreNoZeros(t *testing.T) {
	withBench(t, func(b *bench) {
		refused := func() {
			t.Helper()
			for _, request := range []string{readFeed, readAir, readBeat, "04 0000 000C"} {
				b.expect(plc, request, busy)
				b.expect(historian, request, busy)
			}
		}
		refused()
		b.cycle(7, false)
		refused()
		b.cycle(7, true)
		b.expect(plc, readBeat, busy)
		b.expect(plc, readAirAndBeat, busy)
		b.expect(plc, readFeed, "04 04 0000 0007")
		b.expect(plc, readBeat, busy) // air was in a reply that it did not get
		b.expect(plc, readAirAndBeat, "04 04 0007 0007")

		b.cycle(8, false)
		b.expect(plc, readAirAndBeat, "04 04 0007 0007")
		time.Sleep(deadline)
		refused()
	})
}

func TestAWriteStandsThoughItsReadIsRefused(t *testing.T) {
	b := newBench(t)
	const both = "17 2328 0002 0002 0001 02 0010"
	b.expect(plc, both, "97 06")
	b.expectInput("o2", hal.Good, 8)
	b.ShowStatus([]byte{0, 1, 0, 3})
	b.expect(plc, both, "17 04 0001 0003")
	b.expect(historian, "04 2327 0004", "04 08 0000 0001 0003 0000")
	b.expect(historian, "03 270E 0002", "03 04 0000 0000")
}

func TestOnlyAMastersReadsAcknowledge(t *testing.T) {
	for _, c := range []struct {
		peer  netip.Addr
		reads []string
		want  bool
	}{
		{plc, []string{readFeed, readAir, readBeat}, true},
		{standby, []string{readBeat, readAir, readFeed}, true},
		{plc, []string{"04 0000 000C"}, true},
		{historian, []string{"04 0000 000C", readFeed, readAir}, false},
		{plc, []string{readAirAndBeat}, false},
		{plc, []string{readFeed, readAir}, false},
		{plc, []string{"06 0002 0010"}, false},
	} {
		withBench(t, func(b *bench) {
			for n := range 6 {
				b.cycle(1+n, true)
				for _, request := range c.reads {
					b.ask(c.peer, request)
				}
			}
			if b.acknowledged() != c.want {
				t.Errorf("%v reads %q: acknowledged is not %v", c.peer, c.reads, c.want)
			}
		})
	}
}

func TestAHistorianSeesTheHeartbeatThatAMasterSaw(t *testing.T) {
	withBench(t, func(b *bench) {
		b.cycle(1, true)
		b.ask(plc, "04 0000 000C")
		b.cycle(2, true)
		b.expect(historian, readAirAndBeat, "04 04 0002 0001")
	})
}

// In cycle n every output is n, so a value tells its own age.
func TestAFreshHeartbeatVouchesForFreshCommands(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			b := newBench(nil)
			type memory struct{ feed, air, beat int }
			masters, givenAt := map[netip.Addr]*memory{plc: {}, standby: {}}, []time.Time{{}}
			for range 150 {
				switch action := rapid.IntRange(0, 11).Draw(t, "action"); action {
				case 0, 1, 2:
					givenAt = append(givenAt, time.Now())
					b.cycle(len(givenAt)-1, action > 0)
					continue
				case 3:
					time.Sleep(time.Duration(rapid.IntRange(0, 4).Draw(t, "stall")) * time.Second)
					continue
				}
				peer := rapid.SampledFrom([]netip.Addr{plc, plc, standby, historian}).Draw(t, "peer")
				request := rapid.SampledFrom([]string{readFeed, readAir, readBeat, readAirAndBeat}).Draw(t, "request")
				reply, m := unhex(b.ask(peer, request)), masters[peer]
				if reply[0] != mbwire.ReadInputRegisters || m == nil {
					continue
				}
				last := mbwire.Word(reply, len(reply)-2)
				switch request {
				case readFeed:
					m.feed = last
					continue
				case readAir:
					m.air = last
					continue
				case readAirAndBeat:
					m.air = mbwire.Word(reply, 2)
				}
				if last != m.beat && (last < m.beat || min(m.feed, m.air) < last || time.Since(givenAt[last]) > deadline) {
					t.Fatalf("%v holds %+v, and gets the heartbeat %d of %v ago", peer, *m, last, time.Since(givenAt[last]))
				}
				m.beat = last
			}
		})
	})
}

func TestTheHeartbeatFitsEveryFormat(t *testing.T) {
	for want, p := range map[string]modbus.Point{
		"FFFF": {Format: modbus.Int16}, "477FFF00": {Format: modbus.Float32}, "0010": {Format: modbus.Bit, Bit: 4}, "01": {Table: modbus.Coil},
	} {
		data := make([]byte, len(want)/2)
		if err := p.Encode(data, 0, wrapped(65535, p)); err != nil || fmt.Sprintf("%X", data) != want {
			t.Errorf("%v: got %X, %v", p.Format, data, err)
		}
	}
}

func TestRefusalsDoNotFloodTheLog(t *testing.T) {
	withBench(t, func(b *bench) {
		for minute := 1; minute <= 2; minute++ {
			for i := range 1000 {
				b.ask(netip.AddrFrom4([4]byte{10, 0, 1, byte(i / 10)}), "06 0002 0010")
			}
			if got := strings.Count(b.log.String(), "\n"); got != minute*peersPerEvent {
				t.Errorf("%d lines in minute %d", got, minute)
			}
			time.Sleep(quietTime)
		}
		if !strings.Contains(b.log.String(), `from=10.0.1.4 cause="the address is not among the masters"`) {
			t.Errorf("logged %s", &b.log)
		}
	})
}

func TestNetworks(t *testing.T) {
	var masters Networks
	for _, text := range []string{"10.0.0.7", "192.168.4.16/28", "fd00::/64", "::ffff:10.0.0.9", "fe80::1%eth0"} {
		network, err := ParseNetwork(text)
		if err != nil {
			t.Fatal(err)
		}
		masters = append(masters, network)
	}
	for address, want := range map[string]bool{
		"10.0.0.7": true, "::ffff:10.0.0.7": true, "10.0.0.9": true, "192.168.4.31": true, "fd00::5": true, "fe80::1%eth0": true,
		"10.0.0.8": false, "10.0.0.70": false, "192.168.4.32": false, "fd00:0:0:1::5": false, "127.0.0.1": false,
	} {
		if masters.Contains(netip.MustParseAddr(address)) != want {
			t.Errorf("%s: listed is not %v", address, want)
		}
	}
	for _, text := range []string{"", "plc", "10.0.0.7:502", "10.0.0.*", "10.0.0.7/24", "10.0.0.0/33", "0.0.0.0", "0.0.0.0/0", "::/0", "::ffff:10.0.0.0/120"} {
		if _, err := ParseNetwork(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func FuzzParseNetwork(f *testing.F) {
	f.Add("10.0.0.0/28")
	f.Add("::ffff:10.0.0.7")
	f.Fuzz(func(t *testing.T, text string) {
		network, err := ParseNetwork(text)
		if err != nil {
			return
		}
		again, err := ParseNetwork(network.String())
		if masters := (Networks{network}); err != nil || again != network || !masters.Contains(network.Addr()) || network.Bits() < 1 {
			t.Fatalf("%q is %v, and then %v (%v)", text, network, again, err)
		}
	})
}

func FuzzAnswer(f *testing.F) {
	for _, request := range []string{"10 0000 0002 04 42C88000", "04 0000 000C", "17 2328 0002 0002 0001 02 0010", "16 0004 FFFE 0001", "0F 0001 0009 02 00 01", "01 0000 07D0"} {
		f.Add(unhex("01"+request), true)
	}
	f.Fuzz(func(t *testing.T, message []byte, listed bool) {
		if len(message) < 2 || len(message) > mbwire.MaxMessage {
			return
		}
		b, peer := newBench(t), map[bool]netip.Addr{true: plc, false: historian}[listed]
		b.ShowStatus(make([]byte, 800))
		for _, out := range b.config.Outputs {
			out.Cell.Put(hal.Command{Value: 1, Write: true})
		}
		reply := b.answer(nil, message, peer)
		if len(reply) < 3 || len(reply) > mbwire.MaxMessage || reply[0] != message[0] || reply[1]|mbwire.Refused != message[1]|mbwire.Refused {
			t.Fatalf("% X answers % X", reply, message)
		}
		if listed && (reply[1]&mbwire.Refused == 0 || message[1] == mbwire.ReadWriteRegisters) {
			return
		}
		wrote := slices.ContainsFunc(b.config.Inputs, func(in Input) bool { return in.Cell.Reading().Quality != hal.Missing })
		if wrote || slices.ContainsFunc(b.config.Outputs, func(out Output) bool { return !out.Cell.Pending() }) {
			t.Fatalf("% X from %v had an effect", message, peer)
		}
	})
}
