package mqtt

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	quiesceMillis    = 250
	version5Patience = 3 * time.Second // with a broker that may not know it
)

// The qualities of service.
const (
	AtMostOnce  = 0
	AtLeastOnce = 1
)

// Message is an MQTT message. Its QoS and Retain give way to the broker's limits.
type Message struct {
	Topic   string
	Payload []byte
	QoS     byte
	Retain  bool
	Expiry  time.Duration // after which an MQTT 5 broker forgets it, if retained

	canWait bool // it is of the backlog
}

func (l Limits) fit(m Message) Message {
	if l.NoQoS1 {
		m.QoS = AtMostOnce
	}
	m.Retain = m.Retain && !l.NoRetain
	return m
}

// link is one connection to the broker. It is never resumed: when paho
// reconnects by itself it completes tokens that the broker has not
// acknowledged, and queues without bound. On a single connection, a token
// that completes without error is the broker's acknowledgement.
type link struct {
	terms
	settings  Settings
	client    paho.Client
	wire      *wire
	roundTrip time.Duration // of the CONNECT
	alive     context.Context
	end       context.CancelCauseFunc

	blocked    blocklist
	tried      map[string]bool // topics
	writeOnly  bool            // the broker takes messages that it does not let us read
	unreadable string          // the topic on whose reading back it has hung up
	unchecked  bool            // there has been no way to check a topic
	readChecks map[string]*readCheck
}

// unanswered is the end of a connection before its CONNACK.
type unanswered struct{ error }

func (e unanswered) Error() string {
	return "the broker hung up without an answer; it may want TLS or a certificate, have too many clients, or need retain = false or max_qos = 0: " + e.error.Error()
}

// dial connects, and asks for less each time that the broker refuses something
// that stoker can do without. Some old brokers hang up on MQTT 5 or ignore it,
// which is taken for a refusal unless this one has spoken it lately.
func dial(ctx context.Context, s Settings, will Message, spoke5 bool) (*link, error) {
	c, err := s.credentials()
	if err != nil {
		return nil, err
	}
	hasty, ignored := !spoke5, false // hasty: MQTT 5 gets only version5Patience; ignored: the last attempt got no answer
	for limits := s.Limits; ; {
		patience := s.patience()
		if hasty && !limits.NoVersion5 {
			patience = version5Patience
		}
		l, err := open(ctx, s, c, limits, will, patience)
		if err == nil && hasty && ignored && l.roundTrip > version5Patience/3 { // then it may only have been slow
			l.disconnect(false)
			hasty, limits = false, s.Limits
			continue
		}
		refused, _ := errors.AsType[connectionRefused](err)
		_, hungUp := errors.AsType[unanswered](err)
		ignored = errors.Is(err, errSilent)
		asked := limits
		limits.NoRetain = limits.NoRetain || refused.why == retainUnsupported
		limits.NoQoS1 = limits.NoQoS1 || refused.why == qosUnsupported
		limits.NoVersion5 = limits.NoVersion5 || refused.why == unsupportedVersion ||
			!spoke5 && (hungUp || ignored || refused.why.isIncomprehension())
		if limits == asked {
			return l, err
		}
	}
}

// open gives the broker so much patience for its CONNACK.
func open(ctx context.Context, s Settings, c credentials, limits Limits, will Message, patience time.Duration) (*link, error) {
	conn, err := connect(ctx, s.Broker, c.tls, s.patience())
	if err != nil {
		return nil, err
	}
	l := &link{wire: newWire(conn, s, limits), settings: s, tried: map[string]bool{}, readChecks: map[string]*readCheck{}}
	l.alive, l.end = context.WithCancelCause(ctx)
	context.AfterFunc(l.alive, func() { _ = conn.Close() }) // which also ends a write that hangs
	will = limits.fit(will)
	l.client = paho.NewClient(paho.NewClientOptions().
		AddBroker(s.Address()).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return l.wire, nil }).
		SetClientID(s.ClientID).
		SetUsername(c.username).
		SetPassword(c.password).
		SetProtocolVersion(4).
		SetAutoReconnect(false).
		SetKeepAlive(0).
		SetConnectTimeout(2*s.patience()).
		SetWriteTimeout(s.patience()).
		SetBinaryWill(will.Topic, will.Payload, will.QoS, will.Retain).
		SetDefaultPublishHandler(func(paho.Client, paho.Message) {}). // for what was on its way at an UNSUBSCRIBE
		SetConnectionLostHandler(func(_ paho.Client, err error) { l.end(err) }))
	began, deadline := time.Now(), time.AfterFunc(patience, func() { l.end(errSilent) })
	err = l.await(l.client.Connect())
	if !deadline.Stop() {
		err = errSilent
	}
	l.roundTrip = time.Since(began)
	l.terms, _ = l.wire.state()
	if err == nil {
		go l.keepPinging()
		return l, nil
	}
	l.drop()
	if _, refused := errors.AsType[connectionRefused](err); refused || errors.Is(err, errSilent) || ctx.Err() != nil {
		return nil, err
	}
	return nil, unanswered{err}
}

// keepPinging also gives the wire something to hear, so that it can tell a quiet broker from a dead one.
func (l *link) keepPinging() {
	for tick := time.Tick(l.keepAlive * 4 / 5); ; {
		select {
		case <-tick:
			if _, err := l.wire.ping(); err != nil {
				l.end(err)
			}
		case <-l.alive.Done():
			return
		}
	}
}

// subscribe reports whether the broker granted it: a refusal is no error to paho.
func (l *link) subscribe(topic string, qos byte, receive func(Incoming)) (bool, error) {
	token := l.call(func() paho.Token {
		return l.client.Subscribe(topic, qos, func(_ paho.Client, m paho.Message) {
			receive(Incoming{Payload: m.Payload(), Retained: m.Retained()})
		})
	})
	if err := l.await(token); err != nil {
		return false, fmt.Errorf("subscribing to %s: %w", topic, err)
	}
	return token.(*paho.SubscribeToken).Result()[topic] <= AtLeastOnce, nil
}

// call returns nil if the link ends first. paho would wait out its timeout.
func (l *link) call(request func() paho.Token) paho.Token {
	tokens := make(chan paho.Token, 1)
	go func() { tokens <- request() }()
	select {
	case token := <-tokens:
		return token
	case <-l.alive.Done():
		return nil
	}
}

// await waits for the broker's answer to a token.
func (l *link) await(token paho.Token) error {
	if token == nil {
		return l.cause()
	}
	if err := l.awaitClosed(token.Done()); err != nil {
		return err
	}
	return l.explain(token.Error())
}

func (l *link) awaitClosed(done <-chan struct{}) error {
	select {
	case <-done: // an answer counts, even if the connection has failed since
		return nil
	default:
	}
	select {
	case <-done:
		return nil
	case <-l.alive.Done():
		return l.cause()
	case <-time.After(l.settings.patience()):
		return errSilent
	}
}

// cause is why the link has ended.
func (l *link) cause() error { return l.explain(context.Cause(l.alive)) }

// explain prefers what the broker said to paho's account of it.
func (l *link) explain(err error) error {
	if err == nil {
		return nil
	}
	switch _, failure := l.wire.state(); failure.(type) {
	case connectionRefused, disconnected:
		return failure
	case nil:
		return err
	default:
		if errors.Is(err, failure) {
			return err
		}
		return fmt.Errorf("%w: %w", err, failure)
	}
}

// drop ends the link without a DISCONNECT, so that the broker publishes the will.
func (l *link) drop() {
	l.end(net.ErrClosed)
	_ = l.wire.Close() // at once, and perhaps again
}

// disconnect withdraws the will, unless keepWill is set and the protocol has a way to say so.
func (l *link) disconnect(keepWill bool) {
	l.wire.keepWill.Store(keepWill)
	l.client.Disconnect(quiesceMillis)
	l.drop()
}
