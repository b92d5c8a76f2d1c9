package cli

import (
	"encoding/json"
	"testing"

	"stoker/internal/testenv"
)

// layoutScore is what these tests need of sim --json.
type layoutScore struct {
	Steam     float64            `json:"steam_rms_percent"`
	InControl float64            `json:"share_in_control"`
	Travel    map[string]float64 `json:"travel_of"`
	Limited   map[string]float64 `json:"seconds_limited"`
}

func simulateLayout(t *testing.T, path string, flags ...string) (score layoutScore) {
	t.Helper()
	stdout := mustSucceed(t, append([]string{"sim", "--site", path, "--hours", "0.5", "--json"}, flags...)...)
	if err := json.Unmarshal([]byte(stdout), &score); err != nil {
		t.Fatal(err)
	}
	return score
}

func TestActuatorsOnStandbyStayShut(t *testing.T) {
	path := testenv.SiteFile(t, "smallest_grate",
		`tertiary = { role = "tertiary_air", unit = "%", nominal = 0, low = 0, high = 100, rate = 1, safe = 0 }`,
		`fgr = { role = "recirculation", unit = "%", nominal = 0, low = 0, high = 100, rate = 1, safe = 0 }`)
	for _, strategy := range []string{"lqr", "acc"} {
		score := simulateLayout(t, path, "--strategy", strategy)
		fgr, scored := score.Travel["fgr"]
		if score.InControl != 1 || score.Steam > 6 || !scored || fgr != 0 || score.Travel["tertiary"] != 0 {
			t.Errorf("%s: %+v", strategy, score)
		}
	}
}

func TestMPCNamesItsLimitAsThePlantDoes(t *testing.T) {
	path := testenv.SiteFile(t, "smallest_grate", "[mpc.limit]\no2 = { low = 8.5, excess = 0.3 }")
	if limited := simulateLayout(t, path, "--strategy", "mpc").Limited; limited["QO2 low"] == 0 {
		t.Errorf("seconds at a limit: %v", limited)
	}
}
