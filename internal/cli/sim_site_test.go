package cli

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"stoker/internal/site"
)

const simSites = "../../sim/testdata/sites/"

func TestTheFleetNeedsNoFile(t *testing.T) {
	args := []string{"--strategy", "plc", "--plc", "pi", "--hours", "0.2"}
	table := mustSimulate(t, append(args, "--plant", "fleet", "--furnace", "3")...)
	if fromFile := mustSimulate(t, append(args, "--site", simSites+"fleet3.toml")...); fromFile != table {
		t.Errorf("from its site file:\n%s\nwithout:\n%s", fromFile, table)
	}
	if !strings.Contains(table, "simulated grate (furnace 3) under PLC pi: scenario day") {
		t.Errorf("the heading of:\n%s", table)
	}
	if other := mustSimulate(t, append(args, "--site", simSites+"fleet3.toml", "--furnace", "4")...); !strings.Contains(other, "(furnace 4)") || !strings.Contains(other, "dp_4") {
		t.Errorf("another number on the same layout:\n%s", other)
	}
}

func TestSimDrivesASitesOwnPlantInOpenLoop(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.csv")
	mustSimulate(t, "--site", simSites+"smallest.toml", "--inputs", simFile(t, "in.csv", "time,overfire,FT101\n0,70,\n600,70,\n"), "--csv", path)
	_, columns := simColumns(t, path)
	if o2 := columns["AT102"]; len(o2) != 2 || o2[1] < o2[0]+0.5 {
		t.Errorf("more air takes O2 through %v", o2)
	}
}

func TestFurnaceFlagsAreChecked(t *testing.T) {
	for want, line := range map[string]string{
		"counts from 1":             "sim --plant fleet --furnace 0",
		"from 1 to 1000000":         "rig --device tcp://127.0.0.1:0 --for 1ms --furnace 1000001",
		"acc or pi":                 "run --for 1ms --listen off --plant fleet --plc fuzzy",
		"brings its own site":       "sim --plant fleet --site " + simSites + "smallest.toml",
		"day, turndown, rain, aged": "sim --plant fleet --scenario waste",
		"no PLC to score":           "sim --plant grate --strategy plc",
		"no number and no PLC":      "sim --plant sludge --furnace 2",
		"none to record":            "sim --plant fleet --strategy plc --operator manual@1m",
		"or --site FILE":            "rig --device tcp://127.0.0.1:0",
	} {
		var said strings.Builder
		if code := Main(strings.Fields(line), &said, &said); code != exitBadInput || !strings.Contains(said.String(), want) {
			t.Errorf("%s: exit code %d, want a word of %q:\n%s", line, code, want, &said)
		}
	}
}

func TestRigServesASitesOwnPlant(t *testing.T) {
	var said strings.Builder
	code := Main(strings.Fields("rig --device tcp://127.0.0.1:0 --for 10ms --site "+simSites+"largest.toml"), &said, &said)
	for _, want := range []string{"Simulated grate (furnace 1), scenario day", "Its PLC, acc, drives", "main_steam 3"} {
		if code != exitGood || !strings.Contains(said.String(), want) {
			t.Errorf("exit code %d, want %q:\n%s", code, want, &said)
		}
	}
}

func TestAVersion1SiteThatDoesNotFitIsWarnedOf(t *testing.T) {
	const path = "testdata/small_sludge_v1.toml"
	for _, line := range []string{"sim --hours 0.01 --site ", "rig --device tcp://127.0.0.1:0 --for 1ms --site ", "run --for 10ms --listen off --json "} {
		var stdout, stderr strings.Builder
		code := Main(strings.Fields(line+path), &stdout, &stderr)
		for _, want := range []string{"does not fit the built-in sludge, which is simulated in its place", "feed is nominally 880 kg/h, but 1100", "version 2 site file"} {
			if code != exitGood || !strings.Contains(stderr.String(), want) {
				t.Errorf("%s: exit code %d, want %q:\n%s", line, code, want, &stderr)
			}
		}
	}
}

func TestWhatCountsAsAMisfit(t *testing.T) {
	s, err := site.Builtin("grate")
	if err != nil {
		t.Fatal(err)
	}
	builtin := s.Control.Furnace
	f := *builtin
	f.Setpoints, f.Actuators = slices.Clone(f.Setpoints), slices.Clone(f.Actuators)
	f.Setpoints[0].Value, f.Actuators[0].Nominal, f.Actuators[1].High = 80, 33, 20
	if found := misfits(&f, builtin); found != nil {
		t.Errorf("part load, a small correction and a narrower range: %q", found)
	}
	f.Setpoints[0].Nominal, f.Setpoints[2].Value, f.Actuators[1].High = 40, 2.5, 100
	found := strings.Join(misfits(&f, builtin), "\n")
	for _, want := range []string{"full load is 40 t/h", "bed_height_1 is to be held at 2.5 m", "grate_speed goes from 3 to 100"} {
		if !strings.Contains(found, want) {
			t.Errorf("no %q in:\n%s", want, found)
		}
	}
}
