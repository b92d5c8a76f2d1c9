package bench

import (
	"embed"
	"fmt"

	"stoker/internal/site"
	"stoker/sim"
)

// scaledSites are the short files of the beds at other sizes.
//
//go:embed sites/*.toml
var scaledSites embed.FS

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
		name := fmt.Sprintf("sites/%s-%g.toml", t.plant, t.size)
		text, err := scaledSites.ReadFile(name)
		if err != nil {
			return nil, err
		}
		return site.Parse(name, text)
	}
	return site.Builtin(t.plant)
}
