package cycle_test

import (
	"slices"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
)

func TestChangesAreToldOnceAndCausesFirst(t *testing.T) {
	columns := []cycle.Column{{Kind: cycle.Position}, {Kind: cycle.Sensor}}
	d := cycle.NewChangeDetector(columns, []loops.Alarm{{Name: "idle"}, {Name: "low_temp"}})
	r := cycle.NewRecord(2, 2, 0)
	expect := func(when string, want ...cycle.Change) {
		t.Helper()
		if got := d.Next(&r); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", when, got, want)
		}
	}
	r.Quality = []hal.Quality{hal.Good, hal.Good}
	expect("at first", cycle.Change{Kind: cycle.QualityChanged, Index: 1, Was: hal.Missing}, cycle.Change{Kind: cycle.ModeChanged})
	expect("again")

	r.Mode, r.Reason, r.Quality[1], r.Alarms[1] = loops.Safe, "cold", hal.Stale, loops.AlarmState{Active: true, Unacknowledged: true}
	r.Answered, r.Answers[1].Refusal, r.Answers[2].Refusal = 2, "no", "of an earlier cycle"
	expect("at a trip", cycle.Change{Kind: cycle.Refused, Index: 1}, cycle.Change{Kind: cycle.QualityChanged, Index: 1, Was: hal.Good},
		cycle.Change{Kind: cycle.AlarmRaised, Index: 1}, cycle.Change{Kind: cycle.ModeChanged})

	r.Answered, r.Strategy = 0, "pid"
	expect("with another strategy", cycle.Change{Kind: cycle.ReasonChanged})

	d.Follow(nil, []loops.Alarm{{Name: "low_temp"}, {Name: "new"}})
	r.Alarms = []loops.AlarmState{{}, {Unacknowledged: true}}
	expect("under another controller, after lost records",
		cycle.Change{Kind: cycle.AlarmAcknowledged}, cycle.Change{Kind: cycle.AlarmCleared},
		cycle.Change{Kind: cycle.AlarmRaised, Index: 1, Past: true}, cycle.Change{Kind: cycle.AlarmCleared, Index: 1, Past: true})
}

func TestACopyOfARecordSharesNothing(t *testing.T) {
	from, to := cycle.NewRecord(300, 200, 3), cycle.NewRecord(300, 200, 3)
	from.Cycle, from.Values[299], from.Quality[299], from.Alarms[199].Active, from.Setpoints[2].Target = 7, 1, hal.Jump, true, 2
	if n := testing.AllocsPerRun(1, func() { to.Set(&from) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
	clear(from.Values)
	clear(from.Quality)
	clear(from.Alarms)
	clear(from.Setpoints)
	if to.Cycle != 7 || to.Values[299] != 1 || to.Quality[299] != hal.Jump || !to.Alarms[199].Active || to.Setpoints[2].Target != 2 {
		t.Errorf("the copy is %+v", to)
	}
}
