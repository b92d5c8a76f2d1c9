// Package daemon is what `stoker run` is: the periodic loop, and beside it a
// list of services. Any service may stall without holding up the loop.
package daemon

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/daemon/periodic"
	"stoker/internal/daemon/systemd"
	"stoker/internal/service/command"
	"stoker/internal/service/emissions"
	"stoker/internal/service/mqtt"
	"stoker/internal/service/panel"
	"stoker/internal/store/recording"
	"stoker/internal/store/state"
)

const (
	watchInterval = 200 * time.Millisecond
	watchBacklog  = 2048 // records at most: one interval at the fastest speed

	// heapGrowth is how far garbage may grow the heap, in percent. Most of the heap
	// is rings of records, which Go's default would match with as much garbage.
	// Locked memory is never given back, so the peak is what stays resident.
	heapGrowth = 25
)

// Options describe a run.
type Options struct {
	Config  *Config
	Overlay recording.Overlay // laid over the site
	Version string            // of stoker
	Period  time.Duration     // real time between cycles, at the start
	For     time.Duration     // of wall time; 0 for no end

	StateDir  string // in place of the site's
	RecordDir string // likewise, or RecordOff
	Reset     bool   // clears a saved latch

	// Open is called once the state directory is ours, so that a second stoker touches no bus.
	Open func(log *slog.Logger) (Plant, error)

	Screen io.Writer // shows the live view, if it is a terminal
	Log    io.Writer
}

// Plant is what a run controls.
type Plant struct {
	hal.Backend
	Trainer Trainer // nil unless it is simulated within this process
}

func (p Plant) simulated() bool { return p.Trainer != nil }

// ConfigError is the fault of the site file or of the options, and not of the machine.
type ConfigError struct{ error }

func (e ConfigError) Unwrap() error { return e.error }

// daemon is a run under way.
type daemon struct {
	Options
	terminal *terminal
	log      *slog.Logger

	stateDir string       // "" if this run keeps no state
	store    *state.Store // likewise nil
	memory   cycle.Memory // to start from

	plant      Plant
	controller *cycle.Controller
	inputs     cycle.Inputs // the cycle's own
	loop       *periodic.Loop
	records    *periodic.Reader
	last       cycle.Record // the latest that the services have been given
	watchdogs  *watchdogs
	dispatcher *command.Dispatcher
	services   []service

	// What services offer to those after them. Each is nil while its service is off.
	recorder  *recording.Recorder
	publisher *mqtt.Publisher
	edgeNode  *mqtt.Client
	monitor   *emissions.Monitor
	panel     *panel.Server
	routes    []panel.Route // for the panel to serve
}

// Run controls until ctx ends. Then it only stops writing: the plant keeps the
// last commands, and takes over when it misses the heartbeat. The summary is
// nil if control never started.
func Run(ctx context.Context, o Options) (*Summary, error) {
	if os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(heapGrowth))
	}
	d := &daemon{Options: o, terminal: newTerminal(o.Screen, o.Log)}
	d.log = d.terminal.log
	defer d.terminal.close()

	if err := d.openStore(); err != nil {
		return nil, err
	}
	err := d.control(ctx)
	d.terminal.leaveScreen()
	err = errors.Join(err, d.stop())
	if d.loop == nil || d.loop.Cycles() == 0 && err != nil {
		return nil, err
	}
	summary := d.summary()
	summary.Realtime = d.loop.Realtime()
	d.logSummary("stopped", summary)
	return &summary, err
}

func (d *daemon) control(ctx context.Context) (err error) {
	d.plant, err = d.Open(d.log)
	if err != nil {
		return err
	}
	if err := d.start(); err != nil {
		return errors.Join(err, d.plant.Close())
	}
	done := make(chan error, 1)
	go func() {
		err := d.watchdogs.guard(func() { d.loop.Run(ctx) }, d.loop.Cycles)
		done <- errors.Join(err, d.plant.Close())
	}()
	for refresh := time.Tick(watchInterval); ; {
		select {
		case <-refresh:
			d.catchUp()
		case err := <-done:
			d.catchUp()
			return err
		}
	}
}

// start builds all that the first cycle needs.
func (d *daemon) start() (err error) {
	c := d.Config
	control := d.Overlay.On(c.Control)
	d.controller, err = cycle.New(control, d.plant.Inputs(), d.plant.Outputs())
	if err != nil {
		return ConfigError{err}
	}
	d.log.Info("started", "version", d.Version, "line", c.Line, "furnace", control.Furnace.Type,
		"board", c.Wiring.Board, "strategy", control.Strategy, "period", d.Period)
	d.loop = periodic.New(d.plant.Backend, withServices{d}, d.Period)
	d.loop.UseRealtime(c.Realtime, d.log)
	d.loop.StopAfter(d.For)
	d.records = d.newReader(256)
	d.watchdogs = &watchdogs{manager: systemd.FromEnvironment(), log: d.log}
	d.dispatcher = command.Open(c.Commands, d.loop.Request, d.stateDir, d.log)
	for _, start := range services {
		s, err := start(d)
		if err != nil {
			return err
		}
		if s != nil {
			d.services = append(d.services, s)
		}
	}
	if err := d.watchdogs.arm(c.Watchdog, d.Period); err != nil {
		return err
	}
	d.restore()
	return nil
}

// newReader returns a ring that holds five seconds of records, and some more.
func (d *daemon) newReader(more int) *periodic.Reader {
	return d.loop.NewReader(min(watchBacklog, more+int(5*time.Second/d.Period)))
}

func (d *daemon) catchUp() {
	for d.records.Next(&d.last) {
		d.dispatcher.Hear(&d.last)
		for _, s := range d.services {
			s.add(&d.last)
		}
	}
	for _, s := range d.services {
		s.refresh()
	}
}

// stop refuses the commands that still wait while the services can pass that on, and saves the state last.
func (d *daemon) stop() error {
	if d.dispatcher != nil {
		d.dispatcher.Close()
	}
	for _, s := range slices.Backward(d.services) {
		s.stop()
	}
	if d.store == nil {
		return nil
	}
	return d.store.Close()
}

// withServices is the controller as the loop sees it: before each cycle it collects the
// services' faults, and after it the services and the store copy what they need.
type withServices struct {
	*daemon
}

func (a withServices) Commands() []hal.Command { return a.controller.Commands() }

func (a withServices) NewRecord() cycle.Record { return a.controller.NewRecord() }

func (a withServices) Step(in cycle.Inputs) *cycle.Record {
	a.inputs = in // whose address may then be handed out without an allocation
	a.inputs.StorageFailed = a.dispatcher.Failing() || a.store != nil && a.store.Failing()
	for _, s := range a.services {
		s.beforeCycle(&a.inputs)
	}
	record := a.controller.Step(a.inputs)
	for _, s := range a.services {
		s.afterCycle(&a.inputs, record)
	}
	if a.store != nil {
		a.store.Offer(a.controller)
	}
	return record
}
