package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"stoker/internal/study/bench"
)

func benchmark(args ...string) (code int, stdout, stderr string) {
	var out, errs strings.Builder
	code = Main(append([]string{"bench"}, args...), &out, &errs)
	return code, out.String(), errs.String()
}

func TestBenchAgreesWithSim(t *testing.T) {
	report := filepath.Join(t.TempDir(), "report.html")
	code, stdout, stderr := benchmark("--scenario", "fuel-pulse", "--strategy", "pid", "--seeds", "4", "--json", "--strict", "--report", report)
	var result bench.Result
	if err := json.Unmarshal([]byte(stdout), &result); err != nil || code != exitGood || !strings.Contains(stderr, "1 of 1 trials") {
		t.Fatalf("exit %d, %v: %s", code, err, stderr)
	}
	alone := mustSimulate(t, "--plant", "fluidbed", "--scenario", "fuel-pulse", "--strategy", "pid", "--seed", "4")
	if result.Met != 2 || !strings.Contains(alone, result.Trials[0].Digest) {
		t.Errorf("%d targets met with digest %s, but sim says\n%s", result.Met, result.Trials[0].Digest, alone)
	}
	if page, err := os.ReadFile(report); err != nil || !strings.Contains(string(page), "2 of 2 targets met") {
		t.Errorf("the report lacks the verdict: %v", err)
	}
}

func TestOnlyAStrictBenchFailsOnAMiss(t *testing.T) {
	missed := &bench.Result{Missed: 1, Targets: make([]bench.Target, 3)}
	if err := (&benchCmd{Strict: true}).verdict(missed); err == nil || err.Error() != "1 of 3 targets missed" {
		t.Errorf("with --strict: %v", err)
	}
	if err := (&benchCmd{}).verdict(missed); err != nil {
		t.Errorf("without --strict: %v", err)
	}
}

func TestBenchRefusesBadFlagsBeforeItRuns(t *testing.T) {
	for want, args := range map[string][]string{
		`no plant "kiln" to run; choose from grate`:      {"--plant", "kiln"},
		`no strategy "nox" to run; choose from pid, lqr`: {"--plant", "grate", "--strategy", "nox"},
		`no scenario "steam-dip" to run`:                 {"--strategy", "nox", "--scenario", "steam-dip"},
		"from 1 to 1000000, not 0":                       {"--furnace", "0-2"},
		"those of the fleet":                             {"--plant", "sludge", "--furnace", "2"},
		`not "5-1"`:                                      {"--seeds", "5-1"},
		"at most 1000 seeds":                             {"--seeds", "0-18446744073709551615"},
		"cannot write":                                   {"--report", filepath.Join(t.TempDir(), "absent", "report.html")},
	} {
		if code, stdout, stderr := benchmark(args...); code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%v: exit %d, %q; want %q", args, code, stderr, want)
		}
	}
}

func TestSeedsAreNumbersAndRanges(t *testing.T) {
	if got, err := parseSeeds([]string{"7", "1-3", "2"}); err != nil || !slices.Equal(got, []uint64{7, 1, 2, 3}) {
		t.Errorf("got %v, %v", got, err)
	}
}
