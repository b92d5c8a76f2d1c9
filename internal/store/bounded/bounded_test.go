//go:build unix

package bounded

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestReadFile(t *testing.T) {
	file := func(size int) func(*testing.T, string) error {
		return func(_ *testing.T, path string) error { return os.WriteFile(path, make([]byte, size), 0o600) }
	}
	pipe := func(size int, ends bool) func(*testing.T, string) error {
		return func(t *testing.T, path string) error {
			defer func() {
				go func() {
					writer, _ := os.OpenFile(path, os.O_WRONLY, 0)
					defer writer.Close()
					writer.Write(make([]byte, size))
					if !ends {
						<-t.Context().Done()
					}
				}()
			}()
			return syscall.Mkfifo(path, 0o600)
		}
	}
	for name, c := range map[string]struct {
		make    func(t *testing.T, path string) error
		refusal string
	}{
		"a file at the limit":     {file(1024), ""},
		"a file over it":          {file(1025), "larger than the limit of 1 KiB"},
		"a pipe at the limit":     {pipe(1024, true), ""},
		"a pipe over it":          {pipe(1025, false), "larger than the limit of 1 KiB"},
		"a pipe that stalls":      {pipe(10, false), "the pipe has not ended after 3s"},
		"a pipe without a writer": {func(_ *testing.T, path string) error { return syscall.Mkfifo(path, 0o600) }, "nothing has written to for 3s"},
		"a device":                {func(_ *testing.T, path string) error { return os.Symlink("/dev/zero", path) }, "is a device"},
		"a directory":             {func(_ *testing.T, path string) error { return os.Mkdir(path, 0o700) }, "is a directory"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "input")
			if err := c.make(t, path); err != nil {
				t.Fatal(err)
			}
			data, err := ReadFile(path, KiB)
			if c.refusal == "" && (err != nil || len(data) != 1024) {
				t.Errorf("read %d bytes, %v", len(data), err)
			}
			if c.refusal != "" && (err == nil || !strings.Contains(err.Error(), c.refusal) || !strings.Contains(err.Error(), path)) {
				t.Errorf("got %v, want the path and %q", err, c.refusal)
			}
		})
	}
}

func TestMissingFile(t *testing.T) {
	if _, err := ReadFile(filepath.Join(t.TempDir(), "none"), KiB); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}
