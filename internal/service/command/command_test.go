package command

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"stoker/internal/cycle"
)

var remote, local = Origin{Source: "mqtt", Remote: true}, Origin{Source: "panel", Peer: "127.0.0.1"}

// rig is a dispatcher whose cycle answers at once, and refuses values above 120.
type rig struct {
	*Dispatcher
	obeyed []cycle.Request
}

func newRig(dir string, allow ...string) *rig {
	o := &rig{}
	o.Dispatcher = Open(Settings{Allow: allow, Longest: time.Minute}, func(r cycle.Request) error {
		record := cycle.Record{Answered: 1}
		record.Answers[0].Request = r
		if r.Value > 120 {
			record.Answers[0].Refusal = "outside the site's limits"
		} else {
			o.obeyed = append(o.obeyed, r)
		}
		o.Hear(&record)
		return nil
	}, dir, slog.New(slog.DiscardHandler))
	return o
}

func setSteam(id string, value float64, life time.Duration) []byte {
	return fmt.Appendf(nil, `{"id":%q, "expires":%q, "action":"setpoint", "name":"steam", "value":%g, "ramp_s":60}`,
		id, time.Now().Add(life).Format(time.RFC3339Nano), value)
}

func TestEveryRefusalHasItsReasonAndItsLineInTheLog(t *testing.T) {
	dir := t.TempDir()
	o := newRig(dir, "setpoint")
	want := cycle.Request{ID: 1, Action: cycle.SetSetpoint, Name: "steam", Value: 90, Ramp: 60}
	if r := o.Submit(remote, setSteam("a", 90, time.Minute)); !r.Accepted || r.ID != "a" || o.obeyed[0] != want {
		t.Fatalf("%+v, %+v", r, o.obeyed)
	}
	cases := []struct {
		from          Origin
		payload, want string
	}{
		{remote, string(setSteam("a", 91, time.Minute)), "repeat"},
		{remote, string(setSteam("b", 91, -time.Second)), "expired"},
		{remote, string(setSteam("c", 91, time.Hour)), "more than 1m0s ahead"},
		{remote, string(setSteam("d", 130, time.Minute)), "outside the site's limits"},
		{Origin{Source: "mqtt", Remote: true, Retained: true}, string(setSteam("e", 91, time.Minute)), "retained"},
		{remote, `{"action":"setpoint","name":"steam","value":1}`, "needs an id and expires"},
		{remote, `{"action":"reset"}`, "does not allow reset"},
		{local, strings.Repeat(" ", 2000) + "{}", "2002 bytes"},
		{local, `{"action":"reset"} {}`, "not one JSON document"},
		{local, `[]`, "not a JSON object"},
		{local, `{"action":"reset","action":"mode"}`, "given twice"},
		{local, `{"Action":"reset"}`, `no field "Action"`},
		{local, `{"action":"explode"}`, "one of setpoint, mode"},
		{local, `{"action":"setpoint","name":"steam"}`, "needs a value"},
		{local, `{"action":"setpoint","name":"steam","value":"90"}`, "value must be a number"},
		{local, `{"action":"setpoint","name":"steam","value":1e999}`, "value must be a number"},
		{local, `{"action":"mode","name":"auto\n"}`, "printable"},
		{local, `{"action":"reset","expires":"soon"}`, "expires must be a time"},
		{local, `{"action":"reset","schema":2}`, "schema 1"},
	}
	for _, c := range cases {
		if r := o.Submit(c.from, []byte(c.payload)); r.Accepted || !strings.Contains(r.Reason, c.want) {
			t.Errorf("%.60s: %+v, want %q", c.payload, r, c.want)
		}
	}
	o.Close()
	log, _ := os.ReadFile(filepath.Join(dir, auditName))
	if got := strings.Count(string(log), `"outcome":"refused"`); got != len(cases) || len(o.obeyed) != 1 {
		t.Errorf("%d refusals are logged, and %d commands were obeyed", got, len(o.obeyed))
	}
}

func TestRemoteCommandsAreOffByDefaultAndThePanelsAreNot(t *testing.T) {
	o := newRig("")
	defer o.Close()
	if r := o.Submit(remote, setSteam("a", 90, time.Minute)); r.Accepted || !strings.Contains(r.Reason, "are off") {
		t.Errorf("%+v", r)
	}
	if r := o.Submit(local, []byte(`{"action":"acknowledge"}`)); !r.Accepted {
		t.Errorf("%+v", r)
	}
}

func TestARepeatIsKnownAfterARestartAndAPowerCut(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, auditName), []byte(`{"version":1,"ti`), 0o640); err != nil {
		t.Fatal(err)
	}
	for _, want := range []bool{true, false} {
		o := newRig(dir, "setpoint")
		if r := o.Submit(remote, setSteam("a", 90, time.Minute)); r.Accepted != want {
			t.Errorf("%+v", r)
		}
		o.Close()
	}
}

func TestARepeatIsKnownAfterABootWithAClockThatWasAhead(t *testing.T) {
	dir, sent := t.TempDir(), time.Now().Add(-24*time.Hour) // the right time
	for _, want := range []bool{true, false} {
		o := newRig(dir, "setpoint")
		o.now = func() time.Time { return sent }
		if r := o.Submit(remote, setSteam("a", 90, time.Until(sent)+30*time.Second)); r.Accepted != want {
			t.Errorf("%+v", r)
		}
		o.Close()
	}
}

func TestAnOperatorCanActWhileTheLogCannotBeWritten(t *testing.T) {
	o := newRig(filepath.Join(t.TempDir(), "gone"))
	defer o.Close()
	if r := o.Submit(local, []byte(`{"action":"mode","name":"safe"}`)); !r.Accepted || !o.Failing() {
		t.Errorf("%+v, failing %t", r, o.Failing())
	}
}

func TestAFullLogMovesAside(t *testing.T) {
	path := filepath.Join(t.TempDir(), auditName)
	if err := os.WriteFile(path, make([]byte, auditSize), 0o640); err != nil {
		t.Fatal(err)
	}
	o := newRig(filepath.Dir(path))
	o.Note(local, "wet waste", "")
	o.Close()
	fresh, _ := os.ReadFile(path)
	if old, _ := os.ReadFile(path + ".1"); len(old) != auditSize || !strings.Contains(string(fresh), "wet waste") || len(fresh) > 200 {
		t.Errorf("%d bytes moved aside, and the log is %q", len(old), fresh)
	}
}

func TestClosingAnswersWhoeverWaits(t *testing.T) {
	sent, reply := make(chan struct{}), make(chan Reply)
	d := Open(Settings{}, func(cycle.Request) error { close(sent); return nil }, "", slog.New(slog.DiscardHandler))
	go func() { reply <- d.Submit(local, []byte(`{"action":"reset"}`)) }()
	<-sent
	d.Close()
	if r := <-reply; r.Accepted || !strings.Contains(r.Reason, "stopped") {
		t.Errorf("%+v", r)
	}
}

// What is accepted makes a finite request, and means the same when written and read again.
func FuzzParse(f *testing.F) {
	f.Add(setSteam("a", 90, time.Minute))
	f.Add([]byte(`{"action":"mode","name":"auto","by":"shift 2","schema":1,"value":null}`))
	f.Add([]byte(`{"action":"reset","expires":"2026-01-01T00:00:00+24:00"}`))
	f.Fuzz(func(t *testing.T, payload []byte) {
		c, err := parse(payload)
		if err != nil {
			if len(err.Error()) > 500 || !plain(c.ID, maxName) {
				t.Fatalf("id %q with %q", c.ID, err)
			}
			return
		}
		r := c.request(1)
		text, err := json.Marshal(c)
		if err != nil || r.Action == 0 || math.IsNaN(r.Value) || math.IsInf(r.Value, 0) {
			t.Fatalf("%+v, %v", r, err)
		}
		if again, err := parse(text); len(text) <= MaxSize && (err != nil || !reflect.DeepEqual(again.request(1), r) || !again.Expires.Equal(c.Expires)) {
			t.Fatalf("%s became %+v, %v", text, again, err)
		}
	})
}

func TestTheAlarmOfTheLongestSignalCanBeAcknowledged(t *testing.T) {
	name := "sensor_lost." + strings.Repeat("ß", 64)
	if c, err := parse([]byte(`{"action":"acknowledge","name":"` + name + `"}`)); err != nil || c.Name != name {
		t.Errorf("got %q, %v", c.Name, err)
	}
}
