// Package emissions keeps emission averages for operators' guidance. It does
// not replace a certified emission system.
//
// Each cycle's readings are corrected to dry gas at the reference O2 and
// entered in a ledger. A cycle always weighs one control period; the wall clock
// only says to which 10 minutes, half-hour and day it belongs. So a clock that
// jumps can cut a period short, but cannot add time or report a period twice.
// A [Monitor] feeds the ledger, and saves and publishes it from a goroutine of
// its own.
//
// The French annex leaves some things open, and these are stoker's choices: each
// reading is corrected, and not each mean; the confidence interval is the same
// below the limit as at it; and the 4 and 60 hours are counted in half-hours.
package emissions

import (
	"time"
)

// How long a line may run over a limit that has an allowance.
const (
	allowedRunning = 4 * time.Hour
	allowedYearly  = 60 * time.Hour
)

// books is the part of the ledger that outlives a restart.
type books struct {
	Clock    clock               `json:"clock"`
	Open     [spans]window       `json:"open"`
	Reported [spans]history      `json:"reported"`
	Accounts map[string]*account `json:"accounts"`
	Years    map[int]*year       `json:"years"` // all are kept: a wrong date must not wipe this one's

	Burnout       time.Duration `json:"burnout"`        // left of it
	UnderTemp     float64       `json:"under_temp"`     // s today
	OverRunning   float64       `json:"over_running"`   // s
	BreachRunning float64       `json:"breach_running"` // s
}

type year struct {
	UnderTemp float64        `json:"under_temp"` // s
	Over      float64        `json:"over"`       // s
	Breach    float64        `json:"breach"`     // s
	DaysLost  map[string]int `json:"days_lost"`
}

// ledger applies the rules. It touches neither disk nor network.
type ledger struct {
	books
	*Settings
	step      time.Duration // of one cycle
	legalTemp float64

	cycle   uint64 // the last one entered; 0 before the first
	burning bool
}

// newLedger goes on from saved books, for the pollutants that the site has now.
func newLedger(s *Settings, step time.Duration, legalTemp float64, saved books) *ledger {
	l := &ledger{books: saved, Settings: s, step: step, legalTemp: legalTemp}
	l.Accounts = map[string]*account{}
	for _, p := range s.pollutants {
		a := saved.Accounts[p.name]
		if a == nil || a.Unit != p.unit {
			a = &account{Unit: p.unit}
		}
		l.Accounts[p.name] = a
	}
	if l.Years == nil {
		l.Years = map[int]*year{}
	}
	return l
}

func (l *ledger) yearOf(t time.Time) *year {
	number := t.In(l.zone).Year()
	if l.Years[number] == nil {
		l.Years[number] = &year{DaysLost: map[string]int{}}
	}
	return l.Years[number]
}

// add enters a cycle, and returns the means that finished before it.
func (l *ledger) add(s sample) []message {
	before, passed := l.Clock.Now, l.step
	if l.cycle > 0 {
		passed *= time.Duration(s.cycle - l.cycle)
	}
	l.cycle = s.cycle
	l.Clock.advance(s.time, passed)
	gap := l.Clock.Now.Sub(before)

	finished := l.rollOver()
	if gap > allowedRunning {
		l.forgetExcess()
	}
	if gap > slack {
		passed = gap
	}
	l.burning = s.feeding || l.Burnout >= passed
	l.Burnout = max(0, l.Burnout-passed)
	if s.feeding {
		l.Burnout = l.burnout
	}
	l.enter(s)
	return finished
}

// rollOver finishes the windows that time has left, and opens those it is in.
// One that the clock has gone back out of had a wrong date, and is dropped.
func (l *ledger) rollOver() (finished []message) {
	now := l.Clock.Now
	for span := range spans {
		w := l.Open[span]
		if w.holds(now) {
			continue
		}
		if !w.End.IsZero() && !now.Before(w.End) {
			finished = append(finished, l.finish(span)...)
		}
		l.open(span, periodAt(span, now, l.zone))
	}
	return finished
}

func (l *ledger) open(span int, p period) {
	l.Open[span] = window{period: p}
	if span == day {
		l.UnderTemp = 0
	}
	for _, a := range l.Accounts {
		if span == day {
			a.Day = dayTally{}
		} else {
			a.Tallies[span] = tally{}
		}
	}
}

func (l *ledger) enter(s sample) {
	seconds := l.step.Seconds()
	for span := range spans {
		if w := &l.Open[span]; l.burning {
			w.Burning += seconds
		} else {
			w.Idle += seconds
		}
	}
	if l.burning && s.temp < l.legalTemp {
		l.UnderTemp += seconds
		l.yearOf(l.Clock.Now).UnderTemp += seconds
	}
	left := max(0, l.Open[halfHour].End.Sub(l.Clock.Now).Seconds()-seconds)
	for i := range l.pollutants {
		p := &l.pollutants[i]
		a := l.Accounts[p.name]
		if !l.burning {
			a.outlook = outlook{}
			continue
		}
		a.add(s.values[i], seconds)
		a.outlook.add(s.values[i], seconds)
		a.outlook.judge(p, a.Tallies[halfHour], left)
	}
}

// mean judges a pollutant's open window up to a time.
func (l *ledger) mean(p *pollutant, span int, until time.Time) (m Mean) {
	a, w := l.Accounts[p.name], l.Open[span]
	if span == day {
		m = a.dayMean(p, w, until)
	} else {
		m = a.shortMean(p, span, w, max(until.Sub(w.Start).Seconds(), l.step.Seconds()), l.coverage)
	}
	m.Start, m.End = m.Start.In(l.zone), m.End.In(l.zone)
	return m
}

// alarms reports whether any pollutant is heading over its limit, or over it.
// A 10-minute mean raises no alarm, since 5% of them may be over.
func (l *ledger) alarms() (heading, over bool) {
	for _, a := range l.Accounts {
		heading, over = heading || a.outlook.heading, over || a.Over || a.DayOver
	}
	return heading, over
}
