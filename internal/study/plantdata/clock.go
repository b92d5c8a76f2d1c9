package plantdata

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

const day = 24 * time.Hour

// clock is the times of one or more signals.
type clock struct {
	column Column
	cell   int  // none if the rows are only counted
	second int  // the time of day, where it stands apart from the date
	counts bool // the time is one number
	ticked bool // by the row being read
	stamps []stamp
	stops  []int // the stamps at which the logger stopped
	unread tally
	// strange counts the unread times but for placeholders, of which a ring log may hold more than samples.
	strange int

	// Set by resolve, and then in the order of time.
	times []time.Duration // since 1970 if dated
	rows  []int           // the stamp that each time comes from
	dated bool
	local bool // the times are those of a wall clock in no stated zone
}

func (s *Sheet) newClock(cell int) *clock {
	k := &clock{cell: cell, second: none}
	if cell == none {
		return k
	}
	k.column, k.counts = s.Columns[cell], s.kinds[cell] == numberCell
	first := s.head[max(slices.IndexFunc(s.head, func(r row) bool { return kindOf(r.cell(cell)).isValue() }), 0)]
	date := first.cell(cell)
	for _, i := range []int{cell - 1, cell + 1} {
		if i < 0 || i == len(s.kinds) {
			continue
		}
		if s.kinds[i] == clockCell && s.kinds[cell] != clockCell && !strings.Contains(date, ":") && !compact.MatchString(date) {
			k.second = i
		} else if s.kinds[i] == dateCell && s.kinds[cell] == clockCell && !strings.Contains(first.cell(i), ":") {
			k.cell, k.second = i, cell
		}
	}
	return k
}

func (k *clock) text(r row) string {
	if k.second == none {
		return r.cell(k.cell)
	}
	return r.cell(k.cell) + " " + r.cell(k.second)
}

// resolve turns the stamps into times, oldest row first.
func (k *clock) resolve(order string, period time.Duration, n *notes) error {
	k.times, k.rows = make([]time.Duration, len(k.stamps)), make([]int, len(k.stamps))
	if k.cell == none || k.counts {
		if err := k.resolveCounts(period, n); err != nil {
			return err
		}
	} else if err := k.resolveDates(order); err != nil {
		return err
	}
	falls := 0
	for i := range k.rows {
		k.rows[i] = i
		if i > 0 {
			falls += cmp.Compare(k.times[i-1], k.times[i])
		}
	}
	if falls > 0 {
		slices.Reverse(k.times)
		slices.Reverse(k.rows)
	}
	return nil
}

func (k *clock) resolveDates(order string) error {
	k.dated = k.stamps[0].form != clockOnly
	k.local = k.dated && !k.stamps[0].zoned
	var days time.Duration
	for i, s := range k.stamps {
		if k.dated == (s.form == clockOnly) || s.zoned != k.stamps[0].zoned {
			return fmt.Errorf("line %d: the time is not written like that on line %d: only one has a date or a zone", s.line, k.stamps[0].line)
		}
		if k.dated {
			midnight, _ := s.day(order)
			days = time.Duration(midnight.UnixNano())
		} else if i > 0 && s.clock < k.stamps[i-1].clock-day/2 {
			days += day
		}
		k.times[i] = days + s.clock
	}
	return nil
}

var timeUnits = map[string]time.Duration{
	"ms": time.Millisecond, "msec": time.Millisecond,
	"s": time.Second, "sec": time.Second, "secs": time.Second, "seconds": time.Second,
	"min": time.Minute, "mins": time.Minute, "minutes": time.Minute,
	"h": time.Hour, "hr": time.Hour, "hrs": time.Hour, "hours": time.Hour,
	"d": day, "day": day, "days": day,
}

func (k *clock) resolveCounts(period time.Duration, n *notes) error {
	unit, origin := period, 0.0
	if k.cell != none {
		unit, origin = k.unit(n)
	}
	for i, s := range k.stamps {
		whole, part := math.Modf(s.count - origin)
		if math.Abs(whole+part)*float64(unit) > math.MaxInt64/2 {
			return fmt.Errorf("line %d: the time %g is out of range", s.line, s.count)
		}
		k.times[i] = time.Duration(whole)*unit + time.Duration(part*float64(unit))
		if k.local {
			k.times[i] = k.times[i].Round(serialResolution(k.stamps))
		} else if k.cell != none {
			k.times[i] = k.times[i].Round(time.Microsecond)
		}
	}
	return nil
}

// serialResolution is the second, which hides the rounding of day numbers,
// unless the samples come faster.
func serialResolution(stamps []stamp) time.Duration {
	if span := math.Abs(stamps[len(stamps)-1].count - stamps[0].count); span*day.Seconds() < 0.9*float64(len(stamps)-1) {
		return time.Millisecond
	}
	return time.Second
}

// unit tells from the column's name and numbers what they count, and which
// count is the start of 1970.
func (k *clock) unit(n *notes) (unit time.Duration, origin float64) {
	words := strings.FieldsFunc(strings.ToLower(k.column.Label()), func(r rune) bool { return strings.ContainsRune(" _/,", r) })
	for _, word := range append(words, strings.ToLower(k.column.Unit)) {
		unit = cmp.Or(timeUnits[word], unit)
	}
	first, last := k.stamps[0].count, k.stamps[len(k.stamps)-1].count
	for _, u := range []time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond} {
		if seconds := first * u.Seconds(); seconds > 6e8 && seconds < 4e9 && (unit == 0 || unit == u) {
			k.dated = true
			return u, 0
		}
	}
	if k.column.key() == "planttime" {
		return cmp.Or(unit, time.Second), 0
	}
	inDays := unit == day || unit == 0 && (strings.HasPrefix(k.column.key(), "dat") || math.Abs(last-first) < 0.09*float64(len(k.stamps)-1))
	if inDays && first > 30000 && first < 70000 {
		k.dated, k.local = true, true
		n.say("%q was read as spreadsheet day numbers", k.column.Name)
		return day, -float64(serialEpoch.Unix()) / day.Seconds()
	}
	if unit == 0 {
		n.say("%q was read as the time in seconds", k.column.Name)
	}
	return cmp.Or(unit, time.Second), 0
}

// sort puts dated rows in order. Other times that go back have started anew,
// and nothing says how long after.
func (k *clock) sort(n *notes) error {
	for i := 1; i < len(k.times); i++ {
		if k.times[i] >= k.times[i-1] {
			continue
		}
		if !k.dated {
			return fmt.Errorf("line %d: the time goes back from %v to %v: split the file there, or give --time-column none with --period", k.line(i), k.times[i-1], k.times[i])
		}
		n.say("the rows were sorted, because the time goes back on line %d", k.line(i))
		byRow := make([]time.Duration, len(k.times))
		for j, row := range k.rows {
			byRow[row] = k.times[j]
		}
		slices.SortStableFunc(k.rows, func(a, b int) int { return cmp.Compare(byRow[a], byRow[b]) })
		slices.Sort(k.times)
		break
	}
	return nil
}

// line returns the line that a time comes from.
func (k *clock) line(i int) int32 { return k.stamps[k.rows[i]].line }
