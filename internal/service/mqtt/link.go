package mqtt

import (
	"context"
	"errors"
	"net"
	"net/url"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	atLeastOnce    = 1 // MQTT quality of service
	keepAlive      = 10 * time.Second
	answerDeadline = 10 * time.Second // to connect, to write, and to acknowledge
	quiesceMillis  = 250
)

var errSilent = errors.New("the broker stopped acknowledging")

// link is one connection to the broker. It is never resumed: when paho
// reconnects by itself it completes tokens that the broker has not
// acknowledged, and queues without bound. On a single connection, a token
// that completes without error is the broker's acknowledgement.
type link struct {
	client paho.Client
	conn   net.Conn
	lost   chan error
}

// dial connects, leaving will as the retained message of willTopic.
func dial(ctx context.Context, s Settings, willTopic string, will []byte) (*link, error) {
	c, err := s.credentials()
	if err != nil {
		return nil, err
	}
	conn, err := connect(ctx, s.Broker, c.tls)
	if err != nil {
		return nil, err
	}
	l := &link{conn: conn, lost: make(chan error, 1)}
	l.client = paho.NewClient(paho.NewClientOptions().
		AddBroker(s.Address()).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return clip(conn), nil }).
		SetClientID(s.ClientID).
		SetUsername(c.username).
		SetPassword(c.password).
		SetProtocolVersion(4).
		SetAutoReconnect(false).
		SetKeepAlive(keepAlive).
		SetConnectTimeout(answerDeadline).
		SetWriteTimeout(answerDeadline).
		SetBinaryWill(willTopic, will, atLeastOnce, true).
		SetConnectionLostHandler(func(_ paho.Client, err error) { l.lost <- err }))
	if err := l.await(ctx, l.client.Connect()); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

// subscribe reports whether the broker granted it: a refusal is no error to paho.
func (l *link) subscribe(ctx context.Context, topic string, receive paho.MessageHandler) (bool, error) {
	token := l.client.Subscribe(topic, atLeastOnce, receive).(*paho.SubscribeToken)
	if err := l.await(ctx, token); err != nil {
		return false, err
	}
	return token.Result()[topic] <= atLeastOnce, nil
}

func (l *link) send(topic string, payload []byte) paho.Token {
	return l.client.Publish(topic, atLeastOnce, false, payload)
}

// retain returns once the broker has the topic's new retained message.
func (l *link) retain(ctx context.Context, topic string, payload []byte) error {
	return l.await(ctx, l.client.Publish(topic, atLeastOnce, true, payload))
}

// await waits for the broker's answer to a token.
func (l *link) await(ctx context.Context, token paho.Token) error {
	select {
	case <-token.Done(): // an answer counts, even if the connection has failed since
		return token.Error()
	default:
	}
	select {
	case <-token.Done():
		return token.Error()
	case err := <-l.lost:
		return err
	case <-time.After(answerDeadline):
		return errSilent
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *link) close() {
	l.client.Disconnect(quiesceMillis)
	_ = l.conn.Close() // paho leaves it open while a write hangs
}
