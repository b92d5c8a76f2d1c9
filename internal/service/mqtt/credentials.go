package mqtt

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"slices"

	"stoker/internal/store/bounded"
)

// credentials are read for each connection, so that a renewed certificate or
// password needs no restart. No error quotes them.
type credentials struct {
	username, password string
	tls                *tls.Config // nil without TLS
}

// Check loads the password and the certificates as a connection would, but does not connect.
func (s Settings) Check() error {
	if s.Broker == "" {
		return nil
	}
	_, err := s.credentials()
	return err
}

// credentials starts an error with the key at fault.
func (s Settings) credentials() (credentials, error) {
	c, err := s.loadCredentials()
	if err != nil {
		return c, fmt.Errorf("%s.%w", cmp.Or(s.table, "mqtt"), err)
	}
	return c, nil
}

func (s Settings) loadCredentials() (c credentials, err error) {
	u, err := url.Parse(s.Broker)
	if err != nil {
		return c, errors.New("broker: not a broker's address")
	}
	if slices.Contains([]string{"ssl", "tls", "mqtts", "wss"}, u.Scheme) {
		c.tls, err = s.tlsConfig(u.Hostname())
		if err != nil {
			return c, err
		}
	} else if s.CAFile+s.CertFile != "" {
		return c, fmt.Errorf("broker: certificates are given, but %s:// does not use TLS; write mqtts:// or wss://", u.Scheme)
	}
	if s.Username == "" {
		c.username = u.User.Username()
		c.password, _ = u.User.Password()
		return c, nil
	}
	if u.User != nil {
		return c, errors.New("username: the broker's address has a user too; give only one")
	}
	c.username = s.Username
	c.password, err = s.Password()
	return c, err
}

func (s Settings) tlsConfig(host string) (*tls.Config, error) {
	config := &tls.Config{ServerName: host, MinVersion: tls.VersionTLS12}
	if s.CAFile != "" {
		text, err := bounded.ReadFile(s.CAFile, bounded.Certificate)
		if err != nil {
			return nil, fmt.Errorf("ca_file: %w", err)
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("ca_file: %s holds no certificate in PEM form", s.CAFile)
		}
	}
	if s.CertFile != "" {
		pair, err := bounded.KeyPair(s.CertFile, s.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("cert_file and key_file: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
