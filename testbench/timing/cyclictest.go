package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"stoker/internal/daemon/periodic"
)

// histogramSpan is the longest delay that cyclictest counts exactly, in µs.
const histogramSpan = 200_000

// cyclictestArgs leave power management alone, as stoker does.
func cyclictestArgs(duration time.Duration) []string {
	return strings.Fields(fmt.Sprintf("--default-system --quiet --mlockall --policy=fifo --priority=%d --interval=%d --duration=%.0f --histogram=%d",
		priority, interval.Microseconds(), duration.Seconds(), histogramSpan))
}

// parseCyclictest sums up a histogram as stoker would: each whole interval of delay is a missed cycle.
func parseCyclictest(output string) (periodic.Timing, error) {
	var t periodic.Timing
	var delays []int64 // µs, rising
	for line := range strings.Lines(output) {
		var delay, count int64
		if _, err := fmt.Sscanf(line, "# Histogram Overflows: %d", &count); err == nil {
			delay = histogramSpan
		} else if _, err := fmt.Sscanf(line, "%d %d", &delay, &count); err != nil {
			_, _ = fmt.Sscanf(line, "# Max Latencies: %f", &t.Wake.Max) // or some other comment
			continue
		}
		for range count {
			delays = append(delays, delay)
			t.Missed += uint64(delay / interval.Microseconds())
		}
	}
	if len(delays) == 0 {
		return t, errors.New("cyclictest printed no histogram")
	}
	percentile := func(p int) float64 { return float64(delays[(p*len(delays)+99)/100-1]) }
	t.Cycles, t.Wake.P50, t.Wake.P99 = uint64(len(delays)), percentile(50), percentile(99)
	return t, nil
}
