package console

import (
	"slices"
	"strings"
	"testing"

	"stoker/loops"
)

func TestWorstAlarmsComeFirstAndLeaveRoom(t *testing.T) {
	v := example()
	v.SetAlarms([]loops.Alarm{
		{Severity: loops.Notice, Text: "late"}, {Severity: loops.Warning, Text: "seen"}, {Severity: loops.Critical, Text: "over"},
		{Severity: loops.Warning, Text: "fresh"}, {Severity: loops.Critical, Text: "cold"}, {Severity: loops.Notice, Text: "slow"},
	})
	fresh, seen := loops.AlarmState{Active: true, Unacknowledged: true}, loops.AlarmState{Active: true}
	v.record.Alarms = []loops.AlarmState{fresh, seen, {Unacknowledged: true}, fresh, seen, fresh}

	text := styles.ReplaceAllString(strings.Join(v.Lines(79, 24, Health{}), "\n"), "")
	lines := strings.Split(text, "\n")
	want := []string{"  critical cold", "* warning  fresh", "  warning  seen", "  (2 more in a taller window)"}
	if !strings.Contains(lines[2], "5 active") || !slices.Equal(lines[3:7], want) || !strings.HasPrefix(lines[len(lines)-1], "Timing") {
		t.Errorf("the view:\n%s", text)
	}
}
