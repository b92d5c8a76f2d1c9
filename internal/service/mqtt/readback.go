package mqtt

import (
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	checkAfter = 256 << 10              // bytes
	echoGrace  = time.Second            // from the broker's reading a message to its sending it back
	handOver   = 100 * time.Millisecond // from paho's reading a message to its calling us

	notReadBack = "it does not send them back, so it denies them, drops them for their size, or does not let this account read them; " +
		"allow both, or set read_back = false"
)

// readCheck finds out whether the broker takes a topic's messages where it does
// not say: in MQTT 3.1.1, and at QoS 0. Now and then it subscribes to the topic
// for the time of one message. Those in between are assumed to fare alike,
// and return to the spool if the next check fails. So a denial can lose messages
// only if it ends before the next check, or begins just before stoker stops.
type readCheck struct {
	at      time.Time
	since   int // bytes
	refusal string
}

// readCheckFor returns nil for a message that needs none.
func (l *link) readCheckFor(m Message) *readCheck {
	if l.settings.NoReadBack || l.wire.version5 && m.QoS == AtLeastOnce {
		return nil
	}
	if l.readChecks[m.Topic] == nil {
		l.readChecks[m.Topic] = &readCheck{}
	}
	return l.readChecks[m.Topic]
}

func (c *readCheck) due(interval time.Duration) bool {
	return time.Since(c.at) > interval || c.since > checkAfter && c.refusal == ""
}

func (c *readCheck) assume(m Message) outcome {
	c.since += len(m.Payload)
	return outcome{refusal: c.refusal, assumed: true}
}

// run sends a message, and learns what became of it. If it does not come back,
// an MQTT 5 broker is asked again at QoS 1. Under Sparkplug that departs from the
// specification, and may repeat the first birth. Mosquitto's acl_file grants any
// subscription, so there a write-only account in MQTT 3.1.1 looks like a denial.
func (c *readCheck) run(l *link, m Message) (o outcome, err error) {
	var readable, echoed bool
	if !l.writeOnly {
		readable, echoed, err = l.echo(m)
	}
	switch {
	case err != nil || echoed:
	case l.wire.version5 && !l.NoQoS1: // then it tells at QoS 1
		m.QoS = AtLeastOnce
		o, err = l.sendUnchecked(m)
		l.writeOnly = l.writeOnly || o.refusal == ""
	case readable:
		o.refusal = notReadBack
	default: // there is no way to know
		l.unchecked = true
		o, err = l.sendUnchecked(m)
	}
	*c = readCheck{at: time.Now(), refusal: o.refusal}
	return o, err
}

// echo sends a message if the broker grants a subscription to its topic.
func (l *link) echo(m Message) (granted, echoed bool, err error) {
	heard := make(chan struct{})
	hear := sync.OnceFunc(func() { close(heard) })
	granted, err = l.subscribe(m.Topic, AtMostOnce, func(in Incoming) {
		if !in.Retained {
			hear()
		}
	})
	if isHangUp(err) {
		l.unreadable = m.Topic
	}
	if !granted {
		return false, false, err
	}
	if _, err := l.sendUnchecked(m); err != nil {
		return true, false, err
	}
	echoed = closesWithin(heard, echoGrace)
	if !echoed { // on a slow link it may be on its way, ahead of the answer to a ping
		f := pipeline{link: l, unpinged: m.size(), longest: m}
		if err := f.awaitAll(); err != nil {
			return true, false, err
		}
		echoed = closesWithin(heard, handOver)
	}
	l.call(func() paho.Token { return l.client.Unsubscribe(m.Topic) }) // nothing depends on its answer
	return true, echoed, nil
}

func closesWithin(c <-chan struct{}, d time.Duration) bool {
	select {
	case <-c:
		return true
	case <-time.After(d):
		return false
	}
}

func (l *link) sendUnchecked(m Message) (o outcome, err error) {
	f := pipeline{link: l}
	if err := f.publish(m, &o); err != nil {
		return o, err
	}
	err = f.awaitAll()
	return o, err
}
