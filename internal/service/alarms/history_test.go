package alarms

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"stoker/internal/cycle"
)

var allDay = fmt.Sprintf("from=%d&to=%d", midnight.UnixMilli(), midnight.AddDate(0, 0, 1).UnixMilli())

func TestEventsAreInWordsAndOutliveARestart(t *testing.T) {
	dir := t.TempDir()
	l := startLine(t, "grate", dir)
	l.run(300)
	l.run(1, cycle.Request{Action: cycle.SetSetpoint, Name: "o2", Value: 7, Ramp: 60}, cycle.Request{Action: cycle.SetSetpoint, Name: "o2", Value: 99})
	l.fail("o2:open")
	l.run(130)
	l.stop()
	l = startLine(t, "grate", dir)
	want := []string{
		"Stoker started in shadow: the observer is settling",
		"Mode auto: Enable is on and the observer has settled",
		"Setpoint of O₂ set to 7 %, over 60 s",
		"O₂: No good reading",
		"Mode fallback: O₂ has been lost for too long",
	}
	if got := l.texts(l.ServeEvents, allDay); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	alarm := get[eventList](t, l.ServeEvents, allDay+"&kinds=alarm").Events[0]
	if alarm.Tag != "o2" || alarm.Severity != "warning" || alarm.State != "fault" || (alarm.Time-midnight.UnixMilli())/10000 != 30 {
		t.Errorf("got %+v", alarm)
	}
	for query, want := range map[string][]string{
		"limit=2":                                {"Stoker stopped", want[4]},
		"severities=warning":                     {want[3]},
		"text=O2+LOST":                           {want[4]},
		"kinds=command":                          {want[2]},
		"text=nothing":                           nil,
		fmt.Sprint("limit=1&before=", alarm.Key): {want[2]},
	} {
		if got := l.texts(l.ServeHistory, query); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
}

func TestEveryActionIsDescribed(t *testing.T) {
	l := startLine(t, "smallest_grate", "")
	l.run(1)
	for request, want := range map[cycle.Request]string{
		{Action: cycle.SetSetpoint, Name: "steam", Value: 60}: "Setpoint of FD set to 60 t/h",
		{Action: cycle.SetMode, Name: "manual"}:               "Manual asked for",
		{Action: cycle.SetStrategy, Name: "mpc"}:              "Strategy set to mpc",
		{Action: cycle.SetManual, Name: "pl", Value: 1234567}: "pl set to 1234570 Nm³/h",
		{Action: cycle.Acknowledge}:                           "Acknowledged all alarms",
		{Action: cycle.Acknowledge, Name: "sensor_bad.QO2"}:   "Acknowledged QO2: No good reading",
		{Action: cycle.Reset}:                                 "Reset",
		{Action: cycle.SetPlain, Name: "QO2", Value: 1}:       "Loop of QO2 set to plain PI",
		{Action: cycle.Adaptation, Name: "off"}:               "Learning switched off",
		{Action: cycle.ActuatorManual, Name: "sl"}:            "sl put in manual",
		{Action: cycle.ActuatorAuto, Name: "sl"}:              "sl put back in auto",
		{Action: cycle.SetBias, Name: "ram", Value: -2.5}:     "Bias of ram set to -2.5 %",
	} {
		if got, _ := l.describe(request); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestABadQuestionIsToldWhatIsWrong(t *testing.T) {
	l := startLine(t, "sludge", "")
	for query, want := range map[string]string{
		"to=5":                        "from must be a whole number",
		"from=1&to=1e30":              "to must be a whole number",
		"from=9&to=5":                 "from is after to",
		"from=1&to=5&limit=0":         "limit must be",
		"from=1&to=5&kinds=alarm,x":   `kinds has no "x"`,
		"from=1&to=5&severities=high": "notice warning critical",
	} {
		if w := ask(l.ServeEvents, query); w.Code != http.StatusBadRequest || !strings.Contains(w.Body.String(), want) {
			t.Errorf("%s: %d %s", query, w.Code, w.Body)
		}
	}
	if got := ask(l.ServeEvents, "from=0&to=253402300799999").Body.String(); got != `{"schema":1,"events":[],"more":false}` {
		t.Errorf("got %s", got)
	}
}
