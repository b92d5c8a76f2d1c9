package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"stoker/internal/daemon"
	"stoker/internal/study/compare"
	"stoker/sim"
)

// On a furnace of the fleet: the model lowers the steam error, adapts and replays exactly, and the turns give intervals.
func TestFromTheTestSignalToTheProofOfTheGain(t *testing.T) {
	if testing.Short() {
		t.Skip("half a minute of simulating and fitting")
	}
	t.Parallel()
	text, _ := sim.FleetSite(30)
	site, dir := simFile(t, "site.toml", text), t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	mustSimulate(t, "--site", site, "--test-signal", "--hours", "13", "--seed", "7", "--record", in("test"))
	said := mustSucceed(t, "tune", site, in("test"), "--out", in("model.json"), "--report", in("tune.html"))
	if page, _ := os.ReadFile(in("tune.html")); !strings.HasPrefix(said, "The fitted model is better") || !strings.Contains(string(page), "ram → steam") {
		t.Fatal(said)
	}
	if s, err := loadSite(site, daemon.WithModel(in("model.json"))); err != nil || s.Model.To.Sub(s.Model.From).Round(time.Minute) != 14*time.Hour {
		t.Errorf("the model file does not give the dates of 13 hours and the warm-up: %v", err)
	}
	steam := func(flags ...string) float64 {
		return simJSON(t, append(flags, "--site", site, "--hours", "4")...).RMS["steam"]
	}
	if ratio := steam("--model", in("model.json")) / steam(); ratio > 0.9 {
		t.Errorf("the steam error is %.2f of the untuned one", ratio)
	}
	if steam("--model", in("model.json"), "--strategy", "plc") != steam("--strategy", "plc") {
		t.Error("the model file has changed the simulated furnace")
	}

	turns := simFile(t, "turns.toml", text+"[model]\nfile = '"+in("model.json")+"'\n[comparison]\nturn = '2h'\n")
	mustSimulate(t, "--site", turns, "--scenario", "aged", "--hours", "11", "--record", in("turns"))
	if said := mustSucceed(t, "replay", turns, in("turns"), "--strict"); !strings.Contains(said, "adapted") {
		t.Error(said)
	}
	var r compare.Result
	if err := json.Unmarshal([]byte(mustSucceed(t, "compare", turns, in("turns"), "--json", "--report", in("compare.html"))), &r); err != nil {
		t.Fatal(err)
	}
	if f := r.Figures[0]; r.Stoker.Periods != 3 || r.Plant.Periods != 3 || f.Name != "steam_spread" || f.Stoker > f.Plant || f.Low == nil {
		t.Errorf("%+v", r)
	}
}

func TestTuneAndCompareNameWhatIsWrong(t *testing.T) {
	site, dir := initFile(t, "sludge", "--throughput", "4"), t.TempDir()
	recording, model := filepath.Join(dir, "recording"), filepath.Join(dir, "model.json")
	mustSimulate(t, "--site", site, "--hours", "1", "--record", recording)
	files, _ := filepath.Glob(filepath.Join(recording, "*.rec"))
	naming := simFile(t, "naming.toml", mustSucceed(t, "init", "sludge", "--throughput", "4")+"[model]\nfile = '"+model+"'\n")
	export := simFile(t, "export.csv", mustSucceed(t, "export", recording))
	for _, c := range []struct {
		code int
		said string
		args []string
	}{
		{exitGood, "too few", []string{"tune", site, recording, "--out", model}},
		{exitGood, "left as it is", []string{"tune", site, export, "--out", model}},
		{exitGood, "under nox", []string{"sim", "--site", site, "--model", model, "--hours", "0.1"}},
		{exitBadInput, "destroy the input", []string{"tune", site, recording, "--out", site}},
		{exitBadInput, "destroy the input", []string{"tune", site, dir, "--out", model, "--report", files[0]}}, // dir is like a state directory
		{exitBadInput, "would overwrite", []string{"sim", "--site", naming, "--csv", model}},
		{exitBadInput, "destroy the input", []string{"compare", naming, recording, "--report", model}},
		{exitBadInput, "version 2", []string{"tune", initFile(t, "sludge"), recording, "--out", model}},
		{exitBadInput, "recorded with another", []string{"tune", initFile(t, "grate", "--throughput", "20"), recording, "--out", model}},
		{exitBadInput, "no good value of o2", []string{"tune", site, export, "--out", model, "--map", "o2=none"}},
		{exitBadInput, "is a model of a sludge", []string{"design", initFile(t, "grate", "--throughput", "20"), "--model", model}},
		{exitBadInput, "run stoker tune again", []string{"step", initFile(t, "sludge", "--throughput", "5"), "--model", model}},
		{exitBadInput, "not a model file", []string{"run", site, "--model", site}},
		{exitBadInput, "under the plant's own control", []string{"compare", site, recording}},
		{exitBadInput, "no column APC_ON", []string{"compare", site, export, "--on", "APC_ON"}},
	} {
		var said strings.Builder
		if code := Main(c.args, &said, &said); code != c.code || !strings.Contains(said.String(), c.said) {
			t.Errorf("%v: exit %d, want %q:\n%s", c.args, code, c.said, &said)
		}
	}
}
