package opcua

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"syscall"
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
	faults  chan error   // what the library could not make of an answer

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
	c := &channel{conn: conn, agreed: config, inForce: &config, faults: make(chan error, 4), timeout: connectWait}
	secure, refusal := uasc.NewSecureChannel(endpoint, conn, c.inForce, c.faults)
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
	take := func(response ua.Response) error {
		var ok bool
		answer, ok = response.(R)
		if !ok {
			return fmt.Errorf("the server answered a %T with a %T", request, response)
		}
		return c.checkPeer()
	}
	keysLost, err := c.send(ctx, request, take)
	if keysLost {
		err = c.secure.Renew(ctx)
	}
	if keysLost && err == nil {
		err = c.secure.SendRequestWithTimeout(ctx, request, c.token, c.timeout, take)
	}
	return answer, explain(err)
}

// send reports whether the library has discarded the channel's keys. The library
// times their expiry by the server's clock, which in a PLC may be years behind.
// It discards only keys whose token id equals the channel id, so one renewal,
// which gives another token id, mends this for good.
func (c *channel) send(parent context.Context, request ua.Request, take uasc.ResponseHandler) (keysLost bool, err error) {
	for len(c.faults) > 0 {
		<-c.faults // of earlier answers
	}
	ctx, stop := context.WithCancel(parent)
	var watching sync.WaitGroup
	watching.Go(func() {
		defer stop()
		for !keysLost && ctx.Err() == nil {
			select {
			case <-ctx.Done():
			case fault := <-c.faults: // the error depends on whether older keys are left
				keysLost = fault == ua.StatusBadSecurityChecksFailed || strings.Contains(fault.Error(), "unable to find instance")
			}
		}
	})
	err = c.secure.SendRequestWithTimeout(ctx, request, c.token, c.timeout, take)
	stop()
	watching.Wait()
	return keysLost && errors.Is(err, context.Canceled) && parent.Err() == nil, err
}

// explain puts the library's errors into our words. It leaves nil alone.
func explain(err error) error {
	var timeout interface{ Timeout() bool }
	code, isStatus := errors.AsType[ua.StatusCode](err)
	refusal, isRefusal := errors.AsType[*uacp.Error](err)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, syscall.ECONNRESET), errors.Is(err, syscall.EPIPE):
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
