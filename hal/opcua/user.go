package opcua

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gopcua/opcua/ua"
)

var errLogin = errors.New("the server refuses the login")

// user is who logs in, and by which of the server's rules.
type user struct {
	name, password string
	identity
	policy *ua.UserTokenPolicy
}

var loginKinds = map[ua.UserTokenType]string{
	ua.UserTokenTypeAnonymous:   "anonymous",
	ua.UserTokenTypeUserName:    "username",
	ua.UserTokenTypeCertificate: "user_cert_file",
	ua.UserTokenTypeIssuedToken: "issued tokens, which stoker lacks",
}

func (s Server) readUser(endpoint *ua.EndpointDescription) (u user, err error) {
	kind := ua.UserTokenTypeAnonymous
	switch {
	case s.UserCertificate != KeyPair{}:
		kind = ua.UserTokenTypeCertificate
		u.identity, err = s.UserCertificate.load()
	case s.Username != "":
		kind, u.name = ua.UserTokenTypeUserName, s.Username
		if s.Password != nil {
			u.password, err = s.Password()
		}
	}
	if err != nil {
		return u, err
	}
	var offered []string
	for _, policy := range endpoint.UserIdentityTokens {
		offered = append(offered, loginKinds[policy.TokenType])
		if policy.TokenType == kind && (u.policy == nil || rank(policy, endpoint) < rank(u.policy, endpoint)) {
			u.policy = policy
		}
	}
	if u.policy == nil {
		slices.Sort(offered)
		return u, fmt.Errorf("the server takes no login by %q, only %q", loginKinds[kind], slices.Compact(offered))
	}
	if kind == ua.UserTokenTypeUserName && s.Security == Sign && u.policy.SecurityPolicyURI == ua.SecurityPolicyURINone {
		return u, errors.New(`the server would take the password in clear text; use security = "encrypt"`)
	}
	return u, nil
}

// rank is lowest for the best protection of a login.
func rank(policy *ua.UserTokenPolicy, endpoint *ua.EndpointDescription) int {
	if i := slices.Index(policies, policyName(cmp.Or(policy.SecurityPolicyURI, endpoint.SecurityPolicyURI))); i >= 0 {
		return i
	}
	return len(policies)
}

func (n *session) activate(ctx context.Context, created *ua.CreateSessionResponse, u user) error {
	cert, nonce := created.ServerCertificate, created.ServerNonce
	protection := cmp.Or(u.policy.SecurityPolicyURI, n.agreed.SecurityPolicyURI)
	if u.policy.TokenType != ua.UserTokenTypeAnonymous && protection != ua.SecurityPolicyURINone {
		if _, err := parseServerCertificate(cert); err != nil {
			return err
		}
	}
	var own, users ua.SignatureData
	var ownErr, userErr error
	own.Signature, own.Algorithm, ownErr = n.secure.NewSessionSignature(cert, nonce)
	request := &ua.ActivateSessionRequest{ClientSignature: &own, UserTokenSignature: &users, LocaleIDs: []string{"en"}}
	switch u.policy.TokenType {
	case ua.UserTokenTypeUserName:
		token := &ua.UserNameIdentityToken{PolicyID: u.policy.PolicyID, UserName: u.name}
		token.Password, token.EncryptionAlgorithm, userErr = n.secure.EncryptUserPassword(protection, u.password, cert, nonce)
		request.UserIdentityToken = ua.NewExtensionObject(token)
	case ua.UserTokenTypeCertificate:
		users.Signature, users.Algorithm, userErr = n.secure.NewUserTokenSignature(protection, cert, nonce)
		request.UserIdentityToken = ua.NewExtensionObject(&ua.X509IdentityToken{PolicyID: u.policy.PolicyID, CertificateData: u.cert.Raw})
	default:
		request.UserIdentityToken = ua.NewExtensionObject(&ua.AnonymousIdentityToken{PolicyID: u.policy.PolicyID})
	}
	if err := cmp.Or(ownErr, userErr); err != nil {
		return err
	}
	_, err := call[*ua.ActivateSessionResponse](ctx, n.channel, request)
	if refusesLogin(err) {
		return fmt.Errorf("%w: %w", errLogin, err)
	}
	return err
}

// notReady is how a server that is starting, stopping or full turns any user away.
var notReady = []ua.StatusCode{
	ua.StatusBadServerHalted, ua.StatusBadShutdown, ua.StatusBadTooManySessions, ua.StatusBadResourceUnavailable,
	ua.StatusBadTCPServerTooBusy, ua.StatusBadSessionIDInvalid, ua.StatusBadSessionClosed,
}

func refusesLogin(err error) bool {
	code, refused := err.(status)
	return refused && !slices.Contains(notReady, ua.StatusCode(code))
}
