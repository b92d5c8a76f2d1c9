package bench

import (
	"fmt"

	"stoker/boards"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/sim"
)

// builtinThroughput is that of the built-in beds, in t/h as fed.
var builtinThroughput = map[string]float64{"fluidbed": 13.4, "sludge": 3.99}

// site is all that the trial's controller knows.
func (t trial) site() (*site.Site, error) {
	switch {
	case t.plant == sim.Fleet:
		text, err := sim.FleetSite(t.furnace)
		if err != nil {
			return nil, err
		}
		return site.Parse(fmt.Sprintf("the site of fleet furnace %d", t.furnace), []byte(text))
	case t.size != 0:
		text, err := boards.PageTemplate(t.plant, furnace.Sketch{Throughput: t.size * builtinThroughput[t.plant]}, boards.Sim, "")
		if err != nil {
			return nil, err
		}
		return site.Parse("the short file of a "+t.plant, []byte(text))
	}
	return site.Builtin(t.plant)
}
