package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"time"

	"stoker/internal/site"
	"stoker/internal/study/report"
	"stoker/sim"
	"stoker/sim/rig"
	"stoker/testbench"
	"stoker/testbench/simreport"
)

const (
	rigStatusEvery   = 10 * time.Second
	rigStatusSensors = 3 // a plant lists its chief sensors first
)

type rigCmd struct {
	Plant        string `placeholder:"PLANT" help:"What to simulate: fleet, or the built-in grate, fluidbed or sludge."`
	Site         string `placeholder:"FILE" help:"Simulate this site's furnace. A version 2 file gets one of its own layout and size, with the registers in its order."`
	furnaceFlags `embed:""`
	Device       string        `required:"" placeholder:"DEVICE" help:"Where to listen: tcp://HOST:PORT (port 0 takes a free one), rtu+tcp://HOST:PORT or a serial port."`
	Baud         int           `default:"19200" help:"The serial port's baud rate."`
	Parity       string        `default:"even" help:"The serial port's parity: even, odd or none."`
	Echo         bool          `help:"The serial adapter hears what it sends."`
	Speed        float64       `default:"1" help:"Plant seconds a wall second. Give 'stoker run' the same."`
	Scenario     string        `placeholder:"NAME" help:"The disturbances: calm (none), or those of a scenario. Default: random waste. {scenarios}"`
	WarmUp       time.Duration `default:"1h" help:"Plant time before the clock of the scenario and the faults starts; 0 skips it."`
	Seed         uint64        `default:"1" help:"Chooses the random waste and the sensors' noise."`
	Vary         []string      `placeholder:"NAME=FACTOR" help:"Multiply a constant of the plant. Repeatable. {variations}"`
	faultFlag    `embed:""`
	For          time.Duration `placeholder:"DURATION" help:"Stop after this much wall time. Default: run until interrupted."`
}

func (c *rigCmd) Run(ctx context.Context, out streams) error {
	stage, err := c.stage(out.stderr)
	if err != nil {
		return badInput(err)
	}
	console := rigConsole{w: out.stdout, sensors: stage.Plant.Sensors(), notes: make(chan string, 64)}
	warmUp := int(c.WarmUp / time.Second)
	advance := func(second int) { stage.Advance(second-warmUp, console.note) }
	bench, err := rig.New(stage.Plant, rig.Options{Speed: c.Speed, Notify: console.note, BeforeStep: advance})
	if err != nil {
		return badInput(err)
	}
	port, err := c.listen()
	if err != nil {
		return err
	}
	fmt.Fprintf(out.stdout, "Modbus unit %d listening on %s\n", rig.Unit, port)
	fmt.Fprintf(out.stdout, "Simulated %s, scenario %s, seed %d, speed %g\n", simreport.Plant(stage.Plant.Name(), stage.Plant.Number()), stage.Scenario, c.Seed, c.Speed)
	if plc := stage.Plant.PLC(); plc != "" {
		fmt.Fprintf(out.stdout, "Its PLC, %s, drives whenever no heartbeat changes.\n", plc)
	}
	if c.Fault != nil && warmUp > 0 {
		fmt.Fprintf(out.stdout, "Faults are timed from the end of the warm-up, at %s; --warm-up 0 skips it.\n", report.Clock(warmUp))
	}
	if stage.OperatorOnly {
		fmt.Fprintln(out.stdout, "In this scenario only the operator acts, through the gateway; nothing else disturbs the plant.")
	}

	if c.For > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.For)
		defer cancel()
	}
	go func() {
		bench.Run(ctx, port)
		close(console.notes)
	}()
	console.follow(bench)
	return nil
}

func (c *rigCmd) stage(stderr io.Writer) (*testbench.Stage, error) {
	if c.Plant == "" && c.Site == "" && c.Furnace == nil {
		return nil, errNoPlant
	}
	if c.For < 0 || c.WarmUp < 0 {
		return nil, errors.New("--for and --warm-up must not be negative")
	}
	vary, err := parsePairs("--vary", "burn_rate=0.8", c.Vary)
	if err != nil {
		return nil, err
	}
	faults, err := parseEach(c.Fault, sim.ParseFault)
	if err != nil {
		return nil, err
	}
	s, err := siteOf(c.chooseSimulated(c.Site, c.Plant, site.NoModel))
	if err != nil {
		return nil, err
	}
	warnOfMisfit(stderr, s)
	return testbench.NewSiteStage(s, c.Scenario, sim.Options{Seed: c.Seed, Noise: true, Vary: vary, Furnace: c.number(), PLC: c.PLC}, faults)
}

func (c *rigCmd) listen() (rig.Port, error) {
	device := rig.Device{Address: c.Device, Baud: c.Baud, Parity: c.Parity, Echo: c.Echo}
	if err := device.Check(); err != nil {
		return nil, badInput(err)
	}
	port, err := rig.Listen(device)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, badInput(fmt.Errorf("%w (--device takes a serial port or tcp://HOST:PORT)", err))
	}
	return port, err
}

// rigConsole prints what a rig does, without ever holding the rig up.
type rigConsole struct {
	w       io.Writer
	sensors []sim.Sensor
	notes   chan string
}

func (c rigConsole) note(text string) {
	select {
	case c.notes <- text:
	default: // nobody reads the output
	}
}

// follow prints until the notes are closed.
func (c rigConsole) follow(bench *rig.Rig) {
	ticker := time.NewTicker(rigStatusEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			c.status(bench.Status())
		case text, running := <-c.notes:
			if !running {
				c.status(bench.Status())
				return
			}
			c.print(bench.Status(), text)
		}
	}
}

func (c rigConsole) status(s rig.Status) {
	parts := []string{s.Control.String()}
	for i, sensor := range c.sensors[:min(rigStatusSensors, len(c.sensors))] {
		parts = append(parts, fmt.Sprintf("%s %.1f %s", sensor.Name, s.Readings[i], sensor.Unit))
	}
	c.print(s, fmt.Sprintf("%s  %d requests", strings.Join(parts, "  "), s.Requests))
}

func (c rigConsole) print(s rig.Status, text string) {
	fmt.Fprintf(c.w, "%8s  %s\n", report.Clock(s.Second), text)
}
