package durable

import (
	"io"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

func lockDir(dir string) (io.Closer, error) {
	file, err := os.OpenFile(filepath.Join(dir, "lock"), os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, err
	}
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	if windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, new(windows.Overlapped)) == windows.ERROR_LOCK_VIOLATION {
		file.Close()
		return nil, ErrLocked
	}
	return file, nil
}

// syncDir has nothing to do: Windows cannot sync a directory.
func syncDir(string) error { return nil }

// GiveToOwnerOf has nothing to do: no service runs on Windows.
func GiveToOwnerOf(string, ...string) error { return nil }
