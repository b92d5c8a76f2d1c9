package gateway

import (
	"cmp"
	"errors"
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
// A failure is only logged: it is no reason to leave the furnace.
func (g *Gateway) answerOnCard() {
	const byteOrderMark = "\ufeff" // with CRLF, for Notepad
	text := byteOrderMark + strings.ReplaceAll(g.report(), "\n", "\r\n")
	path := g.path(cardFolder + "/status.txt")
	var before []byte
	err := g.withCard("ro", func() error {
		before, _ = os.ReadFile(path)
		return nil
	})
	if err == nil && string(before) != text {
		err = g.withCard("rw", func() error {
			return errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644))
		})
	}
	if err != nil {
		fmt.Fprintln(g.Out, "status.txt could not be written:", err)
	}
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
		hardware := "not found"
		for _, found := range g.names("/sys/class/net", interfaces[name]) {
			hardware = g.text("/sys/class/net/" + found + "/address")
		}
		lines = append(lines, fmt.Sprintf("The %s port (%s) has %s.", name, hardware, address))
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
	ports := strings.Join(g.names("/dev", "spidev*", "i2c-1", "ttyAMA*", "ttyUSB*", "ttyACM*"), ", ")
	return strings.Join(append(lines, "Ports: "+cmp.Or(ports, "none")+"."), "\n")
}

func (g *Gateway) names(dir string, patterns ...string) (names []string) {
	for _, pattern := range patterns {
		found, _ := fs.Glob(os.DirFS(g.path(dir)), pattern)
		names = append(names, found...)
	}
	return names
}
