package spool

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestFullDiskIsReportedAndLosesNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := open(t, dir, roomy)
	s.Offline()
	add(t, s, span(0, 1))
	eventually(t, "the first write", func() bool { return len(segments(dir)) == 1 })
	path := segments(dir)[0]
	must(t, os.Rename(path, path+".away"))
	must(t, os.Symlink("/dev/full", path))
	add(t, s, span(1, 5))
	eventually(t, "the failure", func() bool { return strings.Contains(s.Stats().Problem, "no space") })
	must(t, os.Rename(path+".away", path))
	eventually(t, "the recovery", func() bool { return !s.Failing() })
	expect(t, drain(t, s, 5), span(0, 5))
}

func TestMessagesFlowPastAStalledDisk(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	path := filepath.Join(dir, "0000000000000001.spool")
	must(t, syscall.Mkfifo(path, 0o600)) // opening it waits for a writer
	s := Open(dir, roomy)
	eventually(t, "the stall", s.Failing)
	add(t, s, span(0, 5))
	expect(t, drain(t, s, 5), span(0, 5))

	pipe, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	must(t, os.Remove(path))
	must(t, pipe.Close())
	eventually(t, "the recovery", func() bool { return !s.Failing() })
	must(t, s.Close())
}
