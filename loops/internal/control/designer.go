package control

import (
	"cmp"
	"fmt"

	"stoker/internal/furnace"
	"stoker/loops/internal/blocks"
)

// Config is a strategy's part of the site file, ready to be designed.
type Config interface {
	Design(d Designer) (Designed, error)
}

// Designer is what a config is designed with.
type Designer struct {
	blocks.Laws
	Furnace *furnace.Furnace
	// Find returns the config of another of the site's strategies.
	Find func(name string) (Config, error)
}

// Build designs the named strategy, which may be a part of another.
func (d Designer) Build(name string) (Designed, error) {
	config, err := d.Find(name)
	if err != nil {
		return nil, err
	}
	strategy, err := config.Design(d)
	err = cmp.Or(err, d.Misfit())
	if err != nil {
		return nil, fmt.Errorf("design of %s: %w", name, err)
	}
	return strategy, nil
}
