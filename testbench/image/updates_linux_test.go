package image

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"

	"stoker/internal/testenv"
)

// signer is somebody's key for updates, made as the manual says.
type signer struct{ key, cert string }

func newSigner(t *testing.T) signer {
	dir := t.TempDir()
	s := signer{dir + "/update.key", dir + "/update.crt"}
	run(t, "openssl", "req", "-x509", "-newkey", "rsa:3072", "-nodes", "-days", "36500", "-subj", "/CN=Our plant", "-keyout", s.key, "-out", s.cert)
	return s
}

func script(t *testing.T, name string) string {
	return filepath.Join(testenv.Root(t), "boards/image", name)
}

// bundle signs the built system as another version, after a shell command has changed its root.
func (s signer) bundle(t *testing.T, version, change string) string {
	dir := t.TempDir()
	run(t, "cp", "-a", built(t, "root"), built(t, "slot"), dir)
	run(t, "sh", "-ec", `cd "$0"; echo "$1" >etc/gateway-version; `+change, dir+"/root", version)
	run(t, script(t, "slot"), dir+"/root", dir+"/slot", dir+"/slot.img")
	run(t, script(t, "bundle"), dir+"/slot.img", version, s.key, s.cert, dir+"/update.raucb")
	return dir + "/update.raucb"
}

// unsigned returns a bundle without its signature, whose length ends the file.
func unsigned(t *testing.T, bundle string) string {
	data, err := os.ReadFile(bundle)
	must(t, err)
	end := len(data) - 8
	return writeTemp(t, string(data[:end-int(binary.BigEndian.Uint64(data[end:]))]))
}

// tampered returns a bundle with its signature, and one bit of its content changed.
func tampered(t *testing.T, bundle string) string {
	data, err := os.ReadFile(bundle)
	must(t, err)
	data[len(data)/8] ^= 1
	return writeTemp(t, string(data))
}
