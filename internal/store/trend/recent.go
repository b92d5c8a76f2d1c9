package trend

import (
	"math"
	"sync"
)

// level is a ring's step, and how many buckets it holds.
type level struct {
	step    int64
	buckets int
}

var (
	// Beside a recording, memory holds what may not be flushed yet, and the last points of a trend of any step.
	besideRecording  = []level{{quarterHour, 16}, {minute, 30}, {10 * second, 72}, {finest, 128}}
	withoutRecording = []level{{quarterHour, 192}, {minute, 480}, {10 * second, 360}, {2 * second, 450}, {finest, 600}}
)

const mostRecent = 3 << 19 // bytes

// recent is the latest cycles of this run: the older, the coarser.
type recent struct {
	patience uint32

	mu     sync.Mutex
	rings  []ring // coarsest first
	steady int64  // since when the clock has not stepped
	latest extent
	open   bucket // room for one that is under way
}

type ring struct {
	collector
	stored         []byte
	size, capacity int // of a bucket, and in buckets
	next, held     int
	dropped        uint64 // the last cycle that has made way
}

func newRecent(levels []level, columns int, periodSeconds float64) *recent {
	r, size, total := &recent{patience: patienceFor(periodSeconds)}, bucketSize(columns), 0
	for _, l := range levels {
		total += l.buckets * size
	}
	for _, l := range levels {
		capacity := int(math.Ceil(float64(l.buckets) * min(1, mostRecent/float64(total))))
		r.rings = append(r.rings, ring{collector: newCollector(l.step, columns), stored: make([]byte, capacity*size), size: size, capacity: capacity})
	}
	return r
}

// bucket counts from the oldest.
func (r *ring) bucket(n int) bucket {
	return r.stored[(r.next-r.held+n+r.capacity)%r.capacity*r.size:][:r.size]
}

func (r *ring) store() {
	if r.held == r.capacity {
		r.dropped = r.bucket(0).lastCycle()
		r.held--
	}
	r.appendBucket(r.bucket(r.held)[:0])
	r.next, r.held = (r.next+1)%r.capacity, r.held+1
	r.reset()
}

// oldest is the first time that the ring holds.
func (r *ring) oldest() int64 {
	if r.held == 0 {
		return r.first
	}
	return r.bucket(0).extent().first
}

func (r *recent) add(at int64, cycle uint64, values []float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.latest.cycles == 0 || at < r.latest.last || !r.latest.reaches(at) {
		r.steady = at
	}
	r.latest = instant(at, r.patience)
	for i := range r.rings {
		ring := &r.rings[i]
		if ring.endsBefore(at) {
			ring.store()
		}
		ring.add(r.latest, cycle, values)
	}
}

// fill gives a trend all its cycles, if memory has them in enough detail, and reports whether it did.
func (r *recent) fill(t *Trend, places []int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.latest.cycles == 0 || t.From < r.steady || t.From > r.latest.last {
		return false
	}
	for i := range r.rings {
		if ring := &r.rings[i]; t.Step%ring.step == 0 && ring.oldest() <= t.From {
			r.give(t, places, r.rings[i:], 0)
			return true
		}
	}
	return false
}

// complete gives a trend the cycles after a certain one. It goes by their numbers, since the clock may have stepped.
func (r *recent) complete(t *Trend, places []int, after uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.give(t, places, r.rings, after)
}

// give takes from each ring only what the finer ones have dropped.
func (r *recent) give(t *Trend, places []int, rings []ring, after uint64) {
	for i := range rings {
		ring := &rings[i]
		until := uint64(math.MaxUint64)
		for _, finer := range rings[i+1:] {
			until = min(until, finer.dropped)
		}
		for n := 0; n <= ring.held && after < until && ring.cycles > 0; n++ {
			var b bucket
			if n < ring.held {
				b = ring.bucket(n)
			} else {
				r.open = ring.appendBucket(r.open[:0])
				b = r.open
			}
			if b.lastCycle() > after {
				t.addBucket(b, ring.step, places)
				after = b.lastCycle()
			}
		}
	}
}

// reach notes in a trend how far back memory goes.
func (r *recent) reach(t *Trend) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.latest.cycles > 0 {
		t.reachBack(r.rings[0].oldest())
		t.reachBack(max(r.steady, r.rings[0].oldest()))
	}
}
