package mqtt

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"testing"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/testenv"
	"stoker/loops"
)

// script is a source of prepared records.
type script []cycle.Record

func (s *script) Next(into *cycle.Record) bool {
	if len(*s) == 0 {
		return false
	}
	*into, *s = (*s)[0], (*s)[1:]
	return true
}

func (*script) Lost() uint64 { return 0 }

var alarms = []loops.Alarm{{Name: "idle"}, {Name: "low_temp", Severity: loops.Critical, Text: `under "850 °C"`}}

func publish(t *testing.T, s Settings, records script) {
	line := Line{Name: "one", Period: time.Second, Columns: columns, Alarms: alarms}
	t.Cleanup(Start(s, line, &records, slog.New(slog.DiscardHandler)).Close)
}

func TestEveryAlarmChangeIsPublishedBetweenTelemetry(t *testing.T) {
	t.Parallel()
	broker := testenv.NewMosquitto(t)
	broker.Start()
	changes, telemetry := broker.Subscribe("stoker/one/alarm"), broker.Subscribe("stoker/one/telemetry")
	fresh, seen, over := loops.AlarmState{Active: true, Unacknowledged: true}, loops.AlarmState{Active: true}, loops.AlarmState{Unacknowledged: true}
	var records script
	for i, state := range []loops.AlarmState{{}, fresh, fresh, seen, seen, {}, fresh, over, {}, over} {
		records = append(records, record(uint64(i+1)))
		records[i].Alarms[1] = state
	}
	publish(t, Settings{Broker: broker.URL, Period: 4 * time.Second}, records)

	for _, want := range []string{
		"2 1 raised true false", "4 1 acknowledged true true", "6 2 cleared false true",
		"7 2 raised true false", "8 2 cleared false false", "9 3 acknowledged false true",
		"10 3 raised false false", "10 3 cleared false false", // as seen across lost records
	} {
		var c alarmChange
		payload := changes.Next().Payload()
		err := json.Unmarshal(payload, &c)
		if err != nil || fmt.Sprintf("%d %d %s %t %t", c.Cycle, c.Seq, c.Event, c.Active, c.Acknowledged) != want ||
			c.Name != "low_temp" || c.Severity != "critical" || c.Text != alarms[1].Text || c.Boot == "" || c.Time != "2026-03-29T01:04:05.060Z" {
			t.Fatalf("got %s, want %s (%v)", payload, want, err)
		}
	}
	for _, want := range [][]string{{}, {"low_temp"}, {}} {
		var m struct{ Alarms []string }
		if err := json.Unmarshal(telemetry.Next().Payload(), &m); err != nil || !slices.Equal(m.Alarms, want) {
			t.Errorf("active %q, want %q (%v)", m.Alarms, want, err)
		}
	}
}

func TestWallTimeJumpsNeitherReorderNorDropRecords(t *testing.T) {
	t.Parallel()
	broker := testenv.NewMosquitto(t)
	broker.Start()
	telemetry := broker.Subscribe("stoker/one/telemetry")
	hours := []int{12, 12, 19, 19, 3, 3, 12, 12}
	var records script
	for i, hour := range hours {
		records = append(records, record(uint64(i+1)))
		records[i].Time = time.Date(2026, 3, 29, hour, 0, 0, 0, time.UTC)
	}
	publish(t, Settings{Broker: broker.URL, Period: 2 * time.Second}, records)
	for i := range len(hours) / 2 {
		var m struct {
			Seq  int
			Time time.Time
		}
		if err := json.Unmarshal(telemetry.Next().Payload(), &m); err != nil || m.Seq != i+1 || m.Time.Hour() != hours[2*i] {
			t.Errorf("message %d is %+v (%v)", i+1, m, err)
		}
	}
}
