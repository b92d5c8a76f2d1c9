package emissions

// topic is where finished means are published, under the line's prefix.
const topic = "emissions"

const schema = 1

// message is a finished mean, as it is published.
type message struct {
	Schema  int    `json:"schema"`
	Line    string `json:"line"`
	Channel string `json:"channel"`
	Period  string `json:"period"`
	Mean
	Unit  string   `json:"unit"`
	Limit *float64 `json:"limit"`
	Exceptions
	ReferenceO2 float64    `json:"reference_o2"`
	DaysLost    int        `json:"days_lost"`
	Day         *dayCounts `json:"day,omitempty"`
	Counters
}

// breached is the limit that a breach has passed.
func (m message) breached() float64 {
	if exceeds(*m.Value, m.Ceiling) || m.Limit == nil {
		return m.Ceiling
	}
	return *m.Limit
}

// finish closes an open window. One that has been reported before, by a clock
// that has since gone back, still guides the operator and its time over a limit
// is real; but it is not published again, nor counted in a day.
func (l *ledger) finish(span int) (messages []message) {
	w := l.Open[span]
	fresh := l.Reported[span].claim(w.period)
	for i := range l.pollutants {
		l.settle(&l.pollutants[i], span, fresh)
	}
	if span == halfHour {
		l.countExcess(w)
	}
	if !fresh {
		return nil
	}
	for i := range l.pollutants {
		messages = append(messages, l.message(&l.pollutants[i], span))
	}
	return messages
}

func (l *ledger) settle(p *pollutant, span int, fresh bool) {
	a, w := l.Accounts[p.name], l.Open[span]
	m := l.mean(p, span, w.End)
	a.Last[span] = &m
	switch span {
	case halfHour:
		a.Over, a.DayOver = m.Over || a.Over && m.Status == Invalid, false
		a.Breach = m.Breach || a.Breach && m.Status == Invalid
	case day:
		a.DayOver = m.Over
	}
	switch {
	case !fresh:
	case span != day:
		a.Day.count(span, m, tooMuch(w.Burning-a.Tallies[span].Seconds, w.seconds(), l.coverage))
	case a.Day.Faulty > mostHalfHoursLost:
		l.yearOf(w.Start).DaysLost[p.name]++
	}
}

// countExcess charges a half-hour once to the allowance and once as a breach, however
// many pollutants were over. One that could not be judged neither adds to a run nor ends it.
func (l *ledger) countExcess(w window) {
	var allowed, breach excess
	for _, p := range l.pollutants {
		a := l.Accounts[p.name]
		if p.allowance {
			allowed.note(a.Last[halfHour].Over, a.Over)
		}
		breach.note(a.Last[halfHour].Breach, a.Breach)
	}
	y := l.yearOf(w.Start)
	allowed.charge(w.Burning, &l.OverRunning, &y.Over)
	breach.charge(w.Burning, &l.BreachRunning, &y.Breach)
}

// excess is what a half-hour shows of several pollutants.
type excess struct{ over, unresolved bool }

func (e *excess) note(over, unresolved bool) {
	e.over, e.unresolved = e.over || over, e.unresolved || unresolved
}

func (e excess) charge(seconds float64, running, year *float64) {
	if e.over {
		*running += seconds
		*year += seconds
	} else if !e.unresolved {
		*running = 0
	}
}

// forgetExcess ends a run over the limit of which nothing has been seen for long.
func (l *ledger) forgetExcess() {
	l.OverRunning, l.BreachRunning = 0, 0
	for _, a := range l.Accounts {
		a.Over, a.Breach, a.DayOver, a.outlook = false, false, false, outlook{}
	}
}

func (l *ledger) message(p *pollutant, span int) message {
	a, y := l.Accounts[p.name], l.yearOf(l.Open[span].Start)
	m := message{
		Schema: schema, Channel: p.name, Period: spanNames[span], Mean: *a.Last[span],
		Unit: p.unit, Limit: p.limit(span), Exceptions: p.exceptions(), ReferenceO2: l.referenceO2,
		DaysLost: y.DaysLost[p.name], Counters: l.counters(y),
	}
	if !p.allowance {
		m.OverRunning, m.OverYear = m.BreachRunning, m.BreachYear
	}
	if span == day {
		m.Day = new(a.Day.dayCounts)
	}
	return m
}

func (p *pollutant) exceptions() Exceptions {
	return Exceptions{NoAllowance: !p.allowance, Ceiling: p.ceiling}
}

func (p *pollutant) limit(span int) *float64 {
	if p.limits[span] == 0 {
		return nil
	}
	return new(p.limits[span])
}
