package state

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// A pipe that nobody reads stands in for the disk: opening it blocks.
func TestStalledDiskHoldsUpNeitherCycleNorClose(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	pipe := filepath.Join(dir, latchFile+".new")
	must(t, syscall.Mkfifo(pipe, 0o644))
	l := start(t, dir, quiet)
	eventually(t, "a write", func() bool { return l.saver.busySince.Load() != nil })
	for range 100 {
		l.step()
	}
	l.saver.busySince.Store(new(time.Now().Add(-2 * stallLimit)))
	if !l.Failing() {
		t.Error("a long stall is not Failing")
	}
	if l.Close() == nil {
		t.Error("Close claims to have saved")
	}

	reader, err := os.Open(pipe)
	must(t, err)
	defer reader.Close()
	_, err = io.ReadAll(reader)
	must(t, err)
	must(t, <-l.done)
}
