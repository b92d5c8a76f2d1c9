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
	Unit        string     `json:"unit"`
	Limit       *float64   `json:"limit"`
	ReferenceO2 float64    `json:"reference_o2"`
	DaysLost    int        `json:"days_lost"`
	Day         *dayCounts `json:"day,omitempty"`
	Counters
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

// countExcess charges a half-hour once, however many pollutants were over. One
// that could not be judged neither adds to a run over the limit nor ends it.
func (l *ledger) countExcess(w window) {
	var over, unresolved bool
	for _, a := range l.Accounts {
		over, unresolved = over || a.Last[halfHour].Over, unresolved || a.Over
	}
	if over {
		l.OverRunning += w.Burning
		l.yearOf(w.Start).Over += w.Burning
	} else if !unresolved {
		l.OverRunning = 0
	}
}

// forgetExcess ends a run over the limit of which nothing has been seen for long.
func (l *ledger) forgetExcess() {
	l.OverRunning = 0
	for _, a := range l.Accounts {
		a.Over, a.DayOver, a.outlook = false, false, outlook{}
	}
}

func (l *ledger) message(p *pollutant, span int) message {
	a, y := l.Accounts[p.name], l.yearOf(l.Open[span].Start)
	m := message{
		Schema: schema, Channel: p.name, Period: spanNames[span], Mean: *a.Last[span],
		Unit: p.unit, Limit: p.limit(span), ReferenceO2: l.referenceO2,
		DaysLost: y.DaysLost[p.name], Counters: l.counters(y),
	}
	if span == day {
		m.Day = new(a.Day.dayCounts)
	}
	return m
}

func (p *pollutant) limit(span int) *float64 {
	if p.limits[span] == 0 {
		return nil
	}
	return new(p.limits[span])
}
