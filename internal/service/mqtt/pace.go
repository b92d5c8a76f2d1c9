package mqtt

import "time"

const (
	smallestWindow, largestWindow = 1 << 10, 256 << 10 // bytes

	roundTime        = 500 * time.Millisecond // that a round may take beyond the link's round trip
	longestRoundTrip = 2 * time.Second
)

// pace sizes the rounds in which messages are sent. A round ends when the broker
// has answered all of it, so nothing ever waits behind more than one round.
type pace struct {
	window int // bytes in a round
	target time.Duration

	rate     float64 // of the backlog, in bytes a second; 0 for any
	credit   float64 // bytes
	credited time.Time
}

func newPace(roundTrip time.Duration, rate float64) pace {
	return pace{window: smallestWindow, target: min(roundTrip, longestRoundTrip) + roundTime, rate: rate}
}

// learn fits the window to a round's size and time. A quick round that was far from full says nothing.
func (p *pace) learn(bytes int, took time.Duration) {
	if took < p.target && bytes < p.window/2 {
		return
	}
	fitting := float64(bytes) * p.target.Seconds() / max(took, time.Microsecond).Seconds()
	p.window = max(smallestWindow, int(min(fitting, float64(2*p.window), largestWindow)))
}

// allowance is how many bytes of the backlog the rate allows now.
func (p *pace) allowance(now time.Time) int {
	if p.rate == 0 {
		return largestWindow
	}
	p.credit = min(p.credit+p.rate*now.Sub(p.credited).Seconds(), p.rate*roundTime.Seconds())
	p.credited = now
	return int(p.credit)
}

func (p *pace) spend(bytes int) { p.credit -= float64(bytes) }
