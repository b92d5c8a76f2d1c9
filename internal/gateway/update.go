package gateway

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"stoker/internal/store/durable"
)

const (
	// An update is confirmed once one stoker process has completed cycles for trialCycles, and given up after trialLimit.
	trialCycles = time.Minute
	trialLimit  = 10 * time.Minute

	pollInterval = 5 * time.Second
)

// Update installs a bundle in the other slot. now restarts even a controller that is in control.
func (g *Gateway) Update(bundle string, now bool) error {
	s, err := g.bootState()
	if err != nil {
		return err
	}
	bundle, err = filepath.Abs(bundle)
	if err == nil {
		_, err = os.Stat(bundle)
	}
	switch {
	case err != nil:
		return err
	case s.slot != g.runningSlot():
		return errors.New("the running update is still on trial; wait until stoker-gateway status shows it confirmed")
	case !g.has(keyringPath):
		return errors.New("the gateway trusts no key yet: put your update.crt into the stoker folder of the card, or into " + keptDir)
	}
	fmt.Fprintf(g.Out, "Checking the update, and writing it to slot %s.\n", otherSlot(s.slot))
	if output, err := g.Run("rauc", "install", bundle); err != nil {
		return fmt.Errorf("the update was not installed, and the running system stays: %s", raucCause(output))
	}
	os.Remove(g.path(failurePath))
	fmt.Fprintln(g.Out, "Installed. It is confirmed once it has checked the site and completed a minute of cycles; otherwise this system returns.")
	return g.Restart(now)
}

// raucCause picks the error out of RAUC's progress.
func raucCause(output string) string {
	_, cause, found := strings.Cut(output, "LastError: ")
	if !found {
		return output
	}
	cause, _, _ = strings.Cut(cause, "\n")
	switch {
	case strings.Contains(strings.ToLower(cause), "signature"):
		return "it is damaged, or not signed with the key of this gateway's update.crt (" + cause + ")"
	case strings.Contains(cause, "Error reading"): // the kernel checks each block against the signed hash
		return "its content was damaged or changed after it was signed (" + cause + ")"
	}
	return cause
}

// Rollback withdraws an update that waits. Otherwise it restarts into the system from before the last update.
func (g *Gateway) Rollback(now bool) error {
	s, err := g.bootState()
	if err != nil {
		return err
	}
	earlier := otherSlot(g.runningSlot())
	switch {
	case s.other == trial && s.slot != earlier:
		fmt.Fprintln(g.Out, "Withdrawing the update that waits.")
		return g.Bootloader("set-primary", s.slot, "")
	case s.other != good && s.slot != earlier:
		return errors.New("the other slot holds no earlier system to return to")
	}
	if obstacle := g.obstacle(now); obstacle != "" {
		return errors.New(obstacle + ", so nothing was changed; let the plant take over first, or add --now")
	}
	os.Remove(g.path(failurePath))
	if err := g.Bootloader("set-primary", earlier, ""); err != nil {
		return err
	}
	return g.Restart(true)
}

// Restart starts the gateway again, unless stoker is in control and now is not set.
func (g *Gateway) Restart(now bool) error {
	if obstacle := g.obstacle(now); obstacle != "" {
		fmt.Fprintf(g.Out, "%s, so the gateway does not restart. Once the plant has control, run: stoker-gateway restart\n", obstacle)
		return nil
	}
	fmt.Fprintln(g.Out, "Restarting.")
	return g.reboot()
}

// obstacle says why the gateway must not restart, or is "".
func (g *Gateway) obstacle(now bool) string {
	switch stoker, err := g.unit("stoker"); {
	case now:
	case err != nil:
		return err.Error()
	case stoker.inControl():
		mode, _, _ := strings.Cut(stoker.String(), ":")
		return "stoker is " + mode
	}
	return ""
}

// Confirm watches a slot on trial. It confirms the slot, or restarts into the old one.
func (g *Gateway) Confirm() error {
	for waited := time.Duration(0); ; waited += pollInterval {
		if s, err := g.bootState(); err == nil && (s.slot == g.runningSlot() || s.other != trial) {
			return nil // somebody has decided by hand
		}
		stoker, err := g.unit("stoker")
		lacks := g.lacks(stoker)
		switch {
		case err != nil: // systemd does not answer while it starts or reloads
			if waited > 2*trialLimit {
				return err
			}
		case lacks == "":
			if err := g.Bootloader("set-state", g.runningSlot(), "good"); err != nil {
				fmt.Fprintln(g.Out, "The slot could not be confirmed:", err) // an exit would restart the controller
				break
			}
			fmt.Fprintf(g.Out, "Slot %s is confirmed.\n", g.runningSlot())
			g.answerOnCard()
			return nil
		case stoker.state == "failed" || waited >= trialLimit && !stoker.inControl():
			return g.giveUp(lacks)
		}
		g.Sleep(pollInterval)
	}
}

// lacks says why the running slot cannot be confirmed yet.
func (g *Gateway) lacks(stoker unit) string {
	if stoker.state == "failed" {
		return "stoker failed. Its check had said: " + g.text(verdictPath)
	}
	if stoker.cycling < trialCycles {
		return "stoker did not complete a minute of cycles."
	}
	if ssh, _ := g.unit("ssh"); ssh.state != "active" {
		return "SSH did not start, so no later update could be installed."
	}
	return ""
}

func (g *Gateway) giveUp(reason string) error {
	fmt.Fprintln(g.Out, "Returning to the old slot:", reason)
	noted := durable.WriteFile(g.path(failurePath), []byte(reason+"\n"))
	err := g.changeBootState(func(s *bootState) error {
		s.other, s.tries = failed, 0
		return nil
	})
	return errors.Join(noted, err, g.reboot())
}
