package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"stoker/boards"
	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/daemon/periodic"
	"stoker/internal/daemon/systemd"
	"stoker/internal/service/console"
	"stoker/internal/service/mqtt"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/sim"
)

// The range of --speed, in cycles a second.
const slowestSpeed, fastestSpeed = 0.01, 10000

// heapGrowth is how far garbage may grow the heap, in percent. Most of the heap
// is rings of records, which Go's default would match with as much garbage.
const heapGrowth = 50

type runCmd struct {
	Site     string `arg:"" optional:"" help:"The site file. Default: a built-in simulated furnace."`
	Plant    string `placeholder:"PLANT" help:"Which built-in furnace to simulate: grate (the default), fluidbed or sludge."`
	Strategy string `placeholder:"NAME" help:"The control strategy, in place of the site's."`
	arithFlag
	TestSignal bool           `help:"Add the site's [test_signal] to the actuators in auto, to gather data for ident."`
	Broker     string         `placeholder:"URL" help:"The MQTT broker, such as tcp://localhost:1883, in place of the site's."`
	Listen     string         `placeholder:"ADDR" help:"Where the panel listens, such as localhost:8080, in place of the site's. off for no panel."`
	For        *time.Duration `placeholder:"DURATION" help:"Stop after this much wall time, such as 90s."`
	Speed      *float64       `placeholder:"N" help:"Run N cycles a second (sim and bench boards only)."`
	Seed       uint64         `default:"1" help:"Seed of the simulated waste and noise (sim board)."`
	StateDir   string         `placeholder:"DIR" help:"Where the latch, setpoints and observer are kept over a restart, in place of the site's."`
	Record     string         `placeholder:"DIR" help:"Where every cycle is recorded, in place of the site's or the state directory. off for no recording."`
	Reset      bool           `help:"Clear a saved latch of safe mode before starting."`
	JSON       bool           `help:"Print a summary as JSON at exit."`
}

// Validate checks the flags that need no site.
func (c *runCmd) Validate() error {
	if c.For != nil && *c.For <= 0 {
		return errors.New("--for must be longer than 0s")
	}
	if c.Speed != nil && !(*c.Speed >= slowestSpeed && *c.Speed <= fastestSpeed) {
		return fmt.Errorf("--speed must be from %v to %v cycles a second", slowestSpeed, fastestSpeed)
	}
	return nil
}

func (c *runCmd) Run(ctx context.Context, out streams) error {
	signal.Ignore(syscall.SIGPIPE) // control outlives the reader of its log
	if os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(heapGrowth))
	}
	s, err := c.loadSite()
	if err != nil {
		return badInput(err)
	}
	stderr := console.NewOutlet(out.stderr)
	defer stderr.Flush()
	r := &running{site: s, period: c.period(s), stderr: stderr, log: slog.New(slog.NewTextHandler(stderr, nil))}
	r.recording = recordingService{dir: c.Record, overlay: c.overlay()}
	if screen := console.NewScreen(out.stdout); screen != nil && !c.JSON {
		r.useScreen(screen, out.stderr)
		defer r.leaveScreen()
	}

	if err := c.openStore(r); err != nil {
		return err
	}
	err = c.control(ctx, r)
	r.leaveScreen()
	r.stopServices()
	if r.store != nil {
		err = errors.Join(err, r.store.Close())
	}
	if r.loop == nil || r.loop.Cycles() == 0 && err != nil {
		return err // it never started
	}
	if summary := r.finish(); c.JSON {
		stderr.Flush() // the two streams may be one
		return errors.Join(err, writeJSON(out.stdout, summary))
	}
	return err
}

// control cycles until ctx ends. Then it only stops writing: the plant keeps
// the last commands, and takes over when it misses the heartbeat.
func (c *runCmd) control(ctx context.Context, r *running) (err error) {
	if r.backend, err = c.openBackend(r); err != nil {
		return err
	}
	if r.controller, err = cycle.New(r.site.Control, r.backend.Inputs(), r.backend.Outputs()); err != nil {
		return errors.Join(badInput(err), r.backend.Close())
	}
	r.watchdogs = &watchdogs{manager: systemd.FromEnvironment(), log: r.log}
	r.start(periodic.New(r.backend, attended{r}, r.period))
	if err = r.startServices(); err == nil {
		err = r.watchdogs.arm(r.site.Watchdog, r.period)
	}
	if err != nil {
		return errors.Join(err, r.backend.Close())
	}
	c.restore(r)

	if c.For != nil {
		r.loop.StopAfter(*c.For)
	}
	return r.watch(func() error {
		err := r.watchdogs.guard(func() { r.loop.Run(ctx) }, r.loop.Cycles)
		return errors.Join(err, r.backend.Close())
	})
}

// loadSite reads the site, and lays the flags over it.
func (c *runCmd) loadSite() (*site.Site, error) {
	s, err := chooseSite(c.Site, c.Plant)
	if err != nil {
		return nil, err
	}
	s.Control = c.overlay().On(s.Control)
	if c.Broker != "" {
		if s.MQTT.Broker, err = mqtt.ParseBroker(c.Broker); err != nil {
			return nil, fmt.Errorf("--broker: %w", err)
		}
	}
	s.Panel.Listen = cmp.Or(c.Listen, s.Panel.Listen)
	if board := s.Wiring.Board; c.Speed != nil && board != boards.Sim && board != boards.Bench {
		return nil, fmt.Errorf("--speed is for the sim and bench boards; a furnace on %s keeps its own time", board)
	}
	return s, nil
}

// overlay is the flags that change how the site controls.
func (c *runCmd) overlay() recording.Overlay {
	return recording.Overlay{Strategy: c.Strategy, Arith: c.Arith, TestSignal: c.TestSignal}
}

// period is the real time between cycles.
func (c *runCmd) period(s *site.Site) time.Duration {
	if c.Speed != nil {
		return time.Duration(float64(time.Second) / *c.Speed)
	}
	return plantPeriod(s)
}

// plantPeriod is the plant time of one cycle.
func plantPeriod(s *site.Site) time.Duration {
	return time.Duration(s.Control.Furnace.Period * float64(time.Second))
}

func (c *runCmd) openBackend(r *running) (_ hal.Backend, err error) {
	s := r.site
	if s.Wiring.Board != boards.Sim {
		return boards.Open(s.Wiring, boards.Options{Period: r.period, Log: r.log})
	}
	if plantPeriod(s) != time.Second {
		return nil, badInput(fmt.Errorf("the simulated plant moves 1s a cycle, but the site's period is %v", plantPeriod(s)))
	}
	r.plant, err = sim.New(s.Control.Furnace.Type, sim.Options{Seed: c.Seed, Noise: true, RandomWaste: true})
	if err != nil {
		return nil, badInput(err)
	}
	return sim.NewBackend(r.plant), nil
}
