package mqtt

import (
	"slices"
	"time"

	"stoker/internal/store/spool"
)

const (
	retryBytes  = 8 << 10 // of a backlog that the broker refuses, in each attempt
	recentBytes = 2 << 20
	refillBytes = 32 << 10 // that go back to the spool as one batch
)

// Encoder makes the MQTT messages for a spooled one.
type Encoder func(m spool.Message, live bool) []Message

// parcel is a spooled message on its way.
type parcel struct {
	spool.Message
	closes *spool.Batch // whose last message it is
	outcome
	at time.Time // when it was delivered
}

// queue is messages taken from the spool, in order.
type queue []parcel

// next returns the first parcels, until they fill room bytes.
func (q *queue) next(room int, take func(room int) []*spool.Batch) (parcels []parcel, bytes int) {
	for n := 0; ; n++ {
		if bytes < room && n == len(*q) {
			q.add(take(room - bytes))
		}
		if bytes >= room || n == len(*q) {
			return (*q)[:n], bytes
		}
		bytes += len((*q)[n].Payload)
	}
}

func (q *queue) add(batches []*spool.Batch) {
	for _, b := range batches {
		for m := range b.Messages() {
			*q = append(*q, parcel{Message: m})
		}
		(*q)[len(*q)-1].closes = b
	}
}

// Deliver sends one round from the spool: live messages, and as much of the
// backlog as the pace leaves room for. It reports whether there was anything.
func (s *Session) Deliver(encode Encoder) (bool, error) {
	began := time.Now()
	live, liveBytes := s.live.next(s.pace.window, s.spool.TakeLive)
	backlog, backlogBytes := s.backlog.next(s.backlogRoom(s.pace.window-liveBytes, began), s.spool.TakeBacklog)
	if len(live)+len(backlog) == 0 {
		return false, nil
	}
	if err := s.carry(live, backlog, encode); err != nil {
		return false, err
	}
	s.pace.learn(liveBytes+backlogBytes, time.Since(began))

	s.flowing = s.flowing || anyTaken(live)
	s.settle(&s.live, len(live))
	if len(backlog) == 0 {
		return true, nil
	}
	s.refusedAt = time.Time{}
	if !anyTaken(backlog) {
		s.refusedAt = time.Now()
		if !s.flowing { // nothing suggests that the messages behind these would fare better
			for _, p := range backlog {
				s.putBack(s.takeUnconfirmed(p.Topic))
			}
			return true, nil
		}
		s.flowing = false
	}
	s.settle(&s.backlog, len(backlog))
	return true, nil
}

func anyTaken(parcels []parcel) bool {
	return slices.ContainsFunc(parcels, func(p parcel) bool { return p.refusal == "" })
}

func (s *Session) backlogRoom(left int, now time.Time) int {
	left = min(left, s.pace.allowance(now))
	switch {
	case s.refusedAt.IsZero():
		return left
	case now.Sub(s.refusedAt) < s.settings.retryInterval():
		return 0
	}
	return min(left, retryBytes)
}

// carry sends parcels, and gives each its outcome.
func (s *Session) carry(live, backlog []parcel, encode Encoder) error {
	var messages []Message
	var owners []*parcel
	add := func(p *parcel, live bool) (bytes int) {
		p.outcome = outcome{}
		for _, m := range encode(p.Message, live) {
			m.canWait = !live
			messages, owners = append(messages, m), append(owners, p)
			bytes += m.size()
		}
		return bytes
	}
	for i := range live {
		add(&live[i], true)
	}
	for i := range backlog {
		s.pace.spend(add(&backlog[i], false))
	}
	outcomes, err := s.send(messages...)
	for i, o := range outcomes {
		if owners[i].refusal == "" {
			owners[i].outcome = o
		}
	}
	return err
}

// settle lets go of the first n parcels. The refused ones go to the end of the backlog.
func (s *Session) settle(q *queue, n int) {
	var refused []parcel
	for _, p := range (*q)[:n] {
		if p.refusal != "" {
			refused = append(refused, s.takeUnconfirmed(p.Topic)...)
			refused = append(refused, p)
			continue
		}
		s.remember(p)
		if p.Topic == RecordTopic {
			s.published.Add(1)
		}
	}
	s.putBack(refused)
	for _, p := range (*q)[:n] {
		if p.closes != nil {
			s.spool.Acknowledge(p.closes)
		}
	}
	*q = slices.Delete(*q, 0, n)
}

// remember keeps a delivered message for as long as it may turn out to be lost.
func (s *Session) remember(p parcel) {
	if !p.assumed {
		s.confirm(p.Topic)
	}
	if !p.assumed && s.overlap == 0 {
		return
	}
	p.at, p.closes = time.Now(), nil
	s.recent, s.recentBytes = append(s.recent, p), s.recentBytes+len(p.Payload)
	for s.recentBytes > recentBytes || p.at.Sub(s.recent[0].at) > max(s.overlap, 2*s.settings.retryInterval()) {
		s.recentBytes -= len(s.recent[0].Payload)
		s.recent[0] = parcel{}
		s.recent = s.recent[1:]
	}
}

// takeUnconfirmed forgets and returns the messages that a topic has carried since it was last read back.
func (s *Session) takeUnconfirmed(topic string) []parcel {
	return s.forget(func(p parcel) bool { return p.assumed && p.Topic == topic })
}

// confirm takes those messages as delivered, since a later one has been read back.
func (s *Session) confirm(topic string) {
	for i, p := range slices.Backward(s.recent) {
		if p.Topic != topic {
			continue
		}
		if !p.assumed {
			return
		}
		s.recent[i].assumed = false
	}
}

// forget removes and returns the remembered messages that match.
func (s *Session) forget(matches func(parcel) bool) (removed []parcel) {
	s.recent = slices.DeleteFunc(s.recent, func(p parcel) bool {
		if !matches(p) {
			return false
		}
		removed, s.recentBytes = append(removed, p), s.recentBytes-len(p.Payload)
		return true
	})
	return removed
}

// Repeat puts what was delivered within the overlap back into the spool, with what no read-back has confirmed since.
// A short session leaves those to the next one's check, or a link that keeps failing would never get ahead.
func (s *Session) Repeat() {
	if len(s.recent) == 0 || s.recent[len(s.recent)-1].at.Before(s.began) {
		return
	}
	last, interval := s.recent[len(s.recent)-1].at, s.settings.retryInterval()
	long := last.Sub(s.began) > interval
	s.putBack(s.forget(func(p parcel) bool {
		return last.Sub(p.at) < s.overlap || long && p.assumed && last.Sub(p.at) <= interval
	}))
}

func (s *Session) putBack(parcels []parcel) {
	var batch []spool.Message
	bytes := 0
	for i, p := range parcels {
		batch, bytes = append(batch, p.Message), bytes+len(p.Payload)
		if bytes >= refillBytes || i == len(parcels)-1 {
			s.spool.AddBacklog(batch...)
			batch, bytes = batch[:0], 0
		}
	}
}
