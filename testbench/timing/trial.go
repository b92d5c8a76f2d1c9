package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"stoker/boards"
	"stoker/internal/daemon/periodic"
)

const (
	speed    = 100 // cycles a second
	interval = time.Second / speed
	priority = 40 // stoker's default
)

// The cases.
const (
	idle        = "idle"
	loaded      = "loaded"       // a busy process for every core
	deadDevice  = "dead-device"  // the rig freezes with its connection open, once stoker is in auto
	stalledDisk = "stalled-disk" // the first write of the state never returns
	outage      = "outage"       // no broker until the last quarter, and ten panels open on 30 days of trends
	protocols   = "protocols"    // a fleet furnace through OPC UA and the Modbus server, with Sparkplug on
	everything  = "everything"   // protocols and outage at once, and the gain is computed
)

// evidence is what stoker's log must say, or else the case did not happen.
var evidence = map[string]string{
	idle: "mode=auto", loaded: "mode=auto", deadDevice: "sensor is bad", stalledDisk: "did not answer in", outage: "no connection to the broker",
	protocols: "mode=auto", everything: "no connection to the broker",
}

// trial is one case, with its own broker, rig and files.
type trial struct {
	name, stoker string
	duration     time.Duration

	dir       string
	processes sync.WaitGroup
	broker    string
	rig       *process

	panelError atomic.Pointer[error] // the first
}

type result struct {
	stoker, cyclictest periodic.Timing
	peakMB             float64
}

func (t *trial) run(ctx context.Context) (r result, err error) {
	if t.dir, err = os.MkdirTemp("", "stoker-timing"); err != nil {
		return r, err
	}
	defer os.RemoveAll(t.dir)
	if t.hasOutage() {
		if err := t.recordMonth(); err != nil {
			return r, err
		}
	}
	defer t.processes.Wait()
	ctx, stop := context.WithTimeout(ctx, t.duration+2*patience)
	defer stop()
	for _, prepare := range []func(context.Context) error{t.startBroker, t.startRig, t.disturb} {
		if err := prepare(ctx); err != nil {
			return r, err
		}
	}
	return t.measure(ctx)
}

func (t *trial) path(name string) string { return filepath.Join(t.dir, name) }

func (t *trial) startBroker(ctx context.Context) error {
	port, err := reservePort(ctx)
	if err != nil {
		return err
	}
	t.broker = fmt.Sprintf("tcp://127.0.0.1:%d", port)
	config := fmt.Appendf(nil, "listener %d 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\nlog_dest stderr\n", port)
	if err := os.WriteFile(t.path("mosquitto.conf"), config, 0o644); err != nil || t.hasOutage() {
		return err
	}
	return t.runBroker(ctx)
}

func (t *trial) runBroker(ctx context.Context) error {
	broker, err := t.start(ctx, "mosquitto", "-c", t.path("mosquitto.conf"))
	if err != nil {
		return err
	}
	return broker.await(" running")
}

// startRig also writes the site file that reaches it.
func (t *trial) startRig(ctx context.Context) error {
	if t.name == protocols || t.name == everything {
		return t.startProtocols(ctx)
	}
	port, err := t.runRig(ctx, "--plant", "grate")
	if err != nil {
		return err
	}
	site, err := boards.Template("grate", boards.Bench, fmt.Sprint("tcp://127.0.0.1:", port))
	if err != nil {
		return err
	}
	return os.WriteFile(t.path("site.toml"), []byte(site), 0o644)
}

func (t *trial) runRig(ctx context.Context, flags ...string) (port int, err error) {
	port, err = reservePort(ctx)
	if err != nil {
		return 0, err
	}
	t.rig, err = t.start(ctx, t.stoker, append([]string{"rig", "--device", fmt.Sprint("tcp://127.0.0.1:", port), "--speed", strconv.Itoa(speed)}, flags...)...)
	if err != nil {
		return 0, err
	}
	return port, t.rig.await("Simulated")
}

func (t *trial) disturb(ctx context.Context) error {
	switch t.name {
	case loaded:
		for range runtime.NumCPU() {
			if _, err := t.start(ctx, "sh", "-c", "while :; do :; done"); err != nil {
				return err
			}
		}
	case stalledDisk: // opening a pipe that nobody reads blocks
		return exec.Command("mkfifo", t.path("latch.json.new")).Run()
	}
	return nil
}

func (t *trial) measure(ctx context.Context) (r result, err error) {
	port, err := reservePort(ctx)
	if err != nil {
		return r, err
	}
	panel := fmt.Sprintf("127.0.0.1:%d", port)
	reference, err := t.start(ctx, "cyclictest", cyclictestArgs(t.duration)...)
	if err != nil {
		return r, err
	}
	stoker, err := t.start(ctx, t.stoker, "run", t.path("site.toml"), "--speed", strconv.Itoa(speed),
		"--broker", t.broker, "--listen", panel, "--state-dir", t.dir, "--for", t.duration.String(), "--json")
	if err != nil {
		return r, err
	}
	if t.name == deadDevice {
		if err := stoker.await("mode=auto"); err != nil {
			return r, err
		}
		if err := exec.Command("sh", "-c", fmt.Sprint("kill -STOP ", t.rig.cmd.Process.Pid)).Run(); err != nil {
			return r, err
		}
	}
	if t.hasOutage() {
		if err := t.sitOutOutage(ctx, stoker, panel); err != nil {
			return r, err
		}
	}
	r.peakMB = stoker.peakMB()
	<-reference.exited
	if ctx.Err() != nil {
		return r, context.Cause(ctx)
	}
	if err := t.panelError.Load(); err != nil {
		return r, *err
	}
	if r.cyclictest, err = parseCyclictest(read(reference.stdout)); err != nil {
		return r, reference.failure(err.Error())
	}
	r.stoker, err = t.readSummary(stoker)
	return r, err
}

// readSummary refuses a run that was not what the case says.
func (t *trial) readSummary(stoker *process) (periodic.Timing, error) {
	var s struct {
		periodic.Timing
		Realtime        periodic.Realtime
		MQTT, Sparkplug struct{ Published uint64 }
	}
	switch err := json.NewDecoder(strings.NewReader(read(stoker.stdout))).Decode(&s); {
	case err != nil:
		return s.Timing, stoker.failure("no summary")
	case s.Realtime != periodic.Realtime{Priority: priority, LockMemory: true}:
		return s.Timing, stoker.failure("it ran without cyclictest's priority or locked memory")
	case s.MQTT.Published < s.Cycles*9/10:
		return s.Timing, stoker.failure(fmt.Sprintf("only %d of %d cycles reached the broker", s.MQTT.Published, s.Cycles))
	case t.name == protocols && s.Sparkplug.Published < s.Cycles*9/10:
		return s.Timing, stoker.failure(fmt.Sprintf("only %d of %d cycles went out by Sparkplug", s.Sparkplug.Published, s.Cycles))
	case t.name == protocols && !t.rig.said("heartbeat seen"):
		return s.Timing, stoker.failure("its heartbeat never reached the rig")
	case !stoker.said(evidence[t.name]):
		return s.Timing, stoker.failure(fmt.Sprintf("it never said %q", evidence[t.name]))
	}
	return s.Timing, nil
}
