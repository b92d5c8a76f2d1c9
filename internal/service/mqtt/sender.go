package mqtt

import (
	"context"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"stoker/internal/store/spool"
)

const (
	firstRetry     = 250 * time.Millisecond
	slowestRetry   = 5 * time.Second
	statusInterval = 10 * time.Second // between statuses that differ only in their counts
	lastDrain      = closeDeadline / 2
)

// session is the sender's work on one link.
type session struct {
	*Publisher
	link *link

	announced   *headline
	announcedAt time.Time
	counts      State // as announced
}

// run connects again and again, ever more slowly while connections do not last.
func (p *Publisher) run(ctx context.Context) {
	defer close(p.done)
	retry := firstRetry
	for {
		began := time.Now()
		err := p.connectAndServe(ctx)
		if err == nil || ctx.Err() != nil {
			return
		}
		if p.connected.Swap(false) && time.Since(began) > slowestRetry {
			retry = firstRetry
		}
		p.spool.Offline()
		if was := p.problem.Swap(new(err.Error())); *was == "" { // once, however many attempts the outage lasts
			p.log.Warn("no connection to the broker; control goes on, and so do the attempts", "error", err)
		}
		select {
		case <-p.finished:
			return
		case <-time.After(retry):
			retry = min(2*retry, slowestRetry)
		}
	}
}

// connectAndServe returns nil once the publisher has closed cleanly.
func (p *Publisher) connectAndServe(ctx context.Context) error {
	l, err := dial(ctx, p.settings, p.prefix+statusTopic, p.encoder.offline("connection lost"))
	if err != nil {
		return err
	}
	defer l.close()
	p.spool.Online()
	granted, err := l.subscribe(ctx, p.prefix+commandTopic, p.inbox.receive)
	if err != nil {
		return err
	}
	p.problem.Store(new(""))
	p.connected.Store(true)
	p.log.Info("connected to the broker", "spooled", p.State().Spooled)
	if !granted {
		p.log.Warn("the broker refuses the subscription, so no command can arrive", "topic", p.prefix+commandTopic)
	}
	return (&session{Publisher: p, link: l}).serve(ctx)
}

func (s *session) serve(ctx context.Context) error {
	for tick := time.Tick(200 * time.Millisecond); ; {
		sent, err := s.round(ctx)
		if err != nil {
			return err
		}
		next := s.spool.Ready()
		if sent {
			next = atOnce
		}
		select {
		case err := <-s.link.lost:
			return err
		case <-s.finished:
			return s.signOff(ctx)
		case s.reply = <-s.inbox.replies:
		case <-next:
		case <-tick:
		}
	}
}

var atOnce = func() <-chan struct{} {
	c := make(chan struct{})
	close(c)
	return c
}()

// signOff leaves a long backlog for the next run.
func (s *session) signOff(ctx context.Context) (err error) {
	for began, sent := time.Now(), true; sent && time.Since(began) < lastDrain; {
		sent, err = s.round(ctx)
		if err != nil {
			return err
		}
	}
	return s.link.retain(ctx, s.prefix+statusTopic, s.encoder.offline("stopped"))
}

// round sends what is due, and reports whether the spool had anything.
func (s *session) round(ctx context.Context) (bool, error) {
	batches := s.spool.Take()
	if err := s.announce(ctx); err != nil {
		return false, err
	}
	if err := s.answer(ctx); err != nil {
		return false, err
	}
	return len(batches) > 0, s.deliver(ctx, batches)
}

// announce keeps the status up to date. A session starts with none, because the will has replaced it.
func (s *session) announce(ctx context.Context) error {
	now, state := s.intake.headline.Load(), s.State()
	// A few messages are always on their way, and only a backlog is news.
	stale := state.Dropped != s.counts.Dropped || s.counts.Spooled > 0
	if now == nil || now == s.announced && (!stale || time.Since(s.announcedAt) < statusInterval) {
		return nil
	}
	if !s.spool.Backlogged() {
		state.Spooled = 0
	}
	s.announced, s.announcedAt, s.counts = now, time.Now(), state
	return s.link.retain(ctx, s.prefix+statusTopic, s.encoder.online(s.version, *now, state))
}

func (s *session) answer(ctx context.Context) error {
	for range commandQueue { // a flood must leave time for the records
		if s.reply == nil {
			select {
			case s.reply = <-s.inbox.replies:
			default:
				return nil
			}
		}
		if err := s.link.await(ctx, s.link.send(s.prefix+replyTopic, s.reply)); err != nil {
			return err
		}
		s.reply = nil
	}
	return nil
}

// deliver sends batches, and lets go of each when the broker has acknowledged all of it.
func (s *session) deliver(ctx context.Context, batches []*spool.Batch) error {
	tokens, records := make([][]paho.Token, len(batches)), make([]uint64, len(batches))
	for i, b := range batches {
		for m := range b.Messages() {
			token := s.link.send(s.prefix+m.Topic, m.Payload)
			if err := token.Error(); err != nil {
				return err // each further write could wait out its own deadline
			}
			tokens[i] = append(tokens[i], token)
			if m.Topic == telemetryTopic {
				records[i]++
			}
		}
	}
	for i, b := range batches {
		for _, token := range tokens[i] {
			if err := s.link.await(ctx, token); err != nil {
				return err
			}
		}
		s.spool.Acknowledge(b)
		s.published.Add(records[i])
	}
	return nil
}
