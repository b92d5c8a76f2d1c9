package nox_test

import (
	"testing"

	"stoker/loops/internal/looptest"
)

func TestOverrideRanksItsLoops(t *testing.T) {
	for name, c := range map[string]struct {
		readings  map[string]float64
		low, high float64
	}{
		"NOx idle":              {map[string]float64{"nox": 100}, 6049, 6051},
		"NOx cuts the air":      {map[string]float64{"nox": 230, "o2": 5}, 5000, 5900},
		"the O2 floor outranks": {map[string]float64{"nox": 230, "o2": 2.5}, 6100, 8500},
		"CO outranks":           {map[string]float64{"nox": 230, "co": 60}, 6100, 8500},
		"no cut without CO":     {map[string]float64{"nox": 230, "co": looptest.Unreadable}, 6049, 6051},
	} {
		t.Run(name, func(t *testing.T) {
			r := looptest.New(t, "sludge")
			r.UseNamed("nox")
			r.Set("nox", 100)
			r.Run(5000) // long enough for an idle loop to wind up, if it could
			for sensor, value := range c.readings {
				r.Set(sensor, value)
			}
			r.Run(20)
			r.Expect("primary_air", c.low, c.high)
		})
	}
}

func TestAirFollowsTheOperatorsFeed(t *testing.T) {
	r := looptest.New(t, "sludge")
	r.UseNamed("nox")
	r.Run(10)
	if !r.SetManual(r.Feed, 990) {
		t.Fatal("auto refused the operator's feed")
	}
	r.Run(100)
	r.Expect("feed", 990, 990)
	r.Expect("primary_air", 0.9*6050-20, 0.9*6050+20)
}
