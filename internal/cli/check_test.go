package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"stoker/boards"
	"stoker/internal/furnace"
	"stoker/internal/testenv"
)

// initFile writes what init prints.
func initFile(t *testing.T, args ...string) string {
	t.Helper()
	return simFile(t, "site.toml", mustSucceed(t, append([]string{"init"}, args...)...))
}

func checkFile(t *testing.T, path string, flags ...string) (int, checkReport) {
	t.Helper()
	var stdout, stderr strings.Builder
	code := Main(append([]string{"check", "--json", path}, flags...), &stdout, &stderr)
	var report checkReport
	if err := json.Unmarshal([]byte(stdout.String()), &report); err != nil {
		t.Fatalf("%v in %q; stderr %q", err, &stdout, &stderr)
	}
	return code, report
}

func TestCheckPassesWhatInitPrints(t *testing.T) {
	for _, plant := range boards.Plants() {
		for _, board := range boards.Names() {
			if code, report := checkFile(t, initFile(t, plant, "--board", board)); code != exitGood || !report.OK {
				t.Errorf("%s on %s: exit %d\n%v", plant, board, code, report.Mistakes)
			}
		}
	}
}

func TestCheckLoadsTheSecretsThatRunWouldNeed(t *testing.T) {
	for want, table := range map[string]string{
		"token":    "[panel]\ntoken_file = 'absent'",
		"password": "[mqtt]\nbroker = 'localhost'\nusername = 'line1'\npassword_file = 'absent'",
	} {
		if code, report := checkFile(t, testenv.SiteFile(t, "sludge", table)); code == exitGood || !strings.Contains(report.Mistakes.Error(), want) {
			t.Errorf("without the %s: exit %d, %v", want, code, report.Mistakes)
		}
	}
}

func expectMistakes(t *testing.T, path, want string) {
	t.Helper()
	code, report := checkFile(t, path)
	var keys []string
	for _, m := range report.Mistakes {
		keys = append(keys, m.Key)
	}
	if got := strings.Join(keys, " "); code != exitBadInput || report.OK || got != want {
		t.Errorf("exit %d, mistakes in %s", code, got)
	}
}

func TestCheckReportsAllMistakes(t *testing.T) {
	expectMistakes(t, "testdata/three_mistakes.toml", "start devices.plc.speed outputs.heartbeat")
}

func TestCheckReadsValidityBitsInBothVersions(t *testing.T) {
	second, err := os.ReadFile("../site/testdata/v2/wired_grate.toml")
	if err != nil {
		t.Fatal(err)
	}
	for o2, text := range map[string]string{"o2": mustSucceed(t, "init", "grate", "--board", "bench"), "QO2": string(second)} {
		withBit := func(bit string) string {
			keys := "input_register = 2, valid = { input_register = 300, invert = true, bit = " + bit + " } }"
			return simFile(t, "site.toml", strings.Replace(text, "input_register = 2 }", keys, 1))
		}
		mustSucceed(t, "check", withBit("15"))
		expectMistakes(t, withBit("16"), "inputs."+o2+".valid.bit")
	}
}

func TestCheckReportsTheMistakesOfEveryServiceWithTheSites(t *testing.T) {
	path := testenv.SiteFile(t, "sludge", "[mqtt]\nspool_mb = 0", "[commands]\nallow = ['fly']", "[recording]\nsize_mb = 0", "[panel]\nlisten = '80'",
		"[emissions]\nmax_o2 = 21", "[timing]\npriority = 99", "[watchdog]\ntimeout = '1h'", "[state]\npath = 'here'")
	expectMistakes(t, path, "mqtt.spool_mb commands.allow recording.size_mb panel.listen emissions.max_o2 timing.priority watchdog.timeout state.path")
	for _, command := range []string{"sim --site", "design", "step"} {
		if code, said := runWords(command + " " + path); code != exitBadInput || !strings.Contains(said, "mqtt.spool_mb") {
			t.Errorf("%s: exit %d: %s", command, code, said)
		}
	}
}

func TestCheckProbeNamesAMissingPort(t *testing.T) {
	port := filepath.Join(t.TempDir(), "ttyGone")
	code, report := checkFile(t, initFile(t, "grate", "--board", "bench", "--device", port), "--probe")
	if code != exitFailed || len(report.Inputs) == 0 {
		t.Fatalf("exit %d, %+v", code, report)
	}
	if in := report.Inputs[0]; in.Value != nil || in.Unit != "t/h" || in.Quality != "fault" || !strings.Contains(in.Cause, "ttyGone") {
		t.Errorf("got %+v", in)
	}
}

func TestCheckProbeJudgesTheSensorsRange(t *testing.T) {
	f := &furnace.Furnace{Sensors: []furnace.Sensor{{Name: "o2", Max: 25}}}
	found := boards.Finding{Channel: "o2"}
	found.Reading.Value = -1.9e25 // 123.456 with its words swapped
	if in := describeFinding(found, f); in.Quality != "out_of_range" || !strings.Contains(in.Cause, "order") {
		t.Errorf("got %+v", in)
	}
}

// Such files have always opened, and some commands can use them, so they are not refused.
func TestCheckAdvisesOnSettingsThatCannotWork(t *testing.T) {
	builtIn, page := mustSucceed(t, "init", "grate"), mustSucceed(t, "init", "grate", "--throughput", "20")
	for _, c := range []struct{ text, advice string }{
		{builtIn, ""},
		{page, ""},
		{strings.Replace(builtIn, "low_o2 = 3 ", "low_o2 = 4.9 ", 1), ""},
		{strings.Replace(builtIn, "low_o2 = 3 ", "low_o2 = 5 ", 1), "setpoints.o2.min: 5 is not above protection.low_o2, 5:"},
		{page + "\n[protection]\nlow_o2 = 7\n", "is not above protection.low_o2, 7:"},
		{"period = '500ms'\n" + page, "period: the simulated plant moves 1s a cycle, so run and sim refuse 500ms"},
		{"period = '500ms'\n" + mustSucceed(t, "init", "grate", "--throughput", "20", "--board", "bench"), ""},
	} {
		code, report := checkFile(t, simFile(t, "site.toml", c.text))
		if code != exitGood || len(report.Advice) != min(len(c.advice), 1) || !strings.Contains(strings.Join(report.Advice, ""), c.advice) {
			t.Errorf("exit %d with %v and the advice %q, want %q", code, report.Mistakes, report.Advice, c.advice)
		}
	}
}

func TestCheckAdvisesOnAirsInPercent(t *testing.T) {
	code, report := checkFile(t, simSites+"smallest.toml")
	if code != exitGood || len(report.Advice) != 1 || !strings.Contains(report.Advice[0], "the flow of underfire, overfire is not known") {
		t.Errorf("exit %d with the advice %q", code, report.Advice)
	}
}
