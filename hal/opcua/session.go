package opcua

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha1"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uasc"
)

const (
	defaultTimeout = time.Second

	// sessionGrace is how long a server keeps a session that we have abandoned. A PLC has few.
	sessionGrace = 30 * time.Second

	largestBatch = 1000 // nodes in a request, until the server says that they are too many
)

// session is a channel that is logged in.
type session struct {
	*channel
	namespaces            []string
	readBatch, writeBatch int
}

// connect opens a session that is used at least once in every period.
func (s Server) connect(ctx context.Context, period time.Duration) (*session, error) {
	ctx, cancel := context.WithTimeout(ctx, connectWait)
	defer cancel()
	offered, err := s.endpoints(ctx)
	if err != nil {
		return nil, err
	}
	endpoint, err := s.choose(offered)
	if err != nil {
		return nil, err
	}
	config := uasc.Config{SecurityPolicyURI: endpoint.SecurityPolicyURI, SecurityMode: endpoint.SecurityMode}
	var own identity
	if s.Security != Unsecured {
		own, err = s.ownIdentity()
		if err := cmp.Or(err, s.checkPin(endpoint.ServerCertificate)); err != nil {
			return nil, err
		}
		thumb := sha1.Sum(endpoint.ServerCertificate)
		config.Certificate, config.LocalKey = own.cert.Raw, own.key
		config.RemoteCertificate, config.Thumbprint = endpoint.ServerCertificate, thumb[:]
	}
	user, err := s.readUser(endpoint)
	if err != nil {
		return nil, err
	}
	config.UserKey = user.key
	c, err := dial(ctx, s.Endpoint, config)
	if err != nil {
		return nil, err
	}
	n := &session{channel: c, readBatch: largestBatch, writeBatch: largestBatch}
	err = n.start(ctx, s.Endpoint, own, user, sessionGrace+2*period)
	n.timeout = cmp.Or(s.Timeout, defaultTimeout)
	if err != nil {
		n.close()
		return nil, err
	}
	return n, nil
}

func (n *session) start(ctx context.Context, endpoint string, own identity, u user, idle time.Duration) error {
	if err := n.open(ctx); err != nil {
		return own.hintAtTrust(err)
	}
	created, err := n.create(ctx, endpoint, own, idle)
	if err != nil {
		return own.hintAtTrust(err)
	}
	if err := n.activate(ctx, created, u); err != nil {
		return err
	}
	values, err := n.read(ctx, 0, []*ua.ReadValueID{namespaceTable})
	if err == nil {
		n.takeNamespaces(values[0]) // without them, only ids with a URI fail
	}
	return err
}

var namespaceTable = attribute(ua.NewNumericNodeID(0, id.Server_NamespaceArray), ua.AttributeIDValue)

// takeNamespaces reports whether they have changed.
func (n *session) takeNamespaces(table *ua.DataValue) bool {
	namespaces, ok := table.Value.Value().([]string)
	if !ok || slices.Equal(namespaces, n.namespaces) {
		return false
	}
	n.namespaces = namespaces
	return true
}

// certificateRefusals is how servers refuse a client's certificate. Of one that hangs up, the library keeps no reason.
var certificateRefusals = []error{
	errClosed, status(ua.StatusBadSecurityChecksFailed), status(ua.StatusBadCertificateUntrusted), status(ua.StatusBadCertificateInvalid),
}

func (own identity) hintAtTrust(err error) error {
	if own.cert == nil || !slices.Contains(certificateRefusals, err) {
		return err
	}
	return fmt.Errorf("%w; most likely it does not trust stoker's certificate yet: give it %s, with the thumbprint %s", err, own.file, thumbprint(own.cert.Raw))
}

func (n *session) create(ctx context.Context, endpoint string, own identity, idle time.Duration) (*ua.CreateSessionResponse, error) {
	request := &ua.CreateSessionRequest{
		ClientDescription: &ua.ApplicationDescription{
			ApplicationURI: "urn:stoker", ProductURI: "urn:stoker",
			ApplicationName: ua.NewLocalizedText("stoker"), ApplicationType: ua.ApplicationTypeClient,
		},
		EndpointURL: endpoint, SessionName: "stoker", ClientNonce: make([]byte, 32),
		RequestedSessionTimeout: float64(idle.Milliseconds()),
	}
	rand.Read(request.ClientNonce)
	if own.cert != nil {
		request.ClientCertificate, request.ClientDescription.ApplicationURI = own.cert.Raw, own.cert.URIs[0].String()
	}
	created, err := call[*ua.CreateSessionResponse](ctx, n.channel, request)
	if err != nil {
		return nil, err
	}
	n.token = created.AuthenticationToken
	created.ServerCertificate = slices.Clip(created.ServerCertificate) // the library appends to it
	if own.cert == nil {
		return created, nil
	}
	if !bytes.Equal(created.ServerCertificate, n.agreed.RemoteCertificate) {
		return nil, errSubstitute
	}
	if n.secure.VerifySessionSignature(created.ServerCertificate, request.ClientNonce, created.ServerSignature.Signature) != nil {
		return nil, errors.New("the server's signature does not match its certificate")
	}
	return created, nil
}

func (n *session) close() {
	if n.token != nil {
		_, _ = call[*ua.CloseSessionResponse](context.Background(), n.channel, &ua.CloseSessionRequest{DeleteSubscriptions: true}) // or else it expires
	}
	n.channel.close()
}

func attribute(node *ua.NodeID, which ua.AttributeID) *ua.ReadValueID {
	return &ua.ReadValueID{NodeID: node, AttributeID: which, DataEncoding: &ua.QualifiedName{}}
}

// read returns one value for each item. The server may give what it has held for maxAge.
func (n *session) read(ctx context.Context, maxAge time.Duration, items []*ua.ReadValueID) ([]*ua.DataValue, error) {
	return inBatches(&n.readBatch, items, func(batch []*ua.ReadValueID) ([]*ua.DataValue, error) {
		request := &ua.ReadRequest{MaxAge: float64(maxAge.Milliseconds()), TimestampsToReturn: ua.TimestampsToReturnNeither, NodesToRead: batch}
		answer, err := call[*ua.ReadResponse](ctx, n.channel, request)
		if err != nil {
			return nil, err
		}
		return answer.Results, nil
	})
}

// write returns the status of each item. A refusal shows only there.
func (n *session) write(ctx context.Context, items []*ua.WriteValue) ([]ua.StatusCode, error) {
	return inBatches(&n.writeBatch, items, func(batch []*ua.WriteValue) ([]ua.StatusCode, error) {
		answer, err := call[*ua.WriteResponse](ctx, n.channel, &ua.WriteRequest{NodesToWrite: batch})
		if err != nil {
			return nil, err
		}
		return answer.Results, nil
	})
}

// inBatches sends items in as few requests as the server takes, and keeps in size what it learns of that.
func inBatches[Item, Result any](size *int, items []Item, send func([]Item) ([]Result, error)) ([]Result, error) {
	var all []Result
	for len(items) > 0 {
		batch := items[:min(*size, len(items))]
		results, err := send(batch)
		switch {
		case err == status(ua.StatusBadTooManyOperations) && len(batch) > 1:
			*size = (len(batch) + 1) / 2
		case err != nil:
			return nil, err
		case len(results) != len(batch):
			return nil, fmt.Errorf("the server gave %d results for %d nodes", len(results), len(batch))
		default:
			all, items = append(all, results...), items[len(batch):]
		}
	}
	return all, nil
}
