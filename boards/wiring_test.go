package boards

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"stoker/internal/site/settings"
)

var testChannels = Channels{
	Sensors:         []string{"o2", "temp"},
	OptionalSensors: []string{"dp", "co"},
	Actuators:       []string{"air", "burner"},
	Setpoints:       []string{"o2"},
}

// testSite uses every driver.
const testSite = `board = "rpi4"
actuators = { air = { low = 0, high = 120000 }, burner = { low = 0, high = 60 } }
[buses.field]
port = "/dev/ttyAMA0"
[devices]
plc = { driver = "modbus", bus = "field", unit = 1, format = "float32" }
tc1 = { driver = "max31856", port = "/dev/spidev0.0" }
tc2 = { driver = "max31855", port = "/dev/spidev0.1" }
dp = { driver = "hsc", port = "/dev/spidev1.0", low = 0, high = 6000 }
adc = { driver = "ads1115", port = "/dev/i2c-1" }
[inputs]
o2 = { device = "plc", input_register = 0, order = "CDAB" }
temp = [{ device = "tc1" }, { device = "tc2", offset = -10 }]
dp = { device = "dp", scale = 0.01 }
co = { device = "adc", channel = 2, at_4ma = 0, at_20ma = 200 }
burner_position = { device = "plc", input_register = 2, bit = 3, scale = 60 }
enable = { gpio = "GPIO22" }
feed_stop = { device = "plc", input_register = 2, bit = 0, invert = true }
o2_setpoint = { device = "plc", input_register = 3, format = "int16", scale = 0.1, offset = 10 }
[outputs]
air = { device = "plc", holding_register = 0, format = "uint16", scale = 10 }
burner = { gpio = "GPIO23", on_above = 5 }
heartbeat = { gpio = "GPIO24" }
`

// read reads the wiring of a site file, and ignores its other tables.
func read(text string, ch Channels) (*Wiring, error) {
	file, err := settings.Parse("f", []byte(text))
	if err != nil {
		return nil, err
	}
	root := file.Root()
	w := ReadWiring(root, ch)
	all, _ := errors.AsType[settings.Mistakes](file.Err())
	all = slices.DeleteFunc(all, func(m settings.Mistake) bool {
		return strings.HasPrefix(m.Problem, "unknown key") && (!strings.Contains(m.Key, ".") || strings.HasPrefix(m.Key, "actuators."))
	})
	if len(all) > 0 {
		return w, all
	}
	return w, nil
}

func mustRead(t *testing.T, text string, ch Channels) *Wiring {
	t.Helper()
	w, err := read(text, ch)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func TestEachSlipIsOneMistake(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`"rpi4"`, `"linus"`, `f:1: board: "linus" is unknown; did you mean "linux"?`},
		{`"GPIO22"`, `"GPIO10"`, "GPIO10 is taken by the port /dev/spidev0"},
		{`"GPIO22"`, `"GPIO18"`, "GPIO18 is taken by the port /dev/spidev1"},
		{`"GPIO22"`, `"GPIO3"`, "GPIO3 is taken by the port /dev/i2c-1"},
		{`"GPIO22"`, `"GPIO14"`, "GPIO14 is taken by the port /dev/ttyAMA0"},
		{`"GPIO22"`, `"GPIO28"`, "its header has GPIO0 to GPIO27"},
		{`"GPIO22"`, `"22"`, `has no pin "22"`},
		{`spidev1.0`, `spidev2.0`, "no SPI2 on its header; use one of the buses [0 1 3 4 5 6]"},
		{`spidev1.0`, `spidev5.0`, "needs GPIO14, which /dev/ttyAMA0 has"},
		{`[inputs]`, "b = { driver = 'ads1115', port = '/dev/i2c-1' }\n[inputs]", "address 0x48 of /dev/i2c-1 is already used by devices.adc"},
		{`ttyAMA0"`, `ttyS0"`, "f:4: buses.field.port: /dev/ttyS0 has no parity"},
		{`"/dev/ttyAMA0"`, `"udp://plc"`, "f:4: buses.field.port: "},
		{`"/dev/ttyAMA0"`, `"192.0.2.1:502"`, "write tcp://192.0.2.1:502"},
		{`ttyAMA0"`, "ttyAMA0\"\nbaud = 19201", "f:5: buses.field.baud: baud rate 19201"},
		{`ttyAMA0"`, "ttyAMA0\"\nstale_after = '200ms'", "longer than poll and timeout"},
		{`ttyAMA0"`, "ttyAMA0\"\n[buses.b]\nport = '/dev/ttyAMA0'", "already used by buses.field"},
		{`ttyAMA0"`, "ttyAMA0\"\ntransaction_ids = false", "transaction_ids: unknown key"},
		{`"/dev/ttyAMA0"`, "'rtu+tcp://nport:4001'\nbaud = 9600", "baud: unknown key"},
		{`input_register = 0,`, `input_register = 65533, format = "float64",`, "past the last register"},
		{`input_register = 0,`, `input_register = 9, format = "int64", no_value = ["8000000000000000h"],`, "no pattern of 64 bits"},
		{`bus = "field"`, `bus = "feld"`, `devices.plc.bus: "feld" is unknown`},
		{`unit = 1`, `unit = 0`, "(allowed: 1 to 247)"},
		{`[inputs]`, "b = { driver = 'modbus', bus = 'field', unit = 1 }\n[inputs]", "unit 1 of bus field is already used by devices.plc"},
		{`, format = "float32"`, ``, "f:12: inputs.o2.format: missing"},
		{`"max31856"`, `"max3856"`, `f:7: devices.tc1.driver: "max3856" is unknown`},
		{`spidev0.0`, `spidev1.1`, "needs SPI mode 1"},
		{`spidev0.0"`, `spidev0.0", average = 3`, "3 is not one of [1 2 4 8 16]"},
		{`spidev0.1`, `spidev0.0`, "already used by devices.tc1"},
		{`/dev/spidev0.1`, `SPI0`, "not an SPI node"},
		{`high = 6000`, `high = 0`, "must be above low"},
		{`i2c-1"`, `i2c-1", address = 48`, "0x48 to 0x4b"},
		{`at_20ma = 200`, `at_20ma = 0`, "must differ"},
		{`{ device = "tc2",`, `{ device = "tc1",`, "inputs.temp[2].device: the device tc1 is already used by inputs.temp[1]"},
		{`{ device = "tc1" }`, `{ device = "tc" }`, `inputs.temp[1].device: "tc" is unknown`},
		{`enable = { gpio = "GPIO22" }`, ``, "f:11: inputs.enable: not wired"},
		{`{ gpio = "GPIO22" }`, `[{ gpio = "A" }, { gpio = "B" }]`, "wired 2 times"},
		{`{ gpio = "GPIO22" }`, `{ device = "dp" }`, "dp only measures"},
		{`input_register = 0, order = "CDAB"`, `coil = 0`, "a single bit cannot carry"},
		{`input_register = 0,`, `input_register = 65535,`, "past the last register"},
		{`input_register = 0,`, ``, "exactly one address"},
		{`input_register = 3,`, `input_register = 1,`, "overlaps inputs.o2, at plc input_register 0"},
		{`scale = 0.01`, `scale = 0`, "must not be 0"},
		{`holding_register = 0`, `input_register = 9`, "cannot be written"},
		{`, scale = 10 }`, ` }`, "0 to 120000, does not fit a uint16"},
		{`, on_above = 5`, ``, "outputs.burner.on_above: missing (allowed: 0 to 60)"},
		{`"GPIO24"`, `"GPIO22"`, "already used by inputs.enable"},
		{`{ gpio = "GPIO24" }`, `{ device = "plc", holding_register = 0 }`, "overlaps outputs.air"},
		{`{ gpio = "GPIO24" }`, `{ device = "adc", channel = 1 }`, "adc only measures"},
	} {
		_, err := read(strings.Replace(testSite, c.old, c.new, 1), testChannels)
		if err == nil || strings.Contains(err.Error(), "\n") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s -> %s:\n got %v\nwant %s", c.old, c.new, err, c.want)
		}
	}
}

func TestSimBoardRefusesWiring(t *testing.T) {
	_, err := read(strings.Replace(testSite, "rpi4", Sim, 1), testChannels)
	if err == nil || !strings.Contains(err.Error(), "f:3: buses: the sim board has no wiring") {
		t.Errorf("got %v", err)
	}
}

func FuzzReadWiring(f *testing.F) {
	f.Add(testSite)
	f.Add(serverSite)
	f.Fuzz(func(t *testing.T, text string) {
		w, err := read(text, testChannels)
		if err != nil || w.Board == Sim {
			return
		}
		if _, err := assemble(w, Options{}.withDefaults()); err != nil {
			t.Errorf("a wiring without mistakes is refused: %v", err)
		}
	})
}
