package alarms

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"stoker/internal/service/emissions"
)

func TestEveryAlarmHasItsFactsInWords(t *testing.T) {
	identifier, used := regexp.MustCompile(`[a-z0-9]_[a-z0-9]|\bo2\b|%s`), map[string]bool{}
	for _, name := range slices.Concat(layouts, builtins) {
		l := startLine(t, name, "")
		l.run(20)
		var all []string
		for _, a := range l.alarms {
			all, used[a.row] = append(all, "+"+a.Name), true
		}
		l.stage(1, all...)
		for _, e := range l.served().Alarms {
			words := strings.Join([]string{e.Label, e.Text, e.Action, e.Effect, e.Advice, e.Now.State, l.inWords.Replace(l.named(e.Name).Text)}, " ")
			hasValue := e.Now.Value != nil && e.Now.Unit != "" || e.Now.State != "" || strings.HasPrefix(e.Name, "emission_")
			if slices.Contains([]string{e.Label, e.Text, e.Action, e.Effect, e.Advice}, "") || !hasValue || identifier.MatchString(words) {
				t.Errorf("%s: %+v", name, e)
			}
			if utf8.RuneCountInString(e.Text) > 38 || utf8.RuneCountInString(e.Action) > 62 {
				t.Errorf("%q and %q do not fit a line", e.Text, e.Action)
			}
		}
		for _, limit := range l.line.Limits {
			if e := l.entry(limit.Alarm); e.Tag != limit.Signal || e.Now.Against != "limit" {
				t.Errorf("%s: %+v", name, e)
			}
		}
	}
	rows := slices.Collect(maps.Keys(responses))
	for _, k := range links {
		rows = append(rows, strings.Fields(k.heads+" "+k.members)...)
	}
	for _, row := range rows {
		if !used[row] {
			t.Errorf("the supervisor has no %s", row)
		}
	}
}

func near(value *float64, want, within float64) bool {
	return value != nil && math.Abs(*value-want) <= within
}

func TestValuesAreInThePlantsUnits(t *testing.T) {
	l := startLine(t, "largest_grate", "")
	l.run(900)
	l.fail("burner_unavailable:on")
	l.fail("feed_stop:on")
	raised := l.until("low_temp")
	l.run(60)
	e := l.entry("low_temp")
	if e.Tag != "Feuerraum T" || e.Now.Unit != "°F" || !near(e.Now.Limit, 1562, 0.01) || !near(e.Then.Value, 1558, 4) ||
		*e.Now.Value > *e.Then.Value-10 || e.Raised != raised.Raised || e.Raised != l.now.UnixMilli()-60000 {
		t.Errorf("got %+v", e)
	}
	l.fail("AI-7.1:open")
	if e := l.until("sensor_bad.AI-7.1"); e.Tag != "AI-7.1" || e.Now.State != "fault" || e.Now.Against != "last good" || !strings.Contains(e.Effect, "load may not rise") {
		t.Errorf("got %+v", e)
	}
}

// The limits of a fire that is out are the supervisor's own, so the alarm must come 30 s after the one shown is passed.
func TestALostFireShowsTheLimitThatTripped(t *testing.T) {
	for layout, role := range map[string]string{"smallest_grate": "furnace_temp", "small_fluidbed": "bed_temp"} {
		l := startLine(t, layout, "")
		l.run(900)
		l.fail("chute:blocked")
		a, under := l.named("fire_lost"), 0
		for i := 0; i < 3600 && !a.active; i++ {
			l.run(1)
			if s := a.read(&l.line, &l.record); *s.Value < *s.Limit {
				under++
			} else {
				under = 0
			}
		}
		if f := l.line.Furnace; under != 31 || a.then.tag != f.Sensors[f.SensorFor(role)].Name {
			t.Errorf("%s: raised on %s after %d s", layout, a.then.tag, under)
		}
	}
}

func TestABedsDepthIsThatOfItsProbe(t *testing.T) {
	for _, name := range []string{"grate", "largest_grate"} {
		l := startLine(t, name, "")
		l.run(900)
		l.stage(1, "+bed_starving")
		e, f := l.entry("bed_starving"), l.line.Furnace
		usual := f.Setpoints[f.DepthSetpoint()].Value
		if !near(e.Now.Limit, usual/2, usual/100) || !near(e.Now.Value, usual, usual/4) {
			t.Errorf("%s: %v against %v, for a setpoint of %v", name, *e.Now.Value, *e.Now.Limit, usual)
		}
	}
}

func TestAnEmissionAlarmNamesItsPollutant(t *testing.T) {
	l := startLine(t, "sludge", "")
	half := emissions.Average{Limit: new(100.0), Running: emissions.Mean{Value: new(123.0)}, Last: &emissions.Mean{Value: new(90.0)}}
	day := emissions.Average{Limit: new(200.0), Last: &emissions.Mean{Value: new(210.0), Over: true}}
	l.emissions.Channels = []emissions.Channel{{Name: "co", HalfHour: half, Heading: true}, {Name: "nox", HalfHour: half, Day: day, Over: true}}
	l.stage(1, "+emission_heading_over", "+emission_over")
	if e := l.entry("emission_heading_over"); e.Label != "CO" || !near(e.Now.Value, 123, 0) || !near(e.Now.Limit, 100, 0) {
		t.Errorf("got %+v", e)
	}
	if e := l.entry("emission_over"); e.Label != "NOx" || !near(e.Now.Value, 210, 0) || !near(e.Now.Limit, 200, 0) {
		t.Errorf("got %+v", e)
	}
}

func TestABlockedChuteBlamesNoneOfSeveralFeeders(t *testing.T) {
	for layout, want := range map[string]string{"smallest_grate": "ram", "largest_grate": "Chute"} {
		l := startLine(t, layout, "")
		l.stage(1, "+chute_blocked")
		if e := l.entry("chute_blocked"); e.Label != want {
			t.Errorf("%s: %+v", layout, e)
		}
	}
}
