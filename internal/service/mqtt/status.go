package mqtt

import (
	"slices"
	"time"

	"stoker/internal/cycle"
	"stoker/loops"
)

// An online status is repeated, and expires, after so many times the keep-alive.
// That mends one which was overwritten, and ends one whose will was lost.
const statusRefresh, statusLife = 2, 6

// headline is the part of a record that the status repeats.
type headline struct {
	mode             loops.Mode
	reason, strategy string
	manual, biased   []string // actuators
}

func (e encoder) headlineOf(r *cycle.Record) headline {
	h := headline{mode: r.Mode, reason: r.Reason, strategy: r.Strategy}
	for i, a := range e.actuators {
		if r.Station(i).Manual {
			h.manual = append(h.manual, a.Signal)
		}
		if r.Station(i).Bias != 0 {
			h.biased = append(h.biased, a.Signal)
		}
	}
	return h
}

func (h *headline) equal(other *headline) bool {
	return other != nil && h.mode == other.mode && h.reason == other.reason && h.strategy == other.strategy &&
		slices.Equal(h.manual, other.manual) && slices.Equal(h.biased, other.biased)
}

func (t *topics) status(payload []byte) Message {
	return Message{Topic: t.prefix + statusTopic, Payload: payload, QoS: AtLeastOnce, Retain: true}
}

// announcer keeps the status up to date. A session starts with none, because the will has replaced it.
type announcer struct {
	*topics
	session *Session

	announced *headline
	at        time.Time
	counts    State // as announced
	taken     bool
	brief     bool // the broker takes it only without units and roles
	inVain    bool // it has refused even that, and has taken no record since
}

func (a *announcer) announce() (err error) {
	s := a.session
	now, state := a.headline.Load(), s.State()
	interval := statusRefresh * s.settings.keepAlive()
	// A few messages are always on their way, and only a backlog is news.
	if state.Dropped != a.counts.Dropped || a.counts.Spooled > 0 || !a.taken {
		interval = s.settings.retryInterval()
	}
	if now == nil || now == a.announced && time.Since(a.at) < interval {
		return nil
	}
	if !s.spool.Backlogged() {
		state.Spooled = 0
	}
	a.inVain = a.inVain && state.Published == a.counts.Published
	a.announced, a.at, a.counts = now, time.Now(), state
	online := a.encoder.online(a.version, *now, state)
	if !a.brief {
		outcomes, err := s.link.send(a.expiring(online))
		if err != nil {
			return err
		}
		a.taken = outcomes[0].refusal == ""
		if a.taken || a.inVain {
			s.refusals.note(a.prefix+statusTopic, outcomes[0].refusal)
			return nil
		}
		delete(s.link.readChecks, a.prefix+statusTopic) // a shorter one may fare better
	}
	brief := online
	brief.Units, brief.Roles = nil, nil
	a.taken, err = s.Send(a.expiring(brief))
	a.inVain = !a.taken
	if err == nil && a.inVain && !a.brief { // a broker that only keeps us from reading has retained it
		_, err = s.link.send(a.expiring(online))
	}
	if a.taken && !a.brief {
		s.log.Warn("the status is too large for the broker, and goes without units and roles")
	}
	a.brief = a.taken
	return err
}

func (a *announcer) expiring(online status) Message {
	m := a.status(online.marshal())
	m.Expiry = statusLife * a.session.settings.keepAlive()
	return m
}
