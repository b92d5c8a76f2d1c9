package e2e

import (
	"encoding/json"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"stoker/internal/testenv"
)

// history is the cycles that a host has been sent, in each run of stoker.
type history struct {
	*testenv.SparkplugHost
	restarted time.Time
	cycles    [2]map[float64]bool
}

// await reads until so many cycles of a run have come, from the first and without a gap.
func (h *history) await(run, cycles int) {
	for n := 1; n <= cycles; n++ {
		for !h.cycles[run][float64(n)] {
			h.next()
		}
	}
}

func (h *history) next() testenv.SparkplugMessage {
	m := h.Next()
	if counter := m.Metric("Controller/Cycle"); m.Verb == "NDATA" && counter.Value != nil {
		run := 0
		if !h.restarted.IsZero() && counter.Timestamp >= h.restarted.UnixMilli() {
			run = 1
		}
		h.cycles[run][counter.Value.(float64)] = true
	}
	return m
}

func (h *history) until(holds func(testenv.SparkplugMessage) bool) {
	for !holds(h.next()) {
	}
}

func TestSparkplugLosesNoCycleThroughOutages(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in processes that the race detector does not see")
	}
	t.Parallel()
	stoker, broker, stateDir := buildStoker(t, runtime.GOARCH), testenv.NewMosquitto(t), t.TempDir()
	site := writeSite(t, grateSite(t, "sim")+"\n[sparkplug]\ngroup = 'plant'\nprimary_host = 'scada'\naliases = true\n[commands]\nallow = ['setpoint']\n")
	run := func() *process {
		return startProcess(t, stoker, "run", site, "--speed", "40", "--broker", broker.URL, "--listen", "off", "--state-dir", stateDir, "--json")
	}
	state := func(online bool, timestamp int) {
		broker.Publish("spBv1.0/STATE/scada", fmt.Sprintf(`{"online":%t,"timestamp":%d}`, online, timestamp), true)
	}
	cyclesOf := func(p *process) int {
		var summary struct{ Cycles int }
		if stdout := p.stop(); json.Unmarshal([]byte(stdout), &summary) != nil || summary.Cycles == 0 || !strings.Contains(stdout, `"sparkplug"`) {
			t.Fatalf("summary %s", stdout)
		}
		return summary.Cycles
	}
	is := func(verb string, bdSeq float64) func(testenv.SparkplugMessage) bool {
		return func(m testenv.SparkplugMessage) bool { return m.Verb == verb && m.Metric("bdSeq").Value == bdSeq }
	}

	broker.Start()
	h := history{SparkplugHost: broker.FollowEdgeNode("plant", "line1"), cycles: [2]map[float64]bool{{}, {}}}
	state(true, 1)
	first := run()
	if unit := h.Await("NBIRTH").Metric("Values/steam").Properties["engUnit"].Value; unit != "t/h" {
		t.Errorf("steam is in %v", unit)
	}
	broker.Publish("spBv1.0/plant/NCMD/line1", string(testenv.EncodeSparkplug(t, testenv.SparkplugPayload{
		Timestamp: time.Now().UnixMilli(), Metrics: []testenv.SparkplugMetric{{Name: "Commands/setpoint/steam", Type: "Float", Value: 97}},
	})), false)
	h.until(func(testenv.SparkplugMessage) bool { return h.Values["Commands/setpoint/steam"] == 97.0 })

	broker.Stop() // and what it has yet to hand over is gone
	first.await("no connection to the broker")
	broker.Start()
	h.SparkplugHost = broker.FollowEdgeNode("plant", "line1")
	state(true, 2)
	h.until(is("NBIRTH", 1))

	state(false, 2)
	h.until(is("NDEATH", 1))
	cycles := cyclesOf(first)
	h.restarted = time.Now()
	second := run()
	second.await("waiting for the primary host")
	state(true, 3)
	h.await(0, cycles)
	h.await(1, 40)
	h.await(1, cyclesOf(second))
}
