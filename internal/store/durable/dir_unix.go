//go:build unix

package durable

import (
	"errors"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// lockDir locks the directory itself, which works on a read-only disk too.
func lockDir(dir string) (io.Closer, error) {
	file, err := os.OpenFile(dir, os.O_RDONLY|unix.O_DIRECTORY, 0)
	if err != nil {
		return nil, err
	}
	// A file system without locks is still worth writing to.
	if errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		file.Close()
		return nil, ErrLocked
	}
	return file, nil
}

func syncDir(dir string) error {
	file, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
