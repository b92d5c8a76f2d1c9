package cli

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"stoker/sim"
	"stoker/testbench"
)

func TestRigSaysWhereItListens(t *testing.T) {
	var said strings.Builder
	code := Main(strings.Fields("rig --plant grate --device tcp://127.0.0.1:0 --for 10ms"), &said, &said)
	if want := regexp.MustCompile(`(?s)tcp://127\.0\.0\.1:[1-9]\d*\nSimulated grate.*waiting  steam`); code != exitGood || !want.MatchString(said.String()) {
		t.Errorf("exit code %d:\n%s", code, &said)
	}
}

func TestRigRefusesBadInput(t *testing.T) {
	for flag, want := range map[string]string{
		"--plant=kiln":               "grate",
		"--speed=0":                  "above 0",
		"--speed=NaN":                "above 0",
		"--baud=19201":               "19200",
		"--parity=mark":              "even",
		"--scenario=flood":           "calm",
		"--vary=burn=2":              "burn_rate",
		"--fault=o2:stuck":           "open, frozen",
		"--warm-up=-1s":              "negative",
		"--device=udp://127.0.0.1:0": "tcp://HOST:PORT",
		"--device=" + filepath.Join(t.TempDir(), "absent"): "serial port",
	} {
		var said strings.Builder
		code := Main(append(strings.Fields("rig --plant grate --device tcp://127.0.0.1:0 --for 1ms"), flag), &said, &said)
		if code != exitBadInput || !strings.Contains(said.String(), want) {
			t.Errorf("%s: exit code %d, want a word of %q:\n%s", flag, code, want, &said)
		}
	}
}

func TestRigMeetsTheWasteOfTheTestbench(t *testing.T) {
	if testing.Short() {
		t.Skip("a long simulation")
	}
	for _, name := range sim.Names() {
		for _, scenario := range testbench.Scenarios(name) {
			t.Run(name+"/"+scenario, func(t *testing.T) {
				c := rigCmd{Plant: name, Scenario: scenario, Seed: 1}
				stage, err := c.stage(t.Output())
				if err != nil {
					t.Fatal(err)
				}
				trial, err := (&simCmd{Plant: name, Scenario: scenario, Strategy: "pid", Seed: 1, Hours: new(2.1)}).trial(nil)
				if err != nil {
					t.Fatal(err)
				}
				plant, second := stage.Plant, 0
				trial.Watch = func(s *testbench.Sample) error {
					for ; second < 3600+s.Time; second++ {
						stage.Advance(second-3600, func(string) {})
						plant.Step()
					}
					for i, d := range plant.Disturbances() {
						if got, want := plant.Waste()[i], s.Values[slices.Index(s.Names, d.Name)]; got != want {
							t.Fatalf("%s at %d s is %v, want %v", d.Name, s.Time, got, want)
						}
					}
					return nil
				}
				if _, err := testbench.Run(trial); err != nil {
					t.Fatal(err)
				}
			})
		}
	}
}
