package gateway

import (
	"errors"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"stoker/internal/testenv"
)

// editors save a text in the ways of Windows.
var editors = map[string]func(string) string{
	"as it is":       func(text string) string { return text },
	"no last line":   strings.TrimSpace,
	"CRLF":           crlf,
	"UTF-8 with BOM": func(text string) string { return "\ufeff" + crlf(text) },
	"UTF-16": func(text string) string {
		saved, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf(text))
		return saved
	},
}

func crlf(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }

func (f *fake) onCard(name, content string) { f.write(cardFolder+"/"+name, content) }

// start is a boot. It returns status.txt, and whether stoker may start.
func (f *fake) start() (status string, drives bool) {
	f.t.Helper()
	f.must(f.Setup())
	err := f.Check()
	if !errors.Is(err, ErrSite) {
		f.must(err)
	}
	return f.text(cardFolder + "/status.txt"), err == nil
}

func output(t *testing.T, program string, args ...string) string {
	t.Helper()
	text, err := exec.Command(testenv.Need(t, program), args...).Output()
	if err != nil {
		t.Fatal(program, err)
	}
	return string(text)
}

// sshKey returns the path of a private key from OpenSSH, and its public half without a comment.
func sshKey(t *testing.T) (path, public string) {
	path = t.TempDir() + "/id"
	output(t, "ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "", "-f", path)
	return path, strings.TrimSpace(output(t, "ssh-keygen", "-y", "-f", path))
}

func certificate(t *testing.T) (key, cert string) {
	key, cert = t.TempDir()+"/key", t.TempDir()+"/cert"
	output(t, "openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=x", "-keyout", key, "-out", cert)
	return key, cert
}

func TestFilesAreTakenAsWindowsSavesThem(t *testing.T) {
	_, public := sshKey(t)
	_, cert := certificate(t)
	pem := output(t, "openssl", "x509", "-in", cert)
	for name, save := range editors {
		t.Run(name, func(t *testing.T) {
			f := newFake(t)
			f.onCard("SITE.toml.txt", save(template(t, "bench")))
			f.onCard("authorized_keys.txt", save("# ours\n"+public+"\n"))
			f.onCard("panel.token.txt", save(`sixteen-"or"-$more`+"\n"))
			f.onCard("network.txt.txt", save("Hostname = line1\naddress = 192.168.1.20/24\n"))
			f.onCard("Update.crt", save(pem))
			f.onCard("secrets/mqtt.password.txt", save("pässword\n"))
			f.onCard("._site.toml", "\x00\x05\x16\x07")
			status, drives := f.start()
			if !drives || strings.Contains(status, "Mistakes") {
				t.Error(status)
			}
			for path, want := range map[string]string{
				keysPath: public, keyringPath: strings.TrimSpace(pem), siteDir + "/secrets/mqtt.password": "pässword",
				environmentPath: `STOKER_PANEL_TOKEN="sixteen-\"or\"-\$more"`, "/proc/sys/kernel/hostname": "line1",
			} {
				if got := f.text(path); got != want {
					t.Errorf("%s is %q, want %q", path, got, want)
				}
			}
			f.expect(f.text("/run/systemd/network/50-built-in.network"), "\nAddress=192.168.1.20/24\n")
			fingerprint := strings.Fields(output(t, "ssh-keygen", "-l", "-f", f.path(hostKeyPath)))[1]
			f.expect(status, fingerprint, "line1.local.\r\n")
		})
	}
}

func TestOtherFormsOfKeys(t *testing.T) {
	f := newFake(t)
	path, first := sshKey(t)
	_, second := sshKey(t)
	_, cert := certificate(t)
	der := output(t, "openssl", "x509", "-in", cert, "-outform", "der")
	f.onCard("a.pub", crlf(output(t, "ssh-keygen", "-e", "-f", path)))
	f.onCard("b.pub", second)
	f.onCard("update.crt", der)
	f.onCard("server.der", der)
	f.start()
	if got := f.text(keysPath); got != first+"\n"+second {
		t.Errorf("the keys are %q", got)
	}
	f.expect(output(t, "openssl", "x509", "-in", cert), f.text(keyringPath)+"\n")
	if kept, _ := os.ReadFile(f.path(siteDir + "/server.der")); string(kept) != der {
		t.Error("a binary file was changed")
	}
}

func TestAMistakeIsWrittenBackAndSpoilsNothingElse(t *testing.T) {
	path, public := sshKey(t)
	key, _ := certificate(t)
	private, _ := os.ReadFile(path)
	signing, _ := os.ReadFile(key)
	for _, c := range [][3]string{
		{"authorized_keys", public[:40] + "\r\n" + public[40:], "authorized_keys: line 1 is not a public SSH key"},
		{"authorized_keys", string(private), "authorized_keys: this is a private key"},
		{"id_ed25519", string(private), "id_ed25519: this is a private key"},
		{"update.crt", string(signing), "update.crt: this is a private key"},
		{"update.crt", "hello", "update.crt: it holds no certificate"},
		{"panel.token", "with a space in it", "panel.token: must be 16 to 256"},
		{"network.txt", `{\rtf1 address}`, "network.txt: it is not plain text"},
		{"network.txt", "adress = 1\ngateway = x", "network.txt: line 2: \"x\" is not an address"},
		{"update.key", string(signing), "update.key: this is a private key"},
		{"../site.toml", "", "site.toml: it is beside the stoker folder"},
		{"film.mp4", strings.Repeat("x", 5<<20), "film.mp4: "},
	} {
		f := newFake(t)
		f.onCard("site.toml", template(t, "bench"))
		f.onCard("authorized_keys", public)
		f.onCard("network.txt", "hostname = line1")
		f.start()
		f.onCard(c[0], c[1])
		for range 2 {
			status, drives := f.start()
			if f.expect(status, c[2], "line1.local"); !drives || f.text(keysPath) != public || f.has(siteDir+"/id_ed25519") {
				t.Errorf("%s: something else was spoilt:\n%s", c[0], status)
			}
		}
	}
}

func TestWithoutAValidSiteItDrivesNothing(t *testing.T) {
	site := template(t, "bench")
	for want, change := range map[string]func(*fake){
		"There is no site.toml":  func(f *fake) { f.must(os.Remove(f.path(sitePath))) },
		"site.toml:1: ":          func(f *fake) { f.onCard("site.toml", "nonsense\n"+site) },
		"watchdog.device":        func(f *fake) { f.onCard("site.toml", testenv.Override(t, site, `watchdog.device = "/dev/watchdog"`)) },
		"recording.dir":          func(f *fake) { f.onCard("site.toml", testenv.Override(t, site, `recording.dir = "records"`)) },
		"state.dir":              func(f *fake) { f.onCard("site.toml", testenv.Override(t, site, `state.dir = "/var/lib/stoker2"`)) },
		"site.toml is there too": func(f *fake) { f.onCard("site.toml.txt", site) },
		"data partition":         func(f *fake) { f.write(noDataPath, "") },
	} {
		f := newFake(t)
		f.onCard("site.toml", site)
		f.start()
		change(f)
		status, drives := f.start()
		if f.expect(status, want); drives {
			t.Errorf("%s: it drives", want)
		}
	}
}

func TestOnlyAChangeOnTheCardIsTaken(t *testing.T) {
	f := newFake(t)
	f.onCard("site.toml", template(t, "bench"))
	f.onCard("model.json", "first")
	first, _ := f.start()
	f.write(siteDir+"/model.json", "changed over SSH")
	f.must(os.Remove(f.path(cardFolder + "/site.toml")))
	if again, drives := f.start(); !drives || again != first || f.writable != 1 || f.text(siteDir+"/model.json") != "changed over SSH" {
		t.Errorf("a second boot changed something; the card was written %d times:\n%s", f.writable, again)
	}
	f.onCard("model.json", "second")
	if f.start(); f.text(siteDir+"/model.json") != "second" || f.text(siteDir+"/model.json.old") != "changed over SSH" {
		t.Error("the card's change was not taken, or the gateway's was lost")
	}
	if other, _ := newFake(t).start(); strings.Contains(first, other[strings.Index(other, "SHA256:"):][:50]) {
		t.Error("two gateways have one SSH key")
	}
}

func TestASiteWithOtherPortsRestartsTheGatewayOnce(t *testing.T) {
	f := newFake(t)
	f.onCard("site.toml", testenv.Override(t, template(t, "rpi4"), `buses.meters = { port = "/dev/ttyAMA2", rts = "high" }`, `devices.o2_meter.bus = "meters"`))
	f.must(f.Setup())
	if err := f.Check(); err == nil || f.reboots != 1 {
		t.Fatalf("it went on: %v\n%s", err, &f.out)
	}
	if s, _ := f.bootState(); !slices.Equal(s.ports, []string{"spi0-1cs", "spi1-2cs", "uart0", "uart2-rts"}) {
		t.Errorf("the ports are %q", s.ports)
	}
	status, drives := f.start()
	if f.expect(status, "/dev/ttyAMA2 does not exist"); !drives || f.reboots != 1 {
		t.Errorf("it restarted again")
	}
}
