package testbench

import (
	"fmt"
	"math"
	"os"
	"testing"

	"stoker/internal/cycle"
	"stoker/internal/site"
)

func TestMPCNamesTheLimitForWhichItGivesUpSteam(t *testing.T) {
	t.Parallel()
	s := scoreTrial(t, Trial{
		Site: builtinSite(t, "grate"), Strategy: "mpc", Scenario: "steam-dip", Hours: 2,
		Vary: map[string]float64{"burn_rate": 0.8}, Setpoints: map[string]float64{"steam": 135},
	})
	if s.SecondsLimited["unburnt high"] < hour || s.Mean["steam"] > 125 || s.SecondsUnderTemp > 0 {
		t.Errorf("limited by %v, with %.1f t/h and %d s too cold", s.SecondsLimited, s.Mean["steam"], s.SecondsUnderTemp)
	}
}

func TestMPCMovesAheadOfAKnownRamp(t *testing.T) {
	t.Parallel()
	peak := func(strategy string) float64 {
		return scoreTrial(t, Trial{Site: builtinSite(t, "grate"), Strategy: strategy, Scenario: "load-change", Hours: 1.5}).Peak["steam"]
	}
	if ours, baseline := peak("mpc"), peak("pid"); ours > 0.6*baseline {
		t.Errorf("steam strays by %.2f t/h, and by %.2f under pid", ours, baseline)
	}
}

// With one iteration, a solve fails whenever another limit begins to bind.
func TestFailedSolvesHandOverWithoutABumpAndAreCounted(t *testing.T) {
	t.Parallel()
	tables, err := os.ReadFile("testdata/grate_tables.toml")
	if err != nil {
		t.Fatal(err)
	}
	starved, err := site.Parse("site", fmt.Appendf(nil, "version = 1\nplant = 'grate'\nboard = 'sim'\n%smax_iterations = 1\n", tables))
	if err != nil {
		t.Fatal(err)
	}
	l, err := newLoop(Trial{Site: starved, Strategy: "mpc", Hours: 2, Seed: 3, Setpoints: map[string]float64{"steam": 115}})
	if err != nil {
		t.Fatal(err)
	}
	actuators, last := starved.Control.Furnace.Actuators, starved.Control.Furnace.Nominal()
	for now := -warmUp; now <= l.seconds; now++ {
		if err := l.step(now); err != nil {
			t.Fatal(err)
		}
		for i, a := range actuators {
			command := l.controller.Commands()[i].Value
			if now > 0 && math.Abs(command-last[i]) > 1.001*a.Rate {
				t.Fatalf("at %d s %s jumps from %g to %g", now, a.Name, last[i], command)
			}
			last[i] = command
		}
	}
	if s := l.score(); s.Counts[cycle.FailedSolves] < 20 || s.SecondsIn["auto"] != l.seconds || s.RMS["steam"] > 3 {
		t.Errorf("%v, modes %v, steam rms %.2f", s.Counts, s.SecondsIn, s.RMS["steam"])
	}
}
