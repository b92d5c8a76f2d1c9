package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"stoker/internal/study/compare"
)

func readPage(t *testing.T, path string, wanted ...string) {
	t.Helper()
	page, err := os.ReadFile(path)
	if outside := regexp.MustCompile(`(src|href)="[^#]|url\(|@import`).Find(page); err != nil || outside != nil {
		t.Fatalf("%v; it needs another file: %s", err, outside)
	}
	for _, want := range wanted {
		if !strings.Contains(string(page), want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}

func TestASimReportChangesNothingElse(t *testing.T) {
	page := filepath.Join(t.TempDir(), "sim.html")
	run := []string{"--plant", "sludge", "--hours", "0.2", "--fault", "o2:open@2m+1m"}
	for _, output := range [][]string{nil, {"--json"}, {"--csv", "-"}} {
		_ = os.Remove(page)
		flags := append(output, run...)
		if mustSimulate(t, flags...) != mustSimulate(t, append(flags, "--report", page)...) {
			t.Errorf("%v gives other output with a report", output)
		}
		readPage(t, page, "Simulated.", "<th>0:02:00</th><td>Fault</td><td>O₂ is open", `"kind":"alarm","severity":"warning"`)
	}
	mustSimulate(t, "--plant", "fleet", "--strategy", "plc", "--scenario", "aged", "--hours", "0.1", "--report", page)
	readPage(t, page, "own control drove alone", "<th>before</th><td>Scenario</td>")
	mustSimulate(t, "--plant", "fleet", "--inputs", simFile(t, "inputs.csv", "time,moisture\n0,0.3\n60,0.4\n120,0.4\n"), "--report", page)
	readPage(t, page, "in open loop", `"title":"Moisture"`)
}

func TestABadReportPathIsRefusedBeforeTheWork(t *testing.T) {
	site, dir := initFile(t, "sludge", "--throughput", "4"), t.TempDir()
	absent, both := filepath.Join(dir, "absent", "page.html"), filepath.Join(dir, "both")
	sim := func(flags ...string) []string {
		return append([]string{"sim", "--site", site, "--hours", "80000"}, flags...)
	}
	for _, c := range []struct {
		said string
		args []string
	}{
		{"cannot write", sim("--report", absent)},
		{"cannot write", sim("--report", dir)},
		{"destroy the input", sim("--report", site)},
		{"cannot both go", sim("--report", both, "--csv", both)},
		{"cannot both go", sim("--report", both, "--record", both)},
		{"no scenario", sim("--report", both, "--scenario", "flood")},
		{"cannot write", []string{"design", site, "--report", absent}},
		{"destroy the input", []string{"design", site, "--report", site}},
		{"no strategy", []string{"design", site, "--report", both, "--strategy", "lqr"}},
	} {
		var said strings.Builder
		if code := Main(c.args, &said, &said); code != exitBadInput || !strings.Contains(said.String(), c.said) {
			t.Errorf("%v: exit %d, want %q:\n%s", c.args, code, c.said, &said)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestDesignLeadsWithItsVerdict(t *testing.T) {
	page := filepath.Join(t.TempDir(), "design.html")
	for _, c := range []struct {
		gain, verdict string
		code          int
	}{{"100", "is sound", exitGood}, {"700", "is stable on the model, but", exitGood}, {"5000", "is unstable", exitBadInput}} {
		code, stdout, stderr := designEdited(t, "sludge", []string{"--strategy", "pid", "--report", page}, "pid.o2.gain = "+c.gain)
		if code != c.code || !strings.HasPrefix(stdout, "The design of pid "+c.verdict) {
			t.Errorf("gain %s: exit %d: %.300s%s", c.gain, code, stdout, stderr)
		}
		readPage(t, page, c.verdict, "Step responses", "simulated")
	}
	_, stdout, _ := designEdited(t, "sludge", []string{"--json"})
	if !strings.Contains(stdout, `"verdict": "The design of nox is sound`) || !strings.Contains(stdout, `"sound": true`) {
		t.Error(stdout)
	}
}

// The errors list what a plant really takes.
func TestHelpListsEveryNameThatIsTaken(t *testing.T) {
	for flag, commands := range map[string]string{"--strategy x": "sim run step design replay", "--scenario x": "sim rig bench", "--vary x=1": "sim rig"} {
		for _, plant := range []string{"fleet", "grate", "fluidbed", "sludge"} {
			_, refusal := runWords("sim --plant " + plant + " " + flag)
			_, names, listed := strings.Cut(strings.TrimSpace(refusal), "; it has ")
			names = strings.TrimSuffix(names, ", sensor_lag, actuator_lag")
			for command := range strings.FieldsSeq(commands) {
				if help := strings.Join(strings.Fields(mustSucceed(t, command, "--help")), " "); !listed || !strings.Contains(help, ": "+names) {
					t.Errorf("%s --help lacks what this lists: %s", command, refusal)
				}
			}
		}
	}
	if help := strings.Join(strings.Fields(mustSucceed(t, "bench", "--help")), " "); !strings.Contains(help, "plc-acc, plc-pi, lqr, acc, mpc. On grate: pid, lqr, mpc.") {
		t.Error(help)
	}
}

func TestCompareLeavesOutSafeInARecordingAndInItsExport(t *testing.T) {
	site, recording := initFile(t, "sludge", "--throughput", "4"), filepath.Join(t.TempDir(), "recording")
	mustSimulate(t, "--site", site, "--hours", "5", "--operator", "shadow@1h,safe@3h", "--record", recording)
	for _, data := range []string{recording, simFile(t, "export.csv", mustSucceed(t, "export", recording))} {
		var r compare.Result
		if err := json.Unmarshal([]byte(mustSucceed(t, "compare", site, data, "--json")), &r); err != nil {
			t.Fatal(err)
		}
		if r.Plant.Hours != 1.5 || !strings.Contains(strings.Join(r.Notes, ""), "120 minutes in safe") {
			t.Errorf("%s: %+v", data, r)
		}
	}
}
