package mqtt

import (
	"fmt"
	"math"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	publishOverhead = 15      // bytes of a PUBLISH at most, beside its topic and payload
	pingAfter       = 8 << 10 // bytes at QoS 0, so that even a slow link shows progress
)

// outcome is what became of a message that the broker has read.
type outcome struct {
	refusal string // "" if it was taken
	assumed bool   // from the last check of its topic
}

// size bounds the bytes of its packet.
func (m Message) size() int { return publishOverhead + len(m.Topic) + len(m.Payload) }

// send publishes messages in order, and returns once the broker has read them all.
func (l *link) send(messages ...Message) ([]outcome, error) {
	outcomes, f := make([]outcome, len(messages)), pipeline{link: l}
	for i, m := range messages {
		if err := f.add(l.fit(m), &outcomes[i]); err != nil {
			return nil, err
		}
	}
	return outcomes, f.awaitAll()
}

// pipeline is the messages that have been sent, and that the broker has yet to answer.
type pipeline struct {
	link     *link
	answers  []answer
	unpinged int     // bytes at QoS 0
	longest  Message // of those
}

// answer is a PUBACK or a PINGRESP that is to come.
type answer struct {
	about   Message
	token   *paho.PublishToken
	outcome *outcome
	pinged  <-chan struct{} // in place of a token
}

func (f *pipeline) add(m Message, o *outcome) error {
	l := f.link
	if m.size() > l.packetSize() {
		o.refusal = fmt.Sprintf("a message of %d bytes is too large for its packet size limit of %d", m.size(), l.packetSize())
		return nil
	}
	o.refusal = l.blocked.refusal(m)
	switch {
	case o.refusal != "":
		return nil
	case l.tried[m.Topic]:
		return f.publishChecked(m, o)
	}
	return f.try(m, o)
}

// try sends a topic's first message alone, so that it is known to be the cause if the broker hangs up.
func (f *pipeline) try(m Message, o *outcome) error {
	l := f.link
	if err := f.awaitAll(); err != nil {
		return err
	}
	err := f.publishAlone(m, o)
	if isHangUp(err) && l.unreadable == "" {
		l.blocked.noteHangUp(m, o.refusal, 3*l.settings.retryInterval())
	} else if err == nil {
		l.tried[m.Topic] = true
		l.blocked.noteTaken(m)
	}
	return err
}

// publishAlone ends with a ping, because a broker may acknowledge a message and then hang up.
func (f *pipeline) publishAlone(m Message, o *outcome) error {
	if err := f.publishChecked(m, o); err != nil {
		return err
	}
	if err := f.awaitAll(); err != nil {
		return err
	}
	f.longest = m
	if err := f.ping(); err != nil {
		return err
	}
	return f.awaitAll()
}

func (f *pipeline) publishChecked(m Message, o *outcome) (err error) {
	l := f.link
	if check := l.readCheckFor(m); check != nil {
		if check.due(l.settings.retryInterval()) {
			if err := f.awaitAll(); err != nil {
				return err
			}
			*o, err = check.run(l, m)
			return err
		}
		*o = check.assume(m)
		if m.canWait && o.refusal != "" { // a broker that only keeps us from reading would pass on each attempt
			return nil
		}
	}
	return f.publish(m, o)
}

func (f *pipeline) publish(m Message, o *outcome) error {
	l := f.link
	if err := f.awaitAllBut(l.inFlight - 1); err != nil {
		return err
	}
	if m.Retain {
		l.wire.expiry.Store(uint32(min(m.Expiry/time.Second, math.MaxUint32)))
	}
	token, _ := l.call(func() paho.Token { return l.client.Publish(m.Topic, m.QoS, m.Retain, m.Payload) }).(*paho.PublishToken)
	if token == nil {
		return f.failed(m, l.cause())
	}
	if m.QoS == AtLeastOnce && token.Error() == nil {
		f.answers = append(f.answers, answer{about: m, token: token, outcome: o})
		return nil
	}
	if err := l.await(token); err != nil { // at QoS 0, until it is written
		return f.failed(m, err)
	}
	f.unpinged += m.size()
	if len(m.Payload) >= len(f.longest.Payload) {
		f.longest = m
	}
	if f.unpinged >= pingAfter {
		return f.ping()
	}
	return nil
}

func (f *pipeline) ping() error {
	pinged, err := f.link.wire.ping()
	f.answers = append(f.answers, answer{about: f.longest, pinged: pinged})
	f.unpinged, f.longest = 0, Message{}
	return f.link.explain(err)
}

// awaitAll waits for all the answers.
func (f *pipeline) awaitAll() error {
	if f.unpinged > 0 {
		if err := f.ping(); err != nil {
			return err
		}
	}
	return f.awaitAllBut(0)
}

func (f *pipeline) awaitAllBut(n int) error {
	for ; len(f.answers) > n; f.answers = f.answers[1:] {
		if err := f.answers[0].await(f.link); err != nil {
			return f.failed(f.answers[0].about, err)
		}
	}
	return nil
}

func (a answer) await(l *link) error {
	if a.token == nil {
		return l.awaitClosed(a.pinged)
	}
	if err := l.await(a.token); err != nil {
		return err
	}
	if why := l.wire.refusalOf(a.token.MessageID()); why != 0 {
		a.outcome.refusal = why.String()
	}
	return nil
}

// failed names the oldest message without an answer, to which a broker that hangs up may have objected.
func (f *pipeline) failed(m Message, err error) error {
	for _, a := range f.answers {
		if a.token == nil || a.token.Error() != nil || !a.token.WaitTimeout(time.Millisecond) {
			m = a.about
			break
		}
	}
	return fmt.Errorf("sending %d bytes to %s: %w", len(m.Payload), m.Topic, err)
}
