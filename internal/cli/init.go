package cli

import (
	"fmt"
	"io"

	"stoker/boards"
	"stoker/internal/furnace"
	"stoker/internal/site"
)

type initCmd struct {
	Plant  string `arg:"" help:"The furnace type: grate, fluidbed or sludge."`
	Board  string `default:"sim" help:"What stoker runs on: sim, bench (for 'stoker rig') or a gateway: rpi3, rpi4, rpi5, cm4, revpi-connect4, recomputer-r1000, linux."`
	Device string `placeholder:"PORT" help:"The Modbus port: tcp://HOST:PORT, rtu+tcp://HOST:PORT or a serial path. Default: the board's own."`

	Throughput *float64 `group:"page" aliases:"size" placeholder:"T/H" help:"The size: t/h of waste as fed, at full load."`
	LHV        *float64 `group:"page" name:"lhv" placeholder:"MJ/KG" help:"The waste's heating value as fed. Default: a usual one for the type."`
	Feeders    *int     `group:"page" placeholder:"N" help:"1 (the default) to 4."`
	Sections   *int     `group:"page" placeholder:"N" help:"Of a grate: 1 to 6. Default: 3."`
	Zones      *int     `group:"page" placeholder:"N" help:"Of a grate's primary air: 1 to 12. Default: 4."`
	O2         string   `group:"page" name:"o2" enum:"wet,dry," default:"" placeholder:"wet|dry" help:"The basis of the O2 reading."`
	Burner     string   `group:"page" enum:"modulating,on-off,none," default:"" placeholder:"modulating|on-off|none" help:"Default: modulating."`
}

// Help is shown by --help.
func (c *initCmd) Help() string {
	return "Give your furnace's size, and it prints one page to correct: stoker init grate --throughput 20 --sections 3 --zones 4. " +
		"Without any of the page's flags, it prints the version 1 file of the built-in simulated plant, with every setting."
}

func (c *initCmd) Run(out streams) error {
	text, err := c.template()
	if err != nil {
		return badInput(err)
	}
	_, err = io.WriteString(out.stdout, text)
	return err
}

func (c *initCmd) template() (string, error) {
	var zero error
	sketch := furnace.Sketch{
		Throughput: given("throughput", c.Throughput, &zero), LHV: given("lhv", c.LHV, &zero), Feeders: given("feeders", c.Feeders, &zero),
		Sections: given("sections", c.Sections, &zero), Zones: given("zones", c.Zones, &zero), Basis: c.O2, Burner: c.Burner,
	}
	if zero != nil {
		return "", zero
	}
	if sketch == (furnace.Sketch{}) {
		return boards.Template(c.Plant, c.Board, c.Device)
	}
	text, err := boards.PageTemplate(c.Plant, sketch, c.Board, c.Device)
	if err != nil {
		return "", err
	}
	if _, err := site.Parse("the page", []byte(text)); err != nil {
		return "", fmt.Errorf("no usual %s has these figures; start from others, and correct the file:\n%w", c.Plant, err)
	}
	return text, nil
}

// given is a flag's value, or 0 without the flag. A 0 that was typed is an error.
func given[T int | float64](flag string, value *T, err *error) T {
	if value == nil {
		return 0
	}
	if *value == 0 {
		*err = fmt.Errorf("--%s must be more than 0", flag)
	}
	return *value
}
