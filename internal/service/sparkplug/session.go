package sparkplug

import (
	"errors"
	"sync/atomic"
	"time"

	"stoker/internal/service/mqtt"
)

// rebirthInterval keeps a flood of requests from filling the link with births.
const rebirthInterval = time.Second

var errHostOffline = errors.New("the primary host has gone offline, so the edge node starts over")

// session is the node's life on one connection.
type session struct {
	*node
	link  *mqtt.Session
	bdSeq uint8

	rebirth  atomic.Bool // is asked for
	bornAt   time.Time   // zero before the birth
	bornTo   hostState
	waiting  bool      // for the primary host, as the log knows
	warnedAt time.Time // of an ignored STATE

	seq        uint8  // of the next message
	told       uint64 // the host's values are those of this report
	undeclared bool   // the log knows that the backlog has metrics which the birth lacks
}

func (s *session) serve() error {
	s.link.Hold()
	if err := s.subscribe(); err != nil {
		return err
	}
	err := s.link.Run(s.round)
	if err != nil && !errors.Is(err, errHostOffline) && !errors.Is(err, mqtt.ErrRefused) {
		return err
	}
	return errors.Join(err, s.link.SignOff(s.death(s.bdSeq), true))
}

func (s *session) subscribe() error {
	if err := s.link.TakeCommands(s.settings.topic("NCMD"), s.receive); err != nil || s.settings.PrimaryHost == "" {
		return err
	}
	s.host.forget()
	return s.link.Need(s.settings.stateTopic(), func(in mqtt.Incoming) { s.host.hear(in.Payload) })
}

func (s *session) receive(in mqtt.Incoming) {
	requests, rebirth := s.translator.translate(in)
	for _, r := range requests {
		s.link.Submit(r)
	}
	if rebirth {
		s.rebirth.Store(true)
	}
}

func (s *session) born() bool { return !s.bornAt.IsZero() }

// round sends what is due. After a refused message the host's picture is wrong, so the session ends.
func (s *session) round() (busy bool, err error) {
	host := s.watchHost()
	switch {
	case s.born() && host.departures != s.bornTo.departures:
		return false, errHostOffline
	case !host.online || !s.exceptions.started():
	case !s.born() || host != s.bornTo || s.rebirth.Load():
		busy = time.Since(s.bornAt) >= rebirthInterval
		if busy {
			err = s.publishBirth(host)
		}
	default:
		err = s.link.Answer(s.reply)
		if err == nil {
			busy, err = s.link.Deliver(s.data)
		}
	}
	if err == nil && s.link.Refused() {
		err = mqtt.ErrRefused
	}
	return busy, err
}

func (s *session) watchHost() hostState {
	if s.settings.PrimaryHost == "" {
		return hostState{online: true}
	}
	host, ignored := s.host.news()
	if ignored != nil && time.Since(s.warnedAt) > time.Minute {
		s.warnedAt = time.Now()
		s.log.Warn("a STATE message is ignored", "topic", s.settings.stateTopic(), "error", ignored)
	}
	if !host.online && !s.waiting && !s.born() {
		s.waiting = true
		s.log.Info("waiting for the primary host; this account must be allowed to read its STATE", "topic", s.settings.stateTopic())
	}
	return host
}

func (s *session) publishBirth(host hostState) error {
	if s.born() && host != s.bornTo { // the host has started again, and its will never came
		s.link.Repeat()
	}
	s.link.Resume()
	s.rebirth.Store(false)
	s.bornAt, s.bornTo = time.Now(), host
	taken, err := s.link.Send(s.birth())
	if taken {
		s.log.Info("the edge node is born", "bd_seq", s.bdSeq)
	}
	return err
}
