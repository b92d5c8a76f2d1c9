package gateway

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"
)

// Status prints what status.txt says, and what stoker is doing.
func (g *Gateway) Status() error {
	stoker, err := g.unit("stoker")
	if err != nil {
		return err
	}
	fmt.Fprintf(g.Out, "stoker is %s.\n\n%s", stoker, g.report())
	return nil
}

// answerOnCard writes status.txt. The report holds no time, so that most boots write nothing.
func (g *Gateway) answerOnCard() error {
	const byteOrderMark = "\ufeff" // with CRLF, for Notepad
	text := byteOrderMark + strings.ReplaceAll(g.report(), "\n", "\r\n")
	path := g.path(cardFolder + "/status.txt")
	var before []byte
	err := g.withCard("ro", func() error {
		before, _ = os.ReadFile(path)
		return nil
	})
	if err != nil || string(before) == text {
		return err
	}
	return g.withCard("rw", func() error {
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		return os.WriteFile(path, []byte(text), 0o644)
	})
}

func (g *Gateway) report() string {
	var b strings.Builder
	section := func(heading, text string) {
		if text != "" {
			fmt.Fprintf(&b, "%s\n  %s\n\n", heading, strings.ReplaceAll(text, "\n", "\n  "))
		}
	}
	section("Site", g.text(verdictPath))
	section("Mistakes on the card. These files were not taken, and what the gateway had before stays.", g.text(cardMistakesPath))
	section("Network", g.describeNetwork())
	section("Access", g.describeAccess())
	section("System", g.describeSystem())
	return strings.TrimSuffix(b.String(), "\n")
}

func (g *Gateway) describeNetwork() string {
	n, _ := g.network()
	lines := []string{fmt.Sprintf("The gateway is %s.local.", n.hostname)}
	for _, name := range slices.Sorted(maps.Keys(n.ports)) {
		address := "its address by DHCP"
		if port := n.ports[name]; port.address.IsValid() {
			address = port.address.String()
		}
		lines = append(lines, fmt.Sprintf("%s (%s) has %s.", name, cmp.Or(g.text("/sys/class/net/"+name+"/address"), "not found"), address))
	}
	return strings.Join(lines, "\n")
}

func (g *Gateway) describeAccess() string {
	either := func(path, present, absent string) string {
		if g.text(path) == "" {
			return absent
		}
		return present
	}
	lines := []string{either(keysPath, "SSH lets root in by key.", "There is no authorized_keys, so nobody can log in.")}
	if key, err := g.hostKey(); err == nil {
		lines = append(lines, "The gateway's own SSH key is "+ssh.FingerprintSHA256(key)+".")
	}
	return strings.Join(append(lines,
		either(tokenPath, "The panel has its token.", "There is no panel.token."),
		either(keyringPath, "Updates must be signed with the key of update.crt.", "There is no update.crt, so every update is refused."),
	), "\n")
}

func (g *Gateway) describeSystem() string {
	running := g.runningSlot()
	lines := []string{fmt.Sprintf("Version %s runs from slot %s.", g.text("/etc/gateway-version"), running)}
	switch s, err := g.bootState(); {
	case err != nil:
		lines = append(lines, err.Error())
	case s.slot != running:
		lines = append(lines, "It is not yet confirmed.")
	case s.other == trial:
		lines = append(lines, "An update waits in the other slot, and is tried at the next start.")
	case s.other == failed:
		lines = append(lines, "The last update was rolled back: "+cmp.Or(g.text(failurePath), "it could not be started, or never got as far as a confirmation."))
	}
	ports := "none"
	if found := slices.Concat(g.nodes("spidev*"), g.nodes("i2c-1"), g.nodes("ttyAMA*"), g.nodes("ttyUSB*"), g.nodes("ttyACM*")); len(found) > 0 {
		ports = strings.Join(found, ", ")
	}
	return strings.Join(append(lines, "Ports: "+ports+"."), "\n")
}

func (g *Gateway) nodes(pattern string) []string {
	names, _ := fs.Glob(os.DirFS(g.path("/dev")), pattern)
	return names
}
