package supervisor

import (
	"math"
	"slices"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
)

// While the plant drives, a feed that was held down counts as its operator's own choice after so many
// seconds: soon if the plant has moved it, and else once nobody could still be waiting for it to return.
const (
	movedTime, unmovedTime = 600.0, 3600.0
	sameFeed               = 0.03 // of nominal
)

// askedFeed is the feed as an operator, a strategy or the plant last wanted it, and never as an override left it.
type askedFeed struct {
	positions []float64 // by actuator; only the feeders' count
	known     bool
	leftAt    float64 // the share of nominal to which it is held down; NaN if it is not
	unmoved   float64 // s since that override, while the plant drives
	moved     float64 // and since the plant has moved it
}

// followAskedFeed comes before the mode is chosen, so a transfer finds it up to date.
func (v *Supervisor) followAskedFeed() {
	a := &v.asked
	driving := v.writing && v.actions&track == 0
	if !a.known && !slices.Contains(v.diagnostics.PositionLost, true) {
		a.known = true
		copy(a.positions, v.now.Positions)
	}
	asked, commanded := v.feeders.total(a.positions)/v.feeders.nominal, v.feeders.total(v.now.Last)/v.feeders.nominal
	switch {
	case v.actions&blockFeed != 0 || v.writing && v.mode == Safe:
		a.leftAt, a.unmoved, a.moved = 0, 0, 0
	case driving && v.overrides.feedBound && commanded < asked:
		a.leftAt, a.unmoved, a.moved = min(commanded, v.fuelShare()), 0, 0
	case driving || a.isOutdated(v.fuelShare(), asked, v.furnace.Period):
		a.leftAt = math.NaN()
	}
	if !math.IsNaN(a.leftAt) {
		return
	}
	for _, i := range v.feeders.members {
		switch {
		case !driving:
			a.positions[i] = v.furnace.Actuators[i].Clamp(v.now.Positions[i])
		case !v.operatorHas(i):
			a.positions[i] = v.now.Last[i]
		}
	}
}

// isOutdated lets a cycle pass in which the plant drives, and reports whether its feed has become its own choice.
func (a *askedFeed) isOutdated(feed, asked, period float64) bool {
	a.unmoved += period
	if feed > a.leftAt+sameFeed {
		a.moved += period
	}
	return feed < a.leftAt-sameFeed || feed > asked+sameFeed || a.moved > movedTime || a.unmoved > unmovedTime
}

// operatorHas reports whether no loop moves an actuator in this mode.
func (v *Supervisor) operatorHas(actuator int) bool {
	return v.mode == Manual || v.furnace.Actuators[actuator].Is(furnace.Operated)
}

// WithheldFeed is a feeder's asked position while an override holds the feed under it, and else NaN.
func (v *Supervisor) WithheldFeed(feeder int) float64 {
	if math.IsNaN(v.asked.leftAt) || !v.asked.known {
		return math.NaN()
	}
	return v.asked.positions[feeder]
}

// ResumeWithheldFeed takes up a WithheldFeed of an earlier run, before the first Step.
func (v *Supervisor) ResumeWithheldFeed(feeder int, position float64) {
	v.asked.positions[feeder], v.asked.known, v.asked.leftAt = v.furnace.Actuators[feeder].Clamp(position), true, 0
}

func (a *askedFeed) State(c *checkpoint.Codec) {
	c.Floats("positions", a.positions)
	c.Bool("known", &a.known)
	c.Float("left_at", &a.leftAt)
	c.Float("unmoved", &a.unmoved)
	c.Float("moved", &a.moved)
}
