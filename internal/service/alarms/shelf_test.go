package alarms

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/testenv"
)

func (l *testLine) shelve(name string, minutes int) {
	l.t.Helper()
	if r := l.Shelve(operator, fmt.Appendf(nil, `{"name":%q,"minutes":%d,"reason":" under repair "}`, name, minutes)); !r.Accepted {
		l.t.Fatal(r.Reason)
	}
}

func TestAShelvingOutlivesARestartAndThenExpires(t *testing.T) {
	dir := t.TempDir()
	l := startLine(t, "grate", dir)
	l.fail("o2:open")
	l.until("sensor_bad.o2")
	l.shelve("sensor_bad.o2", 15)
	until := l.now.UnixMilli() + 15*60000
	l.stop()

	l = startLine(t, "grate", dir)
	l.now = l.now.Add(10 * time.Second)
	l.fail("o2:open")
	shelved := l.until("sensor_bad.o2")
	l.run(1, cycle.Request{Action: cycle.Acknowledge})
	if l.lines() != "" || shelved.Shelf.Until != until || shelved.Shelf.Reason != "under repair" {
		t.Fatalf("listed %q, shelved %+v", l.lines(), shelved)
	}
	l.stage(int(until-l.now.UnixMilli())/1000 - 1)
	if l.lines() != "" {
		t.Error("it is back early")
	}
	l.stage(1)
	if back := l.entry("sensor_bad.o2"); back.Shelf != nil || back.Acknowledged || back.ID == shelved.ID {
		t.Errorf("it does not call again: %+v", back)
	}
	l.shelf.RequestAndWait(testenv.Patience)
	l.stop()

	audit := string(must(os.ReadFile(filepath.Join(dir, "audit.jsonl"))))
	for _, want := range []string{
		`"source":"panel","peer":"192.0.2.7:5000","text":"shelve sensor_bad.o2 for 15 min: under repair","outcome":"accepted"`,
		`"source":"expiry","text":"unshelve sensor_bad.o2","outcome":"accepted"`,
	} {
		if !strings.Contains(audit, want) {
			t.Errorf("the audit log lacks %s:\n%s", want, audit)
		}
	}
	l = startLine(t, "grate", dir)
	l.run(1)
	var notes []string
	for _, e := range get[eventList](t, l.ServeHistory, "kinds=alarm,shelved,unshelved").Events {
		notes = append(notes, e.Note)
	}
	if want := []string{"its time is up", "while shelved", "for 15 min: under repair", ""}; !slices.Equal(notes, want) || len(l.served().Shelved) > 0 {
		t.Errorf("got %q, and %+v", notes, l.served())
	}
}

func TestShelvingChangesNoFailsafe(t *testing.T) {
	l := startLine(t, "sludge", "")
	l.run(400)
	l.shelve("feed_stop", 60)
	l.fail("feed_stop:on")
	l.run(3)
	if feed := l.line.value("feed", cycle.Command, &l.record); !near(feed, 0, 0) || l.lines() != "" || !l.entry("feed_stop").Active {
		t.Errorf("feed %v, listed %q", *feed, l.lines())
	}
}

func TestAShelvedCauseHidesNothingElse(t *testing.T) {
	l := startLine(t, "grate", "")
	l.stage(1, "+chute_blocked")
	l.stage(60, "+burner_on")
	l.shelve("chute_blocked", 60)
	if got := l.lines(); got != "burner_on" {
		t.Errorf("got %s", got)
	}
	if r := l.Unshelve(operator, []byte(`{"name":"chute_blocked"}`)); !r.Accepted || l.lines() != "chute_blocked[burner_on]" {
		t.Errorf("%+v: %s", r, l.lines())
	}
}

func TestAClockThatIsSetBackEndsAShelving(t *testing.T) {
	l := startLine(t, "grate", "")
	l.stage(1, "+chute_blocked")
	l.shelve("chute_blocked", 60)
	l.stage(-86400)
	if got := l.lines(); got != "chute_blocked" {
		t.Errorf("got %q", got)
	}
}

func TestABadShelvingIsToldWhatIsWrong(t *testing.T) {
	dir := t.TempDir()
	l := startLine(t, "grate", dir)
	l.run(1)
	bad := map[string]string{
		`{"name":"low_temp","minutes":60,"reason":"x"}`:                              "critical alarm cannot",
		`{"name":"nothing","minutes":60,"reason":"x"}`:                               "no such alarm",
		`{"name":"overrun","minutes":61,"reason":"x"}`:                               "[15 60 240 480 720]",
		`{"name":"overrun","reason":"x"}`:                                            "minutes must be",
		`{"name":"overrun","minutes":60,"reason":" "}`:                               "needs a reason",
		`{"name":"overrun","minutes":60,"reason":"a\nb"}`:                            "one line",
		`{"name":"overrun","minutes":60,"reason":"` + strings.Repeat("é", 81) + `"}`: "at most 80",
		`{"name":"overrun","minutes":60,"reason":"x","for_good":true}`:               "name, minutes and reason",
	}
	for body, want := range bad {
		if r := l.Shelve(operator, []byte(body)); r.Accepted || !strings.Contains(r.Reason, want) {
			t.Errorf("%s: %+v", body, r)
		}
	}
	if r := l.Unshelve(operator, []byte(`{"name":"overrun"}`)); r.Reason != "this alarm is not shelved" || len(l.served().Shelved) > 0 {
		t.Errorf("got %+v", r)
	}
	l.stop()
	if n := strings.Count(string(must(os.ReadFile(filepath.Join(dir, "audit.jsonl")))), `"refused"`); n != len(bad)+1 {
		t.Errorf("%d refusals are audited", n)
	}
}

func TestAStoredShelfOpensAndADamagedOneShelvesNothing(t *testing.T) {
	stored := must(os.ReadFile("testdata/shelf-v1.json")) // it also has a critical alarm, and one that the site lacks
	for cut, want := range map[int]int{0: 1, 20: 0} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, shelfName), stored[:len(stored)-cut], 0o600); err != nil {
			t.Fatal(err)
		}
		l := startLine(t, "grate", dir)
		l.run(1)
		aside := must(filepath.Glob(filepath.Join(dir, "*.damaged-1")))
		if got := l.served().Shelved; len(got) != want || len(aside) != 1-want {
			t.Errorf("cut by %d: %+v, set aside %v", cut, got, aside)
		}
	}
}

func TestAShelfThatCannotBeSavedHoldsAndTells(t *testing.T) {
	dir := t.TempDir()
	l := startLine(t, "grate", dir)
	l.run(1)
	if err := os.MkdirAll(filepath.Join(dir, shelfName, "in the way"), 0o700); err != nil {
		t.Fatal(err)
	}
	l.shelve("overrun", 15)
	l.shelf.RequestAndWait(testenv.Patience)
	if !l.Failing() || len(l.served().Shelved) != 1 {
		t.Errorf("failing %v: %+v", l.Failing(), l.served())
	}
}
