package emissions

import (
	"math"
	"time"
)

const mostHalfHoursLost = 5 // in a valid day

// rounding lets sums of cycle times, and two thirds of a period, compare as they do on paper.
const rounding = 1e-6

// window is a period under way, and how the line spent it.
type window struct {
	period
	Burning float64 `json:"burning"` // s
	Idle    float64 `json:"idle"`    // s without waste
}

// tally sums a pollutant's good readings in a window.
type tally struct {
	Sum     float64 `json:"sum"` // of value × seconds
	Seconds float64 `json:"seconds"`
}

func (t *tally) add(value, seconds float64) {
	t.Sum += value * seconds
	t.Seconds += seconds
}

func (t tally) mean() float64 { return t.Sum / t.Seconds }

// dayCounts says what became of a day's shorter means.
type dayCounts struct {
	Valid          int `json:"half_hours_valid"`
	Over           int `json:"half_hours_over"`
	NoWaste        int `json:"half_hours_no_waste"`
	Faulty         int `json:"half_hours_faulty"` // lost to the analysers
	TenMinutes     int `json:"ten_minutes_valid"`
	TenMinutesOver int `json:"ten_minutes_over"`
}

// dayTally sums a pollutant's valid half-hours.
type dayTally struct {
	dayCounts
	Validated float64 `json:"validated"`
	Measured  float64 `json:"measured"`
}

// account is all that is kept of one pollutant.
type account struct {
	Unit    string       `json:"unit"`
	Tallies [day]tally   `json:"tallies"`
	Day     dayTally     `json:"day"`
	Last    [spans]*Mean `json:"last"`
	Over    bool         `json:"over"`     // by the last half-hour that could be judged
	Breach  bool         `json:"breach"`   // likewise
	DayOver bool         `json:"day_over"` // for the half-hour after such a day

	outlook outlook
}

func (a *account) add(value, seconds float64) {
	if !math.IsNaN(value) {
		a.Tallies[tenMinutes].add(value, seconds)
		a.Tallies[halfHour].add(value, seconds)
	}
}

// shortMean judges the first elapsed seconds of a 10-minute or half-hour window.
func (a *account) shortMean(p *pollutant, span int, w window, elapsed, coverage float64) Mean {
	t := a.Tallies[span]
	m := Mean{Start: w.Start, End: w.End, Status: Invalid, Coverage: min(1, t.Seconds/elapsed)}
	if t.Seconds > 0 {
		m.Measured, m.Value = new(t.mean()), new(p.validated(t.mean()))
	}
	switch {
	case t.Seconds > 0 && t.Seconds+rounding >= coverage*elapsed:
		m.Status, m.Over = Valid, exceeds(*m.Value, p.limits[span])
		if span == halfHour && p.breaches(*m.Value) {
			m.Over, m.Breach = true, true
		}
	case tooMuch(w.Idle, elapsed, coverage), w.Burning == 0:
		m.Status = NoWaste
	}
	return m
}

// dayMean judges a day up to a time. Half-hours that nobody saw count as lost.
func (a *account) dayMean(p *pollutant, w window, until time.Time) Mean {
	d := a.Day
	elapsed := int(until.Sub(w.Start) / halfAnHour)
	m := Mean{Start: w.Start, End: w.End, Status: Invalid}
	if d.Valid > 0 {
		n := float64(d.Valid)
		m.Measured, m.Value, m.Coverage = new(d.Measured/n), new(d.Validated/n), n/float64(max(elapsed, d.Valid))
	}
	switch lost := elapsed - d.Valid - d.NoWaste; {
	case w.Burning == 0, lost <= mostHalfHoursLost && d.Valid == 0 && d.NoWaste > 0:
		m.Status = NoWaste
	case lost <= mostHalfHoursLost && d.Valid > 0:
		m.Status, m.Over = Valid, exceeds(*m.Value, p.limits[day])
	}
	return m
}

// count enters a finished 10-minute or half-hour mean in its day.
func (d *dayTally) count(span int, m Mean, faulty bool) {
	switch {
	case span == tenMinutes:
		d.TenMinutes += oneIf(m.Status == Valid)
		d.TenMinutesOver += oneIf(m.Over)
	case m.Status == Valid:
		d.Valid++
		d.Over += oneIf(m.Over)
		d.Validated += *m.Value
		d.Measured += *m.Measured
	case m.Status == NoWaste:
		d.NoWaste++
	case faulty:
		d.Faulty++
	}
}

// tooMuch reports whether the missing time alone rules out a valid mean.
func tooMuch(missing, length, coverage float64) bool { return missing > (1-coverage)*length+rounding }

func exceeds(value, limit float64) bool { return limit > 0 && value > limit*(1+1e-12) }

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}
