package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os/signal"
	"syscall"
	"time"

	"stoker/boards"
	"stoker/internal/daemon"
	"stoker/internal/service/mqtt"
	"stoker/internal/service/panel"
	"stoker/internal/store/recording"
)

// The range of --speed, in cycles a second.
const slowestSpeed, fastestSpeed = 0.01, 10000

type runCmd struct {
	Site         string `arg:"" optional:"" help:"The site file. Default: a built-in simulated furnace."`
	Plant        string `placeholder:"PLANT" help:"Which built-in furnace to simulate: grate (the default), fluidbed, sludge, or fleet."`
	furnaceFlags `embed:""`
	Strategy     string `placeholder:"NAME" help:"The control strategy, in place of the site's. {strategies}"`
	arithFlag
	modelFlag
	TestSignal bool           `help:"Shake the actuators gently in auto, to gather data for tune or ident."`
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
	config, err := c.config()
	if err != nil {
		return badInput(err)
	}
	if config.Wiring.Board == boards.Sim {
		warnOfMisfit(out.stderr, config.Site)
	}
	summary, err := daemon.Run(ctx, c.options(config, out))
	if _, bad := errors.AsType[daemon.ConfigError](err); bad {
		err = badInput(err)
	}
	if summary != nil && c.JSON {
		return errors.Join(err, writeJSON(out.stdout, summary))
	}
	return err
}

// config reads the site, and lays the flags for its services over it.
func (c *runCmd) config() (*daemon.Config, error) {
	config, err := c.chooseSimulated(c.Site, c.Plant, c.Model)
	if err != nil {
		return nil, err
	}
	if c.Broker != "" {
		config.MQTT.Broker, err = mqtt.ParseBroker(c.Broker)
		if err != nil {
			return nil, fmt.Errorf("--broker: %w", err)
		}
	}
	if err := panel.CheckAddress(c.Listen); err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	config.Panel.Listen = cmp.Or(c.Listen, config.Panel.Listen)
	if board := config.Wiring.Board; c.Speed != nil && board != boards.Sim && board != boards.Bench {
		return nil, fmt.Errorf("--speed is for the sim and bench boards; a furnace on %s keeps its own time", board)
	}
	if board := config.Wiring.Board; c.furnaceFlags != (furnaceFlags{}) && board != boards.Sim {
		return nil, fmt.Errorf("--furnace and --plc are for the sim board; this site is on %s", board)
	}
	return config, nil
}

func (c *runCmd) options(config *daemon.Config, out streams) daemon.Options {
	o := daemon.Options{
		Config: config, Overlay: recording.Overlay{Strategy: c.Strategy, Arith: c.Arith, TestSignal: c.TestSignal},
		Version: version(), Period: config.Period(), StateDir: c.StateDir, RecordDir: c.Record, Reset: c.Reset, Log: out.stderr,
	}
	if c.Speed != nil {
		o.Period = time.Duration(float64(time.Second) / *c.Speed)
	}
	if c.For != nil {
		o.For = *c.For
	}
	if !c.JSON {
		o.Screen = out.stdout
	}
	o.Open = func(log *slog.Logger) (daemon.Plant, error) {
		if config.Wiring.Board == boards.Sim {
			plant, err := openSimBoard(config.Site, c.Seed, c.furnaceFlags)
			return plant, badInput(err)
		}
		backend, err := boards.Open(config.Wiring, boards.Options{
			Period: o.Period, Log: log, StateDir: cmp.Or(c.StateDir, config.StateDir), Realtime: config.Realtime.Priority > 0,
		})
		return daemon.Plant{Backend: backend}, err
	}
	return o
}
