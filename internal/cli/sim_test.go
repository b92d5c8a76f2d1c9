package cli

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"stoker/boards"
)

func simulate(args ...string) (code int, stdout, stderr string) {
	var out, errs strings.Builder
	code = Main(append([]string{"sim"}, args...), &out, &errs)
	return code, out.String(), errs.String()
}

func mustSimulate(t *testing.T, args ...string) string {
	t.Helper()
	code, stdout, stderr := simulate(args...)
	if code != exitGood || stderr != "" {
		t.Fatalf("sim %v: exit %d: %s", args, code, stderr)
	}
	return stdout
}

func simFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// simColumns returns a CSV file's header and its columns of numbers.
func simColumns(t *testing.T, path string) ([]string, map[string][]float64) {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	columns := map[string][]float64{}
	for _, row := range rows[1:] {
		for i, name := range rows[0] {
			if v, err := strconv.ParseFloat(row[i], 64); err == nil {
				columns[name] = append(columns[name], v)
			}
		}
	}
	return rows[0], columns
}

// simDocument is what scripts rely on.
type simDocument struct {
	RMS, IAE, Peak, Min, Max, Mean, Final, Setpoints map[string]float64

	EstimateRMS      map[string]float64 `json:"estimate_rms"`
	SecondsIn        map[string]int     `json:"seconds_in"`
	NOxExcess        *float64           `json:"nox_excess"`
	SecondsUnderTemp *int               `json:"seconds_under_temp"`
	Travel           float64
	Digest           string
}

func simJSON(t *testing.T, args ...string) (d simDocument) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustSimulate(t, append(args, "--json")...)), &d); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestSimJSONAgreesWithItsCSV(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.csv")
	d := simJSON(t, "--plant", "grate", "--hours", "0.25", "--vary", "burn_rate=0.9", "--vary", "air_gain=1.02", "--csv", path)
	if len(d.IAE) != 3 || len(d.Peak) != 3 || len(d.Min) != 15 || len(d.Max) != 15 || len(d.Mean) != 15 || len(d.Final) != 15 ||
		d.NOxExcess == nil || d.SecondsUnderTemp == nil || d.Travel <= 0 || d.Digest == "" || d.SecondsIn["auto"] != 900 {
		t.Errorf("fields are missing: %+v", d)
	}
	_, columns := simColumns(t, path)
	for _, c := range []struct {
		signal, against string
		reported        float64
	}{{"steam", "steam_setpoint", d.RMS["steam"]}, {"lhv", "lhv_estimate", d.EstimateRMS["lhv"]}} {
		sum := 0.0
		for i, v := range columns[c.signal] {
			sum += math.Pow(v-columns[c.against][i], 2)
		}
		if rms := math.Sqrt(sum / 900); math.Abs(rms-c.reported) > 1e-4 {
			t.Errorf("rms of %s against %s: %g from the CSV, %g reported", c.signal, c.against, rms, c.reported)
		}
	}
}

func TestSimTableSaysSimulatedAndFitsATerminal(t *testing.T) {
	table := mustSimulate(t, "--plant", "grate", "--strategy", "pid", "--scenario", "wet-load", "--hours", "0.1", "--seed", "7", "--vary", "dry_rate=0.7")
	for _, want := range []string{"simulated grate under pid: scenario wet-load, seed 7, 0.1 h", "dry_rate × 0.7", "t/h", "MJ/kg", "auto 360 s"} {
		if !strings.Contains(table, want) {
			t.Errorf("no %q in:\n%s", want, table)
		}
	}
	for _, plant := range boards.Plants() {
		table += mustSimulate(t, "--plant", plant, "--hours", "0.1")
	}
	for line := range strings.Lines(table) {
		if len([]rune(line)) > 80 {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestSimHoldsTheSitesSetpointsUnlessTold(t *testing.T) {
	d := simJSON(t, "--site", "testdata/grate_at_low_o2.toml", "--strategy", "pid", "--hours", "0.1", "--scenario", "steam-dip", "--setpoint", "steam=95")
	if math.Abs(d.Mean["o2"]-7.5) > 0.1 || d.RMS["o2"] > 0.2 || d.Setpoints["steam"] != 95 {
		t.Errorf("setpoints %v, mean o2 %g, rms %v", d.Setpoints, d.Mean["o2"], d.RMS)
	}
}

func TestSimOpenLoopReproducesTheTrace(t *testing.T) {
	for _, plant := range boards.Plants() {
		t.Run(plant, func(t *testing.T) { replayTrace(t, plant) })
	}
}

func replayTrace(t *testing.T, plant string) {
	trace := "../../sim/testdata/" + plant + ".csv"
	path := filepath.Join(t.TempDir(), "out.csv")
	mustSimulate(t, "--plant", plant, "--inputs", trace, "--csv", path)
	wantHeader, want := simColumns(t, trace)
	header, got := simColumns(t, path)
	if !slices.Equal(header, wantHeader) {
		t.Fatalf("header %v, want %v", header, wantHeader)
	}
	for name, column := range want {
		tolerance := 0.02 * (slices.Max(column) - slices.Min(column))
		if !slices.EqualFunc(got[name], column, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
			t.Errorf("%s is off by more than %g", name, tolerance)
		}
	}
}

func TestSimWarnsOfAMisspeltColumn(t *testing.T) {
	code, stdout, stderr := simulate("--plant", "grate", "--inputs", simFile(t, "in.csv", "time,fead\n0,30\n60,30\n"), "--csv", "-")
	if code != exitGood || !strings.Contains(stderr, `"fead"`) || strings.Count(stdout, "\n") != 3 {
		t.Errorf("exit %d\nstdout: %s\nstderr: %s", code, stdout, stderr)
	}
}

func TestSimRefusesBadInputAndLosesNothing(t *testing.T) {
	const text = "time,feed\n0,30\n"
	kept := simFile(t, "kept.csv", text)
	alias := filepath.Join(t.TempDir(), "alias.csv")
	if err := os.Link(kept, alias); err != nil {
		t.Fatal(err)
	}
	grate := func(args ...string) []string { return append([]string{"--plant", "grate", "--csv", kept}, args...) }
	other := simFile(t, "other.csv", "time,feed\n0,lots\n")
	for want, args := range map[string][]string{
		"--plant grate":         {},
		"grate":                 {"--plant", "kiln"},
		"pid":                   grate("--strategy", "guess"),
		"it has waste":          grate("--scenario", "flood"),
		"more than 0, not 0":    grate("--hours", "0"),
		"more than 0, not NaN":  grate("--hours", "NaN"),
		"such as burn_rate=0.8": grate("--vary", "burn_rate"),
		"names dry_rate twice":  grate("--vary", "dry_rate=1", "--vary", "dry_rate=2"),
		"it has burn_rate":      grate("--vary", "nox_rate=2"),
		"from 0.1 to 10":        grate("--vary", "burn_rate=-1"),
		"such as steam=90":      grate("--setpoint", "steam=high"),
		"cannot read the site":  grate("--site", kept+".toml"),
		"cannot read the input": grate("--inputs", kept+".none"),
		"line 2: feed":          grate("--inputs", other),
		"leave out --strategy":  grate("--inputs", other, "--strategy", "pid"),
		"would overwrite":       grate("--inputs", alias),
		"which this run reads":  grate("--site", kept),
		"cannot create the CSV": {"--plant", "grate", "--inputs", kept, "--csv", filepath.Join(kept, "out.csv")},
		"share standard output": {"--plant", "grate", "--csv", "-", "--json"},
	} {
		if code, stdout, stderr := simulate(args...); code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("sim %v: exit %d, stdout %q, stderr %q; want exit 2 and %q", args, code, stdout, stderr, want)
		}
	}
	if after, err := os.ReadFile(kept); err != nil || string(after) != text {
		t.Errorf("a refused run changed the file: %q, %v", after, err)
	}
}

type simFullDisk struct{}

func (simFullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestSimFailsWhenTheCSVCannotBeWritten(t *testing.T) {
	var stderr strings.Builder
	code := Main([]string{"sim", "--plant", "grate", "--csv", "-"}, simFullDisk{}, &stderr)
	if code != exitFailed || !strings.Contains(stderr.String(), "incomplete: no space left") {
		t.Errorf("exit %d: %s", code, &stderr)
	}
}
