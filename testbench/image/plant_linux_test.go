package image

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"stoker/internal/testenv"
)

const (
	token      = `a-"token"-with-$igns\in-it`
	steamAsked = 60.0 // t/h; the site says 65.4
)

// rig is `stoker rig` behind a relay that counts who comes.
type rig struct {
	site        string
	port        int
	connections atomic.Int64
}

func startRig(t *testing.T) *rig {
	stoker, address := buildStoker(t), fmt.Sprint("127.0.0.1:", testenv.FreePort(t))
	r := &rig{site: run(t, stoker, "init", "grate", "--throughput", "20", "--board", "bench", "--device", "tcp://"+rigAddress)}
	r.site = strings.Replace(r.site, `board = "bench"`, `board = "linux"`, 1) // the bench keeps no state
	process := exec.Command(stoker, "rig", "--site", writeTemp(t, r.site), "--device", "tcp://"+address)
	process.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(t, process.Start())
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() {
		listener.Close()
		_ = process.Process.Kill()
		_ = process.Wait()
	})
	r.port = listener.Addr().(*net.TCPAddr).Port
	go func() {
		for {
			guest, err := listener.Accept()
			if err != nil {
				return
			}
			r.connections.Add(1)
			go relay(guest, address)
		}
	}()
	return r
}

func relay(guest net.Conn, address string) {
	defer guest.Close()
	plant, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer plant.Close()
	go io.Copy(guest, plant)
	_, _ = io.Copy(plant, guest)
}

// panelState is the part of /api/state that these tests read.
type panelState struct {
	Boot    string // of the process
	Cycle   uint64
	Mode    string
	Targets map[string]float64
}

func (m *machine) awaitCycles(t *testing.T) {
	t.Helper()
	until(t, "a cycle", func() bool { return strings.HasPrefix(m.sh(t, "systemctl is-active stoker || true"), "active") })
}

// awaitAuto returns once stoker has been in auto for some cycles.
func (m *machine) awaitAuto(t *testing.T) (state panelState) {
	t.Helper()
	var since uint64
	until(t, "auto", func() bool {
		_, answer := m.panel(t, http.MethodGet, "/api/state", "", "")
		state = panelState{}
		if json.Unmarshal(answer, &state) != nil || state.Mode != "auto" {
			since = 0
		} else if since == 0 {
			since = state.Cycle
		}
		return since > 0 && state.Cycle > since+5
	})
	return state
}

// stored checks that all stored data opens, and that the recording has grown beyond so many rows. It returns their number.
func (m *machine) stored(t *testing.T, before int) int {
	t.Helper()
	state := m.awaitAuto(t)
	if got := state.Targets["steam"]; got != steamAsked {
		t.Errorf("the steam setpoint is %v, and the operator had asked for %v", got, steamAsked)
	}
	for _, route := range []string{fmt.Sprint("/api/events?from=0&to=", time.Now().Add(time.Hour).UnixMilli()), "/api/alarms"} {
		if status, answer := m.panel(t, http.MethodGet, route, "", ""); status != http.StatusOK {
			t.Errorf("%s: %d %s", route, status, answer)
		}
	}
	if damaged := m.sh(t, "find /var/lib/stoker /var/lib/gateway -name '*damaged*'; find /run/gateway -name no-data; systemctl --failed --quiet"); damaged != "" {
		t.Errorf("damaged or failed: %s", damaged)
	}
	expect(t, m.sh(t, "cat /var/lib/stoker/audit*"), `"setpoint"`)
	count := m.sh(t, "sync; stoker export /var/lib/stoker --columns steam --csv /tmp/rows.csv >&2 && wc -l </tmp/rows.csv")
	rows, _ := strconv.Atoi(count[strings.LastIndex(count, "\n")+1:])
	if rows <= before {
		t.Errorf("the recording had %d rows, and now: %s", before, count)
	}
	return rows
}
