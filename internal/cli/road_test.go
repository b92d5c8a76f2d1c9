package cli

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// The identification page's road, on a grate that is not the template's.
func TestFromARecordingToMPCOnTheIdentifiedModel(t *testing.T) {
	if testing.Short() {
		t.Skip("half a minute of simulating and fitting")
	}
	dir := t.TempDir()
	recording, site := filepath.Join(dir, "recording"), filepath.Join(dir, "site.toml")
	furnace := []string{"--plant", "grate", "--vary", "burn_rate=0.9", "--vary", "boiler_lag=1.3", "--vary", "wall_area=1.1", "--vary", "dry_rate=1.2"}
	mustSimulate(t, append(furnace, "--strategy", "pid", "--test-signal", "--hours", "24", "--record", recording)...)

	const grate, air = "feed_position,grate_speed_position", ",primary_air_position,secondary_air_position"
	for output, inputs := range map[string]string{"o2": grate + air, "steam": grate + air + ",o2", "probe_height_1": grate} {
		s := identJSON(t, recording, "--closed-loop", "--holdout", "0", "--candidates", "24",
			"--output", output, "--inputs", inputs, "--model", filepath.Join(dir, output+".json"))
		if !s.Supported || (output == "steam" && slices.Contains(s.Dropped, "o2")) {
			t.Fatalf("%s: %+v", output, s)
		}
	}

	text, err := os.ReadFile("testdata/identified_grate.toml")
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(site, text, 0o644); err != nil {
		t.Fatal(err)
	}
	steam := func(strategy string) float64 {
		return simJSON(t, append(furnace, "--site", site, "--strategy", strategy, "--seed", "2", "--hours", "8")...).RMS["steam"]
	}
	baseline := steam("pid")
	for _, strategy := range []string{"mpc", "lqr"} {
		ratio := steam(strategy) / baseline
		if t.Logf("%s: %.2f of the baseline's steam rms", strategy, ratio); !(ratio <= 0.75) {
			t.Error("that is more than 0.75")
		}
	}
}
