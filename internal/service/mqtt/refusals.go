package mqtt

import (
	"cmp"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// What a broker may refuse, beside a topic.
const (
	theConnection = "the connection"
	theSession    = "to stay connected"
)

// refusalLife is how long a refusal stands that is neither repeated nor withdrawn.
const refusalLife = 3 * usualKeepAlive

// refusals is what the broker refuses at present.
type refusals struct {
	standing atomic.Bool

	mu     sync.Mutex
	byWhat map[string]*refusal
}

type refusal struct {
	why      string
	at       time.Time // zero once it is withdrawn
	logged   bool      // and not yet as over
	loggedAt time.Time
}

func (r *refusal) stands() bool { return time.Since(r.at) < refusalLife }

// note records why something is refused, or with "" that it no longer is.
func (rs *refusals) note(what, why string) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	r := rs.byWhat[what]
	switch {
	case why != "":
		r = cmp.Or(r, &refusal{})
		r.why, r.at = why, time.Now()
		rs.byWhat[what] = r
		rs.standing.Store(true)
	case r != nil:
		r.at = time.Time{}
	}
}

// review lets the alarm end, and logs what has changed.
func (rs *refusals) review(log *slog.Logger) {
	for what, r := range rs.changes() {
		if r.logged {
			log.Error("the broker refuses "+what+"; what is spooled is kept", "error", r.why)
		} else {
			log.Info("the broker no longer refuses " + what)
		}
	}
}

func (rs *refusals) changes() map[string]refusal {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	changes, standing := map[string]refusal{}, false
	for what, r := range rs.byWhat {
		standing = standing || r.stands()
		switch {
		case !r.logged && r.why != "" && time.Since(r.loggedAt) > lossInterval:
			r.logged, r.loggedAt = true, time.Now()
			changes[what] = *r
		case r.logged && !r.stands():
			r.logged, r.why = false, ""
			changes[what] = *r
		}
	}
	rs.standing.Store(standing)
	return changes
}

func (rs *refusals) String() string {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	var texts []string
	for _, what := range slices.Sorted(maps.Keys(rs.byWhat)) {
		if r := rs.byWhat[what]; r.stands() {
			texts = append(texts, what+": "+r.why)
		}
	}
	return strings.Join(texts, ". ")
}
