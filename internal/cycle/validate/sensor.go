// Package validate decides which inputs control may believe.
//
// Each instrument is checked on its own, then the instruments of one sensor
// vote. An actuator's read-back is checked against where its commands should
// have taken it. Nothing here allocates in a cycle.
package validate

import (
	"math"
	"slices"

	"stoker/hal"
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
)

// jumpHold is how long a reading must stay where it jumped to before it is believed, in s.
const jumpHold = 5.0

// longestUpdate is the most seconds of change that a reading may catch up on in one step.
const longestUpdate = 5.0

// instrument checks one channel.
type instrument struct {
	channel  int
	last     float64 // reading, believed or not
	believed float64 // last reading that passed; NaN if there is none to compare with
	still    float64 // s without any change
	jumped   float64 // s since the jump
	liveliness
}

func (n *instrument) check(r hal.Reading, s *furnace.Sensor, period float64) hal.Quality {
	switch {
	case r.Quality != hal.Good:
	case math.IsNaN(r.Value) || math.IsInf(r.Value, 0):
		r.Quality = hal.Fault
	case r.Value < s.Min || r.Value > s.Max:
		r.Quality = hal.OutOfRange
	}
	if r.Quality != hal.Good {
		n.believed, n.jumped = math.NaN(), 0
		return r.Quality
	}

	change := r.Value - n.last
	step := math.Abs(change)
	n.last = r.Value
	n.still += period
	limit := s.Jump * max(min(n.still, longestUpdate), 1)
	if step != 0 {
		n.learn(change, n.still)
		n.still = 0
	}
	if n.isFrozen(s) {
		return hal.Frozen
	}

	if math.Abs(r.Value-n.believed) > limit {
		n.jumped += period
		if step > limit {
			n.jumped = 0
		}
		if n.jumped < jumpHold {
			return hal.Jump
		}
	}
	n.believed, n.jumped = r.Value, 0
	return hal.Good
}

// isFrozen does not count a reading that rests at 0 or at an end of its range, unless the site gives a time.
func (n *instrument) isFrozen(s *furnace.Sensor) bool {
	if s.LearnFrozen {
		return n.tooStill(n.still) && n.last != 0 && n.last > s.Min && n.last < s.Max
	}
	return s.FrozenAfter > 0 && n.still >= s.FrozenAfter
}

// Sensor makes one reading of a sensor's one to three instruments.
type Sensor struct {
	sensor      *furnace.Sensor
	period      float64
	instruments []instrument
	votes       []float64
}

// NewSensor validates the instruments on the given input channels.
func NewSensor(s *furnace.Sensor, period float64, channels []int) *Sensor {
	v := &Sensor{sensor: s, period: period, votes: make([]float64, len(channels))}
	for _, ch := range channels {
		v.instruments = append(v.instruments, instrument{channel: ch, last: math.NaN(), believed: math.NaN(), liveliness: liveliness{resolution: math.Inf(1)}})
	}
	return v
}

// Verdict is what became of a sensor's instruments in one cycle.
type Verdict struct {
	Degraded bool // an instrument has failed, and another carries on
	Disputed bool // instruments that look healthy disagree
}

// Step returns this cycle's reading. Three instruments give their median and
// two their mean. Two that disagree give no reading, unless the lower one is
// safe to act on.
func (v *Sensor) Step(inputs []hal.Reading) (hal.Reading, Verdict) {
	votes, result := v.votes[:0], hal.Reading{Value: math.NaN()}
	for i := range v.instruments {
		n := &v.instruments[i]
		r := inputs[n.channel]
		result.Quality = n.check(r, v.sensor, v.period)
		if result.Quality == hal.Good {
			votes = append(votes, r.Value)
			result.Age = max(result.Age, r.Age)
		}
	}
	if len(votes) == 0 {
		return result, Verdict{}
	}
	slices.Sort(votes)
	low, high := votes[0], votes[len(votes)-1]
	verdict := Verdict{Degraded: len(votes) < len(v.instruments), Disputed: high-low > v.sensor.Agree}
	result.Quality = hal.Good
	switch {
	case len(votes) != 2:
		result.Value = votes[len(votes)/2]
	case !verdict.Disputed:
		result.Value = (low + high) / 2
	case v.sensor.LowIsSafe:
		result.Value = low
	default:
		result.Quality = hal.Disagree
	}
	return result, verdict
}

// State lists what a cycle leaves for the next.
func (v *Sensor) State(c *checkpoint.Codec) {
	for i := range v.instruments {
		n := &v.instruments[i]
		c.Float("last", &n.last)
		c.Float("believed", &n.believed)
		c.Float("still", &n.still)
		c.Float("jumped", &n.jumped)
		c.Float("last_change", &n.lastChange)
		c.Float("resolution", &n.resolution)
		c.Float("turns", &n.turns)
	}
}
