package gateway

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"

	"golang.org/x/crypto/ssh"

	"stoker/internal/service/panel"
	"stoker/internal/store/durable"
)

const tokenPath = siteDir + "/panel.token"

var errPrivateKey = errors.New("this is a private key, which must stay on your own computer; delete it here, and bring the public one")

// puttyKey is a public key as PuTTYgen saves it (RFC 4716): headers, which may go on after a backslash, then Base64.
var puttyKey = regexp.MustCompile(`(?m)^---- BEGIN SSH2 PUBLIC KEY ----\n(?:[\w-]+:(?:.*\\\n)*.*\n)*([A-Za-z0-9+/=\n]+)---- END SSH2 PUBLIC KEY ----`)

// readKeys returns public keys in OpenSSH's form.
func readKeys(data []byte) ([]byte, error) {
	text, err := plainText(data)
	if err != nil {
		return nil, err
	}
	if strings.Contains(text, "PRIVATE KEY") || strings.HasPrefix(text, "PuTTY-User-Key-File") {
		return nil, errPrivateKey
	}
	text = puttyKey.ReplaceAllStringFunc(text, func(block string) string {
		blob, _ := base64.StdEncoding.DecodeString(puttyKey.FindStringSubmatch(block)[1])
		key, err := ssh.ParsePublicKey(blob)
		if err != nil {
			return block
		}
		return string(ssh.MarshalAuthorizedKey(key))
	})
	var keys []byte
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		if _, _, _, _, err := ssh.ParseAuthorizedKey([]byte(line)); err != nil {
			return nil, fmt.Errorf("line %d is not a public SSH key, which is one long line that starts like ssh-ed25519 AAAA", i+1)
		}
		keys = append(keys, line+"\n"...)
	}
	return keys, nil
}

// readCertificate returns certificates as PEM. Windows exports them as DER by default.
func readCertificate(data []byte) (keyring []byte, err error) {
	if _, err := x509.ParseCertificate(data); err == nil {
		return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: data}), nil
	}
	text, _ := plainText(data)
	if strings.Contains(text, "PRIVATE KEY") {
		return nil, errPrivateKey
	}
	for block, rest := pem.Decode([]byte(text)); block != nil; block, rest = pem.Decode(rest) {
		if _, err := x509.ParseCertificate(block.Bytes); err != nil {
			return nil, fmt.Errorf("it holds a damaged certificate: %w", err)
		}
		keyring = append(keyring, pem.EncodeToMemory(block)...)
	}
	if keyring == nil {
		return nil, errors.New("it holds no certificate")
	}
	return keyring, nil
}

func readToken(data []byte) ([]byte, error) {
	text, err := plainText(data)
	if err != nil {
		return nil, err
	}
	token := strings.TrimSpace(text)
	return []byte(token + "\n"), panel.CheckToken(token)
}

// makeHostKey gives each gateway its own SSH key, at its first start.
func (g *Gateway) makeHostKey() error {
	if _, err := g.hostKey(); err == nil {
		return nil
	}
	_, key, err := ed25519.GenerateKey(nil)
	if err != nil {
		return err
	}
	block, err := ssh.MarshalPrivateKey(key, "")
	if err != nil {
		return err
	}
	return durable.WriteSecret(g.path(hostKeyPath), pem.EncodeToMemory(block))
}

func (g *Gateway) hostKey() (ssh.PublicKey, error) {
	data, err := os.ReadFile(g.path(hostKeyPath))
	if err != nil {
		return nil, err
	}
	key, err := ssh.ParsePrivateKey(data)
	if err != nil {
		return nil, err
	}
	return key.PublicKey(), nil
}
