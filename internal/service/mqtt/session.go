package mqtt

import (
	"slices"
	"time"
)

const (
	roundInterval = 200 * time.Millisecond // at most
	lastDrain     = closeDeadline / 2
)

// Session is a Client's work on one connection. Only the goroutine that serves it may use it.
type Session struct {
	*Client
	link  *link
	pace  pace
	began time.Time

	live, backlog queue
	refusedAt     time.Time // when the broker took nothing of the backlog's last round
	flowing       bool      // it has taken a live message since
	refused       bool
}

// Need hands a topic's messages to receive, which must not wait. The session cannot do without them.
func (s *Session) Need(topic string, receive func(Incoming)) error {
	granted, err := s.link.subscribe(topic, AtLeastOnce, receive)
	if err == nil && !granted {
		s.refusals.note(topic, "this account may not subscribe to it")
		return ErrRefused
	}
	return err
}

// TakeCommands is like Need, but a refusal is only logged. Mosquitto's acl_file
// grants a subscription that it denies and delivers nothing, which no client can see.
func (s *Session) TakeCommands(topic string, receive func(Incoming)) error {
	granted, err := s.link.subscribe(topic, AtLeastOnce, receive)
	if err == nil && !granted {
		s.log.Warn("the broker refuses the subscription, so no command can arrive", "topic", topic)
	}
	return err
}

// Send publishes messages past the spool, and reports whether the broker has taken them all.
func (s *Session) Send(messages ...Message) (bool, error) {
	outcomes, err := s.send(messages...)
	return err == nil && !slices.ContainsFunc(outcomes, func(o outcome) bool { return o.refusal != "" }), err
}

func (s *Session) send(messages ...Message) ([]outcome, error) {
	outcomes, err := s.link.send(messages...)
	if err != nil {
		return nil, err
	}
	if s.link.unchecked && !s.warnedUnchecked {
		s.warnedUnchecked = true
		s.log.Warn("the broker does not let this account read its messages back, so they are taken on trust, and a denial would go unnoticed")
	}
	for i, o := range outcomes {
		s.refusals.note(messages[i].Topic, o.refusal)
		s.refused = s.refused || o.refusal != ""
	}
	return outcomes, nil
}

// Refused reports whether the broker has refused any message of this session.
func (s *Session) Refused() bool { return s.refused }

// Hold makes all that is spooled backlog, until Resume. No message may be on its way.
func (s *Session) Hold() {
	s.live, s.backlog = nil, nil
	s.spool.Offline()
}

// Resume makes what is spooled from now on live, as it is at the start of a session.
func (s *Session) Resume() { s.spool.Online() }

// Answer publishes the replies to commands.
func (s *Session) Answer(encode func(reply []byte) []Message) error {
	for range commandQueue { // a flood must leave time for the records
		if s.reply == nil {
			select {
			case s.reply = <-s.inbox.replies:
			default:
				return nil
			}
		}
		if _, err := s.Send(encode(s.reply)...); err != nil {
			return err
		}
		s.reply = nil
	}
	return nil
}

// Run calls round whenever there may be work, and at once again while it reports
// some. It returns nil when the client closes, leaving a long backlog for the next run.
func (s *Session) Run(round func() (busy bool, err error)) error {
	s.problem.Store(new(""))
	s.connected.Store(true)
	if !s.refusals.standing.Load() { // or it would say so at each attempt
		s.log.Info("connected to the broker", "spooled", s.State().Spooled, "mqtt5", s.link.wire.version5)
	}
	for tick := time.Tick(roundInterval); ; {
		busy, err := round()
		if err != nil {
			return err
		}
		next, replies := s.spool.Ready(), s.inbox.replies
		if busy {
			next = atOnce
		}
		if s.reply != nil {
			replies = nil
		}
		select {
		case <-s.link.alive.Done():
			return s.link.cause()
		case <-s.finished:
			return drain(round)
		case s.reply = <-replies:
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

func drain(round func() (bool, error)) (err error) {
	for began, busy := time.Now(), true; busy && err == nil && time.Since(began) < lastDrain; {
		busy, err = round()
	}
	return err
}

// SignOff publishes a last message and disconnects. The will stands unless the
// broker has taken that message, and with keepWill even then, if it speaks MQTT 5.
func (s *Session) SignOff(last Message, keepWill bool) error {
	o, err := s.link.sendUnchecked(s.link.fit(last))
	s.refusals.note(last.Topic, o.refusal)
	if err == nil && o.refusal == "" {
		s.link.disconnect(keepWill)
	}
	s.link.drop()
	return err
}
