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
	latchPath, memoryPath := filepath.Join(dir, latchFile), filepath.Join(dir, memoryFile)
	l, latchErr := durable.Load[latch](latchPath, formatVersion)
	if missing(latchErr) && !usedBefore(dir) {
		return cycle.Memory{}
	}
	if latchErr != nil {
		l.Reason = lostLatch
		reportLoss(log, "the saved latch is lost: safe is latched until a reset", latchPath, latchErr)
	}
	m, err := durable.Load[cycle.Memory](memoryPath, formatVersion)
	if err != nil {
		reportLoss(log, "the saved setpoints and observer are lost: starting from the site file's values", memoryPath, err)
	}
	m.Latch = l.Reason
	return m
}

func missing(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// usedBefore reports whether a latch has ever been saved in dir.
func usedBefore(dir string) bool {
	entries, _ := os.ReadDir(dir) // no directory, no past
	return slices.ContainsFunc(entries, func(e fs.DirEntry) bool {
		return strings.HasPrefix(e.Name(), memoryFile) || strings.HasPrefix(e.Name(), latchFile+".damaged")
	})
}

// reportLoss also keeps a damaged file from being overwritten.
func reportLoss(log *slog.Logger, loss, path string, cause error) {
	if missing(cause) {
		log.Warn(loss, "file", path, "cause", "the file is missing")
	} else if aside, err := durable.SetAside(path); err != nil {
		log.Warn(loss, "file", path, "cause", cause, "not_kept", err)
	} else {
		log.Warn(loss, "file", path, "cause", cause, "kept_as", aside)
	}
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
