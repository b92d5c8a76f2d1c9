package testbench

import (
	"testing"
)

// The figures in this file are those of an independent implementation of the plants and their baselines.

func TestBaselinesLandOnTheReference(t *testing.T) {
	if testing.Short() || underRace {
		t.Skip("fifteen plant days")
	}
	for plant, want := range map[string]map[string]float64{
		"grate":    {"steam": 2.16, "o2": 0.42, "bed_height_1": 0.036, "travel": 8.9, "std furnace_temp": 21, "unburnt": 2.8},
		"fluidbed": {"steam": 2.15, "o2": 0.222, "furnace_temp": 7.6, "bed_temp": 1.81, "travel": 17.4},
		"sludge":   {"o2": 0.41, "travel": 0.58, "nox_excess": 2.7},
	} {
		t.Run(plant, func(t *testing.T) {
			t.Parallel()
			mean := meanBaseline(t, plant)
			for name, figure := range want {
				tolerance := 0.1
				if name == "nox_excess" {
					tolerance = 0.5 // a few episodes a day make it: one seed gives 0.8, another 3.5
				}
				t.Logf("%s %.3g, reference %g", name, mean[name], figure)
				expectNear(t, name, mean[name], figure, tolerance*figure)
			}
		})
	}
}

// meanBaseline averages a day of random waste over five seeds. A signal's name stands for its rms error.
func meanBaseline(t *testing.T, plant string) map[string]float64 {
	const seeds = 5
	mean := map[string]float64{}
	for seed := range uint64(seeds) {
		s := scoreTrial(t, Trial{Site: builtinSite(t, plant), Strategy: "pid", Seed: seed + 1})
		for name, rms := range s.RMS {
			mean[name] += rms / seeds
		}
		mean["travel"] += (s.Travel - s.TravelOf["burner"]) / seeds // the burner is the supervisor's
		mean["std furnace_temp"] += s.Std["furnace_temp"] / seeds
		mean["unburnt"] += s.Mean["unburnt"] / seeds
		mean["nox_excess"] += s.NOxExcess / seeds
	}
	return mean
}
