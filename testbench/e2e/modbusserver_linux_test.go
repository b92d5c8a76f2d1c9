package e2e

import (
	"encoding/csv"
	"fmt"
	"math"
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
	"stoker/sim"
)

// TestFleetFurnaceThroughTheModbusServer has a master come and go, while mbpoll looks on as a historian would:
//
//	stoker rig ─ pymodbus ─ stoker run ─ Mosquitto
func TestFleetFurnaceThroughTheModbusServer(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a minute, in processes that the race detector does not see")
	}
	t.Parallel()
	const masterAddress = "127.0.0.2"
	line, plant := fleetPlant(t)
	stoker, speed := buildStoker(t, runtime.GOARCH), strconv.Itoa(fleetSpeed)
	rigPort, port := strconv.Itoa(testenv.FreePort(t)), strconv.Itoa(testenv.FreePort(t))
	file := writeSite(t, "board = 'bench'\n"+readFile(t, fleetFile)+serverWiring(plant, port, masterAddress))
	historian := newMbpoll(t, stoker, file, port)
	rig := startProcess(t, stoker, "rig", "--site", file, "--device", "tcp://127.0.0.1:"+rigPort, "--speed", speed, "--warm-up", "0s")
	rig.await("Simulated")
	master := &pymodbusMaster{t: t, args: []string{historian.mapFile, "--rig", rigPort, "--stoker", port, "--source", masterAddress, "--period", "0.04"}}
	master.Restart()
	if said, err := exec.Command(stoker, "check", file, "--probe").CombinedOutput(); err != nil || !regexp.MustCompile(`\nsteam +dcs holding_register 0 +\d\d\.\d+ +t/h +good`).Match(said) {
		t.Fatalf("the probe ends with %v:\n%s", err, said)
	}

	b := newSerialBench(t, line)
	gateway := startProcess(t, stoker, "run", file, "--speed", speed, "--broker", b.broker.URL, "--state-dir", t.TempDir(), "--json")
	gateway.await("Modbus master polls")
	historian.expectRefusal("busy", "ram")
	historian.expectRefusal("busy", "heartbeat")
	historian.expectRefusal("Illegal function", "steam", "0")
	gateway.await(`msg="Modbus write refused"`)

	trial := outageTrial{t, rig, b.telemetry, 2 * time.Second}
	trial.run(master)
	historian.expect("mode", 3, 0)
	historian.expect("strategy", 3, 0)
	historian.expect("steam_target", fleetFullLoad, 0.001)
	historian.expect("steam_estimate", fleetFullLoad, 15)
	historian.expect("lhv", 11, 3)
	historian.expect("air_2", 17200, 8600)

	// With the inputs fresh, only the handshake can stop the heartbeat.
	master.start("--inputs-only")
	historian.await("the alarm, though the commands are being read", func() bool {
		historian.poll("ram")
		return historian.read("alarm.not_acknowledged") == 1
	})
	beat, cycle := historian.read("heartbeat"), historian.read("cycle")
	historian.await("some more cycles", func() bool { return historian.read("cycle") > cycle+fleetSpeed })
	historian.expect("heartbeat", beat, 0)
	master.Restart()
	b.telemetry.within(20*fleetLearning, "the present", func(m telemetryMessage) bool { return float64(m.Seq) > cycle })
	trial.checkHeld("once the master reads the commands again")
	checkSummary(t, gateway.stop(), b.telemetry)
}

// serverWiring mirrors the rig's register map on stoker's server.
func serverWiring(p *sim.Plant, port, master string) string {
	_, signals, _ := strings.Cut(rigWiring(p, "", nil), "[inputs]")
	mirror := strings.NewReplacer("input_register", "holding_register", "holding_register", "input_register", "discrete_input", "coil", "plc", "dcs")
	return fmt.Sprintf("\n[devices.dcs]\ndriver = 'modbus_server'\nlisten = '127.0.0.1:%s'\nmasters = [%q]\nformat = 'float32'\n[inputs]%s", port, master, mirror.Replace(signals))
}

type pymodbusMaster struct {
	t       *testing.T
	args    []string
	running *process
}

func (m *pymodbusMaster) Signal(s syscall.Signal) {
	if err := m.running.cmd.Process.Signal(s); err != nil {
		m.t.Fatal(err)
	}
}

func (m *pymodbusMaster) Restart() { m.start() }

// start lets the new master take over from one that is running without a gap.
func (m *pymodbusMaster) start(flags ...string) {
	python := testenv.Need(m.t, "/usr/bin/python3")
	if exec.Command(python, "-c", "import pymodbus").Run() != nil {
		testenv.Lacks(m.t, "python3-pymodbus")
	}
	script := filepath.Join(testenv.Root(m.t), "internal/testenv/peers/modbus-master.py")
	old := m.running
	m.running = startProcess(m.t, python, append(append([]string{script}, m.args...), flags...)...)
	m.running.await("polling")
	if old != nil {
		_ = old.cmd.Process.Kill() // it may be dead already
	}
}

// mbpoll finds each value only by what the printed map says of it.
type mbpoll struct {
	t                      *testing.T
	program, port, mapFile string
	rows                   map[string]map[string]string // by name and column
}

func newMbpoll(t *testing.T, stoker, site, port string) mbpoll {
	m := mbpoll{t, testenv.Need(t, "mbpoll"), port, filepath.Join(t.TempDir(), "map.csv"), map[string]map[string]string{}}
	text, err := exec.Command(stoker, "registers", site).Output()
	if err == nil {
		err = os.WriteFile(m.mapFile, text, 0o600)
	}
	rows, malformed := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || malformed != nil {
		t.Fatalf("stoker registers: %v, %v", err, malformed)
	}
	for _, cells := range rows[1:] {
		row := map[string]string{}
		for i, column := range rows[0] {
			row[column] = cells[i]
		}
		m.rows[row["name"]] = row
	}
	return m
}

// poll goes by the reference, whose first digit and count from 1 are mbpoll's own.
func (m mbpoll) poll(name string, values ...string) string {
	row := m.rows[name]
	if row == nil {
		m.t.Fatalf("the map has no %s", name)
	}
	args := []string{"-1", "-o", "10", "-p", m.port, "-r", strings.TrimLeft(row["reference"][1:], "0"), "-t", row["reference"][:1]}
	if row["format"] == "float32" {
		args[len(args)-1] += ":float"
	}
	if row["order"] == "ABCD" {
		args = append(args, "-B")
	}
	said, _ := exec.Command(m.program, append(append(args, "127.0.0.1"), values...)...).CombinedOutput() // the text tells
	return string(said)
}

func (m mbpoll) read(name string) float64 {
	said := m.poll(name)
	match := regexp.MustCompile(`(?m)^\[\d+\]:\s+(\S+)`).FindStringSubmatch(said)
	if match == nil {
		m.t.Fatalf("mbpoll of %s:\n%s", name, said)
	}
	value, _ := strconv.ParseFloat(match[1], 64)
	if bit, err := strconv.Atoi(m.rows[name]["bit"]); err == nil {
		return float64(int(value) >> bit & 1)
	}
	return value
}

func (m mbpoll) expect(name string, want, within float64) {
	m.t.Helper()
	if got := m.read(name); !(math.Abs(got-want) <= within) {
		m.t.Errorf("%s reads %g, want %g", name, got, want)
	}
}

func (m mbpoll) expectRefusal(want, name string, values ...string) {
	m.t.Helper()
	if said := m.poll(name, values...); !strings.Contains(said, want) {
		m.t.Errorf("mbpoll of %s does not say %s:\n%s", name, want, said)
	}
}

func (m mbpoll) await(what string, happened func() bool) {
	m.t.Helper()
	for end := time.Now().Add(testenv.Patience); !happened(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(end) {
			m.t.Fatalf("gave up waiting for %s", what)
		}
	}
}
