package emissions_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/internal/furnace"
	"stoker/internal/service/emissions"
	"stoker/internal/site"
	"stoker/internal/site/settings"
)

// withAnalyser is a rig that reads one more pollutant, in the column h2o.
func withAnalyser(t *testing.T, sensor furnace.Sensor, table string) *rig {
	r := newRig(t, "grate", "", midnight)
	r.stop()
	s, _ := site.Builtin("grate")
	file, _ := settings.Parse("site.toml", []byte(table))
	s.Control.Furnace.Sensors = append(s.Control.Furnace.Sensors, sensor)
	r.settings = emissions.ReadSettings(file.Root(), s.Control.Furnace)
	if err := file.Err(); err != nil {
		t.Fatal(err)
	}
	r.line.Columns = slices.Clone(columns)
	r.line.Columns[h2o].Signal = sensor.Name
	r.start()
	return r
}

func TestWhatTheAllowanceCovers(t *testing.T) {
	const mg = "mg/Nm³"
	for _, c := range []struct {
		name, unit, table string
		value             float64
		allowed, breach   float64 // h, after one hour
	}{
		{"hcl", mg, "", 500, 1, 0},
		{"toc", mg, "", 23, 0, 0}, // less 3 of confidence, it is at the limit
		{"toc", mg, "", 24, 0, 1},
		{"stack_co", mg, "channels.stack_co.half_hour = 100", 101, 0, 1},
		{"co2", "%", "channels.co2.half_hour = 10", 11, 1, 0},
		{"dust", mg, "", 153, 1, 0},
		{"dust", mg, "", 154, 1, 1},
		{"dust", mg, "channels.dust.half_hour = 0", 154, 1, 1},
		{"dust", mg, "channels.dust.ceiling = 100", 104, 1, 1},
		{"dust", "mA", "channels.dust = {half_hour = 30, daily = 0, confidence = 0}", 200, 1, 0},
		{"hcl", mg, "channels.hcl.allowance = false", 500, 0, 1},
	} {
		r := withAnalyser(t, furnace.Sensor{Name: c.name, Unit: c.unit}, c.table)
		r.hold(h2o, c.value, time.Hour+step)
		s := r.Snapshot()
		if s.OverRunning.Seconds != 3600*c.allowed || s.OverYear.Seconds != 3600*c.allowed || s.OverRunning.Spent ||
			s.BreachRunning.Seconds != 3600*c.breach || s.BreachYear.Spent != (c.breach > 0) || r.Over() != (c.allowed+c.breach > 0) {
			t.Errorf("%+v: %+v", c, s.Counters)
		}
		r.stop()
		if strings.Contains(r.log.String(), "no allowance covers it") != (c.breach > 0) {
			t.Errorf("%+v: %s", c, &r.log)
		}
	}
}

func TestCOIsShownNoAllowance(t *testing.T) {
	r := newRig(t, "grate", "", midnight)
	r.set(nox, 500)
	r.hold(co, 200, 30*time.Minute)
	r.restart()
	r.hold(co, faulty, 30*time.Minute)
	r.hold(co, 25, 30*time.Minute)
	if s := r.Snapshot(); s.BreachRunning.Seconds != 1800 || !s.Channels[0].NoAllowance || s.Channels[1].NoAllowance {
		t.Errorf("after a restart and an invalid half-hour: %+v", s)
	}
	r.run(step)
	if s := r.Snapshot(); s.BreachRunning != (emissions.Counter{}) || s.BreachYear.Seconds != 1800 || s.OverRunning.Seconds != 5400 {
		t.Errorf("after a good one: %+v", s.Counters)
	}
	none := emissions.Counter{Seconds: 1800, Spent: true}
	if p := r.published()["half_hour "+midnight]; !p.Breach || !p.NoAllowance || p.OverRunning != none || p.OverYear != none {
		t.Errorf("CO: %+v", p)
	}
	p := r.heard[slices.IndexFunc(r.heard, func(p payload) bool { return p.Channel == "nox" && p.Period == "half_hour" })]
	if !p.Over || p.Breach || p.NoAllowance || p.OverRunning != (emissions.Counter{Seconds: 1800, Allowed: 4 * 3600}) {
		t.Errorf("NOx: %+v", p)
	}
}
