package compare

import (
	"math"

	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
	"stoker/internal/study/report"
)

// Times are in s.
const (
	settling       = 1800.0 // after a switch or an outage, which counts for neither side
	shortestPeriod = 3600.0 // after that
	batchTime      = 3 * 3600.0
	shortestOutage = 120.0
	longestGap     = 600.0 // in the record of who drives, that does not end a period
)

const trendPoints = 3000

// row is one step of the data.
type row struct {
	at            float64 // s: Unix time, or from the start if the data have no dates
	on            float64 // not 0 while stoker drives; NaN if that is not known
	safe, testing bool    // stoker is in safe, or plays its test signal
	values        []float64
}

// tally takes the rows in turn, and keeps only what the figures need.
type tally struct {
	signals
	measures        []measure
	offered         []bool // by measure: some row had a value
	steam, o2, temp gauge
	trend           *report.Trend // of those three
	dated           bool          // the times are Unix times
	simulated       bool

	batches []batch // of the periods that have ended
	open    period
	age     int       // rows of the open period, its settling included
	pending []float64 // the time and the measures of each row whose side is not known yet; they count if the period goes on
	unknown int       // how many such rows there have been
	outFor  float64   // s for which the furnace has been out of operation

	outages       [2]float64 // s, by side
	safe, testing float64    // s
	trips         int
	inOtherUnits  int // runs
	inSafe        bool
}

func newTally(f *furnace.Furnace, step float64) *tally {
	t := &tally{signals: signals{furnace: f, step: step}, trend: report.NewTrend(trendPoints)}
	t.steam, t.o2, t.temp = t.gauge(furnace.Steam), t.gauge(furnace.O2), t.gauge(furnace.FurnaceTemp)
	t.measures = t.signals.measures(t.steam, t.o2)
	t.offered = make([]bool, len(t.measures))
	t.open.restart(nobody)
	return t
}

func (t *tally) add(r row) {
	t.trend.Add(r.at, []float64{t.steam.read(r.values), t.o2.read(r.values), t.temp.read(r.values)})
	side, known := t.sideOf(r)
	broken := float64(t.unknown)*t.step > longestGap
	if known && (side != t.open.side || broken) {
		t.batches = append(t.batches, t.open.batches(t.measures, t.step)...)
		t.open.restart(side)
		t.age = 0
	}
	if broken || known && t.age == 0 {
		t.pending = t.pending[:0]
	}
	t.pending = append(t.pending, r.at)
	for i, m := range t.measures {
		value := m.of(r.values)
		t.pending, t.offered[i] = append(t.pending, value), t.offered[i] || !math.IsNaN(value)
	}
	if !known {
		t.unknown++
		return
	}
	for rest := t.pending; len(rest) > 0; rest = rest[1+len(t.measures):] {
		t.age++
		if t.age > int(settling/t.step) && side != nobody {
			t.open.add(rest[0], rest[1:1+len(t.measures)])
		}
	}
	t.pending, t.unknown = t.pending[:0], 0
}

// sideOf says whom a row counts for, and keeps account of the time that counts for nobody.
func (t *tally) sideOf(r row) (side int, known bool) {
	if math.IsNaN(r.on) {
		return nobody, false
	}
	if r.safe && !t.inSafe {
		t.trips++
	}
	t.inSafe = r.safe
	if math.Abs(r.on) >= 0.5 {
		side = stoker
	}
	switch filter.Lasting(&t.outFor, t.outOfOperation(r.values), t.step); {
	case r.safe: // the plant's own control has been handed a furnace with its feed stopped
		t.safe += t.step
	case r.testing:
		t.testing += t.step
	case t.outFor > max(shortestOutage, t.step):
		t.outages[side] += t.step
	default:
		return side, t.outFor == 0
	}
	return nobody, true
}

// outOfOperation goes by limits far below any upset, so that an upset counts against whoever drove.
func (t *tally) outOfOperation(values []float64) bool {
	const fireOut, leastLoad = 600.0, 0.2 // °C, and a share of full steam
	f := t.furnace
	return t.temp.Sensor != nil && t.temp.Standard(t.temp.read(values)) < fireOut ||
		t.steam.Sensor != nil && t.steam.read(values) < leastLoad*f.Setpoints[f.SetpointFor(furnace.Steam)].Nominal
}
