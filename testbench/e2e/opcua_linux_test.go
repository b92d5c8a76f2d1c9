package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"stoker/internal/testenv"
)

// TestFleetFurnaceThroughOPCUA follows the manual from an unknown server to auto, and then takes the server away:
//
//	stoker rig ─ Modbus ─ node-opcua ─ encrypted ─ stoker run ─ Mosquitto
func TestFleetFurnaceThroughOPCUA(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a minute, in processes that the race detector does not see")
	}
	t.Parallel()
	line, plant := fleetPlant(t)
	stoker, stateDir, speed := buildStoker(t, runtime.GOARCH), t.TempDir(), strconv.Itoa(fleetSpeed)
	var sensors, actuators []string
	for _, s := range plant.Sensors() {
		sensors = append(sensors, s.Name)
	}
	for _, a := range plant.Actuators() {
		actuators = append(actuators, a.Name)
	}
	nodes, signals := testenv.RigNodes(sensors, actuators)
	server := testenv.NewOPCUAServer(t, testenv.OPCUAConfig{Nodes: nodes, RigPort: testenv.FreePort(t)})
	rig := startProcess(t, stoker, "rig", "--site", fleetFile, "--device", fmt.Sprint("tcp://127.0.0.1:", server.RigPort), "--speed", speed, "--warm-up", "0s")
	rig.await("Simulated")
	server.Start()

	text := fmt.Sprintf("board = 'bench'\n%s\n[devices.dcs]\ndriver = 'opcua'\nendpoint = %q\nusername = 'operator'\npassword_file = 'password'\nstale_after = '2s'\n",
		readFile(t, fleetFile), server.Endpoint)
	file := writeSite(t, text)
	save := func(path, text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	save(filepath.Join(filepath.Dir(file), "password"), "fire\r\n")
	expect := func(code int, pattern string, args ...string) []string {
		t.Helper()
		command := exec.Command(stoker, append(args, "--state-dir", stateDir)...)
		said, _ := command.CombinedOutput() // the code tells
		match := regexp.MustCompile(pattern).FindStringSubmatch(string(said))
		if match == nil || command.ProcessState.ExitCode() != code {
			t.Fatalf("stoker %s: %v, want %d and %s\n%s", args, command.ProcessState, code, pattern, said)
		}
		return match
	}
	shown := expect(2, `(?s)NOT pinned.*(server_fingerprint = "(.*)").*stoker's certificate: (\S+),`, "check", file, "--probe")
	if got := strings.ToLower(strings.ReplaceAll(shown[2], ":", "")); got != server.Fingerprint {
		t.Fatalf("the probe shows %s for %s", got, server.Fingerprint)
	}
	expect(2, "server_fingerprint: is needed", "run", file)
	save(file, text+shown[1])
	expect(1, "does not trust stoker's certificate yet", "browse", file)
	server.Kill()
	server.Trust("applications", shown[3])
	if err := os.RemoveAll(filepath.Join(server.Dir, "applications", "rejected")); err != nil {
		t.Fatal(err)
	}
	server.Start()
	expect(0, `\n  steam +ns=2;s=steam +Float +read +\d\d\.`, "browse", file)
	save(file, text+shown[1]+signals)
	expect(0, `(?s)It is pinned.*\nsteam +dcs nsu=urn:plant;s=steam +\d\d\.\d+ +t/h +good`, "check", file, "--probe")

	b := newSerialBench(t, line)
	gateway := startProcess(t, stoker, "run", file, "--speed", speed, "--broker", b.broker.URL, "--state-dir", stateDir, "--json")
	trial := outageTrial{t, rig, b.telemetry, 2 * time.Second}
	trial.run(opcuaPeer{t, server})

	server.Change(testenv.OPCUANode{Name: "ram", Refuse: "BadUserAccessDenied"})
	gateway.await("BadUserAccessDenied")
	b.telemetry.within(20*fleetLearning, "the end of the heartbeat, though all can be read", func(m telemetryMessage) bool {
		_, read := m.Values["steam"]
		return read && !trial.driven()
	})
	server.Change(testenv.OPCUANode{Name: "ram"})
	trial.checkHeld("once the server takes the writes again")
	checkSummary(t, gateway.stop(), b.telemetry)
}

type opcuaPeer struct {
	t *testing.T
	*testenv.OPCUAServer
}

func (p opcuaPeer) Signal(s syscall.Signal) {
	if err := p.Process.Signal(s); err != nil {
		p.t.Fatal(err)
	}
}

func (p opcuaPeer) Restart() {
	p.Kill()
	p.Start()
}
