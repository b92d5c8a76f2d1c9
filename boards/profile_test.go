package boards

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
)

func TestEachBoardHasItsOwnLimits(t *testing.T) {
	for _, c := range []struct{ board, old, new, want string }{
		{"rpi3", "spidev1.0", "spidev4.0", "no SPI4"},
		{"cm4", "spidev1.0", "spidev6.0", ""},
		{"cm4", "spidev0.0", "spidev1.1", "needs SPI mode 1"},
		{"rpi5", "spidev0.0", "spidev1.1", ""},
		{"rpi5", "ttyAMA0", "serial0", "may be the debug port on the rpi5 board; use /dev/ttyAMA0"},
		{"revpi-connect4", "", "", "tc1.port: the revpi-connect4 board has no SPI"},
		{"revpi-connect4", "", "", "adc.port: the revpi-connect4 board has no I2C"},
		{"revpi-connect4", "", "", "enable.gpio: the revpi-connect4 board has no GPIO"},
		{"linux", "GPIO22", "GPIO10", ""},
		{"linux", "ttyAMA0", "ttyS0", ""},
	} {
		_, err := read(strings.Replace(strings.Replace(testSite, "rpi4", c.board, 1), c.old, c.new, 1), testChannels)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: got %v", c, err)
		}
	}
}

func TestTemplatesCarryTheBoardsSetup(t *testing.T) {
	for board, want := range map[string]string{
		"rpi3":             "#   enable_uart=1\n#   dtoverlay=disable-bt\n#   dtparam=spi=on\n#   dtoverlay=spi1-2cs\n",
		"rpi5":             "#   dtoverlay=uart0-pi5\n",
		"revpi-connect4":   `port = "/dev/ttyRS485-0"`,
		"recomputer-r1000": "\nrts = \"high\"",
	} {
		if text, err := Template("grate", board, ""); err != nil || !strings.Contains(text, want) {
			t.Errorf("%s lacks %q (%v)", board, want, err)
		}
	}
}

func TestWhatCheckAdvisesOrRefuses(t *testing.T) {
	const port, adc = `port = "/dev/ttyAMA0"`, `"/dev/i2c-1"`
	for _, c := range []struct{ board, old, new, mistake, advice string }{
		{board: "rpi4"},
		{board: "rpi4", old: port, new: port + "\nrts = 'high'", advice: "RTS is on GPIO17 only with gpio=17=a3 in /boot/firmware/config.txt"},
		{board: "rpi3", old: port, new: "port = '/dev/ttyS0'\nparity = 'none'\nrts = 'low'", advice: "gpio=17=a5"},
		{board: "rpi5", old: port, new: port + "\nrts = 'high'", advice: "GPIO17 only with dtoverlay=uart0-pi5,ctsrts"},
		{board: "rpi4", old: port, new: "port = '/dev/ttyAMA3'\nrts = 'high'", mistake: "needs GPIO7, which RTS of /dev/ttyAMA3 has"},
		{board: "rpi4", old: port, new: "port = '/dev/ttyAMA2'\nrts = 'high'", mistake: "/dev/i2c-1 needs GPIO2, which RTS of /dev/ttyAMA2 has"},
		{board: "linux", old: port, new: port + "\nrts = 'high'"},
		{board: "linux", old: port, new: "port = '/dev/ttyUSB0'\nrts = 'high'", advice: "most USB adapters"},
		{board: "rpi4", old: "ttyAMA0", new: "serial0", advice: "mini UART, which has no parity"},
		{board: "rpi4", old: port, new: "port = '/dev/serial0'\nparity = 'none'"},
		{board: "rpi4", old: port, new: "port = '/dev/ttyS0'\nparity = 'none'\nstop_bits = 2", advice: "one stop bit"},
		{board: "rpi4", old: adc, new: adc + ", shunt_ohms = 250", advice: "5.25 V across 250 ohms"},
		{board: "rpi4", old: adc, new: adc + ", shunt_ohms = 200, supply_volts = 3.3", mistake: "use at most 157 ohms"},
		{board: "rpi4", old: adc, new: adc + ", shunt_ohms = 250, supply_volts = 5", mistake: "use at most 238 ohms"},
		{board: "rpi4", old: adc, new: adc + ", shunt_ohms = 200, supply_volts = 5"},
		{board: "rpi4", old: `{ gpio = "GPIO24" }`, new: `{ device = "plc", holding_register = 9, bit = 2 }`, advice: "lacks function 22"},
		{board: "rpi4", old: "on_above = 5", new: "on_above = 60", advice: "outputs.burner.on_above: no command is above"},
		{board: "rpi4", old: "on_above = 5", new: "on_above = 59"},
		{board: "rpi4", old: "holding_register = 0", new: "holding_register = 40001", advice: "a manual's 40001 is holding_register = 0"},
		{board: "rpi4", old: "input_register = 0", new: "input_register = 30001", advice: "a manual's 30001 is input_register = 0"},
		{board: "rpi4", old: "input_register = 0", new: "input_register = 300011", mistake: "a manual's 300011 is input_register = 10"},
	} {
		w, err := read(strings.Replace(strings.Replace(testSite, "rpi4", c.board, 1), c.old, c.new, 1), testChannels)
		if (err == nil) != (c.mistake == "") || !strings.Contains(fmt.Sprint(err), c.mistake) {
			t.Errorf("%v: got %v", c, err)
		}
		if got := w.Advice(); err == nil && (len(got) != min(len(c.advice), 1) || !strings.Contains(strings.Join(got, ""), c.advice)) {
			t.Errorf("%v: advised %q", c, got)
		}
	}
}

func TestRTSTakesItsPin(t *testing.T) {
	site := strings.Replace(testSite, "[devices]", "rts = 'high'\n[devices]", 1)
	for old, new := range map[string]string{`"GPIO22"`: `"GPIO17"`, "spidev1.0": "spidev1.1"} {
		if _, err := read(strings.Replace(site, old, new, 1), testChannels); !strings.Contains(fmt.Sprint(err), "RTS of /dev/ttyAMA0") {
			t.Errorf("%s: got %v", new, err)
		}
	}
}

func TestAMissingNodeKeepsItsCause(t *testing.T) {
	if _, err := hostI2C(filepath.Join(t.TempDir(), "i2c-1")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}
