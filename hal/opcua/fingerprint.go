package opcua

import (
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
)

// Fingerprint is the SHA-256 hash of a certificate.
type Fingerprint [sha256.Size]byte

var fingerprintFiller = strings.NewReplacer(":", "", " ", "", "-", "", "sha256", "")

// ParseFingerprint reads hexadecimal digits, which may be grouped.
func ParseFingerprint(text string) (Fingerprint, error) {
	hash, err := hex.DecodeString(fingerprintFiller.Replace(strings.ToLower(text)))
	switch {
	case err == nil && len(hash) == sha256.Size:
		return Fingerprint(hash), nil
	case err == nil && len(hash) == sha1.Size:
		return Fingerprint{}, errors.New("is a SHA-1 thumbprint, and the SHA-256 fingerprint is needed")
	}
	return Fingerprint{}, errors.New("is not the 64 hexadecimal digits of a SHA-256 fingerprint")
}

// String groups the digits as openssl does.
func (f Fingerprint) String() string { return strings.ReplaceAll(fmt.Sprintf("% X", f[:]), " ", ":") }
