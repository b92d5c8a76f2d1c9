package site_test

import (
	"math"
	"os"
	"regexp"
	"slices"
	"testing"

	"stoker/boards"
	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/daemon"
	"stoker/loops"
	"stoker/sim"
)

func template(t testing.TB, plant, board string) []byte {
	text, err := boards.Template(plant, board, "")
	if err != nil {
		t.Fatal(err)
	}
	return []byte(text)
}

// soundFiles are a version 1 file for each plant, and then a version 2 file for each.
func soundFiles(t testing.TB) (files [][]byte) {
	for _, plant := range boards.Plants() {
		files = append(files, template(t, plant, boards.Sim))
	}
	for _, plant := range boards.Plants() {
		page, err := os.ReadFile("testdata/v2/" + plant + ".toml")
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, page)
	}
	return files
}

func TestTemplatesReachAuto(t *testing.T) {
	for i, text := range soundFiles(t) {
		if mode := control(t, text); mode != loops.Auto {
			t.Errorf("file %d ends in %v, so fuzzing it would not try its strategy", i, mode)
		}
	}
}

// FuzzSite takes any text as far as it is accepted.
func FuzzSite(f *testing.F) {
	for _, text := range soundFiles(f) {
		f.Add(text)
	}
	for _, plant := range boards.Plants() {
		f.Add(template(f, plant, boards.Bench))
	}
	f.Fuzz(func(t *testing.T, text []byte) { control(t, text) })
}

var number = regexp.MustCompile(`= (-?\d[\d.]*)`)

// FuzzSiteNumber changes one number of a sound file, and so gets past the
// syntax, where most of FuzzSite's attempts end.
func FuzzSiteNumber(f *testing.F) {
	f.Add(uint8(0), uint16(3), "0")
	f.Add(uint8(0), uint16(20), "1e-300")
	f.Add(uint8(3), uint16(9), "1e7")
	files := soundFiles(f)
	f.Fuzz(func(t *testing.T, file uint8, which uint16, value string) {
		text := files[int(file)%len(files)]
		numbers := number.FindAllSubmatchIndex(text, -1)
		at := numbers[int(which)%len(numbers)]
		control(t, slices.Concat(text[:at[2]], []byte(value), text[at[3]:]))
	})
}

// control runs a site on the simulated plant, whatever its wiring, so it opens
// no device. It returns the last mode, which is shadow for a site that is refused.
func control(t *testing.T, text []byte) (mode loops.Mode) {
	s, err := daemon.WithModel("").Parse("site.toml", text)
	if err != nil {
		return loops.Shadow
	}
	f := s.Control.Furnace
	plant, err := sim.New(f.Type, sim.Options{Seed: 1, Noise: true})
	if err != nil {
		t.Fatal(err)
	}
	cycles := 400 // long enough to reach auto
	if f.Version > 1 {
		plant, err = sim.ForSite(s.Line, f, sim.Options{Seed: 1, Noise: true})
		if err != nil {
			return loops.Shadow
		}
		cycles += 600 // which learns its instruments first
	}
	backend := sim.NewBackend(plant)
	s.Control.StartAuto = true
	c, err := cycle.New(s.Control, backend.Inputs(), backend.Outputs())
	if err != nil {
		return loops.Shadow
	}
	in := cycle.Inputs{Readings: make([]hal.Reading, len(backend.Inputs())), Acknowledged: true}
	for n := range cycles {
		backend.Read(in.Readings)
		mode = c.Step(in).Mode
		for i, command := range c.Commands() {
			name, low, high := backend.Outputs()[i], 0.0, float64(math.MaxUint16)
			if a := f.Actuator(name); a >= 0 {
				low, high = f.Actuators[a].Low, f.Actuators[a].High
			}
			if math.IsNaN(command.Value) || math.IsInf(command.Value, 0) || command.Write && (command.Value < low || command.Value > high) {
				t.Fatalf("cycle %d: %s is %+v", n+1, name, command)
			}
		}
		backend.Write(c.Commands())
	}
	return mode
}
