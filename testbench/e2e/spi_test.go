package e2e

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/simonvetter/modbus"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"stoker/boards"
	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/site"
	"stoker/internal/testenv"
	"stoker/loops"
	"stoker/sim"
	"stoker/sim/chips"
)

// TestClosedLoopThroughChipDrivers controls the simulated grate from a site
// file that has the furnace temperature, both bed pressures and O2 on chips.
// The drivers, bus workers and cycle are the product's, at their real periods
// on a virtual clock. Steam and the commands travel over Modbus TCP.
func TestClosedLoopThroughChipDrivers(t *testing.T) {
	const (
		dipAt   = 900  // s; 5 t/h of steam are lost from here on
		resetAt = 1200 // every chip loses power for a moment
		heldAt  = 3000
		endAt   = 3600
	)
	plant, err := sim.New("grate", sim.Options{Seed: 1, Noise: true})
	if err != nil {
		t.Fatal(err)
	}
	plc := &steppedPLC{plant: plant}
	s := siteOnChips(t, plant, plc.serve(t))
	steam := slices.IndexFunc(plant.Outputs(), func(o sim.Output) bool { return o.Name == "steam" })

	synctest.Test(t, func(t *testing.T) {
		board := newChipBoard()
		board.measure(plant)
		backend, err := boards.Open(s.Wiring, boards.Options{SPI: board.openSPI, I2C: board.openI2C})
		if err != nil {
			t.Fatal(err)
		}
		defer backend.Close()
		controller, err := cycle.New(s.Control, backend.Inputs(), backend.Outputs())
		if err != nil {
			t.Fatal(err)
		}

		readings := make([]hal.Reading, len(backend.Inputs()))
		var deepest, remaining float64 // steam errors, t/h
		for second := range endAt {
			if second == resetAt {
				board.reset()
			}
			time.Sleep(time.Second)
			synctest.Wait()
			backend.Read(readings)
			if second != resetAt {
				checkChipReadings(t, second, plant, backend.Inputs(), readings)
			}
			record := controller.Step(cycle.Inputs{Readings: readings, Acknowledged: backend.Acknowledged()})
			if second >= dipAt && record.Mode != loops.Auto {
				t.Fatalf("second %d: in %v: %s", second, record.Mode, record.Reason)
			}
			backend.Write(controller.Commands())
			synctest.Wait() // until the PLC has the commands
			plc.step(second == dipAt)
			board.measure(plant)

			miss := math.Abs(plant.Truth()[steam] - 100)
			deepest = max(deepest, miss)
			if second >= heldAt {
				remaining = max(remaining, miss)
			}
		}
		t.Logf("simulated steam error: %.2f t/h in the dip, at most %.2f t/h once held", deepest, remaining)
		if deepest < 4 || deepest > 6 || remaining > 1 {
			t.Error("want a dip of about 5 t/h, and then steam within 1 t/h of its setpoint")
		}
	})
}

// chipWires are the channels on chips, each with the error that its chips may add.
var chipWires = map[string]struct {
	keys      string
	tolerance float64
}{
	"furnace_temp": {`[{ device = "tc56" }, { device = "tc55" }]`, 0.3},
	"bed_dp_1":     {`{ device = "dp1" }`, 0.5},
	"bed_dp_2":     {`{ device = "dp2" }`, 0.5},
	"o2":           {`{ device = "adc", channel = 1, at_4ma = 0, at_20ma = 25 }`, 0.002},
}

const chipDevices = `
[devices.tc56]
driver = "max31856"
port = "/dev/spidev0.0"

[devices.tc55]
driver = "max31855"
port = "/dev/spidev0.1"

[devices.dp1]
driver = "hsc"
port = "/dev/spidev1.0"
low = 0
high = 6000

[devices.dp2]
driver = "hsc"
port = "/dev/spidev1.1"
low = 0
high = 6000

[devices.adc]
driver = "ads1115"
port = "/dev/i2c-1"
`

// siteOnChips wires the grate to the chips, and what they do not measure to the PLC.
func siteOnChips(t *testing.T, plant *sim.Plant, plcAddress string) *site.Site {
	onChips := map[string]string{}
	for channel, w := range chipWires {
		onChips[channel] = w.keys
	}
	bus := fmt.Sprintf("port = %q\npoll = '1s'\ntimeout = '10s'", plcAddress) // the socket is on the real clock
	s, err := site.Parse("chips.toml", []byte(grateSite(t, "bench")+rigWiring(plant, bus, onChips)+chipDevices))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func checkChipReadings(t *testing.T, second int, plant *sim.Plant, names []string, readings []hal.Reading) {
	t.Helper()
	for i, name := range names {
		w, onChip := chipWires[name]
		if !onChip {
			continue
		}
		if r, want := readings[i], shownBy(plant, name); r.Quality != hal.Good || math.Abs(r.Value-want) > w.tolerance {
			t.Fatalf("second %d: %s reads %+v, want %v", second, name, r, want)
		}
	}
}

func shownBy(plant *sim.Plant, sensor string) float64 {
	return plant.Readings()[slices.IndexFunc(plant.Sensors(), func(s sim.Sensor) bool { return s.Name == sensor })]
}

// chipBoard is the hardware that chipDevices describes.
type chipBoard struct {
	tc56     *chips.MAX31856
	tc55     *chips.MAX31855
	dp1, dp2 *chips.HSC
	adc      *chips.ADS1115
}

func newChipBoard() chipBoard {
	return chipBoard{chips.NewMAX31856(), chips.NewMAX31855(), chips.NewHSC(0, 6000), chips.NewHSC(0, 6000), chips.NewADS1115(0x48, 150)}
}

func (b chipBoard) openSPI(node string) (spi.PortCloser, error) {
	ports := map[string]spi.PortCloser{"/dev/spidev0.0": b.tc56, "/dev/spidev0.1": b.tc55, "/dev/spidev1.0": b.dp1, "/dev/spidev1.1": b.dp2}
	if port, found := ports[node]; found {
		return port, nil
	}
	return nil, fmt.Errorf("no chip on %s", node)
}

func (b chipBoard) openI2C(string) (i2c.BusCloser, error) { return b.adc, nil }

func (b chipBoard) measure(plant *sim.Plant) {
	b.tc56.Set(shownBy(plant, "furnace_temp"))
	b.tc55.Set(shownBy(plant, "furnace_temp"))
	b.dp1.Set(shownBy(plant, "bed_dp_1"))
	b.dp2.Set(shownBy(plant, "bed_dp_2"))
	b.adc.Set(1, 4+16*shownBy(plant, "o2")/25)
}

func (b chipBoard) reset() {
	b.tc56.Reset()
	b.tc55.Reset()
	b.dp1.Reset()
	b.dp2.Reset()
	b.adc.Reset()
}

// steppedPLC has the register map of the rig, but its plant moves only when
// told to. The sensors that are on chips read NaN here.
type steppedPLC struct {
	mu    sync.Mutex
	plant *sim.Plant
}

const plcUpperBlock = 100 // where the positions and the heartbeat start

func (p *steppedPLC) serve(t *testing.T) (address string) {
	address = fmt.Sprint("tcp://127.0.0.1:", testenv.FreePort(t))
	server, err := modbus.NewServer(&modbus.ServerConfiguration{URL: address}, p)
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Stop() })
	return address
}

func (p *steppedPLC) step(dip bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if dip {
		p.plant.SetSteamDraw(5)
	}
	p.plant.Step()
}

func (p *steppedPLC) HandleCoils(*modbus.CoilsRequest) ([]bool, error) {
	return nil, modbus.ErrIllegalFunction
}

func (p *steppedPLC) HandleDiscreteInputs(*modbus.DiscreteInputsRequest) ([]bool, error) {
	return []bool{true}, nil // Enable
}

func (p *steppedPLC) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	registers := make([]uint16, 2*plcUpperBlock)
	put := func(address int, v float64) {
		bits := math.Float32bits(float32(v))
		registers[address], registers[address+1] = uint16(bits>>16), uint16(bits)
	}
	for i, v := range p.plant.Readings() {
		if _, onChip := chipWires[p.plant.Sensors()[i].Name]; onChip {
			v = math.NaN()
		}
		put(2*i, v)
	}
	for i, v := range p.plant.Positions() {
		put(plcUpperBlock+2*i, v)
	}
	return registers[r.Addr:][:r.Quantity], nil
}

func (p *steppedPLC) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i := 0; r.Addr < plcUpperBlock && i+1 < len(r.Args); i += 2 {
		value := math.Float32frombits(uint32(r.Args[i])<<16 | uint32(r.Args[i+1]))
		p.plant.Command((int(r.Addr)+i)/2, float64(value))
	}
	return r.Args, nil
}
