package opcua

import (
	"cmp"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"stoker/internal/store/bounded"
	"stoker/internal/store/durable"
)

// KeyPair names a certificate and its RSA key, each in PEM or DER form.
type KeyPair struct {
	CertFile, KeyFile string
}

// identity is a KeyPair that has been read.
type identity struct {
	file string // of the certificate
	cert *x509.Certificate
	key  *rsa.PrivateKey
}

func (p KeyPair) load() (identity, error) {
	certDER, certErr := readDER(p.CertFile, "CERTIFICATE")
	keyDER, keyErr := readDER(p.KeyFile, "PRIVATE KEY")
	if err := cmp.Or(certErr, keyErr); err != nil {
		return identity{}, err
	}
	cert, err := x509.ParseCertificate(certDER)
	if err != nil {
		return identity{}, fmt.Errorf("%s holds no certificate: %w", p.CertFile, err)
	}
	key, err := x509.ParsePKCS1PrivateKey(keyDER)
	if err != nil {
		wrapped, _ := x509.ParsePKCS8PrivateKey(keyDER) // nil, if it is not that either
		key, _ = wrapped.(*rsa.PrivateKey)
	}
	if key == nil {
		return identity{}, fmt.Errorf("%s holds no RSA key, or one with a passphrase", p.KeyFile)
	}
	if !key.PublicKey.Equal(cert.PublicKey) {
		return identity{}, fmt.Errorf("%s is not the key of %s", p.KeyFile, p.CertFile)
	}
	return identity{p.CertFile, cert, key}, nil
}

// readDER returns the first PEM block of a kind, or else the whole file.
func readDER(path, kind string) ([]byte, error) {
	file, err := bounded.ReadFile(path, bounded.Certificate)
	for block, rest := pem.Decode(file); block != nil; block, rest = pem.Decode(rest) {
		if strings.HasSuffix(block.Type, kind) {
			return block.Bytes, nil
		}
	}
	return file, err
}

// making keeps the clients of two servers from each making a certificate.
var making sync.Mutex

// ownIdentity makes the client's certificate when it is first needed. It never replaces one: the server trusts that.
func (s Server) ownIdentity() (identity, error) {
	if s.Certificate != (KeyPair{}) {
		return s.Certificate.loadApplication()
	}
	making.Lock()
	defer making.Unlock()
	own := KeyPair{filepath.Join(s.CertificateDir, "stoker.der"), filepath.Join(s.CertificateDir, "stoker.key")}
	if _, err := os.Stat(own.CertFile); errors.Is(err, fs.ErrNotExist) {
		if err := own.make(); err != nil {
			return identity{}, fmt.Errorf("cannot make stoker's certificate: %w", err)
		}
	}
	return own.loadApplication()
}

func (p KeyPair) loadApplication() (identity, error) {
	own, err := p.load()
	if err == nil && len(own.cert.URIs) == 0 {
		err = fmt.Errorf("%s has no URI among its alternative names, which OPC UA demands", p.CertFile)
	}
	return own, err
}

// make writes the certificate last, so that a power cut leaves none without its key.
func (p KeyPair) make() error {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return err
	}
	host, _ := os.Hostname()
	host = cmp.Or(host, "gateway")
	keyID := key.N.Bytes()[:20]
	template := &x509.Certificate{
		Subject:  pkix.Name{CommonName: "stoker@" + host},
		URIs:     []*url.URL{{Scheme: "urn", Opaque: url.PathEscape(host) + ":stoker"}},
		DNSNames: []string{host},
		// Fixed, because neither a gateway nor a PLC need know the date.
		NotBefore: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC),
		NotAfter:  time.Date(2049, 12, 31, 0, 0, 0, 0, time.UTC),
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageContentCommitment | x509.KeyUsageKeyEncipherment |
			x509.KeyUsageDataEncipherment | x509.KeyUsageCertSign,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth, x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
		SubjectKeyId:          keyID,
		AuthorityKeyId:        keyID,
	}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return err
	}
	dir := filepath.Dir(p.CertFile)
	if err := durable.MakeDir(dir); err != nil {
		return err
	}
	if err := durable.WriteSecret(p.KeyFile, pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})); err != nil {
		return err
	}
	if err := durable.GiveToOwnerOf(filepath.Dir(dir), dir, p.KeyFile); err != nil {
		return err
	}
	return durable.WriteFile(p.CertFile, cert)
}

// CheckSecrets reads the password and the certificates as a connection would. It makes none.
func (s Server) CheckSecrets() error {
	var own, user, password error
	if s.Certificate != (KeyPair{}) {
		_, own = s.Certificate.loadApplication()
	}
	if s.UserCertificate != (KeyPair{}) {
		_, user = s.UserCertificate.load()
	}
	if s.Password != nil {
		_, password = s.Password()
	}
	return errors.Join(own, user, password)
}
