package alarms

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"stoker/hal"
)

func TestGrouping(t *testing.T) {
	for _, c := range []struct{ why, script, want string }{ // a number is the seconds that pass
		{"symptoms follow their cause", "+actuator_stuck.feed 600 +poor_burnout 60 +burner_on", "actuator_stuck.feed[poor_burnout burner_on]"},
		{"a cause may be found late", "+burner_on 100 +chute_blocked", "chute_blocked[burner_on]"},
		{"an old symptom has another cause", "+poor_burnout 900 +actuator_stuck.feed", "actuator_stuck.feed poor_burnout"},
		{"a standing alarm explains nothing new", "+sensor_bad.steam 7200 +poor_burnout", "poor_burnout sensor_bad.steam"},
		{"a graver alarm is never hidden", "+chute_blocked 400 +low_temp", "low_temp chute_blocked"},
		{"nor is another cause", "+low_temp 9 +sensor_bad.o2 9 +actuator_stuck.feed", "low_temp actuator_stuck.feed sensor_bad.o2"},
		{"two faults at once are two", "+sensor_bad.o2 0 +sensor_bad.steam", "sensor_bad.steam sensor_bad.o2"},
		{"a trip heads what led to it", "+low_temp 600 +left_to_plant 600 +fire_lost 0 +latched", "fire_lost[latched left_to_plant low_temp]"},
		{"a latch outlasts its trip", "+fire_lost 0 +latched 600 -fire_lost", "latched -fire_lost"},
		{"a latch that was asked for explains no cold furnace", "+latched 600 +low_temp", "low_temp latched"},
		{"a group clears as one", "+feed_stop 60 +burner_on 600 -burner_on 9 -feed_stop", "-feed_stop[-burner_on]"},
		{"a bus whose channels go one by one", "+sensor_bad.o2 2 +temp_unknown 4 +no_inputs 120 +blind 0 +latched", "blind[latched no_inputs temp_unknown sensor_bad.o2]"},
		{"a sensor that was bad before the bus", "+sensor_bad.o2 600 +no_inputs", "no_inputs sensor_bad.o2"},
		{"one instrument", "+sensor_contradicted.furnace_temp 900 +temp_unknown", "temp_unknown[sensor_contradicted.furnace_temp]"},
		{"one hand-over", "+oscillation 0 +runaway_travel", "oscillation[runaway_travel]"},
		{"one disk", "+spool_failed 9 +storage_failed", "storage_failed[spool_failed]"},
	} {
		l, seconds := startLine(t, "grate", ""), 1
		l.run(5)
		for word := range strings.FieldsSeq(c.script) {
			if n, err := strconv.Atoi(word); err == nil {
				seconds = n
			} else {
				l.stage(seconds, word)
			}
		}
		if got := l.lines(); got != c.want {
			t.Errorf("%s: got %s, want %s", c.why, got, c.want)
		}
	}
}

func TestOneSilentDeviceIsOneLine(t *testing.T) {
	l := startLine(t, "grate", "")
	l.run(5)
	for i, c := range l.line.Columns {
		if slices.Contains([]string{"o2", "co", "nox"}, c.Name) {
			l.record.Quality[i] = hal.Stale
		}
	}
	l.stage(3, "+sensor_bad.o2")
	l.stage(1, "+sensor_bad.co", "+position_lost.feed", "+sensor_bad.steam")
	if got, want := l.lines(), "sensor_bad.steam sensor_bad.o2[sensor_bad.co position_lost.feed]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNoOrderOfAlarmsLosesOne(t *testing.T) {
	l, random := startLine(t, "grate", ""), rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		l.stage(random.IntN(40), string("+-"[random.IntN(2)])+l.alarms[random.IntN(len(l.alarms))].Name)
		for i := range l.alarms {
			a := &l.alarms[i]
			if head := a.cause; head != nil && (head.cause != nil || !head.listed() || head.Severity < a.Severity || a.active && !head.active) {
				t.Fatalf("%s is hidden under %s", a.Name, head.Name)
			}
		}
	}
}

func TestFaultsOfSimulatedFurnaces(t *testing.T) {
	for _, c := range []struct{ layout, fault, until, want string }{
		{"smallest_grate", "chute:blocked", "fire_lost", "fire_lost[latched low_temp] chute_blocked"},
		{"largest_grate", "AI-7.1:open", "burner_on", "sensor_bad.AI-7.1[burner_on]"},
		{"small_fluidbed", "feed_stop:on", "fire_lost", "fire_lost[latched left_to_plant cold_bed] feed_stop"},
		{"small_sludge", "bus:silent", "no_inputs", "no_inputs"},
	} {
		l := startLine(t, c.layout, "")
		l.run(900)
		l.fail(c.fault)
		l.until(c.until)
		l.run(30)
		if got := l.lines(); got != c.want {
			t.Errorf("%s, %s: got %s, want %s", c.layout, c.fault, got, c.want)
		}
	}
}
