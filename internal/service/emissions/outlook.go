package emissions

import (
	"math"
	"slices"
)

const (
	leastCoverage = 120 // s of readings in a half-hour before a warning
	allClear      = 0.9 // of the limit
)

// outlook forecasts the running half-hour. It takes the rest of it to stay at
// the median of the last five minutes, so a puff counts for what it has
// emitted, and only a lasting rise is carried forward.
type outlook struct {
	heading bool

	minutes [5]float64 // means, the newest last; 0 where unknown
	level   float64
	minute  tally
	seconds float64 // of the minute under way
}

func (o *outlook) add(value, seconds float64) {
	if !math.IsNaN(value) {
		o.minute.add(value, seconds)
	}
	o.seconds += seconds
	if o.seconds+rounding < 60 {
		return
	}
	mean := 0.0
	if o.minute.Seconds > 0 {
		mean = o.minute.mean()
	}
	o.minutes = [...]float64{o.minutes[1], o.minutes[2], o.minutes[3], o.minutes[4], mean}
	sorted := o.minutes
	slices.Sort(sorted[:])
	o.level, o.minute, o.seconds = sorted[len(sorted)/2], tally{}, 0
}

// judge takes the half-hour so far and the seconds left of it.
func (o *outlook) judge(p *pollutant, sofar tally, left float64) {
	limit, forecast := p.limits[halfHour], sofar
	forecast.add(o.level, left)
	if o.heading {
		o.heading = exceeds(p.validated(forecast.mean()), allClear*limit)
	} else {
		o.heading = sofar.Seconds >= leastCoverage && exceeds(p.validated(forecast.mean()), limit)
	}
}
