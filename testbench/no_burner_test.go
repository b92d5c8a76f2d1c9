package testbench

import (
	"testing"
	"time"

	"stoker/internal/furnace"
	"stoker/sim"
)

// This gives the figures in docs/safety.md, on furnaces that guided no setting.
func TestAGrateWithoutABurnerStaysAlight(t *testing.T) {
	t.Parallel()
	lostO2 := sim.Fault{Target: "AT102", Kind: sim.Open, Start: 30 * time.Minute, Length: 2 * time.Hour}
	type runs struct{ fireOut, under850, lowO2 int }
	count := func(trial Trial, strategy string) (c runs) {
		trial.Site, trial.Strategy, trial.Seed, trial.Hours = ownSite(t, "smallest"), strategy, 1, 4
		for trial.Furnace = 101; trial.Furnace <= 120; trial.Furnace++ {
			s := scoreTrial(t, trial)
			if celsius := (s.Min["TT103"] - 32) / 1.8; celsius < furnace.FireOutTemp {
				c.fireOut++
			}
			if s.SecondsUnder850 > 60 {
				c.under850++
			}
			if s.Min["AT102"] < 2 {
				c.lowO2++
			}
		}
		return c
	}
	for name, trial := range map[string]Trial{"rain": {Scenario: "rain"}, "O2 lost": {Faults: []sim.Fault{lostO2}}} {
		plant, stoker := count(trial, PLCAlone), count(trial, "lqr")
		t.Logf("%s, simulated: %+v under the plant's own control, %+v under lqr", name, plant, stoker)
		const chance = 2 // runs: a fire on the edge goes either way
		if stoker.fireOut > plant.fireOut+chance || stoker.under850 > plant.under850+chance || stoker.lowO2 > plant.lowO2 {
			t.Errorf("%s: lqr does clearly worse than the plant's own control", name)
		}
	}
}
