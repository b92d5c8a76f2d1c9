package validate

import "math"

const (
	livelyMemory = 600.0 // s
	leastStill   = 60.0  // s
	// missedTurns is how many of its usual changes of direction a reading must have left out to count as frozen.
	missedTurns = 12.0
)

// liveliness learns how long a healthy reading may stand still. Noise turns a fine signal every few
// cycles. A coarse one moves by single counts and a slowly updated one seldom, so they may rest for long.
// One that has only moved by single counts, or never, is never frozen: it is left to the cross-checks.
type liveliness struct {
	lastChange float64
	resolution float64 // the smallest change seen
	turns      float64 // changes of direction by more than one count, per second
}

// learn takes a change that came so many seconds after the one before.
func (l *liveliness) learn(change, after float64) {
	if math.IsNaN(change) {
		return
	}
	l.resolution = min(l.resolution, math.Abs(change))
	l.turns *= math.Exp(-after / livelyMemory)
	if change*l.lastChange < 0 && math.Abs(change) > 1.5*l.resolution {
		l.turns += 1 / livelyMemory
	}
	l.lastChange = change
}

func (l *liveliness) tooStill(seconds float64) bool {
	return seconds >= leastStill && seconds*l.turns >= missedTurns
}
