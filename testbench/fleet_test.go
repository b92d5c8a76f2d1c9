package testbench

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"stoker/internal/site"
	"stoker/sim"
)

func fleetSite(t testing.TB, number int) *site.Site {
	t.Helper()
	text, err := sim.FleetSite(number)
	if err != nil {
		t.Fatal(err)
	}
	s, err := site.Parse("fleet", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// ownSite is one of the simulator's sample sites.
func ownSite(t testing.TB, name string) *site.Site {
	t.Helper()
	s, err := site.Load("../sim/testdata/sites/" + name + ".toml")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// The stored scores are those of an independent implementation of the fleet. Ours must be within 0.1 %.
func TestTheFleetScoresAsTheReference(t *testing.T) {
	t.Parallel()
	var runs []struct {
		Furnace       int
		Scenario, PLC string
		Seed          uint64
		Hours         float64
		Score         map[string]float64
	}
	text, err := os.ReadFile("testdata/fleet_scores.json")
	if err == nil {
		err = json.Unmarshal(text, &runs)
	}
	if err != nil {
		t.Fatal(err)
	}
	if testing.Short() || underRace {
		runs = runs[:4] // each scenario, and both PLCs
	}
	for _, r := range runs {
		score := scoreTrial(t, Trial{Site: fleetSite(t, r.Furnace), Strategy: PLCAlone, PLC: r.PLC, Scenario: r.Scenario, Seed: r.Seed, Hours: r.Hours})
		var fields map[string]json.RawMessage
		text, err := json.Marshal(score)
		if err == nil {
			err = json.Unmarshal(text, &fields)
		}
		if err != nil {
			t.Fatal(err)
		}
		for name, want := range r.Score {
			var got float64
			if err := json.Unmarshal(fields[name], &got); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			expectNear(t, fmt.Sprintf("furnace %d, %s under %s: %s", r.Furnace, r.Scenario, r.PLC, name), got, want, 0.001*want)
		}
	}
}

func TestScoresAreInTheSitesNamesAndUnits(t *testing.T) {
	t.Parallel()
	s := scoreTrial(t, Trial{Site: ownSite(t, "smallest"), Strategy: PLCAlone, Seed: 1, Hours: 1, Setpoints: map[string]float64{"steam": 25}})
	expectNear(t, "klb/h of steam", s.Mean["FT101"], 25, 1)
	expectNear(t, "the error in % of full load", s.SteamRMS, 100*s.RMS["FT101"]/27, 1e-6)
	expectNear(t, "°F", s.Mean["TT103"], 1832, 150)

	// A limit of 850 taken in °F would never be reached.
	cold := scoreTrial(t, Trial{Site: ownSite(t, "smallest"), Strategy: PLCAlone, Seed: 1, Hours: 0.5, Faults: []sim.Fault{{Target: "feed_stop", Kind: sim.On}},
		Vary: map[string]float64{"air_gain": 1.6}})
	if cold.SecondsUnderTemp == 0 || cold.SecondsUnder850 != float64(cold.SecondsUnderTemp) {
		t.Errorf("%d s and %g s under the limit, at least %.0f °F", cold.SecondsUnderTemp, cold.SecondsUnder850, cold.Min["TT103"])
	}
}

func TestAScaledBedKeepsItsScenarios(t *testing.T) {
	t.Parallel()
	at := func(name, scenario string, second int) map[string]float64 {
		values := map[string]float64{}
		scoreTrial(t, Trial{Site: ownSite(t, name), Strategy: PLCAlone, Scenario: scenario, Hours: float64(second) / hour, Watch: func(s *Sample) error {
			for i, name := range s.Names {
				values[name] = s.Values[i]
			}
			return nil
		}})
		return values
	}
	sludge := at("triple_sludge", "feed-step", hour)
	expectNear(t, "the first pump", sludge["pump_1_position"], 2*935, 0.1)
	expectNear(t, "the second pump", sludge["pump_2_position"], 935, 0.1)
	bed := at("half_fluidbed", "load-change", 3*hour)
	expectNear(t, "the setpoint", bed["live_steam_setpoint"], 17100, 0)
	expectNear(t, "steam", bed["live_steam"], 17100, 200)
}
