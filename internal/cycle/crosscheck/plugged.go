package crosscheck

import (
	"math"

	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

const (
	stillO2 = 0.6 // % from its level, within which a reading has hardly moved

	// An analyser is dead if it keeps within deadShare of its usual movement for deadTime s, while the
	// burn moves by someChange. That tells nothing where O2 usually moves by less than leastMovement %.
	deadShare, deadTime, someChange, leastMovement = 0.5, 900.0, 0.04, 0.1
)

// response is how an analyser's own reading moves. A plugged one keeps its noise, and little else.
type response struct {
	smoothO2, levelO2 float64 // %: over a few seconds, and of late
	still             float64 // s for which the one has been within stillO2 of the other
	movement          float64 // their median distance, which an upset hardly changes
	quiet             float64 // s for which it has been far less
	missed            float64 // the largest change of the burn in that time
	alive             bool    // it has moved since it was isolated
}

func (r *response) follow(o2, period float64) {
	filter.Lag(&r.smoothO2, o2, 2*quickLag, period)
	filter.Lag(&r.levelO2, o2, levelMemory, period)
	if filter.Lasting(&r.still, math.Abs(r.move()) < stillO2, period) == 0 {
		r.alive = true
	}
}

func (r *response) move() float64 { return r.smoothO2 - r.levelO2 }

func (r *response) isStill() bool { return r.still > levelMemory }

// isDead lets a cycle pass, in which another gauge shows a change of the burn. Without a fire, O2 is steady anyway.
func (r *response) isDead(change float64, burning bool, period float64) bool {
	move := math.Abs(r.move())
	if filter.Lasting(&r.quiet, burning && move < deadShare*r.movement, period) == 0 {
		r.missed = 0
	}
	r.missed = max(r.missed, math.Abs(change))
	if burning && r.quiet < levelMemory {
		r.movement = max(r.movement*(1+math.Copysign(period/deadTime, move-r.movement)), leastMovement/2)
	}
	return r.quiet > deadTime && r.missed > someChange && r.movement > leastMovement
}

// isOutvoted reports whether the recirculated gas has changed where this analyser has not, and the thermocouple bears that out.
func (c *Checker) isOutvoted(by, peer *gauge) bool {
	for i := range c.slow.gauges {
		if g := &c.slow.gauges[i]; g != by && g.role == furnace.RecircO2 && g.counts() {
			missed := g.move() - by.move()
			return math.Abs(g.move()) > 1.3*stillO2 && (peer.change()-by.change())/(missed*by.perUnit) > 2*shownShare
		}
	}
	return false
}
