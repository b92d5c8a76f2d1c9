package supervisor_test

import (
	"strings"
	"testing"

	"stoker/loops"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

func TestAlarmsDelayLingerAndWaitForAcknowledgement(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Set("o2", 2)
	r.Run(10)
	if r.Alarm("low_o2").Active {
		t.Fatal("raised before its delay")
	}
	r.Run(1)
	r.Acknowledge(r.AlarmIndex("low_o2"))
	for range 20 {
		for _, o2 := range []float64{8, 2} {
			r.Set("o2", o2)
			r.Run(20)
			if got := r.Alarm("low_o2"); got != (supervisor.AlarmState{Active: true}) {
				t.Fatalf("it chatters: %+v", got)
			}
		}
	}
	r.Set("o2", 8)
	r.Diagnostics.Late = true
	r.Run(1)
	r.Diagnostics.Late = false
	r.Run(100)
	if r.Alarm("low_o2").Active || r.Alarm("overrun") != (supervisor.AlarmState{Unacknowledged: true}) {
		t.Errorf("low_o2 %+v, overrun %+v", r.Alarm("low_o2"), r.Alarm("overrun"))
	}
}

func TestASiteHasOnlyTheAlarmsOfWhatItHas(t *testing.T) {
	for alarm, sites := range map[string]string{
		"cold_bed": "fluidbed sludge", "bed_temp_unknown": "fluidbed sludge", "hot_bed": "fluidbed sludge", "load_raised": "grate fluidbed",
		"bed_starving": "grate", "bed_overloaded": "grate", "poor_burnout": "grate", "load_reduced": "grate",
		"sensor_lost.co": "sludge", "sensor_drifted.co": "sludge", "deviation.bed_temp": "fluidbed", "deviation.co": "",
	} {
		for _, site := range []string{"grate", "fluidbed", "sludge"} {
			if has := steady(t, site).AlarmIndex(alarm) >= 0; has != strings.Contains(sites, site) {
				t.Errorf("%s on %s: %v", alarm, site, has)
			}
		}
	}
}

func TestASensorThatIsNotWiredHasNoAlarms(t *testing.T) {
	c := looptest.Config(t, "grate")
	now, diagnostics := loops.NewInputs(c.Furnace, nil), supervisor.NewDiagnostics(c.Furnace)
	for _, alarm := range supervisor.New(c.Furnace, c.Protection, &spy{}, &now, &diagnostics, make([]bool, len(c.Furnace.Sensors))).Alarms() {
		if strings.HasSuffix(alarm.Name, ".nox") {
			t.Error(alarm.Name)
		}
	}
}

func TestACauseMustLastWithoutABreak(t *testing.T) {
	r := steady(t, "grate")
	for range 5 {
		upset(r, "o2", 2, 10, 12)
	}
	r.ExpectAlarms()
}

func TestAnAlarmWaitsForItsAcknowledgement(t *testing.T) {
	r := steady(t, "grate")
	r.Diagnostics.Late = true
	r.Run(1)
	r.Diagnostics.Late = false
	r.ExpectAfter(60, func() bool { return !r.Alarm("overrun").Active })
	for i, state := range r.AlarmStates() {
		if state.Unacknowledged != (i == r.AlarmIndex("overrun")) {
			t.Errorf("%s: %+v", r.Alarms()[i].Name, state)
		}
	}
}
