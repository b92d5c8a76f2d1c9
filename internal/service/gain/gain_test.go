package gain

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"stoker/internal/site"
	"stoker/internal/study/compare"
	"stoker/internal/testenv"
	"stoker/internal/testenv/turns"
)

func someTurns(t *testing.T) turns.Line {
	s, err := site.Load(testenv.SiteFile(t, "sludge"))
	if err != nil {
		t.Fatal(err)
	}
	return turns.Line{Site: s, Hours: 32, Period: 5 * time.Second, Safe: [2]float64{7, 8}}
}

func awaitGain(t *testing.T, s *Comparison) *report {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if status := s.ask(); status.Last != nil {
			return status.Last
		}
	}
	t.Fatal("no result")
	return nil
}

func TestTheGainIsTheSameFromARecordingAndFromMemory(t *testing.T) {
	l, dir := someTurns(t), t.TempDir()
	l.Record(t, dir)
	f, controller := l.Site.Control.Furnace, l.Controller(t)
	unrecorded := OfRun(f, controller, l.Period.Seconds(), true)
	l.Each(controller, unrecorded.Add)
	for _, s := range []*Comparison{OfRecording(f, dir), unrecorded} {
		r := awaitGain(t, s)
		if r.Verdict != "Better under stoker: O2 spread." || math.Abs(r.Plant.Hours-15) > 0.01 || r.Stoker.Hours != 14 || math.Abs(r.Figures[0].Stoker-0.5) > 0.005 {
			t.Errorf("%+v", r)
		}
		if _, err := json.Marshal(s.ask()); err != nil {
			t.Error(err)
		}
	}
}

func TestTenPagesCauseOneComputationAndWaitForNone(t *testing.T) {
	s := OfRecording(nil, t.TempDir())
	var computations atomic.Int32
	disk := make(chan struct{})
	s.compare = func() (*compare.Result, error) {
		computations.Add(1)
		<-disk
		return nil, &compare.TooShort{}
	}
	var pages sync.WaitGroup
	for range 10 {
		pages.Go(func() {
			if !s.ask().Computing {
				t.Error("nothing is being computed")
			}
		})
	}
	pages.Wait()
	s.Close()
	close(disk)
	first := awaitGain(t, s)
	if again := s.ask(); again.Computing || again.Last != first || computations.Load() != 1 {
		t.Errorf("%d computations: %+v", computations.Load(), again)
	}
	s.due = time.Now()
	if again := s.ask(); !again.Computing || again.Last != first {
		t.Errorf("once it is old: %+v", again)
	}
}

func TestAComputationRestsAndStops(t *testing.T) {
	s := OfRecording(nil, t.TempDir())
	after := s.paced(t.Context())
	var rested time.Duration
	start := time.Now()
	for time.Since(start) < 200*time.Millisecond {
		before := time.Now()
		if err := after(0.5); err != nil {
			t.Fatal(err)
		}
		if took := time.Since(before); took > workSlice {
			rested += took
		}
	}
	if rested < time.Since(start)/2 || s.status.Progress != 0.5 {
		t.Errorf("it rested for %v of %v", rested, time.Since(start))
	}

	l, dir := someTurns(t), t.TempDir()
	l.Record(t, dir)
	s = OfRecording(l.Site.Control.Furnace, dir)
	s.Close()
	if r := awaitGain(t, s); r.Figures != nil {
		t.Error("it read on after the stop")
	}
}

func TestTheGainTellsAnEmptyRecordingFromABrokenOne(t *testing.T) {
	f, dir := someTurns(t).Site.Control.Furnace, filepath.Join(t.TempDir(), "recording")
	if r := awaitGain(t, OfRecording(f, dir)); r.Error != "" || len(r.Notes) != 1 {
		t.Errorf("%+v", r)
	}
	_ = os.Mkdir(dir, 0o700)
	if err := os.WriteFile(filepath.Join(dir, "000001-x.rec"), []byte("stoker recording 99\nmore"), 0o600); err != nil {
		t.Fatal(err)
	}
	if r := awaitGain(t, OfRecording(f, dir)); !strings.Contains(r.Error, "from a newer stoker") {
		t.Errorf("%+v", r)
	}
}
