package alarms

import (
	"log/slog"
	"maps"
	"time"

	"stoker/internal/store/durable"
	"stoker/internal/store/journal"
)

const (
	standingName    = "standing.json"
	standingVersion = 1

	standingInterval = time.Minute // the least between two saves
	returnTime       = 60.0        // s of plant time after a start, in which an alarm that stood is back if it still stands
)

// onset is when an active alarm was raised, and how its signal then stood.
type onset struct {
	Raised int64           `json:"raised"` // Unix ms
	Tag    string          `json:"tag,omitempty"`
	Then   journal.Reading `json:"then"`
}

// standing lets the active alarms keep their onsets over a restart.
type standing struct {
	writer  *durable.Writer
	earlier map[string]onset // by name: those of the last run that may yet return
	changed bool
	saved   time.Time
}

func (b *Board) openStanding(log *slog.Logger) {
	file := stateFile[map[string]onset]{b.line.StateDir, standingName, standingVersion}
	b.standing.earlier = file.load(log, "the alarms that stood cannot be read, so they get new times")
	b.standing.writer = file.startWriter("the times of the active alarms", log, b.onsets)
}

func (b *Board) onsets() map[string]onset {
	b.mu.Lock()
	defer b.mu.Unlock()
	all := map[string]onset{}
	maps.Copy(all, b.standing.earlier)
	for i := range b.alarms {
		if a := &b.alarms[i]; a.active {
			all[a.Name] = onset{a.raised.UnixMilli(), a.then.tag, a.then.Reading}
		}
	}
	return all
}

// resume gives an alarm that has just been raised its onset from the last run, unless the site or the clock no longer fits that.
func (s *standing) resume(a *alarm) bool {
	o, stood := s.earlier[a.Name]
	delete(s.earlier, a.Name)
	if !stood || o.Tag != a.then.tag || o.Then.Unit != a.then.Unit || o.Raised > a.raised.UnixMilli() {
		return false
	}
	a.raised, a.then.Reading = time.UnixMilli(o.Raised), o.Then
	return true
}

// advance is told the time, and the s of plant time since the start.
func (s *standing) advance(now time.Time, running float64) {
	if running > returnTime && len(s.earlier) > 0 {
		s.earlier, s.changed = nil, true
	}
	if s.changed && now.Sub(s.saved).Abs() >= standingInterval {
		s.changed, s.saved = false, now
		s.writer.Request()
	}
}
