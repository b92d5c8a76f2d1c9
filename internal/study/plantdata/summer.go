package plantdata

import (
	"slices"
	"time"
	_ "time/tzdata" // for --time-zone where the system has no zones
)

func wallTime(t time.Duration) time.Time { return time.Unix(0, int64(t)).UTC() }

// mayRepeat reports whether clocks are put back into that hour in Europe, North
// America or the south of Australia.
func mayRepeat(t time.Duration) bool {
	w := wallTime(t)
	_, month, date := w.Date()
	season := month == time.October && date > 24 || (month == time.November || month == time.April) && date < 8
	return season && w.Weekday() == time.Sunday && w.Hour() >= 1 && w.Hour() <= 3
}

// repeatedHours returns the starts of the hours that some clock shows twice,
// one pass after the other.
func repeatedHours(clocks []*clock) (hours []time.Duration) {
	for _, k := range clocks {
		for i := 1; i < len(k.times) && k.local; i++ {
			hour, back := k.times[i].Truncate(time.Hour), k.times[i-1]-k.times[i]
			hourly := back == 0 && i > 1 && k.times[i-1]-k.times[i-2] == time.Hour
			if (back > 10*time.Minute || hourly) && k.times[i-1] < hour+time.Hour && mayRepeat(hour) && !slices.Contains(hours, hour) {
				hours = append(hours, hour)
			}
		}
	}
	slices.Sort(hours)
	return hours
}

// unfold moves the second pass through an hour, and all that follows, an hour on.
func (k *clock) unfold(hour time.Duration) {
	second, before := false, time.Duration(0)
	for i, t := range k.times {
		second = second || t >= hour && (t < before || t == before && i > 1 && t-k.times[i-2] == time.Hour)
		before = t
		if t >= hour+time.Hour || second && t >= hour {
			k.times[i] += time.Hour
		}
	}
}

// shuffledHours returns the rows of any hour at the end of summer time in which
// the times come in pairs: an export sorted by the wall clock has mixed its two
// passes, and they cannot be told apart.
func (k *clock) shuffledHours() (rows []int) {
	for from, to := 0, 0; from < len(k.times) && k.local; from = to {
		hour, pairs := k.times[from].Truncate(time.Hour), 0
		for to = from + 1; to < len(k.times) && k.times[to].Truncate(time.Hour) == hour; to++ {
			if k.times[to] == k.times[to-1] {
				pairs++
			}
		}
		single := from < 2 || k.times[from-1] != k.times[from-2]
		if pairs > 1 && 3*pairs > to-from && single && mayRepeat(hour) {
			rows = append(rows, k.rows[from:to]...)
		}
	}
	return rows
}

// inZone turns the times of a wall clock into true ones. A time that occurs
// twice is the first, unless the rows have already passed that.
func (k *clock) inZone(zone *time.Location) {
	for i, t := range k.times {
		var readings []time.Duration
		for _, near := range []time.Duration{t - day, t + day} {
			_, offset := wallTime(near).In(zone).Zone()
			reading := t - time.Duration(offset)*time.Second
			if _, then := wallTime(reading).In(zone).Zone(); then == offset || near > t && readings == nil {
				readings = append(readings, reading)
			}
		}
		k.times[i] = readings[0]
		if i > 0 && (k.times[i] < k.times[i-1] || k.times[i] == k.times[i-1] && i > 1 && k.times[i-1]-k.times[i-2] == time.Hour) {
			k.times[i] = readings[len(readings)-1]
		}
	}
}
