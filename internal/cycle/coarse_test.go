package cycle_test

import (
	"math"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
)

func TestCoarseAndSlowReadingsAreHealthy(t *testing.T) {
	eachLine := map[string]cycle.Config{
		"grate": config(t, "grate", "lqr"), "sludge": config(t, "sludge", "nox"), "largest": pageConfig(t, "largest_grate", "lqr"),
	}
	for name, cfg := range eachLine {
		for _, every := range []int{1, 30} {
			cfg.StartAuto = true
			l := newLine(t, cfg)
			for second := range 5400 {
				for i, s := range cfg.Furnace.Sensors {
					if step := map[string]float64{"furnace_temp": 1, "bed_temp": 1, "o2": 0.1}[s.Role]; step > 0 && second%every == 0 {
						l.tamper[s.Name] = hal.Reading{Value: step * math.Round(l.plant.Readings()[i]/step), Quality: hal.Good}
					}
				}
				l.run(1)
				for i, c := range l.Columns() {
					if c.Kind == cycle.Sensor && l.record.Quality[i] != hal.Good {
						t.Fatalf("%s, updated every %d s: at %d s %s is %s", name, every, second, c.Name, l.record.Quality[i])
					}
				}
			}
		}
	}
}
