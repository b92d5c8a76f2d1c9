package cli

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"stoker/internal/daemon"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/sim"
)

// furnaceFlags choose among the plants that a site may stand for. They are shared by sim, rig and run.
type furnaceFlags struct {
	Furnace *int   `placeholder:"N" help:"Which furnace of the fleet; with a version 2 grate's site, the number that its unknown constants are drawn from. Default: N for a line named fleetN, else 1."`
	PLC     string `name:"plc" placeholder:"acc|pi" help:"The simulated plant's own control, which drives while stoker does not. Default: acc on a grate, pi on a bed. Version 1 plants have none."`
}

var errNoPlant = fmt.Errorf("say what to simulate: --plant %s|%s, or --site FILE", strings.Join(sim.Names(), "|"), sim.Fleet)

// chooseSimulated is chooseConfig, with the fleet among the built-in plants.
func (c furnaceFlags) chooseSimulated(path, plant string, model daemon.WithModel) (*daemon.Config, error) {
	switch {
	case c.Furnace != nil && *c.Furnace < 1:
		return nil, fmt.Errorf("--furnace counts from 1, so it cannot be %d", *c.Furnace)
	case path == "" && (plant == sim.Fleet || plant == "" && c.Furnace != nil):
		number := cmp.Or(c.number(), 1)
		text, err := sim.FleetSite(number)
		if err != nil {
			return nil, err
		}
		return model.Parse(fmt.Sprintf("the site of fleet furnace %d", number), []byte(text))
	case plant == sim.Fleet:
		return nil, fmt.Errorf("--plant %s brings its own site: leave it out to simulate %s", sim.Fleet, path)
	}
	config, err := chooseConfig(path, plant, model)
	if err != nil && path == "" && model == "" {
		return nil, fmt.Errorf("%w, or %s for a furnace of the fleet", err, sim.Fleet)
	}
	return config, err
}

func (c furnaceFlags) number() int {
	if c.Furnace == nil {
		return 0
	}
	return *c.Furnace
}

// warnOfMisfit tells of a version 1 site that describes another furnace than the one that is simulated for it.
func warnOfMisfit(w io.Writer, s *site.Site) {
	f := s.Control.Furnace
	if f.Version >= 2 {
		return
	}
	builtin, err := site.Builtin(f.Type)
	if err != nil {
		return
	}
	found := misfits(f, builtin.Control.Furnace)
	if len(found) == 0 {
		return
	}
	fmt.Fprintf(w, "stoker: warning: this version 1 site does not fit the built-in %s, which is simulated in its place:\n  %s\n"+
		"  The results say nothing of your furnace. To simulate one of its own layout and size,\n"+
		"  describe it in a version 2 site file: start from stoker init %[1]s --throughput T/H.\n", f.Type, strings.Join(found, "\n  "))
}

// misfits compares two furnaces of one type, which have the same actuators and setpoints.
func misfits(f, builtin *furnace.Furnace) (found []string) {
	const tolerance = 0.1
	differs := func(a, b float64) bool { return math.Abs(a-b) > tolerance*b }
	for i, sp := range f.Setpoints {
		switch own := builtin.Setpoints[i]; {
		case sp.Role == furnace.Steam && differs(sp.Nominal, own.Nominal):
			found = append(found, fmt.Sprintf("full load is %g %s of steam, but %g on the built-in plant", sp.Nominal, sp.Unit, own.Nominal))
		case sp.Value < own.Min || sp.Value > own.Max:
			found = append(found, fmt.Sprintf("%s is to be held at %g %s, but the built-in plant is made for %g to %g", sp.Name, sp.Value, sp.Unit, own.Min, own.Max))
		}
	}
	for i, a := range f.Actuators {
		own := builtin.Actuators[i]
		margin := 0.01 * own.Span()
		switch {
		case differs(a.Nominal, own.Nominal):
			found = append(found, fmt.Sprintf("%s is nominally %g %s, but %g on the built-in plant", a.Name, a.Nominal, a.Unit, own.Nominal))
		case a.Low < own.Low-margin || a.High > own.High+margin:
			found = append(found, fmt.Sprintf("%s goes from %g to %g %s, but only from %g to %g on the built-in plant", a.Name, a.Low, a.High, a.Unit, own.Low, own.High))
		}
	}
	return found
}
