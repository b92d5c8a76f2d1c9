package image

import (
	"crypto/ed25519"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"
	"golang.org/x/text/encoding/unicode"

	"stoker/internal/testenv"
)

var dist = flag.String("image", "", "the directory to which boards/image/build has written")

const cardSize = 8 << 30

// built returns a path among what the image was built from.
func built(t *testing.T, path string) string {
	if *dist == "" {
		t.Skip("make test-image runs this")
	}
	return filepath.Join(*dist, "image", path)
}

// run runs a program on the host, and returns its output.
func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	output, err := exec.Command(program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", program, args, err, output)
	}
	return string(output)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func writeTemp(t *testing.T, content string) (path string) {
	path = filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func buildStoker(t *testing.T) string {
	binary := filepath.Join(t.TempDir(), "stoker")
	run(t, filepath.Join(testenv.Root(t), "scripts/build"), binary)
	return binary
}

// card is an SD card, and its owner's SSH key.
type card struct {
	path string
	key  ssh.Signer
}

// flash writes the image to a card, and puts a key on it.
func flash(t *testing.T) *card {
	images, _ := filepath.Glob(built(t, "../*.img.gz"))
	if len(images) != 1 {
		t.Fatalf("expected one image, and found %q", images)
	}
	_, private, _ := ed25519.GenerateKey(nil)
	key, err := ssh.NewSignerFromKey(private)
	must(t, err)
	c := &card{filepath.Join(t.TempDir(), "card.img"), key}
	run(t, "sh", "-c", `gzip -dc "$0" | dd of="$1" bs=1M iflag=fullblock conv=sparse`, images[0], c.path)
	must(t, os.Truncate(c.path, cardSize))
	c.save(t, "stoker/id_ed25519.pub", notepad(string(ssh.MarshalAuthorizedKey(key.PublicKey()))))
	return c
}

func (c *card) bootPartition() string { return c.path + "@@12M" }

func (c *card) save(t *testing.T, name, content string) {
	run(t, "mcopy", "-o", "-i", c.bootPartition(), writeTemp(t, content), "::"+name)
}

// status returns status.txt, or "" while there is none.
func (c *card) status() string {
	text, _ := exec.Command("mtype", "-i", c.bootPartition(), "::stoker/status.txt").Output()
	return string(text)
}

// notepad returns a text as Notepad saves it in "UTF-8 with BOM".
func notepad(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") }

// powerShell returns a text as Windows PowerShell's > saves it.
func powerShell(text string) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(notepad(text))
	return encoded
}
