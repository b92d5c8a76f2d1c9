package console

import (
	"fmt"
	"math"
	"time"
)

const (
	trendTitle = "last 20 minutes"
	trendBars  = 20
	barTime    = time.Minute

	// A trend's height is at least this share of its value, so that a steady
	// value draws a steady line.
	leastSpan = 0.05
)

var bars = []rune("▁▂▃▄▅▆▇█")

// trend keeps a value's mean for each of the last minutes.
type trend struct {
	cyclesPerBar int
	cycles       int
	means        [trendBars]mean // the newest last
}

type mean struct{ sum, count float64 }

func newTrend(period time.Duration) trend {
	return trend{cyclesPerBar: max(1, int(barTime/period))}
}

func (t *trend) add(value float64) {
	newest := &t.means[trendBars-1]
	if t.cycles%t.cyclesPerBar == 0 {
		copy(t.means[:], t.means[1:])
		*newest = mean{}
	}
	t.cycles++
	if !math.IsNaN(value) && !math.IsInf(value, 0) {
		newest.sum += value
		newest.count++
	}
}

// String draws the means, with a gap where there is none, and gives their range.
func (t *trend) String() string {
	low, high := math.Inf(1), math.Inf(-1)
	for _, m := range t.means {
		if m.count > 0 {
			low, high = min(low, m.sum/m.count), max(high, m.sum/m.count)
		}
	}
	if low > high {
		return ""
	}
	middle := (low + high) / 2
	height := max(high-low, leastSpan*math.Abs(middle), math.SmallestNonzeroFloat64)
	drawn := make([]rune, trendBars)
	for i, m := range t.means {
		drawn[i] = ' '
		if m.count > 0 {
			level := int(float64(len(bars)) * (0.5 + (m.sum/m.count-middle)/height))
			drawn[i] = bars[min(max(level, 0), len(bars)-1)]
		}
	}
	return fmt.Sprintf("%s %s to %s", string(drawn), formatLike(low, high), format(high))
}
