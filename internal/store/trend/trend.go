package trend

import (
	"iter"
	"slices"

	"stoker/internal/store/recording"
)

// Times are Unix milliseconds.
const (
	finest      = 200
	second      = 1000
	minute      = 60 * second
	quarterHour = 15 * minute
	hour        = 60 * minute

	// A clock before this has not been set.
	clockSet = 946684800 * second // 2000-01-01

	// longestFromRows bounds what a trend reads of the rows. A longer one has a step of a minute at least.
	longestFromRows = 3 * hour
)

// steps are those that a trend may have. From a minute on, each is a multiple of a summary's.
var steps = []int64{
	finest, second, 2 * second, 5 * second, 10 * second, 20 * second, minute, 2 * minute, 5 * minute,
	quarterHour, 30 * minute, hour, 2 * hour, 6 * hour, 24 * hour,
}

// Trend is some signals over equal intervals of the clock.
type Trend struct {
	From, To, Step int64
	Signals        []recording.Column

	Now      int64
	Oldest   int64 // the earliest time of which there is data, or Now
	Coarsest int64 // the longest interval behind a point: Step, unless finer data is gone

	Pending   int    // files that may belong, but have no sound summary yet
	Damaged   int    // files of which some or all could not be read
	OtherUnit []bool // by signal: some of it is left out, since it was recorded in another unit
	Late      bool   // the disk was not read to the end in time

	extents []extent
	tallies []tally // interval after interval

	columns []recording.Column // of the last file, which most others share
	places  []int
}

// newTrend takes over the memory of spare, unless that is nil.
func newTrend(q Query, signals []recording.Column, spare *Trend) *Trend {
	t := &Trend{From: floor(q.From, q.Step), To: floor(q.To-1, q.Step) + q.Step, Step: q.Step, Signals: signals, Coarsest: q.Step}
	t.extents, t.OtherUnit = make([]extent, (t.To-t.From)/t.Step), make([]bool, len(signals))
	if size := len(t.extents) * len(signals); spare != nil && cap(spare.tallies) >= size {
		t.tallies = spare.tallies[:size]
		clear(t.tallies)
	} else {
		t.tallies = make([]tally, size)
	}
	return t
}

// Where a signal is among some columns, if not at an index.
const (
	absent    = -1
	otherUnit = -2
)

func (t *Trend) placesIn(columns []recording.Column) []int {
	if len(columns) > 0 && len(t.columns) > 0 && &columns[0] == &t.columns[0] {
		return t.places
	}
	places := make([]int, len(t.Signals))
	t.columns, t.places = columns, places
	for i, signal := range t.Signals {
		places[i] = slices.IndexFunc(columns, func(c recording.Column) bool { return c.Name == signal.Name })
		if places[i] != absent && columns[places[i]].Unit != signal.Unit {
			places[i] = otherUnit
		}
	}
	return places
}

// enter counts some cycles into their interval, and returns its tallies. It returns none if the trend has no such interval.
func (t *Trend) enter(when extent, places []int) []tally {
	if when.last < t.From || when.first >= t.To {
		return nil
	}
	n := int(max(when.first-t.From, 0) / t.Step)
	t.extents[n].merge(when)
	tallies := t.tallies[n*len(places):][:len(places)]
	for i, place := range places {
		if place < 0 {
			tallies[i].flawed, t.OtherUnit[i] = true, t.OtherUnit[i] || place == otherUnit
		}
	}
	return tallies
}

func (t *Trend) addRow(when extent, values []float64, places []int) {
	tallies := t.enter(when, places)
	for i := range tallies {
		if places[i] >= 0 {
			tallies[i].add(values[places[i]])
		}
	}
}

func (t *Trend) addBucket(b bucket, step int64, places []int) {
	tallies := t.enter(b.extent(), places)
	for i := range tallies {
		t.Coarsest = max(t.Coarsest, step)
		if places[i] >= 0 {
			tallies[i].merge(b.tally(places[i]))
		}
	}
}

// reachBack notes that there is data at some time. What a gateway recorded before its clock was set does not count.
func (t *Trend) reachBack(at int64) {
	if at >= clockSet || t.Now < clockSet {
		t.Oldest = min(t.Oldest, at)
	}
}

// Point is a signal over the interval that starts at Time.
type Point struct {
	Time                  int64
	Least, Mean, Greatest float64
	Missing               bool // there is no value
	Partial               bool // there is one, but some of the interval has none
}

// Points gives a signal in the intervals that have cycles, and one missing point for
// each gap between them. Every signal has the same times.
func (t *Trend) Points(signal int) iter.Seq[Point] {
	return func(yield func(Point) bool) {
		var before extent
		for n, when := range t.extents {
			if when.cycles == 0 {
				continue
			}
			start, tally := t.From+int64(n)*t.Step, &t.tallies[n*len(t.Signals)+signal]
			if before.cycles > 0 && !before.reaches(when.first) {
				gap := floor(before.last, t.Step) + t.Step
				when.broken = when.broken || gap >= start
				if gap < start && !yield(Point{Time: gap, Missing: true}) {
					return
				}
			}
			p := Point{Time: start, Missing: true}
			if tally.good > 0 {
				p = Point{Time: start, Least: float64(tally.least), Mean: tally.mean(), Greatest: float64(tally.greatest), Partial: tally.flawed || when.broken}
			}
			if !yield(p) {
				return
			}
			before = when
		}
	}
}
