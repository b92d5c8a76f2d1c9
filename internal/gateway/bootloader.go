package gateway

import (
	"errors"
	"fmt"
)

// Bootloader answers RAUC, whose custom boot loader backend it is.
func (g *Gateway) Bootloader(verb, slot, verdict string) error {
	if verb != "get-primary" && verb != "get-current" && slot != "A" && slot != "B" {
		return fmt.Errorf("there is no slot %q", slot)
	}
	switch verb {
	case "set-primary":
		return g.changeBootState(func(s *bootState) error { return s.startNext(slot) })
	case "set-state":
		if verdict == "good" {
			return g.changeBootState(func(s *bootState) error { return s.confirm(slot, g.runningSlot()) })
		}
		return g.changeBootState(func(s *bootState) error { return s.discard(slot) })
	}
	s, err := g.bootState()
	if err != nil {
		return err
	}
	switch verb {
	case "get-current":
		fmt.Fprintln(g.Out, g.runningSlot())
	case "get-primary":
		if s.other == trial {
			s.slot = otherSlot(s.slot)
		}
		fmt.Fprintln(g.Out, s.slot)
	case "get-state":
		if slot == s.slot || s.other == good || s.other == trial {
			fmt.Fprintln(g.Out, "good")
		} else {
			fmt.Fprintln(g.Out, "bad")
		}
	default:
		return fmt.Errorf("unknown request %q", verb)
	}
	return nil
}

// startNext puts the other slot on trial, or ends its trial if the confirmed one is asked for.
func (s *bootState) startNext(slot string) error {
	if slot != s.slot {
		s.other, s.tries = trial, trialStarts
	} else if s.other == trial {
		s.other, s.tries = empty, 0
	}
	return nil
}

// confirm makes a slot on trial the one that is started from now on.
func (s *bootState) confirm(slot, running string) error {
	switch {
	case slot == s.slot:
	case slot != running || s.other != trial:
		return fmt.Errorf("slot %s is not running on trial, so it cannot be confirmed", slot)
	default:
		s.slot, s.other, s.tries = slot, good, 0
	}
	return nil
}

// discard is what RAUC asks for before it writes to a slot.
func (s *bootState) discard(slot string) error {
	if slot == s.slot {
		return errors.New("slot " + slot + " is the only one known to work, and the running one is not yet confirmed")
	}
	s.other, s.tries = empty, 0
	return nil
}
