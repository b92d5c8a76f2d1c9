package e2e

import (
	"math"
	"strings"
	"syscall"
	"testing"
	"time"

	"stoker/internal/site"
	"stoker/sim"
)

// The fleet furnace that is held through each protocol.
const (
	fleetFile     = "../../sim/testdata/sites/fleet3.toml"
	fleetFullLoad = 71.2 // t/h
	fleetLearning = 600  // cycles in shadow
	fleetSpeed    = 50
)

func fleetPlant(t *testing.T) (line string, plant *sim.Plant) {
	s, err := site.Load(fleetFile)
	if err != nil {
		t.Fatal(err)
	}
	plant, err = sim.ForSite(s.Line, s.Control.Furnace, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s.Line, plant
}

// bridge is the program between a rig and the gateway.
type bridge interface {
	Signal(syscall.Signal)
	Restart()
}

// outageTrial takes a peer away from a gateway that holds the fleet furnace.
type outageTrial struct {
	t          *testing.T
	rig        *process
	telemetry  *telemetryFeed
	staleAfter time.Duration
}

func (o outageTrial) run(p bridge) {
	o.checkHeld("at first")
	p.Signal(syscall.SIGSTOP)
	o.checkLost("frozen")
	p.Signal(syscall.SIGCONT)
	o.checkHeld("after the freeze")
	p.Signal(syscall.SIGKILL)
	o.checkLost("killed")
	p.Restart()
	o.checkHeld("after the restart")
}

// count is the rig's word on the heartbeat, which owes nothing to the gateway's.
func (o outageTrial) count(event string) int {
	return strings.Count(o.rig.read(o.rig.stdout)+o.rig.read(o.rig.stderr), event)
}

func (o outageTrial) driven() bool { return o.count("heartbeat seen") > o.count("heartbeat stopped") }

func (o outageTrial) checkHeld(when string) {
	o.telemetry.within(20*fleetLearning, "auto "+when, func(m telemetryMessage) bool { return m.Mode == "auto" && o.driven() })
	o.telemetry.within(fleetLearning, "a zone at its command "+when, zoneFollowsInAuto)
	// An outage of two wall seconds leaves the actuators alone for 100 s of the plant, and then stops the feed. How far
	// steam swings after that depends on when it fell, so the grate gets the half hour that it may take to recover.
	const window, recovery = 300, 1800
	for range recovery / window {
		held := o.telemetry.meanSteam(window)
		o.t.Logf("%s, steam averages %.2f t/h", when, held)
		if math.Abs(held/fleetFullLoad-1) < 0.08 && o.driven() {
			return
		}
	}
	o.t.Errorf("%s, steam has not come back to %g t/h under stoker", when, fleetFullLoad)
}

// checkLost goes by the gateway's own times, since its messages may be read late.
func (o outageTrial) checkLost(how string) {
	const slack = time.Second // for an answer that was on its way
	lostAt := time.Now()
	o.telemetry.within(20*fleetLearning, "a stale reading", func(m telemetryMessage) bool {
		_, good := m.Values["steam"]
		if good && m.Time.Sub(lostAt) > o.staleAfter+slack {
			o.t.Fatalf("steam is still believed %v after the peer was %s", m.Time.Sub(lostAt), how)
		}
		return !good && m.Time.After(lostAt)
	})
	o.telemetry.within(20*fleetLearning, "the end of the heartbeat", func(m telemetryMessage) bool { return m.Mode != "auto" && !o.driven() })
}
