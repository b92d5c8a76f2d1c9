package opcua

import (
	"context"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uasc"
)

// policies are in the order of preference. Those after the sound ones are deprecated, and must be asked for.
var policies = []string{"Basic256Sha256", "Aes256_Sha256_RsaPss", "Aes128_Sha256_RsaOaep", "Basic256", "Basic128Rsa15"}

const soundPolicies = 3

// Policies lists the security policies that a Server may name.
func Policies() []string { return slices.Clone(policies) }

var modes = [...]ua.MessageSecurityMode{
	Encrypt:   ua.MessageSecurityModeSignAndEncrypt,
	Sign:      ua.MessageSecurityModeSign,
	Unsecured: ua.MessageSecurityModeNone,
}

// String returns the site file's word.
func (s Security) String() string { return [...]string{"encrypt", "sign", "none"}[s] }

// endpoints asks a server what it offers. Nothing protects the answer, so nothing in it is trusted but by the pins.
func (s Server) endpoints(ctx context.Context) ([]*ua.EndpointDescription, error) {
	c, err := dial(ctx, s.Endpoint, uasc.Config{SecurityPolicyURI: ua.SecurityPolicyURINone, SecurityMode: ua.MessageSecurityModeNone})
	if err != nil {
		return nil, err
	}
	defer c.close()
	if err := c.open(ctx); err != nil {
		return nil, err
	}
	answer, err := call[*ua.GetEndpointsResponse](ctx, c, &ua.GetEndpointsRequest{EndpointURL: s.Endpoint})
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(answer.Endpoints, func(e *ua.EndpointDescription) bool {
		return !strings.HasPrefix(e.EndpointURL, "opc.tcp:") || !slices.Contains(modes[:], e.SecurityMode)
	}), nil
}

// choose never settles for less security than was asked for. The address in
// the endpoint goes unused: it is often a name that only the server knows.
func (s Server) choose(offered []*ua.EndpointDescription) (*ua.EndpointDescription, error) {
	wanted := policies[:soundPolicies]
	if s.Security == Unsecured {
		wanted = []string{"None"}
	} else if s.Policy != "" {
		wanted = []string{s.Policy}
	}
	for _, policy := range wanted {
		for _, e := range offered {
			if e.SecurityMode == modes[s.Security] && policyName(e.SecurityPolicyURI) == policy {
				return e, nil
			}
		}
	}
	return nil, fmt.Errorf("the server has no security %q with %s; it offers: %s", s.Security, strings.Join(wanted, " or "), strings.Join(describeOffers(offered), ", "))
}

func policyName(uri string) string { return strings.TrimPrefix(uri, ua.SecurityPolicyURIPrefix) }

func describeOffers(offered []*ua.EndpointDescription) (offers []string) {
	for _, e := range offered {
		offer := Security(slices.Index(modes[:], e.SecurityMode)).String()
		if e.SecurityMode != ua.MessageSecurityModeNone {
			offer += " " + printable(policyName(e.SecurityPolicyURI))
		}
		offers = append(offers, offer)
	}
	slices.Sort(offers)
	return slices.Compact(offers)
}

// parseServerCertificate refuses what the library would fail or panic on.
func parseServerCertificate(der []byte) (*x509.Certificate, error) {
	chain, err := x509.ParseCertificates(der)
	switch {
	case err != nil:
		return nil, fmt.Errorf("the server's certificate cannot be read: %w", err)
	case len(chain) != 1:
		return nil, fmt.Errorf("the server sends %d certificates; have it send its own alone", len(chain))
	}
	if _, ok := chain[0].PublicKey.(*rsa.PublicKey); !ok {
		return nil, errors.New("the server's certificate has no RSA key")
	}
	return chain[0], nil
}

func (s Server) checkPin(der []byte) error {
	if _, err := parseServerCertificate(der); err != nil {
		return err
	}
	if shown := Fingerprint(sha256.Sum256(der)); !slices.Contains(s.Pins, shown) {
		return fmt.Errorf("the server's certificate is not the pinned one, so stoker does not connect: its fingerprint is %s. "+
			"If the server's owner confirms that, put it in server_fingerprint", shown)
	}
	return nil
}

// Description is what a person needs to make a server and its client trust each other.
type Description struct {
	Offers []string `json:"offers,omitempty"` // each a security and its policy

	// Of the server's certificate. A server's own tools mostly show the SHA-1 thumbprint.
	Subject     string `json:"subject,omitempty"`
	Fingerprint string `json:"fingerprint,omitempty"`
	Thumbprint  string `json:"thumbprint,omitempty"`
	Pinned      bool   `json:"pinned"`

	// Of the client's, unless the connection is unsecured.
	OwnFile       string `json:"own_file,omitempty"`
	OwnThumbprint string `json:"own_thumbprint,omitempty"`
}

// Describe asks the server what it offers, without logging in. What it has found out comes with any error.
func (s Server) Describe(ctx context.Context) (Description, error) {
	var d Description
	if s.Security != Unsecured {
		own, err := s.ownIdentity()
		if err != nil {
			return d, err
		}
		d.OwnFile, d.OwnThumbprint = own.file, thumbprint(own.cert.Raw)
	}
	ctx, cancel := context.WithTimeout(ctx, connectWait)
	defer cancel()
	offered, err := s.endpoints(ctx)
	if err != nil {
		return d, err
	}
	d.Offers = describeOffers(offered)
	chosen, err := s.choose(offered)
	if err != nil || s.Security == Unsecured {
		return d, err
	}
	cert, err := parseServerCertificate(chosen.ServerCertificate)
	if err != nil {
		return d, err
	}
	d.Subject, d.Thumbprint = printable(cert.Subject.String()), thumbprint(cert.Raw)
	d.Fingerprint, d.Pinned = Fingerprint(sha256.Sum256(cert.Raw)).String(), s.checkPin(cert.Raw) == nil
	return d, nil
}

func thumbprint(der []byte) string { return fmt.Sprintf("%X", sha1.Sum(der)) }
