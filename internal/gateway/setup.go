package gateway

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"stoker/internal/daemon"
)

// stokerID is the service's user and group in every slot; see boards/image/root.
const stokerID = 900

// Setup takes the card's files, and prepares the network and SSH. A mistake in one file holds up no other.
func (g *Gateway) Setup() error {
	// The directory keeps the site's secrets from all but root and stoker.
	errs := []error{g.do("install", "-d", "-m", "750", "-g", fmt.Sprint(stokerID), g.path(siteDir))}
	var mistakes []string
	err := g.withCard("ro", func() error {
		var offers map[string]offer
		offers, mistakes = g.readCard()
		mistakes = append(mistakes, g.take(offers)...)
		if offers[sitePath].refused {
			return os.WriteFile(g.path(siteRefusedPath), nil, 0o644)
		}
		return nil
	})
	if err := errors.Join(append(errs, err, g.makeHostKey(), g.applyNetwork())...); err != nil {
		mistakes = append(mistakes, err.Error())
	}
	text := strings.Join(mistakes, "\n")
	if text != "" {
		fmt.Fprintln(g.Out, text)
	}
	return os.WriteFile(g.path(cardMistakesPath), []byte(text), 0o644)
}

// ErrSite means that stoker must not start.
var ErrSite = errors.New("the gateway drives nothing until the site file is right")

// Check runs before each start of stoker. It checks the site, and answers on the card.
// If the site needs other ports than the kernel has, it restarts the gateway.
func (g *Gateway) Check() error {
	config, verdict := g.checkSite()
	fmt.Fprintln(g.Out, verdict)
	if config != nil {
		changed, err := g.choosePorts(config.Wiring)
		if err != nil {
			return err
		}
		if changed {
			fmt.Fprintln(g.Out, "The site needs other ports, so the gateway restarts.")
			if err := g.reboot(); err != nil {
				return err
			}
			g.Sleep(trialLimit) // neither start stoker nor fail: systemd ends this
			return errors.New("the gateway did not restart")
		}
		for _, port := range config.Wiring.Ports() {
			if !g.has(port.Path) {
				verdict += "\nIts port " + port.Path + " does not exist here."
			}
		}
	}
	if err := os.WriteFile(g.path(verdictPath), []byte(verdict), 0o644); err != nil {
		return err
	}
	g.answerOnCard()
	if config == nil {
		return ErrSite
	}
	return nil
}

// checkSite returns the site if stoker may run it, and in any case what to tell the engineer.
func (g *Gateway) checkSite() (*daemon.Config, string) {
	switch {
	case g.has(noDataPath):
		return nil, "The data partition is damaged beyond repair, so stoker would run without its state and records. Keep this card, and flash another."
	case g.has(siteRefusedPath):
		return nil, "The card's site file could not be taken, and an earlier one may not be what you mean."
	case !g.has(sitePath):
		return nil, "There is no site.toml."
	}
	if err := g.offerToken(); err != nil {
		return nil, err.Error()
	}
	id := fmt.Sprint(stokerID)
	verdict, err := g.Run("setpriv", "--reuid", id, "--regid", id, "--init-groups", "stoker", "check", g.path(sitePath))
	verdict = strings.ReplaceAll(verdict, g.path(siteDir)+"/", "")
	if err != nil {
		return nil, strings.TrimSpace(verdict + "\n" + failureOf(err))
	}
	config, err := daemon.Load(g.path(sitePath))
	if err != nil {
		return nil, err.Error()
	}
	if mistakes := unfitForImage(config); mistakes != nil {
		return nil, strings.Join(mistakes, "\n")
	}
	// The image brings RTS to its pin by itself.
	lines := strings.Split(verdict, "\n")
	lines = slices.DeleteFunc(lines, func(line string) bool { return strings.Contains(line, "config.txt") })
	return config, strings.Join(lines, "\n")
}

// failureOf names the end of a check that did not simply find mistakes.
func failureOf(err error) string {
	const badInput = 2
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == badInput {
		return ""
	}
	return "stoker check: " + err.Error()
}

// unfitForImage lists what is right in a site file elsewhere, and would fail here.
func unfitForImage(c *daemon.Config) (mistakes []string) {
	if c.Watchdog.Device != "" {
		mistakes = append(mistakes, "site.toml: watchdog.device: remove it; on this image systemd holds the watchdog, and resets the gateway if stoker freezes")
	}
	for _, dir := range [][2]string{{"state.dir", c.StateDir}, {"recording.dir", c.Recording.Dir}} {
		if inside, _ := filepath.Rel(stateDir, dir[1]); dir[1] != "" && !filepath.IsLocal(inside) {
			mistakes = append(mistakes, fmt.Sprintf("site.toml: %s: remove it; on this image stoker can write only within %s", dir[0], stateDir))
		}
	}
	return mistakes
}

// offerToken makes panel.token the panel's token, for a site file that names none.
func (g *Gateway) offerToken() error {
	line := ""
	if token := g.text(tokenPath); token != "" {
		const variable = "STOKER_PANEL_TOKEN"
		os.Setenv(variable, token) // for the check
		line = variable + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "`", "\\`", `$`, `\$`).Replace(token) + "\"\n"
	}
	return os.WriteFile(g.path(environmentPath), []byte(line), 0o600)
}
