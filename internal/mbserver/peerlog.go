package mbserver

import (
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"sync"
	"time"
)

const (
	quietTime     = time.Minute
	peersPerEvent = 5 // in that time
)

// peerLog logs what peers do, so that none can flood the log: an event once in
// quietTime for each of a few peers.
type peerLog struct {
	log *slog.Logger

	mu     sync.Mutex
	recent []entry
}

type entry struct {
	at    time.Time
	event string
	peer  netip.Addr
	cause error // nil for good news
}

func (j *peerLog) note(event string, peer netip.Addr, cause error) {
	if !j.admit(entry{time.Now(), event, peer, cause}) {
		return
	}
	level, attrs := slog.LevelInfo, []slog.Attr{slog.String("from", peer.String())}
	if cause != nil {
		level, attrs = slog.LevelWarn, append(attrs, slog.String("cause", cause.Error()))
	}
	j.log.LogAttrs(context.Background(), level, event, attrs...)
}

func (j *peerLog) admit(e entry) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.recent = slices.DeleteFunc(j.recent, func(old entry) bool { return e.at.Sub(old.at) >= quietTime })
	peers := 0
	for _, old := range j.recent {
		if old.event != e.event {
			continue
		}
		peers++
		if old.peer == e.peer || peers == peersPerEvent {
			return false
		}
	}
	j.recent = append(j.recent, e)
	return true
}

// problems returns the recent warnings.
func (j *peerLog) problems() (errs []error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, e := range j.recent {
		if e.cause != nil {
			errs = append(errs, fmt.Errorf("%s from %v: %w", e.event, e.peer, e.cause))
		}
	}
	return errs
}
