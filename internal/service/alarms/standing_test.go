package alarms

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"stoker/internal/testenv"
)

func TestAStandingAlarmKeepsItsTimeOverRestarts(t *testing.T) {
	const co, nox = "sensor_bad.co", "sensor_bad.nox"
	dir := t.TempDir()
	l := startLine(t, "grate", dir)
	l.run(100)
	l.fail("co:open")
	l.until(co)
	l.fail("nox:open")
	first := l.until(nox)
	for range 2 { // the first of them is too short for these alarms to return
		l.stop()
		now := l.now
		l = startLine(t, "grate", dir)
		l.now = now.Add(time.Hour)
		l.stage(0, "+overrun")
	}
	l.fail("nox:open")
	again := l.until(nox)
	if again.Raised != first.Raised || !near(again.Then.Limit, *first.Then.Limit, 0) || again.Acknowledged || again.ID == first.ID {
		t.Errorf("first %+v, then %+v", first, again)
	}
	if events := get[eventList](t, l.ServeHistory, "kinds=alarm").Events; events[0].Note != "as before the restart" || events[0].Time <= first.Raised {
		t.Errorf("the history has %+v", events)
	}

	// One that has been away is new.
	l.run(90)
	l.fail("co:open")
	if e := l.until(co); e.Raised != l.now.UnixMilli() {
		t.Errorf("raised at %d, not now", e.Raised)
	}
}

func TestAPowerCutLeavesTheAlarmsThatStoodAMinuteBefore(t *testing.T) {
	l := startLine(t, "grate", t.TempDir())
	l.stage(1, "+overrun", "+spool_full")
	raised := l.entry("overrun").Raised
	onceSaved := func(name string) []byte {
		for deadline, tick := time.Now().Add(testenv.Patience), time.Tick(time.Millisecond); time.Now().Before(deadline); <-tick {
			if text, _ := os.ReadFile(filepath.Join(l.line.StateDir, standingName)); bytes.Contains(text, []byte(name)) {
				return text
			}
		}
		t.Fatalf("%s is never saved", name)
		return nil
	}
	onceSaved("spool_full")
	l.stage(1, "-spool_full")
	l.stage(0, "+broker_refuses")
	l.stage(60)
	left := onceSaved("broker_refuses")
	want := []int64{raised, raised + 1000}
	for _, after := range []time.Duration{time.Hour, -time.Hour} { // a clock may start in the past
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, standingName), left, 0o600); err != nil {
			t.Fatal(err)
		}
		next := startLine(t, "grate", dir)
		next.now = l.now.Add(after)
		next.stage(1, "+overrun", "+broker_refuses", "+spool_full")
		now := next.now.UnixMilli()
		if after < 0 {
			want = []int64{now, now}
		}
		if got := []int64{next.entry("overrun").Raised, next.entry("broker_refuses").Raised, next.entry("spool_full").Raised}; !slices.Equal(got, append(want, now)) {
			t.Errorf("after %v: got %v, want %v and %d", after, got, want, now)
		}
	}
}

func TestTheStandingAlarmsOfVersion1AreRead(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, standingName), must(os.ReadFile("testdata/standing-v1.json")), 0o600); err != nil {
		t.Fatal(err)
	}
	l := startLine(t, "grate", dir)
	l.stage(1, "+low_temp")
	if e := l.entry("low_temp"); e.Raised != midnight.Add(-time.Hour).UnixMilli() || !near(e.Then.Value, 849.5, 0) {
		t.Errorf("got %+v", e)
	}
}
