package sparkplug

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"stoker/internal/service/command"
	"stoker/internal/service/mqtt"
	"stoker/internal/site/settings"
)

var quiet = slog.New(slog.DiscardHandler)

// A write of the Float 90 to Commands/setpoint/steam at time 1000, put together from sparkplug_b.proto.
const setpointCommand = "\x08\xe8\x07\x12\x20\x0a\x17Commands/setpoint/steam\x20\x09\x65\x00\x00\xb4\x42"

func TestACommandExpiresAfterItsTimestamp(t *testing.T) {
	tr := translator{tags: newTags(line, nil), life: time.Minute, now: time.Now}
	requests, _ := tr.translate(mqtt.Incoming{Payload: []byte(setpointCommand)})
	if len(requests) != 1 || !strings.Contains(string(requests[0].Payload), `"expires":"1970-01-01T00:01:01Z","action":"setpoint","name":"steam","value":90}`) {
		t.Errorf("%+v", requests)
	}
}

// Whatever comes as an NCMD is refused, or is a command with an id and an expiry.
func FuzzCommand(f *testing.F) {
	for _, seed := range []string{setpointCommand, "\x08\x01\x12\x04\x10\x15\x70\x01", "\x12\x18\x0a\x14Node Control/Rebirth\x70\x01", "\x0b", ""} {
		f.Add([]byte(seed))
	}
	ts := newTags(line, nil)
	ts.list[ts.byName[requestName]].name = "" // its text is for the dispatcher to parse
	f.Fuzz(func(t *testing.T, payload []byte) {
		requests, _ := translator{tags: ts, life: time.Minute, now: time.Now}.translate(mqtt.Incoming{Payload: payload})
		for _, r := range requests {
			var c command.Command
			if r.Refusal == "" && (json.Unmarshal(r.Payload, &c) != nil || c.ID == "" || c.Expires.IsZero() || c.Action == "") {
				t.Errorf("%q became %s", payload, r.Payload)
			}
		}
	})
}

// A report is decoded and encoded again on its way from the spool, which must change nothing more.
func FuzzPayload(f *testing.F) {
	r := record(1)
	loseO2(&r)
	f.Add(newExceptions(newTags(line, nil), "run", 0).next(&r, true))
	f.Add([]byte(setpointCommand))
	f.Fuzz(func(t *testing.T, text []byte) {
		p, _ := decode(text)
		for _, m := range p.metrics {
			again, err := decode(m.appendTo(nil))
			if err != nil || len(again.metrics) != 1 {
				t.Fatalf("%+v became %+v (%v)", m, again, err)
			}
			got := again.metrics[0]
			if m.form == number && (m.dataType != typeFloat || typeFloat.valueOf(m.number) != m.value) {
				got.number, m.number = 0, 0 // it is no value that a report holds
			}
			if got != m {
				t.Errorf("%+v became %+v", m, got)
			}
		}
	})
}

// No STATE turns the host's time back, and only one that says so brings it online.
func FuzzState(f *testing.F) {
	for _, seed := range []string{`{"online":true,"timestamp":1668114759262}`, `{"timestamp":7,"online":false}`, `{"online":true}`, "ONLINE", "null"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		before := hostState{time: 100}
		h := primaryHost{state: before}
		h.hear(payload)
		after, ignored := h.news()
		if after.time < before.time || after.online && !strings.Contains(string(payload), "true") || ignored != nil && after != before {
			t.Errorf("%q gave %+v (%v)", payload, after, ignored)
		}
	})
}

func FuzzTopics(f *testing.F) {
	for _, seed := range []string{"Müllheizkraftwerk Nord", "a/b", "+", "\x00", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, id string) {
		s := Settings{Group: id, Node: id, PrimaryHost: id}
		topics := s.topic("NDATA") + s.stateTopic()
		if validID(id) && (strings.Count(topics, "/") != 5 || strings.ContainsAny(topics, "+#\x00") || strings.Contains(topics, "//")) {
			t.Errorf("%q is let through", id)
		}
	})
}

func read(t *testing.T, text string) (Settings, error) {
	file, err := settings.Parse("site", []byte("[mqtt]\nbroker = 'hub'\nusername = 'me'\nperiod = '10s'\n[sparkplug]\n"+text))
	if err != nil {
		t.Fatal(err)
	}
	s := ReadSettings(file.Root().Table("sparkplug")).Beside(mqtt.ReadSettings(file.Root().Table("mqtt")), "line1")
	return s, file.Err()
}

func TestTheConnectionIsThatOfTheJSONTopicsUnlessItHasItsOwn(t *testing.T) {
	for text, want := range map[string]string{
		"group = 'plant'": "line1 stoker-line1-spb tcp://hub:1883 me 0s 5s 500000",
		"group = 'plant'\nnode = 'k1'\nprimary_host = 'scada'\nbroker = 'other'\nbacklog_kbit_s = 8": "k1 stoker-line1-spb tcp://other:1883  0s 1m0s 1000",
	} {
		s, err := read(t, text)
		got := fmt.Sprintf("%s %s %s %s %v %v %g", s.Node, s.MQTT.ClientID, s.MQTT.Broker, s.MQTT.Username, s.MQTT.Period, s.Overlap, s.MQTT.BacklogRate)
		if err != nil || got != want {
			t.Errorf("got %s, want %s (%v)", got, want, err)
		}
	}
}

func TestMistakesNameTheirKey(t *testing.T) {
	for text, want := range map[string]string{
		"primary_host = 'scada'":       "sparkplug.group",
		"group = ''":                   "sparkplug.group",
		"group = 'STATE'":              "sparkplug.group",
		"group = 'a'\nnode = 'b/c'":    "sparkplug.node",
		"group = 'a'\nusername = 'me'": "sparkplug.username",
		"group = 'a'\nbroker = 'mqtts://hub'\nca_file = 'absent'": "sparkplug.ca_file",
	} {
		s, err := read(t, text)
		if err == nil {
			err = s.MQTT.Check()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}
