package recording_test

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/internal/store/durable"
	"stoker/internal/store/recording"
	"stoker/loops"
)

// small makes files of about 200 cycles.
const small, large = 640 << 10, 1 << 30

func TestEveryFileReplaysExactlyOnItsOwn(t *testing.T) {
	for _, plant := range furnace.Types() {
		for _, strategy := range builtin(t, plant).Control.Tuning.Strategies() {
			for j, arith := range []string{cycle.Float, cycle.Fixed} {
				if testing.Short() && (plant != "sludge" || strategy == loops.Baseline || arith == cycle.Float) {
					continue
				}
				t.Run(plant+"/"+strategy+"/"+arith, func(t *testing.T) {
					dir := t.TempDir()
					l := newLine(t, plant, recording.Overlay{Strategy: strategy, Arith: arith, TestSignal: j == 0}, dir, small)
					l.haveABadDay(strategy)
					l.replayEveryFile(dir)
				})
			}
		}
	}
}

func TestEveryFileOfAVersionTwoSiteReplaysExactlyOnItsOwn(t *testing.T) {
	strategies := versionTwo(t).Control.Tuning.Strategies()
	if testing.Short() {
		strategies = []string{"acc"}
	}
	for _, strategy := range strategies {
		t.Run(strategy, func(t *testing.T) {
			dir := t.TempDir()
			l := lineAt(t, versionTwo(t), recording.Overlay{Strategy: strategy}, dir, 2*small)
			l.run(600) // it learns its sensors first
			l.haveABadDay(strategy)
			l.replayEveryFile(dir)
		})
	}
}

func (l *line) replayEveryFile(dir string) {
	files := open(l.t, dir).Files
	for _, path := range append(files, dir) {
		if s := l.replay(path); !s.Identical || len(events(s, "inexact")) > 0 {
			l.t.Errorf("%s: %d of %d cycles differ: %v", filepath.Base(path), s.Different, s.Cycles, s.Events)
		}
	}
	if s := l.replay(dir); len(files) < 5 || s.SecondsIn["auto"] < 400 || s.SecondsIn["manual"] == 0 || s.SecondsIn["safe"] == 0 {
		l.t.Errorf("%d files, with the modes %v, show too little", len(files), s.SecondsIn)
	}
}

func (l *line) haveABadDay(strategy string) {
	o2 := cycle.Request{Action: cycle.SetSetpoint, Name: "o2", Value: l.site.Control.Furnace.Setpoints[l.site.Control.Furnace.Setpoint("o2")].Value + 0.3, Ramp: 400}
	l.run(650)
	l.run(250, o2, cycle.Request{Action: cycle.SetMode, Name: "sideways"})
	l.broken, l.in.Late = "o2", true
	l.run(200)
	l.broken = ""
	l.run(150, cycle.Request{Action: cycle.SetStrategy, Name: loops.Baseline})
	l.run(50, cycle.Request{Action: cycle.SetMode, Name: "manual"}, cycle.Request{Action: cycle.Acknowledge})
	l.run(300, cycle.Request{Action: cycle.SetMode, Name: "auto"}, cycle.Request{Action: cycle.SetStrategy, Name: strategy})
	l.run(250, cycle.Request{Action: cycle.SetMode, Name: "safe"})
	check(l.t, l.Close())
}

func TestInputsComeBackBitForBit(t *testing.T) {
	dir := t.TempDir()
	l := newLine(t, "sludge", recording.Overlay{}, dir, large)
	var want []string
	for i := range 200 {
		l.broken = []string{"", "o2"}[i/7%2]
		l.in.Acknowledged, l.in.Late = i&1 != 0, i&2 != 0
		l.in.ServiceFaults = loops.ServiceFaults{SpoolFailed: i&4 != 0, SpoolFull: i&8 != 0, EmissionHeading: i&16 != 0, EmissionOver: i&32 != 0, BrokerRefuses: i&64 != 0}
		in := l.in
		for j := range i % (cycle.MaxRequests + 1) {
			in.Requests = append(in.Requests, cycle.Request{ID: 1<<63 + uint64(j), Action: cycle.SetManual, Name: "größe", Value: -0.1, Ramp: float64(i)})
		}
		l.run(1, in.Requests...)
		want = append(want, fmt.Sprintf("%d %v %+v %v", i+1, noon.Add(time.Duration(i)*time.Second), in, l.controller.Commands()))
	}
	check(t, l.Close())
	var got []string
	check(t, open(t, dir).Walk(func(e *recording.Entry) error {
		got = append(got, fmt.Sprintf("%d %v %+v %v", e.Cycle, e.Time, e.Inputs, e.Commands))
		return nil
	}))
	if !slices.Equal(got, want) {
		t.Errorf("%d rows; the last is\n%s, not\n%s", len(got), got[len(got)-1], want[len(want)-1])
	}
}

// The format stores these field by field. One more needs a place in it.
func TestTheFormatKnowsEveryInput(t *testing.T) {
	for of, fields := range map[reflect.Type]int{
		reflect.TypeFor[cycle.Inputs](): 5, reflect.TypeFor[loops.ServiceFaults](): 6, reflect.TypeFor[cycle.Request](): 5, reflect.TypeFor[hal.Reading](): 3,
	} {
		if of.NumField() != fields {
			t.Errorf("%v has %d fields, and a recording keeps %d", of, of.NumField(), fields)
		}
	}
}

func TestRotationKeepsTheNewestWithinTheSize(t *testing.T) {
	if testing.Short() {
		t.Skip("records for hours")
	}
	dir := t.TempDir()
	stranger := filepath.Join(dir, "notes.rec")
	check(t, os.WriteFile(stranger, nil, 0o644))
	for range 2 { // the second run must count the files of the first
		l := newLine(t, "grate", recording.Overlay{}, dir, small)
		for range 40 {
			l.run(100)
			if size := sizeOf(t, dir); size > small {
				t.Fatalf("%d bytes", size)
			}
		}
		check(t, l.Close())
		s := l.replay(dir)
		if size := sizeOf(t, dir); size < small*3/4 || l.Removed() == 0 || s.Runs != 1 || s.Lost != 0 || !s.Identical {
			t.Errorf("%d bytes after %d removals: %+v", size, l.Removed(), s)
		}
		if want := l.now.Add(-time.Duration(s.Cycles) * time.Second).Format(recording.TimeLayout); s.Start != want {
			t.Errorf("the %d cycles from %s are not the newest", s.Cycles, s.Start)
		}
	}
	_, err := os.Stat(stranger)
	check(t, err)
}

func sizeOf(t *testing.T, dir string) (total int64) {
	for _, path := range open(t, dir).Files {
		info, err := os.Stat(path)
		check(t, err)
		total += info.Size()
	}
	return total
}

func TestAStalledDiskCostsCyclesOfTheRecordingOnly(t *testing.T) {
	dir := t.TempDir()
	l := newLine(t, "grate", recording.Overlay{}, dir, large)
	l.run(400)
	for range 70 {
		l.cycle()
	}
	if !l.Failing() || l.Lost() > 0 {
		t.Fatalf("while a block waits: failing %v, %d lost", l.Failing(), l.Lost())
	}
	for range 330 {
		l.cycle()
	}
	l.run(200)
	check(t, l.Close())
	s := l.replay(dir)
	if l.Failing() || l.Lost() == 0 || s.Lost != l.Lost() || s.Cycles+s.Lost != 1000 || !s.Identical {
		t.Errorf("failing %v, %d lost: %+v", l.Failing(), l.Lost(), s)
	}
	if !slices.Contains(events(s, "alarm"), "storage_failed") || !slices.Contains(events(s, "cleared"), "storage_failed") {
		t.Errorf("no alarm: %v", s.Events)
	}
}

func TestAFailingDiskIsTriedAgainAndNothingIsLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		obstacle := filepath.Join(t.TempDir(), "card")
		check(t, os.WriteFile(obstacle, nil, 0o644))
		dir := filepath.Join(obstacle, "recording")
		l := newLine(t, "sludge", recording.Overlay{}, dir, large)
		l.Start(time.Second, slog.New(slog.DiscardHandler))
		pass := func(cycles int, failing bool) {
			for range cycles {
				l.cycle()
				time.Sleep(time.Second)
			}
			if l.Failing() != failing {
				t.Errorf("failing is %v at %v", !failing, l.now)
			}
		}
		pass(2, true)
		pass(598, true)
		check(t, os.Remove(obstacle))
		pass(100, false)
		check(t, l.Close())
		if s := l.replay(dir); s.Cycles != 700 || !s.Identical {
			t.Errorf("%+v", s)
		}
	})
}

func TestRecordingGoesOnWhenItsFileIsDeleted(t *testing.T) {
	dir := t.TempDir()
	l := newLine(t, "sludge", recording.Overlay{}, dir, large)
	l.run(100)
	if os.Remove(open(t, dir).Files[0]) != nil {
		t.Skip("this system does not delete an open file")
	}
	l.run(100)
	check(t, l.Close())
	if s := l.replay(dir); s.Cycles < 100 || s.Identical || len(events(s, "inexact")) != 1 {
		t.Errorf("%+v", s)
	}
}

func TestADirectoryTakesOneRecorder(t *testing.T) {
	dir := t.TempDir()
	first, second := newLine(t, "sludge", recording.Overlay{}, dir, large), newLine(t, "sludge", recording.Overlay{}, dir, large)
	check(t, first.Claim())
	if err := second.Claim(); !errors.Is(err, durable.ErrLocked) {
		t.Errorf("the second got %v", err)
	}
	check(t, first.Close())
}

func TestRecordingAllocatesNothingInTheCycle(t *testing.T) {
	dir := t.TempDir()
	l := newLine(t, "grate", recording.Overlay{Strategy: "mpc"}, dir, 64<<10) // each block ends a file
	l.run(300)
	for range 5 {
		// After a call to warm up, the measured one ends a block and takes a checkpoint.
		if n := testing.AllocsPerRun(1, func() {
			for range 40 {
				l.cycle()
			}
		}); n != 0 {
			t.Errorf("%v allocations", n)
		}
		check(t, l.Write())
	}
	check(t, l.Close())
	if l.Removed() < 5 {
		t.Errorf("only %d rotations", l.Removed())
	}
}

// BenchmarkCheckpoint is what the first cycle of a file costs beyond the others.
func BenchmarkCheckpoint(b *testing.B) {
	l := newLine(b, "grate", recording.Overlay{Strategy: "mpc"}, b.TempDir(), large)
	var codec checkpoint.Codec
	l.run(1000)
	taken := make([]byte, 0, checkpoint.Room(l.controller))
	for b.Loop() {
		taken, _ = codec.Save(taken[:0], l.controller)
	}
	b.ReportMetric(float64(len(taken)), "bytes")
	check(b, l.Close())
}
