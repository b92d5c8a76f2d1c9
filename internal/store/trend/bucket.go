package trend

import (
	"encoding/binary"
	"math"
)

// tally is what is kept of one signal over some cycles.
type tally struct {
	sum             float64
	least, greatest float32
	good            uint32 // cycles with a value
	flawed          bool   // some had none
}

func (t *tally) add(value float64) {
	v := float32(value)
	if v-v != 0 { // not finite
		t.flawed = true
		return
	}
	t.merge(tally{sum: float64(v), least: v, greatest: v, good: 1})
}

func (t *tally) merge(other tally) {
	t.flawed = t.flawed || other.flawed
	if other.good == 0 {
		return
	}
	if t.good == 0 || other.least < t.least {
		t.least = other.least
	}
	if t.good == 0 || other.greatest > t.greatest {
		t.greatest = other.greatest
	}
	t.sum, t.good = t.sum+other.sum, t.good+other.good
}

func (t *tally) mean() float64 { return t.sum / float64(t.good) }

// extent is when some cycles ran, in Unix milliseconds.
type extent struct {
	first, last int64
	cycles      uint32
	patience    uint32 // a longer silence after the last is a gap
	broken      bool   // there is a gap within
}

// patienceFor lets a cycle or two be missed.
func patienceFor(periodSeconds float64) uint32 {
	return uint32(3000 * min(max(periodSeconds, 1), 3600))
}

func instant(at int64, patience uint32) extent {
	return extent{first: at, last: at, cycles: 1, patience: patience}
}

func (e *extent) reaches(at int64) bool { return at <= e.last+int64(e.patience) }

func (e *extent) merge(next extent) {
	if e.cycles == 0 {
		*e = next
		return
	}
	e.broken = e.broken || next.broken || !e.reaches(next.first)
	e.first, e.last, e.cycles, e.patience = min(e.first, next.first), max(e.last, next.last), e.cycles+next.cycles, next.patience
}

// bucket is all signals over one interval of the clock, as it is stored. Its head has the first and
// the last time, the number of the last cycle, the count of cycles, the patience, and whether it is broken.
// Each signal has its least and greatest, where between them the mean lies, and the share of cycles with a value.
type bucket []byte

const (
	headSize  = 8 + 8 + 8 + 4 + 4 + 1
	tallySize = 4 + 4 + 2 + 2
	whole     = math.MaxUint16
)

var le = binary.LittleEndian

func bucketSize(columns int) int { return headSize + columns*tallySize }

func (b bucket) extent() extent {
	return extent{first: int64(le.Uint64(b)), last: int64(le.Uint64(b[8:])), cycles: le.Uint32(b[24:]), patience: le.Uint32(b[28:]), broken: b[32] != 0}
}

func (b bucket) lastCycle() uint64 { return le.Uint64(b[16:]) }

func (b bucket) tally(column int) tally {
	stored := b[bucketSize(column):]
	share := le.Uint16(stored[10:])
	t := tally{least: math.Float32frombits(le.Uint32(stored)), greatest: math.Float32frombits(le.Uint32(stored[4:])), flawed: share != whole}
	if share > 0 {
		t.good = uint32(max(1, math.Round(float64(le.Uint32(b[24:]))*float64(share)/whole)))
		t.sum = float64(t.good) * (float64(t.least) + (float64(t.greatest)-float64(t.least))*float64(le.Uint16(stored[8:]))/whole)
	}
	return t
}

// collector gathers cycles into the bucket that is under way.
type collector struct {
	step int64 // ms
	extent
	lastCycle uint64
	tallies   []tally
}

func newCollector(step int64, columns int) collector {
	return collector{step: step, tallies: make([]tally, columns)}
}

// floor rounds a time down to a step, also before 1970.
func floor(at, step int64) int64 { return at - (at%step+step)%step }

// endsBefore reports whether a cycle at this time belongs to another bucket.
func (c *collector) endsBefore(at int64) bool {
	return c.cycles > 0 && floor(at, c.step) != floor(c.first, c.step)
}

func (c *collector) add(when extent, cycle uint64, values []float64) {
	c.merge(when)
	c.lastCycle = cycle
	for i := range c.tallies {
		c.tallies[i].add(values[i])
	}
}

func (c *collector) reset() {
	c.extent = extent{}
	clear(c.tallies)
}

func (c *collector) appendBucket(b []byte) bucket {
	b = le.AppendUint64(le.AppendUint64(le.AppendUint64(b, uint64(c.first)), uint64(c.last)), c.lastCycle)
	b = append(le.AppendUint32(le.AppendUint32(b, c.cycles), c.patience), 0)
	if c.broken {
		b[len(b)-1] = 1
	}
	for _, t := range c.tallies {
		place, share := 0.0, math.Round(whole*float64(t.good)/float64(c.cycles))
		if t.greatest > t.least {
			place = math.Round(whole * (t.mean() - float64(t.least)) / (float64(t.greatest) - float64(t.least)))
		}
		if t.flawed && t.good > 0 {
			share = min(max(share, 1), whole-1)
		}
		b = le.AppendUint32(le.AppendUint32(b, math.Float32bits(t.least)), math.Float32bits(t.greatest))
		b = le.AppendUint16(le.AppendUint16(b, uint16(min(max(place, 0), whole))), uint16(share))
	}
	return b
}
