package recording

import (
	"cmp"
	"slices"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/site/settings"
)

// Settings is the [recording] table of a site file.
type Settings struct {
	Off   bool
	Dir   string        // empty for Subdirectory of the state directory
	Size  int64         // bytes on the disk at most
	Flush time.Duration // the longest that a cycle waits to be written
}

// ReadSettings reads the [recording] table.
func ReadSettings(t *settings.Table) Settings {
	return Settings{
		Off:   !t.BoolOr("on", true),
		Dir:   t.File("dir"),
		Size:  int64(t.IntOr("size_mb", 1024, 1, 1<<16)) << 20,
		Flush: t.DurationOr("flush", time.Minute, time.Second, 10*time.Minute),
	}
}

// OverlayOf returns what turned a site's configuration into the one in use.
func OverlayOf(site, used cycle.Config) Overlay {
	o := Overlay{TestSignal: used.TestSignal.On && !site.TestSignal.On, StartAuto: used.StartAuto && !site.StartAuto}
	if used.Strategy != site.Strategy {
		o.Strategy = used.Strategy
	}
	if used.Arith != site.Arith {
		o.Arith = used.Arith
	}
	for i, sp := range used.Furnace.Setpoints {
		if sp.Value != site.Furnace.Setpoints[i].Value {
			o.Setpoints = append(o.Setpoints, cycle.Named{Name: sp.Name, Value: sp.Value})
		}
	}
	return o
}

// On returns a site's configuration with the overlay on it.
func (o Overlay) On(cfg cycle.Config) cycle.Config {
	f := *cfg.Furnace
	if f.Lumped == cfg.Furnace {
		f.Lumped = &f
	}
	f.Setpoints = slices.Clone(f.Setpoints)
	for _, sp := range o.Setpoints {
		if i := f.Setpoint(sp.Name); i >= 0 {
			f.Setpoints[i].Value = min(max(sp.Value, f.Setpoints[i].Min), f.Setpoints[i].Max)
		}
	}
	cfg.Furnace, cfg.Strategy, cfg.Arith = &f, cmp.Or(o.Strategy, cfg.Strategy), cmp.Or(o.Arith, cfg.Arith)
	cfg.TestSignal.On, cfg.StartAuto = cfg.TestSignal.On || o.TestSignal, cfg.StartAuto || o.StartAuto
	return cfg
}
