package plantdata

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// shortGap is the most rows that Bridge fills: those of half a minute, within bounds.
func (t *Table) shortGap() int { return int(min(max(30*time.Second/t.Period, 3), 60)) }

// Bridge fills the short gaps of every column but those with the given numbers, and notes it.
// It draws a straight line between the good samples on either side. A switch keeps its state.
func (t *Table) Bridge(except ...int) {
	filled := 0
	for _, c := range t.Columns {
		if !slices.Contains(except, c.Number) {
			filled += bridge(c.Values, t.shortGap())
		}
	}
	if filled > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("values in gaps of up to %v were interpolated: %d", time.Duration(t.shortGap())*t.Period, filled))
	}
}

func bridge(values []float64, longest int) (filled int) {
	isSwitch := !slices.ContainsFunc(values, func(v float64) bool { return v != 0 && math.Abs(v) != 1 && !math.IsNaN(v) })
	last := -1
	for row, v := range values {
		if math.IsNaN(v) {
			continue
		}
		if gap := row - last - 1; last >= 0 && gap > 0 && gap <= longest {
			slope := (v - values[last]) / float64(gap+1)
			if isSwitch {
				slope = 0
			}
			for k := 1; k <= gap; k++ {
				values[last+k] = values[last] + slope*float64(k)
			}
			filled += gap
		}
		last = row
	}
	return filled
}
