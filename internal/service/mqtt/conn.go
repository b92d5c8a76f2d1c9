package mqtt

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/url"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/net/proxy"
)

// connect opens the transport to a broker.
func connect(ctx context.Context, broker string, config *tls.Config, patience time.Duration) (net.Conn, error) {
	u, err := url.Parse(broker)
	if err != nil {
		return nil, errors.New("not a broker's address")
	}
	u.User = nil
	if u.Scheme == "ws" || u.Scheme == "wss" {
		return paho.NewWebsocket(u.String(), config, patience, nil, nil)
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	conn, err := proxy.Dial(ctx, "tcp", u.Host)
	if err != nil || config == nil {
		return conn, err
	}
	secure := tls.Client(conn, config)
	if err := secure.HandshakeContext(ctx); err != nil {
		_ = conn.Close() // the handshake's error is the one to tell
		return nil, err
	}
	return secure, nil
}
