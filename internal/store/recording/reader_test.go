package recording_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
)

func record(t *testing.T, cycles int, size int64) (*line, string) {
	dir := t.TempDir()
	l := newLine(t, "grate", recording.Overlay{}, dir, size)
	l.run(cycles)
	check(t, l.Close())
	return l, dir
}

func TestATornTailLosesOnlyItsBlock(t *testing.T) {
	l, dir := record(t, 4*61, large)
	path := open(t, dir).Files[0]
	for i, tear := range []func([]byte) []byte{
		func(data []byte) []byte { return append(data, make([]byte, 4096)...) },
		func(data []byte) []byte { return data[:len(data)-4096-1] },
		func(data []byte) []byte { return data[:bytes.LastIndex(data, []byte("\xf5rec"))-100] },
	} {
		rewrite(t, path, tear)
		if s := l.replay(dir); s.Cycles != uint64(61*(4-i)) || !s.Identical || !strings.Contains(strings.Join(s.Notes, ""), "torn") {
			t.Errorf("tear %d: %d cycles, identical %v, %q", i, s.Cycles, s.Identical, s.Notes)
		}
	}
	rewrite(t, path, func(data []byte) []byte { return data[:40] })
	if _, err := recording.ReadTable(dir, plantdata.Options{}); err == nil || !strings.Contains(err.Error(), "damaged header") {
		t.Errorf("half a header: %v", err)
	}
}

func TestDamageIsSteppedOverAndReplayResumesAtTheNextFile(t *testing.T) {
	l, dir := record(t, 1500, 1<<20)
	files := open(t, dir).Files
	rewrite(t, files[1], func(data []byte) []byte { data[len(data)/2] ^= 1; return data })
	s := l.replay(dir)
	if s.Lost != 61 || s.Cycles != 1500-61 || s.Identical || s.Different > 300 || len(events(s, "resumed")) != 1 {
		t.Errorf("one wrong bit: %+v", s)
	}
	check(t, os.Truncate(files[1], 0))
	if s := l.replay(dir); s.Lost < 300 || !s.Identical || !strings.Contains(s.Notes[0], filepath.Base(files[1])) {
		t.Errorf("an empty file: %+v", s)
	}
}

// The file is never to be made again: every later stoker must read it.
func TestVersionOneStaysReadable(t *testing.T) {
	want, err := os.ReadFile("testdata/v1.csv")
	check(t, err)
	var got strings.Builder
	check(t, open(t, "testdata/v1.rec").Export(&got, recording.Selection{Columns: []string{"o2", "furnace_temp", "feed_command"}}))
	if got.String() != strings.ReplaceAll(string(want), "\r", "") {
		t.Errorf("it reads as\n%s", &got)
	}
	l := line{t: t, site: builtin(t, "sludge")}
	if s := l.replay("testdata/v1.rec"); int(s.Cycles) != strings.Count(got.String(), "\n")-1 {
		t.Errorf("%d cycles replay", s.Cycles)
	}
}

func TestATableAndAnExportBreakAtFaultsAndRestarts(t *testing.T) {
	dir := t.TempDir()
	first := newLine(t, "grate", recording.Overlay{}, dir, large)
	first.run(100)
	first.broken = "steam"
	first.run(20)
	first.broken, first.in.Late = "", true // one cycle is missed
	first.now = first.now.Add(time.Second)
	first.run(80)
	check(t, first.Close())
	second := newLine(t, "grate", recording.Overlay{}, dir, large)
	second.now = first.now.Add(5 * time.Minute)
	second.run(50)
	check(t, second.Close())

	want := append(append([]float64{}, first.steam[:120]...), math.NaN())
	want = append(want, first.steam[120:]...)
	for range 300 {
		want = append(want, math.NaN())
	}
	want = append(want, second.steam...)

	options := plantdata.Options{Columns: []string{"steam", "probe_height_1"}}
	table, err := recording.ReadTable(dir, options)
	check(t, err)
	var text bytes.Buffer
	check(t, open(t, dir).Export(&text, recording.Selection{}))
	exported, err := plantdata.Read(&text, options)
	check(t, err)
	for name, table := range map[string]*plantdata.Table{"table": table, "export": exported} {
		if table.Rows() != len(want) || table.Period != time.Second || len(table.Columns) != 2 {
			t.Fatalf("%s: %d rows every %v, want %d", name, table.Rows(), table.Period, len(want))
		}
		for i, got := range table.Columns[0].Values {
			if math.IsNaN(got) != math.IsNaN(want[i]) || math.Abs(got-want[i]) > 1e-4 {
				t.Errorf("%s: row %d is %v, want %v", name, i, got, want[i])
			}
		}
	}
}

func FuzzWalk(f *testing.F) {
	sound, err := os.ReadFile("testdata/v1.rec")
	check(f, err)
	f.Add(sound)
	f.Add(sound[:len(sound)/2])
	f.Fuzz(func(t *testing.T, data []byte) {
		path := filepath.Join(t.TempDir(), "1-a.rec")
		check(t, os.WriteFile(path, data, 0o644))
		if table, err := recording.ReadTable(path, plantdata.Options{}); err == nil && table.Rows() == 0 {
			t.Error("neither rows nor an error")
		}
	})
}
