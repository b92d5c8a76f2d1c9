package boards

import (
	"cmp"
	"time"

	"stoker/internal/site/settings"
)

// timing is that of a bus that stoker polls. A zero is left to the cycle's period.
type timing struct {
	timeout, poll, staleAfter time.Duration
}

func readTiming(t *settings.Table, defaultTimeout, pause time.Duration) timing {
	b := timing{
		timeout:    t.DurationOr("timeout", defaultTimeout, 10*time.Millisecond, 10*time.Second),
		poll:       t.DurationOr("poll", 0, time.Millisecond, time.Minute),
		staleAfter: t.DurationOr("stale_after", 0, 100*time.Millisecond, 5*time.Minute),
	}
	if b.staleAfter != 0 && b.staleAfter <= b.poll+b.timeout+pause {
		t.Mistake("stale_after", "must be longer than poll and timeout together, with any pause")
	}
	return b
}

// deadlines gives how long a reading stays good, and how long a command may wait for its answer.
// pauses is the sum of those in one round.
func (b timing) deadlines(o Options, pauses time.Duration) (staleAfter, answerWithin time.Duration) {
	staleAfter = cmp.Or(b.staleAfter, o.deadline(cmp.Or(b.poll, o.poll())+b.timeout+pauses))
	return staleAfter, max(staleAfter, o.deadline(0))
}
