package boards

import (
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"stoker/hal"
	"stoker/hal/opcua"
)

var opcuaSite = `board = "linux"
actuators = { air = { low = 0, high = 120000 }, burner = { low = 0, high = 60 } }
[devices.dcs]
driver = "opcua"
endpoint = "opc.tcp://127.0.0.1:4840"
server_fingerprint = "` + strings.Repeat("ab", 32) + `"
[inputs]
o2 = { device = "dcs", node = "ns=2;s=O2", scale = 0.1, valid = { node = "ns=2;s=Status", bit = 4, invert = true } }
temp = [{ device = "dcs", node = "ns=2;s=Roof", index = 0 }, { device = "dcs", node = "ns=2;s=Roof", index = 1 }]
air_position = { device = "dcs", node = "ns=2;s=Air" }
enable = { device = "dcs", node = "nsu=urn:plant;i=7" }
[outputs]
air = { device = "dcs", node = "ns=2;s=Air" }
burner = { device = "dcs", node = "ns=2;s=Burner", on_above = 5, invert = true }
heartbeat = { device = "dcs", node = "ns=2;s=Beat" }
`

// TestStartWaitsForASlowServer keeps the first cycles from raising alarms while a PLC works on its keys.
func TestStartWaitsForASlowServer(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		if conn, err := listener.Accept(); err == nil {
			time.AfterFunc(startWait*3/2, func() { conn.Close() })
		}
	}()
	w := mustRead(t, strings.Replace(opcuaSite, "127.0.0.1:4840", listener.Addr().String(), 1), testChannels)
	b, err := Open(w, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	if got := readings(b)[0].Quality; got != hal.Fault {
		t.Errorf("the start ended with a reading that is %v, before the server had said anything", got)
	}
}

func TestOPCUAWiring(t *testing.T) {
	d := mustRead(t, opcuaSite, testChannels).buses[0].(*opcuaDevice)
	if d.server.Security != opcua.Encrypt || len(d.server.Pins) != 1 {
		t.Errorf("by default the server is %+v", d.server)
	}
	want := map[string][2]float64{
		"dcs ns=2;s=O2": {0.1, 0}, "dcs ns=2;s=Status bit 4": {-1, 1}, "dcs ns=2;s=Roof index 1": {1, 0}, "dcs ns=2;s=Burner": {-1, 1},
	}
	for _, end := range d.ends {
		if want[end.place] == [2]float64{end.point.Scale, end.point.Offset} {
			delete(want, end.place)
		}
	}
	if len(want) > 0 {
		t.Errorf("these lack their scale and offset: %v", want)
	}
}

func TestEachSlipInOPCUAIsOneMistake(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"opc.tcp://", "tcp://", "f:5: devices.dcs.endpoint: is no OPC UA address"},
		{"opc.tcp://", "opc.tcp://a:secret@", "must hold no user or password"},
		{"server_fingerprint", "#", "server_fingerprint: is needed to know the server by; stoker check --probe shows it"},
		{strings.Repeat("ab", 32), strings.Repeat("ab", 20), "SHA-1 thumbprint"},
		{"server_fingerprint =", "server_fingerprint = [] #", "server_fingerprint"},
		{"[inputs]", "security = 'none'\n[inputs]", `server_fingerprint: has no effect with security = "none"`},
		{"[inputs]", "password = 'secret'\n[inputs]", "a site file holds no password"},
		{"[inputs]", "password_env = 'A'\n[inputs]", "a password needs a username"},
		{"[inputs]", "key_file = 'a'\n[inputs]", "key_file: a key needs its cert_file"},
		{"[inputs]", "username = 'a'\nuser_cert_file = 'a'\nuser_key_file = 'a'\n[inputs]", "either username or user_cert_file"},
		{"[inputs]", "stale_after = '1s'\n[inputs]", "longer than poll and timeout"},
		{`"ns=2;s=O2"`, `"O2"`, "inputs.o2.node: is no node id"},
		{`index = 1`, `index = 0`, "is already used by inputs.temp"},
		{`s=Beat"`, `s=Air"`, "dcs ns=2;s=Air is already used by outputs.air"},
		{`s=Beat"`, `s=Beat", bit = 1`, "bit: is for inputs"},
		{`scale = 0.1`, `bit = 1`, "a single bit cannot carry"},
	} {
		_, err := read(strings.Replace(opcuaSite, c.old, c.new, 1), testChannels)
		if err == nil || strings.ContainsAny(err.Error(), "\n") || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s:\n got %v\nwant %s", c.new, err, c.want)
		}
	}
}

func TestCertificateIsKeptWithTheState(t *testing.T) {
	t.Setenv("STATE_DIRECTORY", "/service:/other")
	for stateDir, want := range map[string]string{"": "/service/opcua", "/asked": "/asked/opcua"} {
		if got := certificateDir(stateDir); got != filepath.FromSlash(want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
