package emissions

import "time"

// Status says what a mean is worth.
type Status string

// The statuses of a mean.
const (
	Valid   Status = "valid"
	Invalid Status = "invalid"  // too few good readings
	NoWaste Status = "no_waste" // too little of the period was spent burning waste
)

// Mean is the average of one channel over one period, finished or so far.
type Mean struct {
	Start    time.Time `json:"start"`
	End      time.Time `json:"end"`
	Status   Status    `json:"status"`
	Value    *float64  `json:"value"`    // less the confidence interval; nil without a reading
	Measured *float64  `json:"measured"` // before that is subtracted
	Coverage float64   `json:"coverage"` // the share of the period, so far, that the value rests on
	Over     bool      `json:"over"`     // valid, and above the limit
	Breach   bool      `json:"breach"`   // a half-hour that is over, and that no allowance covers
}

// Average is one averaging period of a channel.
type Average struct {
	Limit   *float64 `json:"limit"`   // nil if there is none
	Running Mean     `json:"running"` // the period under way
	Last    *Mean    `json:"last"`    // nil until one has finished
}

// Exceptions say where the 4 and 60 hours do not cover a pollutant.
type Exceptions struct {
	NoAllowance bool    `json:"no_allowance"`
	Ceiling     float64 `json:"ceiling,omitzero"` // that a half-hour may never pass
}

// Channel is the averages of one pollutant, for dry gas at the reference O2.
type Channel struct {
	Name      string  `json:"name"`
	Unit      string  `json:"unit"`
	TenMinute Average `json:"ten_minute"`
	HalfHour  Average `json:"half_hour"`
	Day       Average `json:"day"`
	Heading   bool    `json:"heading"`   // the running half-hour is heading over its limit
	Over      bool    `json:"over"`      // the last half-hour, or a day that has just ended, was over its limit
	DaysLost  int     `json:"days_lost"` // days lost to the analysers this year
	Exceptions
}

// Counter is a time spent over a limit, against the time allowed.
type Counter struct {
	Seconds float64 `json:"seconds"`
	Allowed float64 `json:"allowed_seconds"`
	Spent   bool    `json:"spent"` // all the allowed time is used
}

// UnderTemp is the time for which waste burnt below the legal temperature.
type UnderTemp struct {
	LegalTemp float64 `json:"legal_temp"` // °C
	Today     float64 `json:"today_seconds"`
	Year      float64 `json:"year_seconds"`
}

// Counters are the times that a line must account for.
type Counters struct {
	UnderTemp   UnderTemp `json:"under_temp"`
	OverRunning Counter   `json:"over_running"` // without a break: 4 hours
	OverYear    Counter   `json:"over_year"`    // in the calendar year: 60 hours
	// The same for breaches, of which none is allowed.
	BreachRunning Counter `json:"breach_running"`
	BreachYear    Counter `json:"breach_year"`
}

// Snapshot is all the averages at one moment. It holds no NaN, and nothing
// in it changes once it is made.
type Snapshot struct {
	Time        time.Time `json:"time"` // in the site's zone; zero before the first cycle
	ReferenceO2 float64   `json:"reference_o2"`
	Burning     bool      `json:"burning"` // waste is burning, so readings count
	Channels    []Channel `json:"channels"`
	Counters
}

func (l *ledger) snapshot() Snapshot {
	s := Snapshot{ReferenceO2: l.referenceO2, Burning: l.burning, Channels: []Channel{}, Counters: l.counters(&year{})}
	if l.cycle == 0 {
		return s
	}
	s.Time = l.Clock.Now.In(l.zone)
	y := l.yearOf(s.Time)
	s.Counters = l.counters(y)
	for i := range l.pollutants {
		p := &l.pollutants[i]
		a := l.Accounts[p.name]
		s.Channels = append(s.Channels, Channel{
			Name: p.name, Unit: p.unit,
			TenMinute: l.average(p, tenMinutes), HalfHour: l.average(p, halfHour), Day: l.average(p, day),
			Heading: a.outlook.heading, Over: a.Over || a.DayOver, DaysLost: y.DaysLost[p.name], Exceptions: p.exceptions(),
		})
	}
	return s
}

func (l *ledger) average(p *pollutant, span int) Average {
	until := l.Clock.Now
	if span != day {
		until = until.Add(l.step)
	}
	return Average{Limit: p.limit(span), Running: l.mean(p, span, until), Last: l.Accounts[p.name].Last[span]}
}

func (l *ledger) counters(y *year) Counters {
	return Counters{
		UnderTemp:     UnderTemp{LegalTemp: l.legalTemp, Today: l.UnderTemp, Year: y.UnderTemp},
		OverRunning:   counter(l.OverRunning, allowedRunning),
		OverYear:      counter(y.Over, allowedYearly),
		BreachRunning: counter(l.BreachRunning, 0),
		BreachYear:    counter(y.Breach, 0),
	}
}

func counter(seconds float64, allowed time.Duration) Counter {
	return Counter{Seconds: seconds, Allowed: allowed.Seconds(), Spent: seconds > 0 && seconds+rounding >= allowed.Seconds()}
}
