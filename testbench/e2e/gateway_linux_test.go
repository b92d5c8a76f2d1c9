package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"testing"
	"time"

	"stoker/internal/testenv"
	"stoker/sim"
)

const (
	benchSpeed    = "100" // plant seconds a wall second
	benchBaud     = "115200"
	steamSetpoint = 100.0 // t/h; the steam-dip scenario takes 5 of them away for good
)

// TestARMGatewayHoldsSteamOverRTU follows a user's bench test, each part in a
// process of its own:
//
//	stoker rig ─ pseudo-terminal pair ─ arm64 stoker under qemu ─ Mosquitto
func TestARMGatewayHoldsSteamOverRTU(t *testing.T) {
	if testing.Short() {
		t.Skip("takes half a minute, in processes that the race detector does not see")
	}
	plant, err := sim.New("grate", sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	b := newSerialBench(t, "line1")
	rig, gateway := b.start(grateSite(t, "bench"), plant, benchSpeed, "--scenario", "steam-dip")
	broker, telemetry := b.broker, b.telemetry
	gateway.await("mode=auto")

	checkSteamRecovers(t, telemetry, rig)
	checkSummary(t, gateway.stop(), telemetry)
	var status struct{ State string }
	if err := json.Unmarshal(broker.Subscribe("stoker/line1/status").Next().Payload(), &status); err != nil || status.State != "offline" {
		t.Errorf("status %+v after the stop (%v)", status, err)
	}
	checkRigsAccount(t, rig.stop())
}

// TestARMGatewayRunsAFleetFurnace is the same bench with a version 2 file, from which the rig builds its plant too.
func TestARMGatewayRunsAFleetFurnace(t *testing.T) {
	if testing.Short() {
		t.Skip("takes half a minute, in processes that the race detector does not see")
	}
	line, plant := fleetPlant(t)
	b := newSerialBench(t, line)
	rig, gateway := b.start("board = 'bench'\n"+readFile(t, fleetFile), plant, strconv.Itoa(fleetSpeed))
	if !rig.hasSaid("Simulated grate (furnace 3)") {
		t.Error("the rig does not simulate the site's furnace")
	}

	var shadowed float64 // the ram's travel under the PLC
	last := math.NaN()
	b.telemetry.within(3*fleetLearning, "auto", func(m telemetryMessage) bool {
		if ram, read := m.Values["ram_position"]; read {
			if !math.IsNaN(last) {
				shadowed += math.Abs(ram - last)
			}
			last = ram
		}
		return m.Mode == "auto"
	})
	if b.telemetry.seq < fleetLearning || shadowed < 1 {
		t.Errorf("auto began in cycle %d, after the PLC had moved the ram by %.2f %%", b.telemetry.seq, shadowed)
	}
	rig.await("heartbeat seen")
	held := b.telemetry.meanSteam(900)
	t.Logf("steam averages %.2f t/h over 900 cycles in auto", held)
	if math.Abs(held/fleetFullLoad-1) > 0.04 || rig.hasSaid("heartbeat stopped") {
		t.Errorf("steam averages %.2f t/h, or the PLC took the plant back", held)
	}
	b.telemetry.within(100, "a zone at its command, in auto", zoneFollowsInAuto)
	checkSummary(t, gateway.stop(), b.telemetry)
	rig.await("heartbeat stopped: the PLC drives")
	rig.stop()
}

// serialBench is a pseudo-terminal pair and a broker, for a rig and an arm64 gateway.
type serialBench struct {
	t         *testing.T
	broker    *testenv.Mosquitto
	telemetry *telemetryFeed
}

func newSerialBench(t *testing.T, line string) *serialBench {
	broker := testenv.NewMosquitto(t)
	broker.Start()
	return &serialBench{t, broker, &telemetryFeed{t: t, messages: broker.Subscribe("stoker/" + line + "/telemetry")}}
}

// start wires a site to the registers of its plant, and gives that file to both programs.
func (b *serialBench) start(text string, plant *sim.Plant, speed string, rigFlags ...string) (rig, gateway *process) {
	t := b.t
	qemu, socat := testenv.Need(t, "qemu-aarch64-static"), testenv.Need(t, "socat")
	native, arm64 := buildStoker(t, runtime.GOARCH), buildStoker(t, "arm64")
	rigPort, gatewayPort := filepath.Join(t.TempDir(), "rig"), filepath.Join(t.TempDir(), "gateway")
	file := writeSite(t, text+rigWiring(plant, fmt.Sprintf("port = %q\nbaud = %s\nparity = 'even'", gatewayPort, benchBaud), nil))
	startProcess(t, socat, "-d", "-d", "pty,raw,echo=0,link="+rigPort, "pty,raw,echo=0,link="+gatewayPort).await("starting data transfer")
	rig = startProcess(t, native, append([]string{"rig", "--site", file, "--device", rigPort, "--baud", benchBaud, "--speed", speed, "--warm-up", "0s"}, rigFlags...)...)
	rig.await("Simulated")
	return rig, startProcess(t, qemu, arm64, "run", file, "--speed", speed, "--broker", b.broker.URL, "--state-dir", t.TempDir(), "--json")
}

// checkSteamRecovers follows a gateway through the rig's steam-dip.
func checkSteamRecovers(t *testing.T, telemetry *telemetryFeed, rig *process) {
	// The dip comes 1,800 s into the rig's time.
	telemetry.within(3600, "the dip in steam, in auto", func(m telemetryMessage) bool {
		steam, measured := m.Values["steam"]
		return m.Mode == "auto" && measured && steam < steamSetpoint-3
	})
	telemetry.meanSteam(900) // the recovery
	if !rig.hasSaid("the steam draw is now") {
		t.Fatal("steam fell before the rig disturbed it")
	}
	held := telemetry.meanSteam(300)
	t.Logf("steam averages %.2f t/h from 900 to 1200 cycles after the dip", held)
	if math.Abs(held-steamSetpoint) > 1 {
		t.Errorf("steam averages %.2f t/h after the dip", held)
	}
}

// writeBenchSite is what stoker init prints for a rig on TCP.
func writeBenchSite(t *testing.T, stoker, plant, port string) string {
	text, err := exec.Command(stoker, "init", plant, "--board", "bench", "--device", port).Output()
	if err != nil {
		t.Fatalf("stoker init: %v", err)
	}
	return writeSite(t, string(text))
}

// checkSummary also expects a telemetry message for every cycle that it counts.
func checkSummary(t *testing.T, stdout string, telemetry *telemetryFeed) {
	var summary struct {
		Cycles, Missed uint64
		Mode           string
	}
	if err := json.Unmarshal([]byte(stdout), &summary); err != nil || summary.Mode != "auto" || summary.Cycles < telemetry.seq {
		t.Fatalf("summary %s after %d messages (%v)", stdout, telemetry.seq, err)
	}
	t.Logf("%d cycles, %d missed", summary.Cycles, summary.Missed)
	for telemetry.seq < summary.Cycles {
		telemetry.next()
	}
}

// checkRigsAccount asks the plant's side, which owes nothing to the gateway's word.
func checkRigsAccount(t *testing.T, stdout string) {
	reports := regexp.MustCompile(`(\w+)  steam ([\d.]+) t/h`).FindAllStringSubmatch(stdout, -1)
	if len(reports) == 0 {
		t.Fatal("the rig reported no steam")
	}
	last := reports[len(reports)-1]
	if steam, _ := strconv.ParseFloat(last[2], 64); math.Abs(steam-steamSetpoint) > 2.5 || last[1] == "waiting" {
		t.Errorf("the rig ended with %q", last[0])
	}
}

type telemetryMessage struct {
	Seq    uint64
	Time   time.Time
	Mode   string
	Values map[string]float64
}

func zoneFollowsInAuto(m telemetryMessage) bool {
	command, written := m.Values["air_2_command"]
	return m.Mode == "auto" && written && math.Abs(m.Values["air_2_position"]/command-1) < 0.02
}

// telemetryFeed reads the telemetry, and fails the test on a gap.
type telemetryFeed struct {
	t        *testing.T
	messages *testenv.Subscription
	seq      uint64
}

func (f *telemetryFeed) next() (m telemetryMessage) {
	payload := f.messages.Next().Payload()
	f.seq++
	if err := json.Unmarshal(payload, &m); err != nil || m.Seq != f.seq {
		f.t.Fatalf("message %d is %s (%v)", f.seq, payload, err)
	}
	return m
}

func (f *telemetryFeed) within(cycles int, what string, seen func(telemetryMessage) bool) {
	for range cycles {
		if seen(f.next()) {
			return
		}
	}
	f.t.Fatalf("no sign of %s in %d cycles", what, cycles)
}

// meanSteam averages so many readings taken in auto. A starved machine may
// leave some cycles without one.
func (f *telemetryFeed) meanSteam(readings int) float64 {
	sum := 0.0
	for range readings {
		f.within(1000, "a steam reading in auto", func(m telemetryMessage) bool {
			steam, measured := m.Values["steam"]
			if m.Mode != "auto" || !measured {
				return false
			}
			sum += steam
			return true
		})
	}
	return sum / float64(readings)
}
