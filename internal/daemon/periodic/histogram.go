package periodic

import (
	"math"
	"math/bits"
	"sync/atomic"
	"time"
)

// Each doubling of a duration is split into 2^precision buckets, so a quantile
// is at most 1/32 too high, from nanoseconds to years.
const precision = 5

// histogram counts durations. One goroutine adds; any may read.
type histogram struct {
	counts  [(64 - precision) << precision]atomic.Uint64
	longest atomic.Int64
}

// Spread sums up a histogram, in microseconds.
type Spread struct {
	P50 float64 `json:"p50"`
	P99 float64 `json:"p99"`
	Max float64 `json:"max"`
}

func (h *histogram) add(d time.Duration) {
	d = max(d, 0)
	if int64(d) > h.longest.Load() {
		h.longest.Store(int64(d))
	}
	shift := max(0, bits.Len64(uint64(d))-precision-1)
	h.counts[shift<<precision+int(d>>shift)].Add(1)
}

// bucketTop is the longest duration that add counts in a bucket.
func bucketTop(bucket int) time.Duration {
	shift := max(0, bucket>>precision-1)
	return time.Duration(bucket-shift<<precision+1)<<shift - 1
}

func (h *histogram) quantile(q float64) time.Duration {
	var total, seen uint64
	for i := range h.counts {
		total += h.counts[i].Load()
	}
	rank := uint64(math.Ceil(q * float64(total)))
	for i := range h.counts {
		seen += h.counts[i].Load()
		if seen >= rank {
			return min(bucketTop(i), time.Duration(h.longest.Load()))
		}
	}
	return time.Duration(h.longest.Load())
}

func (h *histogram) spread() Spread {
	micros := func(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }
	return Spread{
		P50: micros(h.quantile(0.50)),
		P99: micros(h.quantile(0.99)),
		Max: micros(time.Duration(h.longest.Load())),
	}
}
