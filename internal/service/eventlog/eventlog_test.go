package eventlog

import (
	"log/slog"
	"strings"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
)

func TestEachChangeIsLoggedOnce(t *testing.T) {
	var log strings.Builder
	events := New(slog.New(slog.NewTextHandler(&log, nil)), []cycle.Column{{Name: "o2"}}, []loops.Alarm{{Name: "low_temp", Severity: loops.Critical}})
	for _, quality := range []hal.Quality{hal.Good, hal.Good, hal.Stale, hal.Stale, hal.Good} {
		r := cycle.Record{Mode: loops.Auto, Quality: []hal.Quality{quality}, Alarms: []loops.AlarmState{{Active: quality == hal.Stale}}}
		events.Add(&r)
	}
	for _, want := range []string{"mode=auto", "quality=stale", "good again", `ERROR msg="alarm raised" alarm=low_temp`, "alarm cleared"} {
		if strings.Count(log.String(), want) != 1 {
			t.Errorf("%q is not once in\n%s", want, &log)
		}
	}
}
