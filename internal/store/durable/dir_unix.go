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

// GiveToOwnerOf lets a service use what root has made in its directory. For other users it does nothing.
func GiveToOwnerOf(dir string, paths ...string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	var owner unix.Stat_t
	err := unix.Stat(dir, &owner)
	for _, path := range paths {
		if err == nil && owner.Uid != 0 {
			err = os.Lchown(path, int(owner.Uid), int(owner.Gid))
		}
	}
	return err
}
