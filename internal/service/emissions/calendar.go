package emissions

import (
	"slices"
	"time"
)

// The spans over which means are taken, each inside the next.
const (
	tenMinutes = iota
	halfHour
	day
	spans
)

// spanNames are keys of the site file, and values in the payload.
var spanNames = [spans]string{"ten_minute", "half_hour", "daily"}

const halfAnHour = 30 * time.Minute

// period includes its start but not its end.
type period struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
}

func (p period) holds(t time.Time) bool { return !t.Before(p.Start) && t.Before(p.End) }
func (p period) seconds() float64       { return p.End.Sub(p.Start).Seconds() }

// periodAt cuts the site's day into equal parts, so a day on which the clocks
// change has 46 or 50 half-hours.
func periodAt(span int, t time.Time, zone *time.Location) period {
	today := dayAt(t.In(zone))
	if span == day {
		return today
	}
	length := [...]time.Duration{10 * time.Minute, halfAnHour}[span]
	start := today.Start.Add(t.Sub(today.Start).Truncate(length))
	return period{start, start.Add(length)}
}

// dayAt walks out from noon, because some zones skip or repeat midnight.
func dayAt(t time.Time) period {
	noon := time.Date(t.Year(), t.Month(), t.Day(), 12, 0, 0, 0, t.Location())
	p := period{noon, noon}
	for p.Start.Add(-halfAnHour).Day() == t.Day() {
		p.Start = p.Start.Add(-halfAnHour)
	}
	for p.End.Day() == t.Day() {
		p.End = p.End.Add(halfAnHour)
	}
	return p
}

// history is the stretches of the calendar that have been reported. A single
// high-water mark would not do: one wrong date would silence all before it.
type history []period

const longestHistory = 32

// claim adds a period, and reports whether it is new.
func (h *history) claim(p period) bool {
	if slices.ContainsFunc(*h, func(old period) bool { return old.holds(p.Start) && !p.End.After(old.End) }) {
		return false
	}
	if last := len(*h) - 1; last >= 0 && (*h)[last].End.Equal(p.Start) {
		(*h)[last].End = p.End
	} else {
		*h = append((*h)[max(0, len(*h)+1-longestHistory):], p)
	}
	return true
}

const (
	slack       = time.Minute      // a step back of up to this is waited out
	maxHoldover = 10 * time.Minute // for a wall clock that is further behind to be set
	unsetAge    = 2020             // a wall clock before this year has never been set
)

// clock places cycles on the calendar. It follows the wall clock forward at
// once. From one that is behind, as after a boot without a clock chip, it holds
// over for a while by counting cycles.
type clock struct {
	Now      time.Time `json:"now"`
	holdover time.Duration
}

// advance takes the wall time and the time that the cycles say has passed.
func (c *clock) advance(wall time.Time, passed time.Duration) {
	wall = wall.Round(0) // the monotonic reading would hide a jump
	switch behind := c.Now.Sub(wall); {
	case behind <= 0, c.holdover >= maxHoldover && wall.Year() >= unsetAge:
		c.Now, c.holdover = wall, 0
	case behind > slack:
		c.Now = c.Now.Add(passed)
		c.holdover += passed
	}
}
