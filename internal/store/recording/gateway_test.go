package recording_test

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
)

// These tests are of what a gateway goes through: power cuts, boots without a real-time clock, and rollbacks.

// boot records a run that starts at some time, and returns the file that it ends in.
func boot(t *testing.T, dir string, size int64, at time.Time, cycles int) string {
	l := newLine(t, "sludge", recording.Overlay{}, dir, size)
	l.now = at
	l.run(cycles)
	check(t, l.Close())
	files := open(t, dir).Files
	return files[len(files)-1]
}

func countRows(t *testing.T, r *recording.Recording) (rows int) {
	t.Helper()
	check(t, r.Walk(func(*recording.Entry) error { rows++; return nil }))
	return rows
}

// A file system may leave the file short, or at its full length with zeros for what did not reach the disk.
func TestAPowerCutAtAnyByteLosesOnlyTheUnfinishedBlock(t *testing.T) {
	const before, blocks, blockRows = 1, 3, 2
	dir := t.TempDir()
	boot(t, dir, large, noon, before)
	l := newLine(t, "sludge", recording.Overlay{}, dir, large)
	var ends []int64 // of the blocks, as the disk saw them
	for range blocks {
		l.run(blockRows - 1)
		l.now = l.now.Add(time.Minute) // which ends the block
		l.run(1)
		files, err := recording.List(dir)
		check(t, err)
		ends = append(ends, files[1].Size)
	}
	check(t, l.Close())
	r := open(t, dir)
	whole, err := os.ReadFile(r.Files[1])
	check(t, err)
	step := int64(1)
	if testing.Short() {
		step = 37
	}
	for cut := ends[blocks-1]; cut >= 0; cut -= step {
		finished, _ := slices.BinarySearch(ends, cut+1)
		check(t, os.Truncate(r.Files[1], cut))
		if rows := countRows(t, r); rows != before+finished*blockRows {
			t.Fatalf("cut at byte %d of blocks that end at %v: %d rows", cut, ends, rows)
		}
		// Zeros that the file had there anyway are no loss.
		intact := int64(len(whole) - len(bytes.TrimLeft(whole[cut:], "\x00")))
		finished, _ = slices.BinarySearch(ends, intact+1)
		check(t, os.Truncate(r.Files[1], int64(len(whole))))
		if rows := countRows(t, r); rows != before+finished*blockRows {
			t.Fatalf("zeros from byte %d of blocks that end at %v: %d rows", cut, ends, rows)
		}
	}
	boot(t, dir, large, noon, 5)
	if rows := countRows(t, open(t, dir)); rows != before+5 {
		t.Errorf("%d rows after the next boot", rows)
	}
}

func TestTheDraftThatAPowerCutLeftIsRemoved(t *testing.T) {
	dir := t.TempDir()
	draft := filepath.Join(dir, "000001-20260301T110000Z.rec.new")
	check(t, os.WriteFile(draft, []byte("stoker rec"), 0o644))
	boot(t, dir, large, noon, 1)
	if _, err := os.Stat(draft); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the draft is still there (%v)", err)
	}
}

func TestRunsKeepTheirOrderAndTheirGapWhenTheClockGoesBackAtBoot(t *testing.T) {
	dir, boots := t.TempDir(), []time.Time{noon, noon.Add(30 * time.Second), time.Unix(0, 0).UTC()}
	for _, at := range boots {
		boot(t, dir, large, at, 100)
	}
	var starts []time.Time
	check(t, open(t, dir).Walk(func(e *recording.Entry) error {
		if e.NewRun {
			starts = append(starts, e.Time)
		}
		return nil
	}))
	l := line{t: t, site: builtin(t, "sludge")}
	if s := l.replay(dir); !slices.Equal(starts, boots) || s.Cycles != 300 || !s.Identical {
		t.Errorf("runs from %v: %+v", starts, s)
	}
	var text bytes.Buffer
	check(t, open(t, dir).Export(&text, recording.Selection{Columns: []string{"o2"}}))
	table, err := plantdata.Read(&text, plantdata.Options{Bridge: true})
	check(t, err)
	good, err := table.Good()
	check(t, err)
	if len(good.Rows) != 300 || !slices.Equal(good.Breaks, []int{100, 200}) {
		t.Errorf("%d rows with breaks at %v: an outage was interpolated", len(good.Rows), good.Breaks)
	}
}

func TestAfterARollbackALaterFormatIsSkippedAndKept(t *testing.T) {
	const size = 128 << 10
	dir := t.TempDir()
	later := filepath.Join(dir, "000001-20260301T110000Z.rec")
	content := append([]byte("stoker recording 2\n"), bytes.Repeat([]byte{7}, size)...)
	check(t, os.WriteFile(later, content, 0o644))
	const refusal = "version 2, from a newer stoker"
	if _, err := recording.ReadTable(dir, plantdata.Options{}); err == nil || !strings.Contains(err.Error(), refusal) {
		t.Errorf("with nothing else to read: %v", err)
	}

	boot(t, dir, size, noon, 2000)
	if kept, err := os.ReadFile(later); !bytes.Equal(kept, content) {
		t.Fatalf("the later file is destroyed (%v)", err)
	}
	if own := sizeOf(t, dir) - int64(len(content)); own > size || own < size/2 {
		t.Errorf("this stoker's files take %d bytes of %d", own, size)
	}
	table, err := recording.ReadTable(dir, plantdata.Options{})
	check(t, err)
	if table.Rows() < 200 || table.Rows() == 2000 || !strings.Contains(strings.Join(table.Notes, "\n"), refusal) {
		t.Errorf("%d rows, with the notes %q", table.Rows(), table.Notes)
	}
}
