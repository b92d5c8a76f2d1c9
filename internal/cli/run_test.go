package cli

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestRunPrintsOneSummary(t *testing.T) {
	var stdout, stderr strings.Builder
	if code := Main([]string{"run", "--for", "500ms", "--speed", "200", "--strategy", "pid", "--json"}, &stdout, &stderr); code != 0 {
		t.Fatalf("exit %d: %s", code, &stderr)
	}
	var got struct {
		Cycles, Missed int
		Mode, Strategy string
		Step           struct{ P50, P99, Max float64 } `json:"step_us"`
	}
	if err := json.Unmarshal([]byte(stdout.String()), &got); err != nil {
		t.Fatalf("%v in %s", err, &stdout)
	}
	if got.Cycles == 0 || got.Mode == "" || got.Strategy != "pid" || got.Step.Max <= 0 || got.Step.P50 > got.Step.P99 {
		t.Errorf("summary %s", &stdout)
	}
	if log := stderr.String(); !strings.Contains(log, "msg=started") || !strings.Contains(log, "msg=stopped") {
		t.Errorf("log %s", log)
	}
}

func TestRunTakesEachPlantsBuiltInSite(t *testing.T) {
	for flag, want := range map[string]string{"": "lqr", "--plant fluidbed": "decoupling", "--plant sludge": "nox"} {
		if code, said := runWords("run --for 20ms --speed 200 --json " + flag); code != exitGood || !strings.Contains(said, `"strategy": "`+want) {
			t.Errorf("run %s: exit %d: %s", flag, code, said)
		}
	}
	_, text := runWords("init sludge")
	code, said := runWords("run --for 20ms --plant fluidbed " + simFile(t, "site.toml", text))
	if code != exitBadInput || !strings.Contains(said, "describes a sludge") {
		t.Errorf("a site of another plant: exit %d: %s", code, said)
	}
}

func TestRunRefusesBadInput(t *testing.T) {
	for args, want := range map[string]string{
		"run --speed 0":                     "--speed",
		"run --speed NaN":                   "--speed",
		"run --for 0s":                      "--for",
		"run --for 10":                      "--for",
		"run --strategy magic":              "lqr",
		"run --broker ftp://localhost":      "--broker",
		"run --plant kiln":                  "fluidbed",
		"run --plant sludge --strategy lqr": "nox",
		"run absent.toml":                   "absent.toml",
		"walk":                              "walk",
	} {
		var stdout, stderr strings.Builder
		code := Main(strings.Fields(args), &stdout, &stderr)
		if code != 2 || stdout.Len() > 0 || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: exit %d, stdout %q, stderr %q", args, code, &stdout, &stderr)
		}
	}
}
