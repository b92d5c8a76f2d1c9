package cli

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"stoker/internal/daemon"
	"stoker/internal/daemon/lockstep"
	"stoker/internal/service/console"
	"stoker/internal/store/recording"
)

type stepCmd struct {
	Site     string `arg:"" help:"The site file. Its board and wiring are not used."`
	Strategy string `placeholder:"NAME" help:"The control strategy, in place of the site's. {strategies}"`
	arithFlag
	modelFlag
	TestSignal bool   `help:"Shake the actuators gently in auto, to gather data for tune or ident."`
	Record     string `placeholder:"DIR" help:"Record every cycle there."`
	StateDir   string `placeholder:"DIR" help:"Keep the latch, setpoints and observer there over a restart."`
	Reset      bool   `help:"Clear a saved latch of safe mode before starting."`
}

func (c *stepCmd) Help() string {
	return "Standard input is CSV: a header that names the sensors and enable, and perhaps ACTUATOR_position, NAME_setpoint, " +
		"feed_stop, burner_unavailable and draught_limit; then a row for each cycle. An empty cell is a missing reading. " +
		"Each line is answered on standard output by the actuators, heartbeat, mode and strategy. An empty cell is nothing written."
}

func (c *stepCmd) Run(ctx context.Context, out streams) error {
	signal.Ignore(syscall.SIGPIPE) // the recording outlives the simulator
	s, err := loadSite(c.Site, c.Model)
	if err != nil {
		return badInput(err)
	}
	stderr := console.NewOutlet(out.stderr)
	defer stderr.Flush()
	o := lockstep.Options{
		Site: s, Overlay: recording.Overlay{Strategy: c.Strategy, Arith: c.Arith, TestSignal: c.TestSignal},
		Version: version(), StateDir: c.StateDir, Reset: c.Reset, Log: slog.New(slog.NewTextHandler(stderr, nil)),
	}
	if c.Record != daemon.RecordOff {
		o.RecordDir = c.Record
	}
	err = lockstep.Run(ctx, os.Stdin, out.stdout, o)
	_, badRow := errors.AsType[*lockstep.InputError](err)
	_, badDesign := errors.AsType[lockstep.DesignError](err)
	if badRow || badDesign {
		return badInput(err)
	}
	return err
}
