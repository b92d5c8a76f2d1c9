package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"stoker/boards"
	"stoker/internal/store/recording"
	"stoker/internal/study/replay"
)

// replayDocument is what replay --json prints.
type replayDocument struct {
	Identical    bool
	Cycles, Runs int
	Changed      []string
	SecondsIn    map[string]float64 `json:"seconds_in"`
	Events       []replay.Event
	Estimates    []struct {
		Name  string
		Value struct{ Mean float64 }
	}
	Sensors []struct {
		Bad     float64 `json:"seconds_bad"`
		Reading struct{ Mean float64 }
	}
}

func (d replayDocument) has(kind, name string) bool {
	return slices.ContainsFunc(d.Events, func(e replay.Event) bool { return e.Kind == kind && e.Name == name })
}

func mustSucceed(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if code := Main(args, &stdout, &stderr); code != exitGood {
		t.Fatalf("%v: exit %d: %s", args, code, &stderr)
	}
	return stdout.String()
}

func replayJSON(t *testing.T, args ...string) (d replayDocument) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustSucceed(t, append([]string{"replay", "--json"}, args...)...)), &d); err != nil {
		t.Fatal(err)
	}
	return d
}

// grateFile writes the built-in site.
func grateFile(t *testing.T) string {
	text, err := boards.Template("grate", "sim", "")
	if err != nil {
		t.Fatal(err)
	}
	return simFile(t, "site.toml", text)
}

func recordGrate(t *testing.T, args ...string) string {
	if testing.Short() {
		t.Skip("records for an hour")
	}
	dir := filepath.Join(t.TempDir(), "recording")
	mustSimulate(t, append([]string{"--plant", "grate", "--hours", "0.25", "--record", dir}, args...)...)
	return dir
}

func TestASimulationReplaysToTheSameCommands(t *testing.T) {
	dir := recordGrate(t, "--strategy", "pid", "--arith", "fixed", "--test-signal", "--setpoint", "steam=95",
		"--fault", "o2:open@1m+3m", "--fault", "bus:silent@6m+10s", "--operator", "manual@12m")
	d := replayJSON(t, grateFile(t), dir, "--strict")
	if !d.Identical || d.Cycles != 4501 || len(d.Changed) > 0 || !d.has("mode", "manual") || !d.has("alarm", "no_inputs") {
		t.Errorf("%+v", d)
	}
	sheet := mustSucceed(t, "replay", grateFile(t), dir)
	if !strings.Contains(sheet, "Identical") || !strings.Contains(sheet, "simulated") {
		t.Error(sheet)
	}
}

func TestARunReplaysToTheSameCommandsOverARestart(t *testing.T) {
	t.Setenv("STOKER_PANEL_TOKEN", "")
	state := t.TempDir()
	t.Run("first", func(t *testing.T) {
		url := runWithPanel(t, &runCmd{Listen: "127.0.0.1:0", Speed: new(1000.0), StateDir: state, Strategy: "mpc"})
		response, err := http.Post(url+"/api/command", "application/json", strings.NewReader(`{"action":"setpoint","name":"steam","value":97}`))
		if err != nil || response.Body.Close() != nil || response.StatusCode != http.StatusOK {
			t.Fatal(response, err)
		}
		postTraining(t, url, `{"action":"start","name":"co:open"}`, http.StatusOK)
		awaitPanel(t, url, "an open sensor in auto", func(s panelState) bool { return s.Quality["co"] == "fault" && s.Mode == "auto" })
	})
	t.Run("second", func(t *testing.T) {
		url := runWithPanel(t, &runCmd{Listen: "127.0.0.1:0", Speed: new(1000.0), StateDir: state, arithFlag: arithFlag{"fixed"}})
		awaitPanel(t, url, "auto", func(s panelState) bool { return s.Mode == "auto" })
	})
	if d := replayJSON(t, grateFile(t), state); !d.Identical || d.Runs != 2 || len(d.Changed) > 0 || d.SecondsIn["auto"] == 0 {
		t.Errorf("%+v", d)
	}
	recording, err := recording.Open(state)
	if err != nil {
		t.Fatal(err)
	}
	second := recording.Files[len(recording.Files)-1]
	if text := mustSucceed(t, "export", second, "--columns", "steam_setpoint", "--to", "1s"); !strings.Contains(text, ",0,97,shadow") {
		t.Errorf("the second run did not start from the saved setpoint: %s", text)
	}
}

func TestRunRecordsWhereItIsTold(t *testing.T) {
	state, elsewhere := t.TempDir(), t.TempDir()
	for _, where := range []string{"off", elsewhere} {
		mustSucceed(t, "run", "--plant", "sludge", "--listen", "off", "--for", "200ms", "--state-dir", state, "--record", where)
	}
	if holdsRecording(state) || !holdsRecording(elsewhere) {
		t.Errorf("in the state directory: %v; elsewhere: %v", holdsRecording(state), holdsRecording(elsewhere))
	}
}

func TestWhatIfSaysWhatChangedAndGoesOnInShadow(t *testing.T) {
	dir := recordGrate(t)
	text, _ := os.ReadFile(grateFile(t))
	if d := replayJSON(t, simFile(t, "commented.toml", string(text)+"# A remark.\n"), dir); !d.Identical || !slices.Equal(d.Changed, []string{"site"}) {
		t.Errorf("another file: %+v", d)
	}
	d := replayJSON(t, grateFile(t), dir, "--strategy", "pid")
	if d.Identical || !slices.Equal(d.Changed, []string{"strategy"}) || !d.has("parted", "") || d.SecondsIn["fallback"] > 0 || d.SecondsIn["shadow"] < 3600 {
		t.Errorf("another strategy: %+v", d)
	}
	if code, said := runWords("replay --strict --strategy pid " + grateFile(t) + " " + dir); code != exitFailed || !strings.Contains(said, "differ") {
		t.Errorf("--strict: exit %d: %s", code, said)
	}
}

// historianFile turns a simulation into a historian's export: other names and
// units, every 5 s, with bad samples and ten minutes missing. It returns the
// true means of steam and heat release over what is left.
func historianFile(t *testing.T) (path string, steam, heat float64) {
	if testing.Short() {
		t.Skip("simulates two hours")
	}
	truth := filepath.Join(t.TempDir(), "truth.csv")
	mustSimulate(t, "--plant", "grate", "--hours", "1", "--csv", truth)
	_, c := simColumns(t, truth)
	text, rows := "Timestamp;FIC101.PV;AI-7;TI-300;bed_dp_1;bed_dp_2;WF;GS;PA;SA\n", 0.0
	for i := 0; i < 3600; i += 5 {
		if i >= 1800 && i < 2400 {
			continue
		}
		flow := fmt.Sprint(c["steam_measured"][i] / 3.6)
		if i >= 600 && i < 660 {
			flow = "Bad"
		}
		text += fmt.Sprintf("2026-03-01 12:%02d:%02d;%s;%v;%v;%v;%v;%v;%v;%v;%v\n", i/60, i%60, flow, c["o2_measured"][i], c["furnace_temp_measured"][i]+273.15,
			c["bed_dp_1_measured"][i], c["bed_dp_2_measured"][i], c["feed_position"][i], c["grate_speed_position"][i], c["primary_air_position"][i], c["secondary_air_position"][i])
		steam, heat, rows = steam+c["steam"][i], heat+c["heat_release"][i], rows+1
	}
	return simFile(t, "export.csv", text), steam / rows, heat / rows
}

const grateTags = `version = 1
[map]
steam = "wrong"
o2 = "AI-7"
furnace_temp = "TI-300 * 1 - 273.15"
feed = "WF"
grate_speed_position = "GS"
primary_air = "PA"
secondary_air = "SA"
tertiary_air = "const:8000"
burner = "const:0"
`

func TestAHistoriansExportReplaysInShadow(t *testing.T) {
	path, steam, heat := historianFile(t)
	for _, between := range []string{"interpolate", "hold"} {
		out := filepath.Join(t.TempDir(), "out.csv")
		d := replayJSON(t, grateFile(t), path, "--map-file", simFile(t, "tags.toml", grateTags), "--map", "steam=FIC101.PV*3.6", "--between", between, "--csv", out)
		if d.Identical || d.Runs != 2 || d.Cycles != 3000 || d.SecondsIn["shadow"] != 3000 || d.Sensors[0].Bad != 60 || d.Sensors[2].Bad != 0 {
			t.Errorf("%s: %+v", between, d)
		}
		if got := d.Sensors[0].Reading.Mean; math.Abs(got-steam) > 0.3 {
			t.Errorf("%s: steam %v, truly %v", between, got, steam)
		}
		if got := d.Estimates[1]; got.Name != "heat_release" || math.Abs(got.Value.Mean/heat-1) > 0.01 {
			t.Errorf("%s: estimate %v, truly %v", between, got, heat)
		}
		text, _ := os.ReadFile(out)
		rows := strings.Split(string(text), "\n")
		held := strings.Split(rows[1], ",")[2] == strings.Split(rows[2], ",")[2]
		if len(rows) != 3002 || !strings.HasPrefix(rows[1801], "2026-03-01T12:40:00.000") || held != (between == "hold") {
			t.Errorf("%s: %d rows, held %v, after the gap %s", between, len(rows), held, rows[1801])
		}
	}
}

func TestExportTakesARangeAndReplaysWithoutAMap(t *testing.T) {
	dir, out := recordGrate(t), filepath.Join(t.TempDir(), "out.csv")
	rows := strings.Fields(mustSucceed(t, "export", dir, "--from", "10m", "--to", "11m", "--columns", "o2,steam"))
	if len(rows) != 61 || rows[0] != "time,plant_time,o2,steam,mode" || strings.Split(rows[1], ",")[1] != "600" {
		t.Fatalf("%d rows: %q", len(rows), rows[:2])
	}
	wall, _, _ := strings.Cut(rows[1], ",")
	mustSucceed(t, "export", dir, "--from", wall, "--csv", out)
	if d := replayJSON(t, grateFile(t), out); d.Cycles != 4501-600 || d.Runs != 1 {
		t.Errorf("%+v", d)
	}
}

func TestReplayAndExportRefuseBadInputAndLoseNothing(t *testing.T) {
	dir, site, kept := recordGrate(t, "--hours", "0.01"), grateFile(t), simFile(t, "kept.csv", "kept")
	data := simFile(t, "data.csv", "time,steam,FIC\n0,1,2\n1,2,3\n2,3,4\n")
	files, _ := filepath.Glob(filepath.Join(dir, "*.rec"))
	names := strings.NewReplacer("SITE", site, "DIR", dir, "FILE", files[0], "DATA", data, "KEPT", kept, "EMPTY", t.TempDir(),
		"OTHER", simFile(t, "sludge.toml", mustSucceed(t, "init", "sludge")), "NEWER", simFile(t, "map.toml", "version = 2"))
	for words, want := range map[string]string{
		"replay OTHER DIR --csv KEPT":               "the recording is of a grate",
		"replay SITE DIR --strategy no --csv KEPT":  "pid",
		"replay SITE DIR --map steam=FIC":           "leave out --map",
		"replay SITE DIR --csv FILE":                "would overwrite",
		"replay SITE EMPTY":                         "holds no recording",
		"replay SITE DATA --csv KEPT":               "--map o2=TAG",
		"replay SITE DATA --map stem=FIC":           `no input "stem"`,
		"replay SITE DATA --map o2":                 "TAG*SCALE",
		"replay SITE DATA --map o2=AI7":             "AI7",
		"replay SITE DATA --map-file NEWER":         "newer stoker",
		"export DATA":                               "not a recording",
		"export DIR --columns stem --csv KEPT":      "steam",
		"export DIR --from 5h --csv KEPT":           "the recording runs from",
		"export DIR --from yesterday":               "2026-03-01T14:00",
		"export DIR --csv FILE":                     "would overwrite",
		"sim --plant grate --record DIR --csv KEPT": "already holds a recording",
	} {
		if code, said := runWords(names.Replace(words)); code != exitBadInput || !strings.Contains(said, want) {
			t.Errorf("%s: exit %d: %s", words, code, said)
		}
	}
	if text, _ := os.ReadFile(kept); string(text) != "kept" || !replayJSON(t, site, dir).Identical {
		t.Error("a refused command has written to a file")
	}
}
