package boards

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	peer "github.com/simonvetter/modbus"

	"stoker/hal"
	"stoker/internal/mbserver"
	"stoker/internal/testenv"
)

const serverSite = `board = "linux"
actuators = { air = { low = 0, high = 120000 }, burner = { low = 0, high = 60 } }
[devices]
dcs = { driver = "modbus_server", listen = "127.0.0.1:0", masters = ["127.0.0.1"], format = "float32", order = "CDAB" }
[inputs]
o2 = { device = "dcs", holding_register = 1, valid = { holding_register = 0, bit = 3, invert = true } }
temp = { device = "dcs", holding_register = 3, format = "int16", scale = 0.5, no_value = [0x8000] }
enable = { device = "dcs", coil = 0 }
[outputs]
air = { device = "dcs", holding_register = 10, format = "uint16", scale = 10 }
burner = { device = "dcs", holding_register = 11, bit = 2, on_above = 5 }
heartbeat = { device = "dcs", holding_register = 12, format = "uint16" }
`

func TestEachSlipOnTheServerIsOneMistake(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`"127.0.0.1:0"`, `"tcp://127.0.0.1:502"`, "not an address of this gateway with a port"},
		{`"127.0.0.1:0"`, `"127.0.0.1"`, "not an address of this gateway with a port"},
		{`["127.0.0.1"]`, `["dcs1"]`, "a name or a port cannot be listed"},
		{`masters = ["127.0.0.1"], `, ``, "dcs lists no masters"},
		{`[inputs]`, "b = { driver = 'modbus_server', listen = ':0' }\n[inputs]", "one Modbus server is already used by devices.dcs"},
		{`coil = 0`, `discrete_input = 0`, "a master cannot write there"},
		{`holding_register = 3,`, `holding_register = 2,`, "overlaps inputs.o2"},
		{`holding_register = 10,`, `holding_register = 3,`, "need addresses of their own"},
		{`holding_register = 11,`, `holding_register = 0,`, "need addresses of their own"},
		{`holding_register = 12,`, `holding_register = 10,`, "overlaps outputs.air"},
		{`holding_register = 1,`, `holding_register = 8999,`, "kept for stoker's status"},
		{`holding_register = 10,`, `input_register = 9998,`, "kept for stoker's status"},
		{`, scale = 10 }`, ` }`, "does not fit a uint16"},
	} {
		_, err := read(strings.Replace(serverSite, c.old, c.new, 1), testChannels)
		if err == nil || strings.Contains(err.Error(), "\n") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s -> %s:\n got %v\nwant %s", c.old, c.new, err, c.want)
		}
	}
}

func TestAHeartbeatAwayFromTheServersCommandsGetsAdvice(t *testing.T) {
	apart := strings.Replace(serverSite, `{ device = "dcs", holding_register = 12, format = "uint16" }`, `{ gpio = "GPIO24" }`, 1)
	for site, want := range map[string]int{serverSite: 0, apart: 1} {
		if got := mustRead(t, site, testChannels).Advice(); len(got) != want {
			t.Errorf("advised %q", got)
		}
	}
}

func TestTheServerIsOffUnlessAskedForAndNeedsNoWire(t *testing.T) {
	for devices, want := range map[string]bool{"": false, "dcs = { driver = 'modbus_server', listen = '127.0.0.1:0' }\n": true} {
		w := mustRead(t, strings.Replace(testSite, "[inputs]", devices+"[inputs]", 1), testChannels)
		b, err := assemble(w, Options{}.withDefaults())
		if err != nil {
			t.Fatal(err)
		}
		if (w.ModbusServer() != nil) != want || (mbserver.Host(b).RunningModbusServer() != nil) != want {
			t.Errorf("with %q the server is not %v", devices, want)
		}
	}
}

func TestAnotherLibraryIsTheMaster(t *testing.T) {
	t.Parallel()
	address := fmt.Sprint("127.0.0.1:", testenv.FreePort(t))
	b, err := Open(mustRead(t, strings.Replace(serverSite, "127.0.0.1:0", address, 1), testChannels), Options{Period: time.Hour})
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	master, _ := peer.NewClient(&peer.ClientConfiguration{URL: "tcp://" + address, Timeout: testenv.Patience})
	await(t.Context(), testenv.Patience, func() bool { return master.Open() == nil })
	defer master.Close()

	readings := make([]hal.Reading, 3)
	for _, c := range []struct {
		status uint16
		o2     hal.Quality
	}{{0, hal.Good}, {8, hal.Fault}} {
		if err := master.WriteRegisters(0, []uint16{c.status, 0xE979, 0x42F6, 1901}); err != nil {
			t.Fatal(err)
		}
		b.Read(readings)
		if o2 := readings[0]; o2.Quality != c.o2 || float32(o2.Value) != 123.456 || readings[1].Usable() != 950.5 || readings[2].Quality != hal.Missing {
			t.Errorf("with the status %d: %+v", c.status, readings)
		}
	}

	if got, err := master.ReadRegisters(10, 3, peer.HOLDING_REGISTER); err != peer.ErrServerDeviceBusy {
		t.Errorf("before the first command: %v, %v", got, err)
	}
	b.Write([]hal.Command{{Value: 88000, Write: true}, {Value: 6, Write: true}, {Value: 41, Write: true}})
	if got, err := master.ReadRegisters(10, 3, peer.HOLDING_REGISTER); !slices.Equal(got, []uint16{8800, 4, 41}) {
		t.Errorf("the commands read %v, %v", got, err)
	}
}
