package state

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/site"
	"stoker/internal/store/durable"
	"stoker/internal/testenv"
	"stoker/loops"
	"stoker/sim"
)

var quiet = slog.New(slog.DiscardHandler)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, dir string, log *slog.Logger) *Store {
	t.Helper()
	s, err := Open(dir, log)
	must(t, err)
	return s
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(testenv.Patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never happened: %s", what)
		}
	}
}

// line is a controller on a simulated grate, with a store.
type line struct {
	*Store
	controller *cycle.Controller
	backend    *sim.Backend
	readings   []hal.Reading
}

func start(t *testing.T, dir string, log *slog.Logger) *line {
	s, err := site.Builtin("grate")
	must(t, err)
	return startAt(t, s, dir, log)
}

func startAt(t *testing.T, s *site.Site, dir string, log *slog.Logger) *line {
	plant, err := sim.ForSite(s.Line, s.Control.Furnace, sim.Options{Seed: 1, Noise: true})
	must(t, err)
	l := &line{Store: open(t, dir, log), backend: sim.NewBackend(plant)}
	l.readings = make([]hal.Reading, len(l.backend.Inputs()))
	l.controller, err = cycle.New(s.Control, l.backend.Inputs(), l.backend.Outputs())
	must(t, err)
	l.controller.Restore(l.Load())
	return l
}

func (l *line) step(requests ...cycle.Request) loops.Mode {
	l.backend.Read(l.readings)
	record := l.controller.Step(cycle.Inputs{Readings: l.readings, Acknowledged: true, Requests: requests})
	l.backend.Write(l.controller.Commands())
	l.Offer(l.controller)
	return record.Mode
}

// fixture copies a directory that version 1 wrote.
func fixture(t *testing.T) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/v1")))
	return dir
}

func TestVersion1IsStillRead(t *testing.T) {
	want := cycle.Memory{
		Plant: "grate", Settled: true,
		Setpoints: []cycle.Named{{Name: "steam", Value: 90}}, SiteSetpoints: []cycle.Named{{Name: "steam", Value: 100}},
		Positions: []cycle.Named{{Name: "feed", Value: 29.5}},
		State:     []cycle.Named{{Name: "lhv", Value: 10.25}}, Drift: []cycle.Named{{Name: "lhv", Value: 0}},
	}
	if got := load(fixture(t), quiet); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

// The sample has made-up values in every field that is stored. Never edit it: every later release must read it whole.
func TestNoStoredFieldIsLost(t *testing.T) {
	content, err := durable.Load[json.RawMessage]("testdata/full/"+memoryFile, formatVersion)
	must(t, err)
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.DisallowUnknownFields()
	must(t, decoder.Decode(new(cycle.Memory)))
}

// The sample is of half an hour's simulated run, in which an operator set O2 to 7.5.
func TestAVersionTwoSiteKeepsWhatItLearnt(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/site2")))
	s, err := site.Load(filepath.Join(dir, "site.toml"))
	must(t, err)
	sample := load(dir, quiet)
	if len(sample.Learnt) == 0 {
		t.Fatalf("nothing is learnt in %+v", sample)
	}
	for restart := range 2 {
		l := startAt(t, s, dir, quiet)
		for range 120 { // too few to learn afresh
			l.step()
		}
		must(t, l.Close())
		got := load(dir, quiet)
		if !slices.Contains(got.Setpoints, cycle.Named{Name: "o2", Value: 7.5}) || len(got.Learnt) != len(sample.Learnt) {
			t.Fatalf("restart %d has %+v", restart, got)
		}
		for i, want := range sample.Learnt {
			if c := got.Learnt[i]; c.Sensor != want.Sensor || c.Watched < want.Watched || math.Abs(c.Usual-want.Usual) > 0.1*want.Usual {
				t.Errorf("restart %d has %+v, want %+v", restart, c, want)
			}
		}
	}
}

func TestFreshDirectoryThenRestart(t *testing.T) {
	var log bytes.Buffer
	dir := filepath.Join(t.TempDir(), "var", "line1")
	l := start(t, dir, slog.New(slog.NewTextHandler(&log, nil)))
	l.step(cycle.Request{Action: cycle.SetSetpoint, Name: "steam", Value: 90})
	for range 600 {
		l.step()
	}
	var want cycle.Memory
	l.controller.Remember(&want)
	must(t, l.Close())
	if got := load(dir, quiet); !reflect.DeepEqual(got, want) || got.Latch != "" || !got.Settled || log.Len() > 0 {
		t.Errorf("got %+v\nwant %+v\n%s", got, want, &log)
	}
}

func TestPowerCut(t *testing.T) {
	for name, c := range map[string]struct {
		damage func(whole []byte) []byte // nil removes the file
		cause  string
	}{
		"empty":     {func([]byte) []byte { return nil }, "empty"},
		"cut short": {func(b []byte) []byte { return b[:len(b)/2] }, "cut short"},
		"zeroed":    {func(b []byte) []byte { return make([]byte, len(b)) }, "garbled"},
		"altered":   {func(b []byte) []byte { return bytes.Replace(b, []byte(`:{"`), []byte(`:{"x`), 1) }, "checksum"},
		"newer":     {func(b []byte) []byte { return bytes.Replace(b, []byte(`:1,`), []byte(`:2,`), 1) }, "newer stoker"},
		"missing":   {nil, "is missing"},
	} {
		for file, loss := range map[string]string{latchFile: "latch is lost", memoryFile: "observer are lost"} {
			t.Run(name+"/"+file, func(t *testing.T) {
				t.Parallel()
				dir := fixture(t)
				path := filepath.Join(dir, file)
				content, err := os.ReadFile(path)
				must(t, err)
				must(t, os.Remove(path))
				if c.damage != nil {
					content = c.damage(content)
					must(t, os.WriteFile(path, content, 0o644))
				}

				var log bytes.Buffer
				l := start(t, dir, slog.New(slog.NewTextHandler(&log, nil)))
				mode := l.step()
				must(t, l.Close())
				if latchLost := file == latchFile; (mode == loops.Safe) != latchLost || (l.Load().Setpoints != nil) != latchLost {
					t.Errorf("started in %v with %+v", mode, l.Load())
				}
				if said := log.String(); !strings.Contains(said, loss) || !strings.Contains(said, c.cause) || strings.Count(said, "\n") != 1 {
					t.Errorf("log: %s", said)
				}
				aside := path + ".damaged-1"
				if name == "newer" {
					aside = path + ".newer-1"
				}
				if kept, err := os.ReadFile(aside); c.damage != nil && (err != nil || !bytes.Equal(kept, content)) {
					t.Errorf("kept %q, %v", kept, err)
				}
			})
		}
	}
}

func TestLostLatchHoldsUntilReset(t *testing.T) {
	for _, content := range []string{"", `{"version":2}`} {
		lostLatchHolds(t, content)
	}
}

func lostLatchHolds(t *testing.T, content string) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, latchFile), []byte(content), 0o644))
	load(dir, quiet) // a start that the next power cut ends before it writes
	for restart := range 3 {
		l := start(t, dir, quiet)
		if mode := l.step(); mode != loops.Safe {
			t.Errorf("restart %d is in %v", restart, mode)
		}
		if restart == 2 {
			l.step(cycle.Request{Action: cycle.Reset})
		}
		must(t, l.Close())
	}
	if got := load(dir, quiet).Latch; got != "" {
		t.Errorf("latch %q after the reset", got)
	}
}

func TestLatchIsSavedWithoutClose(t *testing.T) {
	dir := fixture(t)
	l := start(t, dir, quiet)
	defer l.Close()
	l.step(cycle.Request{Action: cycle.SetMode, Name: "safe"})
	eventually(t, "a latch on the disk", func() bool { return load(dir, quiet).Latch != "" })
}

func TestEachPartIsSavedAtItsOwnPace(t *testing.T) {
	s, began := newSaver(t.TempDir(), nil, quiet), time.Now()
	memory := func(latch string, steam, lhv float64) cycle.Memory {
		return cycle.Memory{Latch: latch, Settled: true, Setpoints: []cycle.Named{{Value: steam}}, State: []cycle.Named{{Value: lhv}}}
	}
	for _, step := range []struct {
		second          time.Duration
		offered, onDisk cycle.Memory
	}{
		{0, memory("", 100, 10), memory("", 100, 10)},
		{1, memory("trip", 90, 11), memory("trip", 100, 10)},
		{2, memory("trip", 90, 11), memory("trip", 90, 11)},
		{61, memory("", 90, 12), memory("", 90, 11)},
		{62, memory("", 90, 12), memory("", 90, 12)},
		{64, memory("", 80, math.NaN()), cycle.Memory{Setpoints: []cycle.Named{{Value: 80}}}},
	} {
		s.saveWhatIsDue(&step.offered, began.Add(step.second*time.Second))
		if got := load(s.dir, quiet); !reflect.DeepEqual(got, step.onDisk) {
			t.Errorf("second %d: the disk has %+v", step.second, got)
		}
	}
	must(t, s.lock.Close())
}

func TestAStationIsSavedAtOnceButNotATargetThatFollowsThePlant(t *testing.T) {
	s, began := newSaver(t.TempDir(), nil, quiet), time.Now()
	withheld := []cycle.Named{{Name: "ram", Value: 40}}
	for i, step := range []struct {
		station        cycle.NamedStation
		withheld       []cycle.Named
		driving, saved bool
	}{
		{cycle.NamedStation{Bias: 1}, nil, false, true}, {cycle.NamedStation{Bias: 2}, nil, false, true}, {cycle.NamedStation{Manual: true, Target: 40}, nil, false, true},
		{cycle.NamedStation{Manual: true, Target: 41}, nil, false, false}, {cycle.NamedStation{Manual: true}, withheld, false, true},
		{cycle.NamedStation{Manual: true, Target: 20}, nil, true, true},
	} {
		s.saveWhatIsDue(&cycle.Memory{Stations: []cycle.NamedStation{step.station}, WithheldFeed: step.withheld, Driving: step.driving}, began.Add(time.Duration(i)*changeInterval))
		if got := load(s.dir, quiet).Stations[0]; (got == step.station) != step.saved {
			t.Errorf("offered %+v, and the disk has %+v", step.station, got)
		}
	}
	must(t, s.lock.Close())
}

func TestAStationThatNoLongerFitsTheSiteIsLogged(t *testing.T) {
	dir, logged := t.TempDir(), new(bytes.Buffer)
	s := newSaver(dir, nil, quiet)
	must(t, s.finish(&cycle.Memory{Plant: "grate", Stations: []cycle.NamedStation{
		{Name: "primary_air", Unit: "Nm³/h", Manual: true, Target: 50000}, {Name: "renamed", Unit: "t/h", Manual: true},
		{Name: "feed", Unit: "%", Manual: true, Target: 50}, {Name: "secondary_air", Unit: "Nm³/h", Bias: 30000},
	}}))
	l := start(t, dir, slog.New(slog.NewTextHandler(logged, nil)))
	l.step()
	must(t, l.Close())
	for name, lost := range map[string]bool{"primary_air": false, "renamed": true, "feed": true, "secondary_air": true} {
		if strings.Contains(logged.String(), "actuator="+name) != lost {
			t.Errorf("%s, in the log: %s", name, logged)
		}
	}
}

func TestOneStokerToADirectory(t *testing.T) {
	dir := t.TempDir()
	first := open(t, dir, quiet)
	if _, err := Open(dir, quiet); err == nil || !strings.Contains(err.Error(), dir+" is in use by another stoker") {
		t.Errorf("second Open: %v", err)
	}
	must(t, first.Close())
	must(t, open(t, dir, quiet).Close())
}

func TestUnwritableDirectoryFailsUntilMended(t *testing.T) {
	t.Parallel()
	obstacle := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(obstacle, nil, 0o644))
	l := start(t, filepath.Join(obstacle, "state"), quiet)
	if mode := l.step(); mode == loops.Safe {
		t.Error("latched without a past")
	}
	eventually(t, "Failing", l.Failing)
	must(t, os.Remove(obstacle))
	eventually(t, "recovery", func() bool { return !l.Failing() })
	must(t, l.Close())
}

func TestOfferAllocatesNothing(t *testing.T) {
	l := start(t, t.TempDir(), quiet)
	must(t, l.Close()) // the worker's allocations would count
	for range 3 {
		l.step()
		l.mailbox.collect()
	}
	if n := testing.AllocsPerRun(100, func() { l.Offer(l.controller); l.Failing(); l.mailbox.collect() }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestMailboxGivesWholePostsInOrder(t *testing.T) {
	const posts = 20000
	box := newMailbox()
	go func() {
		for n := 1.0; n <= posts; n++ {
			m := box.draft()
			m.State, m.Drift = append(m.State[:0], cycle.Named{Value: n}), append(m.Drift[:0], cycle.Named{Value: n})
			box.post()
		}
	}()
	for last := 0.0; last < posts; {
		if m := box.collect(); m != nil {
			if m.State[0] != m.Drift[0] || m.State[0].Value < last {
				t.Fatalf("%+v after %v", m, last)
			}
			last = m.State[0].Value
		}
	}
}
