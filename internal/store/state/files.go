package state

import (
	"errors"
	"io/fs"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"stoker/internal/cycle"
	"stoker/internal/store/durable"
)

const (
	formatVersion = 1
	latchFile     = "latch.json" // always written first, so memory without it means a loss
	memoryFile    = "memory.json"

	lostLatch = "the saved latch could not be read, so it counts as set"
)

// latch is the content of latchFile.
type latch struct {
	Reason string `json:"reason"` // "" if it is not set
}

// load reads whatever can be read, and logs the rest.
func load(dir string, log *slog.Logger) cycle.Memory {
	if !usedBefore(dir) {
		return cycle.Memory{}
	}
	l, err := recoverFile[latch](dir, latchFile, log, "the saved latch is lost: safe is latched until a reset")
	if err != nil {
		l.Reason = lostLatch
	}
	m, _ := recoverFile[cycle.Memory](dir, memoryFile, log, "the saved setpoints and observer are lost: starting from the site file's values")
	m.Latch = l.Reason
	return m
}

// usedBefore reports whether a latch has ever been saved in dir. One that cannot be looked for may have been.
func usedBefore(dir string) bool {
	if _, err := os.Stat(filepath.Join(dir, latchFile)); !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
		return true
	}
	entries, _ := os.ReadDir(dir) // no directory, no past
	return slices.ContainsFunc(entries, func(e fs.DirEntry) bool {
		return strings.HasPrefix(e.Name(), memoryFile) || durable.IsSetAside(e.Name(), latchFile)
	})
}

// recoverFile takes a missing file for a loss too.
func recoverFile[T any](dir, name string, log *slog.Logger, loss string) (T, error) {
	path := filepath.Join(dir, name)
	document, err := durable.Recover[T](path, formatVersion, log, loss)
	if errors.Is(err, fs.ErrNotExist) {
		log.Warn(loss, "file", path, "cause", "the file is missing")
	}
	return document, err
}

// storable is a memory as memoryFile holds it: without the latch, and without
// an observer that is not worth resuming.
func storable(m cycle.Memory) cycle.Memory {
	m.Latch = ""
	notFinite := func(n cycle.Named) bool { return math.IsNaN(n.Value) || math.IsInf(n.Value, 0) }
	if !m.Settled || slices.ContainsFunc(slices.Concat(m.Positions, m.State, m.Drift), notFinite) {
		m.Settled, m.Positions, m.State, m.Drift = false, nil, nil, nil
	}
	return m
}
