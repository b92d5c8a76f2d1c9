package boards

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	peer "github.com/simonvetter/modbus"
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"stoker/hal"
	"stoker/internal/testenv"
	"stoker/sim/chips"
)

// plc is the registers behind another library's Modbus server.
type plc struct {
	mu      sync.Mutex
	written []uint16
}

func (p *plc) HandleInputRegisters(r *peer.InputRegistersRequest) ([]uint16, error) {
	// 123.456 with its words swapped; bit 3; -15.
	return []uint16{0xE979, 0x42F6, 0x0008, 0xFFF1}[r.Addr:][:r.Quantity], nil
}

func (p *plc) HandleHoldingRegisters(r *peer.HoldingRegistersRequest) ([]uint16, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.written = append(p.written, r.Args...)
	return make([]uint16, r.Quantity), nil
}

// HandleCoils has the odd coils on.
func (p *plc) HandleCoils(r *peer.CoilsRequest) ([]bool, error) {
	return []bool{false, true, false, true}[r.Addr:][:r.Quantity], nil
}

func (p *plc) HandleDiscreteInputs(*peer.DiscreteInputsRequest) ([]bool, error) {
	return nil, peer.ErrIllegalDataAddress
}

func (p *plc) writes() []uint16 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.written)
}

// servePLC returns testSite's wiring with its Modbus port on a new server.
func servePLC(t *testing.T) (*plc, *Wiring) {
	url := fmt.Sprint("tcp://127.0.0.1:", testenv.FreePort(t))
	p := &plc{}
	server, err := peer.NewServer(&peer.ServerConfiguration{URL: url}, p)
	if err != nil {
		t.Fatal(err)
	}
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Stop() })
	return p, mustRead(t, strings.Replace(testSite, `"/dev/ttyAMA0"`, `"`+url+`"`+"\ntimeout = '10s'", 1), testChannels)
}

// pin is a GPIO line with nothing attached.
type pin struct {
	gpio.PinIO
	high atomic.Bool
}

func (p *pin) In(gpio.Pull, gpio.Edge) error { return nil }
func (p *pin) Read() gpio.Level              { return gpio.Level(p.high.Load()) }
func (p *pin) Out(l gpio.Level) error        { p.high.Store(bool(l)); return nil }

// fakeBoard is the chips and pins of testSite.
type fakeBoard struct {
	Options
	tc1    *chips.MAX31856
	pins   map[string]*pin
	absent atomic.Bool // nothing opens
}

func newFakeBoard() *fakeBoard {
	h := &fakeBoard{tc1: chips.NewMAX31856(), pins: map[string]*pin{"GPIO22": {}, "GPIO23": {}, "GPIO24": {}}}
	tc2, dp, adc := chips.NewMAX31855(), chips.NewHSC(0, 6000), chips.NewADS1115(0x48, 150)
	h.tc1.Set(950)
	tc2.Set(850)
	dp.Set(1200)
	adc.Set(2, 8)
	ports := map[string]spi.PortCloser{"/dev/spidev0.0": h.tc1, "/dev/spidev0.1": tc2, "/dev/spidev1.0": dp}
	h.SPI = func(node string) (spi.PortCloser, error) { return ports[node], h.openError() }
	h.I2C = func(string) (i2c.BusCloser, error) { return adc, h.openError() }
	h.GPIO = func(name string) (gpio.PinIO, error) { return h.pins[name], h.openError() }
	return h
}

func (h *fakeBoard) openError() error {
	if h.absent.Load() {
		return errors.New("no such device")
	}
	return nil
}

func TestProbeReadsEveryDriverAndWritesNothing(t *testing.T) {
	p, w := servePLC(t)
	findings, err := Probe(t.Context(), w, newFakeBoard().Options)
	want := []struct {
		channel string
		value   float64
	}{{"o2", 123.456}, {"temp", 950}, {"temp", 840}, {"dp", 12}, {"co", 50}, {"burner_position", 60}, {"enable", 0}, {"feed_stop", 1}, {"o2_setpoint", 8.5}}
	if err != nil || len(findings) != len(want) {
		t.Fatal(findings, err)
	}
	for i, f := range findings {
		if f.Channel != want[i].channel || f.Cause != nil || math.Abs(f.Reading.Value-want[i].value) > 1e-3*want[i].value {
			t.Errorf("got %+v, want %v", f, want[i])
		}
	}
	if got := p.writes(); len(got) > 0 {
		t.Errorf("the probe wrote %v", got)
	}
}

func TestCloseSendsTheLastCommands(t *testing.T) {
	p, w := servePLC(t)
	h := newFakeBoard()
	b, err := Open(w, h.Options)
	if err != nil {
		t.Fatal(err)
	}
	await(t.Context(), time.Minute, func() bool { return readings(b)[0].Quality == hal.Good })
	b.Write([]hal.Command{{Value: 88000, Write: true}, {Value: 6, Write: true}, {Value: 7, Write: true}})
	if err := b.Close(); err != nil {
		t.Fatal(err)
	}
	if got := p.writes(); !slices.Equal(got, []uint16{8800}) || !bool(h.pins["GPIO23"].Read()) || !bool(h.pins["GPIO24"].Read()) {
		t.Errorf("registers %v, burner %v, heartbeat %v", got, h.pins["GPIO23"].Read(), h.pins["GPIO24"].Read())
	}
}

func readings(b hal.Backend) []hal.Reading {
	into := make([]hal.Reading, len(b.Inputs()))
	b.Read(into)
	return into
}

// localWiring is testSite without Modbus, so that it runs on a virtual clock.
func localWiring(t *testing.T) *Wiring { return withoutModbus(t, testSite) }

func withoutModbus(t *testing.T, site string) *Wiring {
	lines := slices.DeleteFunc(strings.Split(site, "\n"), func(line string) bool { return strings.Contains(line, `"plc"`) })
	return mustRead(t, strings.Join(lines, "\n"), Channels{Sensors: []string{"temp", "dp", "co"}, Actuators: []string{"burner"}})
}

func TestWorkersOutliveFailuresAndLogThemOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		h := newFakeBoard()
		h.Log = slog.New(slog.NewTextHandler(&log, nil))
		h.absent.Store(true)
		b, err := Open(localWiring(t), h.Options)
		if err != nil {
			t.Fatal(err)
		}
		expect := func(when string, quality hal.Quality, acknowledged bool) {
			for beat := range 10 {
				b.Write([]hal.Command{{Value: 4, Write: true}, {Value: float64(beat), Write: true}})
				time.Sleep(time.Second)
			}
			if got := readings(b)[0].Quality; got != quality || b.Acknowledged() != acknowledged {
				t.Errorf("%s: %v, acknowledged %v", when, got, b.Acknowledged())
			}
		}
		expect("absent", hal.Fault, false)
		h.absent.Store(false)
		expect("present", hal.Good, true)
		h.tc1.SetOpen(true)
		expect("thermocouple open", hal.Fault, true)
		h.tc1.SetOpen(false)
		expect("mended", hal.Good, true)
		if err := b.Close(); err != nil {
			t.Error(err)
		}
		for _, event := range []string{"failed", "works"} {
			if n := strings.Count(log.String(), event+`" channel=temp at=/dev/spidev0.0`); n != 2 {
				t.Errorf("%q logged %d times, want 2:\n%s", event, n, &log)
			}
		}
		if h.pins["GPIO23"].Read() == gpio.High {
			t.Error("the burner is on below on_above")
		}
	})
}

// slowPin lets a cycle end while it is being written.
type slowPin struct {
	pin
	meanwhile func()
}

func (p *slowPin) Out(l gpio.Level) error {
	p.meanwhile()
	return p.pin.Out(l)
}

func TestAHeartbeatPinIsNeverAheadOfTheCommands(t *testing.T) {
	h, burner := newFakeBoard(), &slowPin{}
	h.GPIO = func(name string) (gpio.PinIO, error) {
		if name == "GPIO23" {
			return burner, nil
		}
		return h.pins[name], nil
	}
	b, err := assemble(localWiring(t), h.withDefaults())
	if err != nil {
		t.Fatal(err)
	}
	cycle := func(power, count float64) {
		b.Write([]hal.Command{{Value: power, Write: true}, {Value: count, Write: true}})
	}
	cycle(6, 1)
	burner.meanwhile = func() { cycle(0, 2) }
	for _, worker := range b.workers {
		worker.(*localWorker).writeAll()
	}
	if !burner.Read() || !h.pins["GPIO24"].Read() {
		t.Errorf("the burner is %v and the heartbeat %v; the first cycle set both high", burner.Read(), h.pins["GPIO24"].Read())
	}
}

func TestCycleSideAllocatesNothing(t *testing.T) {
	b, err := assemble(mustRead(t, withValidity(testSite, o2Keys, `{ coil = 1 }`), testChannels), Options{}.withDefaults())
	if err != nil {
		t.Fatal(err)
	}
	into, commands := readings(b), []hal.Command{{Write: true}, {Write: true}, {Write: true}}
	if n := testing.AllocsPerRun(100, func() { b.Read(into); b.Write(commands); b.Acknowledged() }); n != 0 {
		t.Errorf("%v allocations a cycle", n)
	}
}
