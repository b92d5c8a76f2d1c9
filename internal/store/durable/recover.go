package durable

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// The marks in the name of a file that has been set aside.
const (
	damagedMark = ".damaged-"
	newerMark   = ".newer-"
)

// Recover is Load for a store that starts, and will save to the same path. A file
// that it cannot read is first renamed, so that no save destroys it: to
// PATH.newer-N if a later release wrote it, and otherwise to PATH.damaged-N. The
// log then gets loss, which says what follows. A missing file is not logged.
//
// A newer file does not stay in its place, because its release would come back
// to find it there, and would miss all that this one had saved meanwhile.
func Recover[T any](path string, newest int, log *slog.Logger, loss string) (T, error) {
	document, cause := Load[T](path, newest)
	if errors.Is(cause, syscall.ENOTDIR) {
		cause = fs.ErrNotExist
	}
	if cause == nil || errors.Is(cause, fs.ErrNotExist) {
		return document, cause
	}
	mark := damagedMark
	if _, newer := errors.AsType[newerError](cause); newer {
		mark = newerMark
	}
	if aside, err := setAside(path, mark); err != nil {
		log.Warn(loss, "file", path, "cause", cause, "not_kept", err)
	} else {
		log.Warn(loss, "file", path, "cause", cause, "kept_as", aside)
	}
	return document, cause
}

// IsSetAside reports whether a name in a directory is one that Recover gives to the file at path.
func IsSetAside(name, path string) bool {
	return strings.HasPrefix(name, filepath.Base(path)+damagedMark) || strings.HasPrefix(name, filepath.Base(path)+newerMark)
}

// setAside renames a file to the first free name with that mark, which it returns.
func setAside(path, mark string) (string, error) {
	for n := 1; ; n++ {
		aside := fmt.Sprint(path, mark, n)
		if _, err := os.Lstat(aside); err != nil {
			return aside, os.Rename(path, aside)
		}
	}
}
