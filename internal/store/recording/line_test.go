package recording_test

import (
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/internal/study/replay"
	"stoker/sim"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

// line is a recorded controller on a simulated plant.
type line struct {
	*recording.Recorder
	t          testing.TB
	site       *site.Site
	controller *cycle.Controller
	backend    *sim.Backend
	in         cycle.Inputs
	now        time.Time
	broken     string    // an input that reads as a fault
	steam      []float64 // the first input, as the plant gave it
}

func builtin(t testing.TB, plant string) *site.Site {
	s, err := site.Builtin(plant)
	check(t, err)
	return s
}

// versionTwo is a grate of a one-page site file.
func versionTwo(t testing.TB) *site.Site {
	s, err := site.Load("testdata/site2.toml")
	check(t, err)
	return s
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newLine(t testing.TB, name string, overlay recording.Overlay, dir string, size int64) *line {
	return lineAt(t, builtin(t, name), overlay, dir, size)
}

func lineAt(t testing.TB, s *site.Site, overlay recording.Overlay, dir string, size int64) *line {
	plant, err := sim.ForSite(s.Line, s.Control.Furnace, sim.Options{Seed: 7, Noise: true, RandomWaste: true})
	check(t, err)
	l := &line{t: t, site: s, backend: sim.NewBackend(plant), now: noon}
	l.in = cycle.Inputs{Readings: make([]hal.Reading, len(l.backend.Inputs())), Acknowledged: true}
	l.controller, err = cycle.New(overlay.On(l.site.Control), l.backend.Inputs(), l.backend.Outputs())
	check(t, err)
	run := l.site.Run("test", l.backend)
	run.Overlay = overlay
	l.Recorder = recording.NewRecorder(recording.Settings{Dir: dir, Size: size, Flush: time.Minute}, run, l.controller)
	return l
}

// cycle runs once, and leaves the disk alone.
func (l *line) cycle() {
	l.backend.Read(l.in.Readings)
	if i := slices.Index(l.backend.Inputs(), l.broken); i >= 0 {
		l.in.Readings[i] = hal.Reading{Value: math.NaN(), Quality: hal.Fault, Age: 1234567 * time.Microsecond}
	}
	l.in.StorageFailed = l.Failing()
	l.Add(l.now, l.in, l.controller.Step(l.in))
	l.backend.Write(l.controller.Commands())
	l.in.Requests, l.in.Late, l.now = nil, false, l.now.Add(time.Second)
}

// run makes the requests and lets some cycles pass, on a disk that keeps up.
func (l *line) run(cycles int, requests ...cycle.Request) {
	l.in.Requests = requests
	for range cycles {
		l.cycle()
		l.steam = append(l.steam, l.in.Readings[0].Value)
		check(l.t, l.Write())
	}
}

func open(t testing.TB, path string) *recording.Recording {
	t.Helper()
	recording, err := recording.Open(path)
	check(t, err)
	return recording
}

func (l *line) replay(path string) *replay.Summary {
	l.t.Helper()
	summary, err := replay.Recording(open(l.t, path), replay.Options{Site: l.site, Stoker: "test"})
	check(l.t, err)
	return summary
}

func events(s *replay.Summary, kind string) (names []string) {
	for _, e := range s.Events {
		if e.Kind == kind {
			names = append(names, e.Name)
		}
	}
	return names
}

func rewrite(t testing.TB, path string, change func([]byte) []byte) {
	data, err := os.ReadFile(path)
	check(t, err)
	check(t, os.WriteFile(path, change(data), 0o644))
}
