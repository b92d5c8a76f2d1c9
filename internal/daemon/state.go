package daemon

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"stoker/internal/service/command"
	"stoker/internal/site"
	"stoker/internal/store/state"
)

// openStore leaves the store nil if this run keeps no state.
func (d *daemon) openStore() (err error) {
	d.stateDir, err = stateDir(cmp.Or(d.StateDir, d.Config.StateDir), d.Config.Site)
	if d.stateDir == "" {
		return err
	}
	d.log.Info("keeping state", "dir", d.stateDir)
	d.store, err = state.Open(d.stateDir, d.log)
	if err != nil {
		return err
	}
	d.memory = d.store.Recall(d.Reset)
	return nil
}

// restore gives the controller its memory. The recorder must have seen it without.
func (d *daemon) restore() {
	if d.store == nil {
		return
	}
	if d.store.Load().Latch != d.memory.Latch {
		d.dispatcher.Note(command.Origin{Source: "command line"}, "--reset", "")
	}
	d.controller.Restore(d.memory)
}

// stateDir keeps a simulation's state away from a furnace's: it has no default.
func stateDir(asked string, s *site.Site) (string, error) {
	if asked != "" || isSimulated(s.Wiring.Board) {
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
		return "", ConfigError{fmt.Errorf("there is no place for the state (%w); give --state-dir", err)}
	}
	return filepath.Join(home, ".local", "state", "stoker", s.Line), nil
}
