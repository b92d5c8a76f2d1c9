package supervisor

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
)

// relay keeps an on/off actuator to its minimum times.
type relay struct {
	actuator *furnace.Actuator
	on       bool
	since    float64 // s since it last switched
}

func newRelay(a *furnace.Actuator) relay { return relay{actuator: a, since: math.Inf(1)} }

// means reports whether a value of the actuator is nearer to on than to off.
func (r *relay) means(value float64) bool { return value > r.actuator.Low+r.actuator.Span()/2 }

func (r *relay) value(on bool) float64 {
	if on {
		return r.actuator.High
	}
	return r.actuator.Low
}

// allowed is the state that the minimum times allow in place of the wanted one.
func (r *relay) allowed(wanted bool) bool {
	if (r.on && r.since < r.actuator.MinOn) || (!r.on && r.since < r.actuator.MinOff) {
		return r.on
	}
	return wanted
}

// follow takes the value that the actuator has now.
func (r *relay) follow(value float64) {
	if r.means(value) != r.on {
		r.on, r.since = !r.on, 0
	}
}

func (r *relay) State(c *checkpoint.Codec) {
	c.Bool("on", &r.on)
	c.Float("since", &r.since)
}
