// Package durable keeps small files through a power cut.
//
// A file is replaced whole: written beside its place, synced, and renamed over
// the old one, so a reader finds the old content or the new. Cheap flash
// breaks even that promise, so a document also carries a checksum, with the
// version of its format. A [Writer] keeps the wait for the disk away from a store's callers.
package durable

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// WriteFile replaces a file, and returns once the disk has it. A path may have
// only one writer at a time.
func WriteFile(path string, data []byte) error { return replace(path, data, 0o644) }

// WriteSecret is WriteFile for a file that only its owner may read.
func WriteSecret(path string, data []byte) error { return replace(path, data, 0o600) }

func replace(path string, data []byte, mode fs.FileMode) error {
	draft := path + ".new"
	err := writeSynced(draft, data, mode)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		os.Remove(draft) // or else the next write replaces it
		return err
	}
	return syncDir(filepath.Dir(path))
}

func writeSynced(path string, data []byte, mode fs.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// MakeDir makes a directory and its parents, and returns once the disk has them.
func MakeDir(dir string) error {
	dir = filepath.Clean(dir)
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || filepath.Dir(dir) == dir {
		return err
	}
	if err := MakeDir(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return syncDir(filepath.Dir(dir))
}
