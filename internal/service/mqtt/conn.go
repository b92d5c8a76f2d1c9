package mqtt

import (
	"bufio"
	"context"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"net/url"

	paho "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/net/proxy"
)

const (
	longestPacket     = 8 << 10   // bytes of an incoming packet that are kept
	longestMQTTPacket = 1<<28 - 1 // the protocol's own limit
)

// connect opens the transport to a broker.
func connect(ctx context.Context, broker string, config *tls.Config) (net.Conn, error) {
	u, err := url.Parse(broker)
	if err != nil {
		return nil, errors.New("not a broker's address")
	}
	u.User = nil
	if u.Scheme == "ws" || u.Scheme == "wss" {
		return paho.NewWebsocket(u.String(), config, answerDeadline, nil, nil)
	}
	ctx, cancel := context.WithTimeout(ctx, answerDeadline)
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

// clipped cuts long incoming packets short. MQTT 3.1.1 lets anyone who may
// publish send 256 MB, and paho would allocate it all.
type clipped struct {
	net.Conn
	in         *bufio.Reader
	header     []byte // what paho has yet to read of the rewritten header
	keep, skip int    // bytes left of the packet's body
}

func clip(conn net.Conn) net.Conn { return &clipped{Conn: conn, in: bufio.NewReader(conn)} }

func (c *clipped) Read(p []byte) (int, error) {
	if len(c.header) == 0 && c.keep == 0 {
		if err := c.nextPacket(); err != nil {
			return 0, err
		}
	}
	if len(c.header) > 0 {
		n := copy(p, c.header)
		c.header = c.header[n:]
		return n, nil
	}
	n, err := c.in.Read(p[:min(len(p), c.keep)])
	c.keep -= n
	return n, err
}

func (c *clipped) nextPacket() error {
	if _, err := io.CopyN(io.Discard, c.in, int64(c.skip)); err != nil {
		return err
	}
	kind, err := c.in.ReadByte()
	if err != nil {
		return err
	}
	length, err := binary.ReadUvarint(c.in) // MQTT writes lengths the same way
	if err != nil {
		return err
	}
	if length > longestMQTTPacket {
		return errors.New("the broker does not speak MQTT")
	}
	c.keep = min(int(length), longestPacket)
	c.skip = int(length) - c.keep
	c.header = binary.AppendUvarint([]byte{kind}, uint64(c.keep))
	return nil
}
