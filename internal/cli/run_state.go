package cli

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"stoker/boards"
	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/service/command"
	"stoker/internal/site"
	"stoker/internal/store/state"
)

// attended is the controller as the loop sees it: it hears of the services'
// troubles before each cycle, and after it the cycle is recorded and its memory
// goes to the store.
type attended struct {
	*running
}

func (a attended) Commands() []hal.Command { return a.controller.Commands() }

func (a attended) Step(in cycle.Inputs) *cycle.Record {
	in.StorageFailed = a.desk.Failing() || (a.store != nil && a.store.Failing())
	a.mqtt.report(&in.Troubles)
	a.emissions.report(&in.Troubles)
	a.recording.report(&in.Troubles)
	record := a.controller.Step(in)
	a.recording.add(in, record)
	if a.store != nil {
		a.store.Offer(a.controller)
	}
	return record
}

// openStore leaves the store nil if this run keeps no state.
func (c *runCmd) openStore(r *running) (err error) {
	if r.stateDir, err = stateDir(cmp.Or(c.StateDir, r.site.StateDir), r.site); r.stateDir == "" {
		return err
	}
	r.log.Info("keeping state", "dir", r.stateDir)
	r.store, err = state.Open(r.stateDir, r.log)
	return err
}

// restore gives the controller its memory.
func (c *runCmd) restore(r *running) {
	if r.store == nil {
		return
	}
	memory := r.store.Load()
	if memory.Latch != "" && c.Reset {
		r.log.Warn("the latch is cleared by --reset", "was", memory.Latch)
		r.desk.Note(command.Origin{Source: "command line"}, "--reset", "")
		memory.Latch = ""
	} else if memory.Latch != "" {
		r.log.Warn("safe is still latched; remove the cause, then reset it, or start once with --reset", "reason", memory.Latch)
	}
	r.controller.Restore(memory)
	r.recording.restored(memory)
}

// stateDir keeps a simulation's state away from a furnace's: it has no default.
func stateDir(asked string, s *site.Site) (string, error) {
	if asked != "" || s.Wiring.Board == boards.Sim || s.Wiring.Board == boards.Bench {
		return asked, nil
	}
	if dir, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":"); dir != "" {
		return dir, nil
	}
	if os.Geteuid() == 0 {
		return filepath.Join("/var/lib/stoker", s.Line), nil
	}
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "stoker", s.Line), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", badInput(fmt.Errorf("there is no place for the state (%w); give --state-dir", err))
	}
	return filepath.Join(home, ".local", "state", "stoker", s.Line), nil
}
