package emissions_test

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"stoker/internal/service/emissions"
)

const midnight = "2027-06-01T00:00:00+02:00"

var faulty = math.NaN()

func TestMeansAgreeWithTheScript(t *testing.T) {
	var cases []struct {
		Start  string
		Cycles int
		Means  map[string]*float64
	}
	text, _ := os.ReadFile("testdata/expected.json")
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) != 3 {
		t.Fatal(len(cases), err)
	}
	for _, c := range cases {
		r := newRig(t, "grate", "water = 15\nchannels.co.basis = 'wet'", c.Start)
		for n := range c.Cycles + 1 {
			r.set(co, float64(20+n*7%31+n/400%5*22))
			r.set(o2, 6+float64(n%50)/10)
			if n%2500 < 100 {
				r.set(co, faulty)
			} else if n >= 9000 && n < 10300 {
				r.set(o2, faulty)
			}
			if n%4321 == 4320 {
				r.restart()
			}
			r.run(step)
		}
		got := r.published()
		if want := len(c.Means) + c.Cycles/60; len(got) != want {
			t.Errorf("from %s: %d means, want %d", c.Start, len(got), want)
		}
		for key, want := range c.Means {
			if want != nil && got[key].Status == "valid" {
				r.near(key, got[key].Value, *want)
			} else if want != nil || got[key].Status != "invalid" {
				t.Errorf("%s: %+v", key, got[key])
			}
		}
	}
}

func TestCorrection(t *testing.T) {
	for _, c := range []struct {
		plant, table    string
		o2, water, want float64 // for a reading of 60
	}{
		{"grate", "", 6, 20, 60},
		{"fluidbed", "", faulty, 20, 60},
		{"grate", "channels.co.basis = 'dry'", 6, faulty, 40},                    // 60 × 10/15
		{"grate", "reference_o2 = 6\nchannels.co.basis = 'dry'", 11, 20, 90},     // 60 × 15/10
		{"grate", "channels.co = {basis = 'dry', to_mg = 1.25}", 16, 20, 150},    // 75 × 10/5
		{"grate", "water_sensor = 'h2o'\nchannels.co.basis = 'wet'", 6, 20, 50},  // 60/0.8 × 10/15
		{"fluidbed", "water = 25\nchannels.co.basis = 'dry'", 4.5, 20, 40},       // 4.5/0.75 = 6% dry
		{"fluidbed", "water = 25\nchannels.co.basis = 'wet'", 12, 20, 160},       // 80 × 10/(21-16)
		{"fluidbed", "water = 25\nchannels.co.basis = 'dry'", 15.75, 20, faulty}, // 21% dry
		{"grate", "channels.co.basis = 'dry'", 19.5, 20, faulty},                 // above max_o2
		{"grate", "channels.co.basis = 'dry'", faulty, 20, faulty},
		{"grate", "water_sensor = 'h2o'\nchannels.co.basis = 'wet'", 6, faulty, faulty},
		{"grate", "water_sensor = 'h2o'\nchannels.co.basis = 'wet'", 6, 100, faulty},
	} {
		r := newRig(t, c.plant, c.table, midnight)
		r.set(o2, c.o2)
		r.set(h2o, c.water)
		r.hold(co, 60, time.Minute)
		r.near(c.plant+" "+c.table, r.co().HalfHour.Running.Measured, c.want)
		if _, err := json.Marshal(r.Snapshot()); err != nil {
			t.Error(err)
		}
	}
}

func TestHalfHourNeedsTwentyMinutes(t *testing.T) {
	for good, want := range map[time.Duration]emissions.Status{20 * time.Minute: emissions.Valid, 20*time.Minute - step: emissions.Invalid} {
		r := newRig(t, "grate", "", midnight)
		r.set(nox, 30)
		r.hold(co, 105, good)
		r.hold(co, faulty, 15*time.Minute)
		last := r.co().HalfHour.Last
		r.near("CO", last.Value, 100)
		if last.Status != want || last.Over { // 105 - 10% of 50: at the limit
			t.Errorf("with %v of readings: %+v", good, last)
		}
		r.near("NOx", r.Snapshot().Channels[1].HalfHour.Last.Value, 0) // 30 - 20% of 200
	}
}

func TestDayMayLoseFiveHalfHours(t *testing.T) {
	r := newRig(t, "grate", "", "2027-12-30T00:00:00+01:00")
	for _, lost := range []time.Duration{150 * time.Minute, 180 * time.Minute} {
		r.hold(co, faulty, lost)
		r.hold(co, 65, 24*time.Hour-lost)
	}
	r.run(step)
	if r.co().DaysLost != 0 || r.Over() {
		t.Errorf("in the new year: %+v", r.co())
	}
	got := r.published()
	if p := got["daily 2027-12-30T00:00:00+01:00"]; p.Status != "valid" || !p.Over || p.DaysLost != 0 || p.Day["half_hours_valid"] != 43 {
		t.Errorf("five lost: %+v", p)
	}
	if p := got["daily 2027-12-31T00:00:00+01:00"]; p.Status != "invalid" || p.Over || p.DaysLost != 1 {
		t.Errorf("six lost: %+v", p)
	}
}

func TestTimeWithoutWasteIsLeftOut(t *testing.T) {
	r := newRig(t, "grate", "burnout = '30m'", midnight)
	r.run(time.Hour) // CO 25
	r.set(feed, 0)
	r.set(temp, 849)
	r.hold(co, 85, 30*time.Minute) // burning out
	r.hold(co, 3000, 22*time.Hour+30*time.Minute)
	if s := r.Snapshot(); s.Burning || s.UnderTemp.Today != 1800 || r.Heading() || r.Over() {
		t.Errorf("cold: %+v", s)
	}
	r.run(step)
	if s := r.Snapshot(); s.UnderTemp.Today != 0 || s.UnderTemp.Year != 1800 {
		t.Errorf("next day: %+v", s.UnderTemp)
	}
	p := r.published()["daily "+midnight]
	r.near("the day", p.Value, 40)
	if p.Status != "valid" || p.Day["half_hours_no_waste"] != 45 { // (20+20+80)/3
		t.Errorf("%+v", p)
	}
}

func TestCountersOfTimeOverALimit(t *testing.T) {
	r := newRig(t, "grate", "channels.co.allowance = true", "2027-12-28T00:00:00+01:00")
	expect := func(running, year float64, over bool) {
		t.Helper()
		s := r.Snapshot()
		if s.OverRunning.Seconds != running*3600 || s.OverYear.Seconds != year*3600 || r.Over() != over ||
			s.OverRunning.Spent != (running >= 4) || s.OverYear.Spent != (year >= 60) {
			t.Errorf("at %v: %+v, over %v; want %v h, %v h, %v", s.Time, s.Counters, r.Over(), running, year, over)
		}
	}
	r.set(nox, 500) // two pollutants over at once count once
	r.hold(co, 200, 2*time.Hour)
	r.restart()
	r.set(nox, faulty)
	r.hold(co, faulty, time.Hour)
	expect(2, 2, true)
	r.hold(co, 200, 2*time.Hour)
	r.set(nox, 140)
	r.hold(co, 25, 30*time.Minute)
	expect(4, 4, true)
	r.hold(co, 200, step)
	expect(0, 4, false)
	r.run(56 * time.Hour)
	expect(56, 60, true)
	r.run(35 * time.Hour) // to 00:30 on 1 January
	expect(91, 0.5, true)
	r.jump(5 * time.Hour)
	r.run(step)
	expect(0, 0.5, false)
}

func TestHeading(t *testing.T) {
	r := newRig(t, "grate", "", midnight)
	changes := func(value float64, d time.Duration) (n int) {
		for range d / step {
			before := r.Heading()
			r.hold(co, value, step)
			if r.Heading() != before {
				n++
			}
		}
		return n
	}
	// A puff in the first minute: (1000 + 29×25)/30 - 5 = 52.5.
	if n := changes(1000, time.Minute) + changes(25, 29*time.Minute); n != 0 {
		t.Errorf("a harmless puff: %d changes", n)
	}
	// A lasting rise: (10×25 + 20×200)/30 - 5 = 137, while the mean so far is 66.
	changes(25, 10*time.Minute)
	if changes(200, 3*time.Minute) != 1 || *r.co().HalfHour.Running.Value > 100 {
		t.Errorf("no early warning: %+v", r.co())
	}
	n := changes(200, 17*time.Minute)
	for range 10 { // about the limit, through two boundaries
		n += changes(101, 4*time.Minute) + changes(109, 4*time.Minute)
	}
	if n != 0 {
		t.Errorf("chatter: %d changes", n)
	}
	if changes(25, 20*time.Minute) != 1 {
		t.Error("the warning did not clear once")
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for table, want := range map[string]string{
		"time_zone = 'Paris'":                          "not a time zone",
		"channels.hcl.daily = 8":                       "no such sensor",
		"channels.so2x.basis = 'corrected'":            "needs a limit",
		"channels.so2x = {half_hour=9, confidence=20}": "percentage of the daily limit",
		"channels.co.basis = 'dry'":                    "give water or water_sensor",
		"water = 10\nwater_sensor = 'h2o'":             "not both",
		"water_sensor = 'co'":                          "must read in %",
		"water_sensor = 'damp'":                        "no sensor",
		"max_o2 = 21":                                  "max_o2",
	} {
		if _, err := readSettings("fluidbed", table); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", table, err)
		}
	}
}

func TestChannelsFollowTheLimits(t *testing.T) {
	r := newRig(t, "grate", "channels.nox = {half_hour = 0, daily = 0}\nchannels.so2x.daily = 17", midnight)
	r.run(step)
	c := r.Snapshot().Channels
	if len(c) != 2 || c[1].Name != "so2x" || c[1].Unit != "ppm" || *c[1].Day.Limit != 17 || c[1].HalfHour.Limit != nil {
		t.Errorf("%+v", c)
	}
}

func TestShortGapsChangeNoCounter(t *testing.T) {
	r := newRig(t, "grate", "burnout = '30m'", midnight)
	withGaps := func(rate float64, d time.Duration) {
		for range d / (12 * step) {
			r.set(temp, 800)
			r.hold(feed, rate, 11*step)
			r.set(temp, faulty)
			r.hold(feed, faulty, step)
		}
	}
	withGaps(10, time.Hour)
	withGaps(0, time.Hour)
	if s := r.Snapshot(); s.Burning || s.UnderTemp.Today != 5400 {
		t.Errorf("after an hour without feed: burning %v, %+v", s.Burning, s.UnderTemp)
	}
	r.run(time.Minute)
	if s := r.Snapshot(); !s.Burning || s.UnderTemp.Today != 5400 {
		t.Errorf("in a long gap: burning %v, %+v", s.Burning, s.UnderTemp)
	}
}
