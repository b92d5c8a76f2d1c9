package mqtt

import (
	"encoding/json"
	"flag"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/site/settings"
	"stoker/loops"
)

// The same cases on every run, unless -rapid.seed asks for others.
var _ = flag.Set("rapid.seed", "1")

var columns = []cycle.Column{{Name: "steam", Unit: "t/h"}, {Name: "o2", Unit: "%"}, {Name: "trips", Kind: cycle.Counter}}

func record(n uint64) cycle.Record {
	r := cycle.Record{Cycle: n, Mode: loops.Auto, Reason: "asked", Strategy: "lqr"}
	r.Time = time.Date(2026, 3, 29, 3, 4, 5, 60e6, time.FixedZone("CEST", 7200))
	r.Values = []float64{100.2, math.NaN(), 123456789}
	r.Quality = []hal.Quality{hal.Good, hal.Stale, hal.Good}
	r.Alarms = make([]loops.AlarmState, len(alarms))
	return r
}

func TestPayload(t *testing.T) {
	const want = `{"schema":1,"boot":"b","seq":7,"time":"2026-03-29T01:04:05.060Z","mode":"auto","reason":"asked",` +
		`"values":{"steam":100.2,"trips":123456789},"quality":{"o2":"stale"},"alarms":[]}`
	if got := newEncoder("b", columns, nil).appendRecord(nil, 7, new(record(7))); string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestTelemetryAndStatusShowTheStations(t *testing.T) {
	actuators := []cycle.Column{{Name: "a", Signal: `ram "1"`, Kind: cycle.Command}, {Name: "b", Signal: "oil", Kind: cycle.Command}, {Name: "c", Signal: "zone", Kind: cycle.Command}}
	e, r := newEncoder("b", actuators, nil), record(7)
	before := e.headlineOf(&r)
	r.Override, r.Stations = "the feed is blocked", []cycle.Station{{Manual: true, Target: 12.5}, {Target: 3}, {Target: 70, Bias: -4}}
	const want = `"override":"the feed is blocked","stations":{"ram \"1\"":{"manual":true,"target":12.5,"bias":0},"zone":{"manual":false,"bias":-4}},"values"`
	if got := e.appendRecord(nil, 7, &r); !strings.Contains(string(got), want) || !json.Valid(got) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	now := e.headlineOf(&r)
	if got := e.online("", now, State{}).marshal(); now.equal(&before) || !strings.Contains(string(got), `"manual":["ram \"1\""],"biased":["zone"]`) {
		t.Errorf("the status is %s", got)
	}
}

func TestAnyNameAndValueMakeJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name, r := rapid.String().Draw(t, "name"), record(1)
		value := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64})).Draw(t, "value")
		r.Values[0] = value
		payload := newEncoder("b", []cycle.Column{{Name: name}}, nil).appendRecord(nil, 1, &r)
		var parsed struct{ Values map[string]float64 }
		if err := json.Unmarshal(payload, &parsed); err != nil {
			t.Fatalf("%s: %v", payload, err)
		}
		got, present := parsed.Values[name]
		if finite := !math.IsNaN(value) && !math.IsInf(value, 0); present != finite || math.Abs(got-value) > 1e-6*math.Abs(value) {
			t.Fatalf("%v became %s", value, payload)
		}
	})
}

func TestParseBroker(t *testing.T) {
	for address, want := range map[string]string{
		"localhost":              "tcp://localhost:1883",
		"[::1]":                  "tcp://[::1]:1883",
		"mqtts://hub":            "mqtts://hub:8883",
		"tcp://me:secret@hub:1":  "tcp://me:secret@hub:1",
		"http://me:secret@hub":   "",
		"tcp://me:secret@hub:x":  "",
		"tcp://me:1/secret@hub":  "",
		"tcp://hub:70000":        "",
		"tcp://:1883":            "",
		"unix:///run/mosquitto.": "",
	} {
		got, err := ParseBroker(address)
		if got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q, %v; want %q", address, got, err, want)
		}
		if err != nil && strings.Contains(err.Error(), "secret") || strings.Contains(Settings{Broker: got}.Address(), "secret") {
			t.Errorf("%s: the password shows", address)
		}
	}
}

func TestReadSettingsBlamesTheKey(t *testing.T) {
	file, err := settings.Parse("site", []byte("[mqtt]\nperiod = '10s'\nbroker = 'ftp://hub'\n"))
	if err != nil {
		t.Fatal(err)
	}
	if s := ReadSettings(file.Root().Table("mqtt")); s.Period != 10*time.Second {
		t.Errorf("period %v", s.Period)
	}
	if err := file.Err(); err == nil || !strings.Contains(err.Error(), "mqtt.broker") {
		t.Errorf("mistakes: %v", err)
	}
}

func BenchmarkEncodeFullRecord(b *testing.B) {
	r, all := cycle.NewRecord(96, 0, 0), make([]cycle.Column, 96)
	for i := range all {
		all[i].Name, r.Values[i], r.Quality[i] = "furnace_temp", math.Pi*float64(i), hal.Good
	}
	e := newEncoder("b", all, nil)
	var buffer []byte
	for b.Loop() {
		buffer = e.appendRecord(buffer[:0], 1, &r)
	}
}

func TestStatusGivesThePlantsOwnUnitsAndRoles(t *testing.T) {
	e := newEncoder("b", []cycle.Column{
		{Name: "Stößel_position", Signal: "Stößel", Role: "feed", Unit: "%", Kind: cycle.Position},
		{Name: "TI-3", Signal: "TI-3", Unit: "°F"}, {Name: "lhv", Signal: "lhv", Role: "lhv", Kind: cycle.Estimate},
	}, nil)
	const want = `"units":{"Stößel_position":"%","TI-3":"°F"},"roles":{"Stößel":"feed"}`
	if got := string(e.online("v", headline{}, State{}).marshal()); !strings.Contains(got, want) {
		t.Errorf("got %s", got)
	}
}
