package opcua

import (
	"context"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uasc"

	"stoker/internal/testenv"
)

func TestOwnCertificate(t *testing.T) {
	t.Parallel()
	s := Server{CertificateDir: filepath.Join(t.TempDir(), "state", "opcua")}
	own, err := s.ownIdentity()
	if err != nil {
		t.Fatal(err)
	}
	if again, err := s.ownIdentity(); err != nil || !again.cert.Equal(own.cert) {
		t.Errorf("the certificate is not kept: %v", err)
	}
	key := filepath.Join(s.CertificateDir, "stoker.key")
	if info, err := os.Stat(key); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the key is %v (%v)", info, err)
	}
	if err := os.WriteFile(key, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	_, err = s.ownIdentity()
	mustSay(t, err, "stoker.key holds no RSA key")
}

func TestCertificatesFromOpenSSL(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	create := func(name, options string) KeyPair {
		pair := KeyPair{filepath.Join(dir, name+".crt"), filepath.Join(dir, name+".key")}
		args := append(strings.Fields("req -x509 -subj /CN=a -nodes "+options), "-out", pair.CertFile, "-keyout", pair.KeyFile)
		if said, err := exec.Command(testenv.Need(t, "openssl"), args...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, said)
		}
		return pair
	}
	sound := create("sound", "-newkey rsa:2048 -set_serial -5 -addext subjectAltName=URI:urn:a")
	plain := create("plain", "-newkey rsa:1024 -outform der")
	curve := create("curve", "-newkey ed25519 -outform der")
	for want, pair := range map[string]KeyPair{
		"": sound, "has no URI": plain, "holds no RSA key": curve,
		"is not the key of": {sound.CertFile, plain.KeyFile}, "holds no certificate": {sound.KeyFile, sound.KeyFile},
	} {
		mustSay(t, Server{Certificate: pair}.CheckSecrets(), want)
	}
	der, _ := readDER(curve.CertFile, "CERTIFICATE")
	mustSay(t, Server{}.checkPin(der), "no RSA key")
	mustSay(t, Server{}.checkPin(append(der, der...)), "sends 2 certificates")
}

func TestNeverSettlesForLess(t *testing.T) {
	offer := func(mode ua.MessageSecurityMode, policy string) *ua.EndpointDescription {
		password := &ua.UserTokenPolicy{TokenType: ua.UserTokenTypeUserName, SecurityPolicyURI: ua.SecurityPolicyURINone}
		return &ua.EndpointDescription{SecurityMode: mode, SecurityPolicyURI: ua.SecurityPolicyURIPrefix + policy, UserIdentityTokens: []*ua.UserTokenPolicy{password}}
	}
	weak := []*ua.EndpointDescription{offer(modes[Unsecured], "None"), offer(modes[Sign], "Basic256Sha256"), offer(modes[Encrypt], "Basic128Rsa15")}
	_, err := Server{}.choose(weak)
	mustSay(t, err, "it offers: encrypt Basic128Rsa15, none, sign Basic256Sha256")
	if chosen, _ := (Server{Policy: "Basic128Rsa15"}).choose(weak); chosen != weak[2] {
		t.Errorf("a deprecated policy that is asked for gives %v", chosen)
	}
	_, err = Server{Security: Sign, Username: "operator"}.readUser(weak[1])
	mustSay(t, err, "clear text")
	_, err = Server{}.readUser(weak[2])
	mustSay(t, err, `no login by "anonymous", only ["username"]`)

	agreed := uasc.Config{SecurityPolicyURI: ua.SecurityPolicyURIBasic256Sha256, RemoteCertificate: []byte{1}}
	for _, inForce := range []uasc.Config{{SecurityPolicyURI: ua.SecurityPolicyURINone, RemoteCertificate: []byte{1}}, {SecurityPolicyURI: agreed.SecurityPolicyURI}} {
		mustSay(t, (&channel{agreed: agreed, inForce: &inForce}).checkPeer(), "changed its certificate")
	}
}

func TestBusyServerHasNotRefusedTheLogin(t *testing.T) {
	for code, refused := range map[ua.StatusCode]bool{
		ua.StatusBadUserAccessDenied: true, ua.StatusBadIdentityTokenRejected: true, ua.StatusBadInternalError: true,
		ua.StatusBadTooManySessions: false, ua.StatusBadServerHalted: false,
	} {
		if refusesLogin(status(code)) != refused {
			t.Errorf("%v counts as a refused login: %v", code, !refused)
		}
	}
}

// TestResetIsLoggedOnce has a port that drops each connection, as a firewall may.
func TestResetIsLoggedOnce(t *testing.T) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		for conn, err := listener.AcceptTCP(); err == nil; conn, err = listener.AcceptTCP() {
			conn.Read(make([]byte, 1))
			conn.SetLinger(0)
			conn.Close()
		}
	}()
	w := newWorker(t, Config{Server: Server{Endpoint: "opc.tcp://" + listener.Addr().String()}})
	for range 3 {
		mustSay(t, w.connect(t.Context()), "closed the connection")
	}
	if n := w.timesSaid("lost"); n != 1 {
		t.Errorf("one cause is logged %d times", n)
	}
}

// TestPortThatIsNoServer also expects a probe of a silent one to end when it is told to.
func TestPortThatIsNoServer(t *testing.T) {
	for answer, want := range map[string]string{
		"HTTP/1.1 400 Bad Request\r\n\r\n":                         "does not speak OPC UA",
		"ERRF\x14\x00\x00\x00\x00\x00\x7d\x80\x04\x00\x00\x00full": `BadTCPServerTooBusy`,
		"": "canceled",
	} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		go func() {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			defer conn.Close()
			if _, _ = io.WriteString(conn, answer); answer == "" {
				cancel()
			}
			_, _ = io.Copy(io.Discard, conn)
		}()
		in := newInput(at("Steam"))
		mustSay(t, newWorker(t, Config{Server: Server{Endpoint: "opc.tcp://" + listener.Addr().String()}, Inputs: []Input{in}}).Probe(ctx), want)
		mustSay(t, in.Cell.Cause(), want)
	}
}
