package cli

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"stoker/boards"
	"stoker/internal/testenv"
)

func designEdited(t *testing.T, plant string, flags []string, changes ...string) (code int, stdout, stderr string) {
	t.Helper()
	text, err := boards.Template(plant, "sim", "")
	if err != nil {
		t.Fatal(err)
	}
	var out, errs bytes.Buffer
	path := simFile(t, "site.toml", testenv.Override(t, text, changes...))
	code = Main(append([]string{"design", path}, flags...), &out, &errs)
	return code, out.String(), errs.String()
}

func TestDesignMeetsThePrescribedDecay(t *testing.T) {
	slowest := func(changes ...string) float64 {
		code, stdout, stderr := designEdited(t, "grate", []string{"--json"}, changes...)
		var d design
		if err := json.Unmarshal([]byte(stdout), &d); code != exitGood || err != nil || len(d.Margins) != 4 {
			t.Fatalf("exit %d, %v: %s%s", code, err, stdout, stderr)
		}
		return d.Poles[0].TimeConstant
	}
	if usual, hurried := slowest(), slowest("lqr.decay = 1400"); usual < 1400 || hurried > 1400 {
		t.Errorf("slowest pole: %.0f s as it comes, %.0f s when 1400 s is prescribed", usual, hurried)
	}
}

func TestDesignNamesWhatCannotWork(t *testing.T) {
	code, _, stderr := designEdited(t, "grate", nil, "lqr.decay = 10")
	if code != exitBadInput || !strings.Contains(stderr, "design of lqr") || strings.Contains(stderr, "x[") {
		t.Errorf("exit %d: %s", code, stderr)
	}
}

func TestDesignPrintsEveryPart(t *testing.T) {
	_, stdout, _ := designEdited(t, "grate", nil)
	for _, part := range []string{"Operating point", "moisture change", "closed-loop poles", "Margins"} {
		if !strings.Contains(stdout, part) {
			t.Errorf("no %q in\n%s", part, stdout)
		}
	}
}

func TestAPageFromInitIsCheckedAndItsAssumptionsShown(t *testing.T) {
	for _, board := range []string{"sim", "bench", "rpi4"} {
		path := initFile(t, "grate", "--size", "12", "--sections", "2", "--zones", "5", "--board", board)
		if code, report := checkFile(t, path); code != exitGood {
			t.Fatalf("%s: %v", board, report.Mistakes)
		}
		for _, strategy := range []string{"lqr", "acc", "pid", "mpc"} {
			stdout := mustSucceed(t, "design", path, "--strategy", strategy)
			for _, part := range []string{"air_5", "Assumed", "stroke = 120", "\n  " + strategy, "Margins"} {
				if !strings.Contains(stdout, part) {
					t.Errorf("no %q in\n%s", part, stdout)
				}
			}
			if board != "sim" {
				break
			}
		}
	}
}

func TestInitRefusesALayoutPastTheLimits(t *testing.T) {
	for line, want := range map[string]string{
		"init grate --zones 13":       "zones must be from 1 to 12, not 13",
		"init grate --sections 0":     "--sections must be more than 0",
		"init grate --throughput NaN": "throughput must be from 0.05 to 150",
		"init sludge --zones 2":       "only a grate has sections and zones",
	} {
		if code, said := runWords(line); code != exitBadInput || !strings.Contains(said, want) {
			t.Errorf("%s: exit %d: %s", line, code, said)
		}
	}
}
