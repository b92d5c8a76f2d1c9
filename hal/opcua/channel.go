package opcua

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"
)

const (
	// connectWait is for all steps of a connection. A PLC takes seconds over its keys.
	connectWait = 10 * time.Second

	// chunkSize is the least that the protocol allows. The library allocates as much for each answer.
	chunkSize  = 8192
	mostChunks = 256 // of a message
)

var (
	errClosed     = errors.New("the server closed the connection")
	errNoAnswer   = errors.New("the server does not answer")
	errSubstitute = errors.New("the server changed its certificate or its security policy within the connection")
)

// channel is a secure channel. It stands on the library's lower layers, because
// its client checks no certificate and passes over a bad signature.
type channel struct {
	conn    *uacp.Conn
	secure  *uasc.SecureChannel
	agreed  uasc.Config
	inForce *uasc.Config // the library overwrites it with whatever the peer says

	token   *ua.NodeID // of the session, once there is one
	timeout time.Duration
}

// dial connects. The channel is open once secure.Open has succeeded.
func dial(ctx context.Context, endpoint string, config uasc.Config) (*channel, error) {
	dialer := uacp.Dialer{ClientACK: &uacp.Acknowledge{ReceiveBufSize: chunkSize, SendBufSize: chunkSize, MaxChunkCount: mostChunks, MaxMessageSize: mostChunks * chunkSize}}
	var conn *uacp.Conn
	var err error
	dialled := make(chan struct{})
	go func() { // the handshake heeds the context's deadline, but not its end
		defer close(dialled)
		conn, err = dialer.Dial(ctx, endpoint)
	}()
	select {
	case <-dialled:
	case <-ctx.Done():
		go func() {
			if <-dialled; conn != nil {
				conn.Close()
			}
		}()
		return nil, explain(ctx.Err())
	}
	if err != nil && strings.HasPrefix(err.Error(), "opcua: ") { // the library's own, on what it was sent
		return nil, fmt.Errorf("what answers there does not speak OPC UA (%w)", err)
	}
	if err != nil {
		return nil, explain(err)
	}
	config.Lifetime, config.RequestTimeout = uint32(time.Hour.Milliseconds()), connectWait
	c := &channel{conn: conn, agreed: config, inForce: &config, timeout: connectWait}
	secure, refusal := uasc.NewSecureChannel(endpoint, conn, c.inForce, make(chan error))
	if refusal != nil {
		conn.Close()
		return nil, refusal
	}
	c.secure = secure
	return c, nil
}

func (c *channel) open(ctx context.Context) error {
	if err := c.secure.Open(ctx); err != nil {
		return explain(err)
	}
	return c.checkPeer()
}

// checkPeer holds the peer to what was agreed, after the opening and after each renewal of the keys.
func (c *channel) checkPeer() error {
	if c.inForce.SecurityPolicyURI != c.agreed.SecurityPolicyURI || !bytes.Equal(c.inForce.RemoteCertificate, c.agreed.RemoteCertificate) {
		return errSubstitute
	}
	return nil
}

func (c *channel) close() {
	c.secure.Close() // nothing is left to be done about a failure
	c.conn.Close()
}

// call sends a request, and returns its answer of type R.
func call[R ua.Response](ctx context.Context, c *channel, request ua.Request) (R, error) {
	var answer R
	err := c.secure.SendRequestWithTimeout(ctx, request, c.token, c.timeout, func(response ua.Response) error {
		var ok bool
		answer, ok = response.(R)
		if !ok {
			return fmt.Errorf("the server answered a %T with a %T", request, response)
		}
		return c.checkPeer()
	})
	return answer, explain(err)
}

// explain puts the library's errors into our words. It leaves nil alone.
func explain(err error) error {
	var timeout interface{ Timeout() bool }
	code, isStatus := errors.AsType[ua.StatusCode](err)
	refusal, isRefusal := errors.AsType[*uacp.Error](err)
	switch {
	case errors.Is(err, io.EOF):
		return errClosed
	case code == ua.StatusBadTimeout, errors.As(err, &timeout) && timeout.Timeout():
		return errNoAnswer
	case isStatus:
		return statusOf(code)
	case isRefusal:
		return fmt.Errorf("%w: %q", statusOf(ua.StatusCode(refusal.ErrorCode)), cmp.Or(refusal.Reason, "no reason given"))
	}
	return err
}
