package cli

import (
	"cmp"
	"fmt"

	"stoker/internal/daemon"
	"stoker/internal/site"
)

// modelFlag is shared by the commands that build a controller.
type modelFlag struct {
	Model daemon.WithModel `placeholder:"FILE" help:"The model file from stoker tune, in place of the site's; none for no model."`
}

// chooseConfig reads a site file, or without one the built-in site of a plant, by default the grate.
func chooseConfig(path, plant string, model daemon.WithModel) (*daemon.Config, error) {
	if path == "" {
		return model.Builtin(cmp.Or(plant, "grate"))
	}
	c, err := model.Load(path)
	if err != nil {
		return nil, err
	}
	if described := c.Control.Furnace.Type; plant != "" && plant != described {
		return nil, fmt.Errorf("--plant is %s, but %s describes a %s", plant, path, described)
	}
	return c, nil
}

// loadSite reads a site file for a command that starts no service. It refuses their mistakes all the same.
func loadSite(path string, model daemon.WithModel) (*site.Site, error) {
	return siteOf(model.Load(path))
}

func siteOf(c *daemon.Config, err error) (*site.Site, error) {
	if err != nil {
		return nil, err
	}
	return c.Site, nil
}
