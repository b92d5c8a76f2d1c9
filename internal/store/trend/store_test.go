package trend_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/internal/store/trend"
	"stoker/internal/study/bench/past"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// saw rises from 0 to 59 in each minute.
func saw(at time.Time) float64 { return float64(at.Unix() % 60) }

// record runs a grate whose steam follows a function, over pairs of times. Its files are of half an hour.
func record(t *testing.T, dir string, steam func(time.Time) float64, times ...time.Time) *past.Line {
	s := must(site.Builtin("grate"))
	s.Recording.Size = 4 << 20
	l := must(past.Open(s, dir))
	l.Change = func(at time.Time, values []float64) { values[0] = steam(at) }
	for pair := range slices.Chunk(times, 2) {
		check(t, l.Record(pair[0], pair[1]))
	}
	check(t, l.Close())
	return l
}

// writer stands for the recorder of a later run.
type writer struct {
	id       string
	stranger bool // the directory is another stoker's
}

func (w writer) RunID() string { return w.id }
func (w writer) Claimed() bool { return !w.stranger }
func (writer) Reserve(int64)   {}

type reader struct {
	*trend.Store
	t      *testing.T
	keeper *trend.Keeper
}

func open(t *testing.T, dir string, columns []cycle.Column, w writer) reader {
	store := trend.New(columns, 1, recording.Settings{Dir: dir, Size: 1 << 30})
	r := reader{store, t, store.Keeper(w)}
	r.keep()
	return r
}

func (r reader) keep() {
	for must(r.keeper.Step(r.t.Context())) {
	}
}

func (r reader) steam(from, to time.Time, step time.Duration) (*trend.Trend, []trend.Point) {
	found := must(r.Read(r.t.Context(), trend.Query{Signals: []string{"steam"}, From: from.UnixMilli(), To: to.UnixMilli(), Step: step.Milliseconds()}))
	return found, slices.Collect(found.Points(0))
}

// sawMinutes counts the points that are a whole minute of saw.
func sawMinutes(points []trend.Point) (n int) {
	for _, p := range points {
		if p.Least == 0 && p.Greatest == 59 && math.Abs(p.Mean-29.5) < 0.001 && !p.Partial {
			n++
		}
	}
	return n
}

func after(d string) time.Time { return noon.Add(must(time.ParseDuration(d))) }

func TestEverySpanKeepsASpikeAndShowsAGap(t *testing.T) {
	dir := t.TempDir()
	l := record(t, dir, func(at time.Time) float64 {
		switch {
		case at.Equal(after("10m7s")):
			return 500
		case at.Equal(after("10m9s")):
			return -3
		case !at.Before(after("20m")) && at.Before(after("22m30s")):
			return math.NaN()
		}
		return saw(at)
	}, noon, after("70m"))
	record(t, dir, saw, after("75m"), after("2h"))
	record(t, dir, saw, after("5h"), after("5h10m"))
	r := open(t, dir, l.Columns, writer{})

	_, seconds := r.steam(after("10m5s"), after("10m10s"), time.Second)
	for i, want := range []float64{5, 6, 500, 8, -3} {
		if p := seconds[i]; p != (trend.Point{Time: after("10m5s").UnixMilli() + int64(1000*i), Least: want, Mean: want, Greatest: want}) {
			t.Errorf("second %d is %+v", i, p)
		}
	}

	_, minutes := r.steam(noon, after("6h"), time.Minute)
	var missing []time.Duration
	for _, p := range minutes {
		if p.Missing {
			missing = append(missing, time.UnixMilli(p.Time).Sub(noon)/time.Minute)
		}
	}
	if spike := minutes[10]; spike.Greatest != 500 || spike.Least != -3 || math.Abs(spike.Mean-(1770-7-9+500-3)/60.0) > 0.01 {
		t.Errorf("the minute of the spike is %+v", spike)
	}
	if half := minutes[22]; !half.Partial || half.Least != 30 || math.Abs(half.Mean-44.5) > 0.001 {
		t.Errorf("the minute that was half bad is %+v", half)
	}
	if !slices.Equal(missing, []time.Duration{20, 21, 70, 120}) || sawMinutes(minutes) != 125-4 {
		t.Errorf("gaps start at minutes %d, and %d minutes are whole", missing, sawMinutes(minutes))
	}

	month, hours := r.steam(after("-710h"), after("10h"), 0)
	if month.Step != 3600e3 || month.Oldest != noon.UnixMilli() || len(hours) != 4 {
		t.Fatalf("a month has step %d, data since %d, and %+v", month.Step, month.Oldest, hours)
	}
	if hours[0].Greatest != 500 || hours[0].Least != -3 || !hours[0].Partial || !hours[1].Partial || !hours[2].Missing || sawMinutes(hours) != 1 {
		t.Errorf("a month has %+v", hours)
	}
}

func TestARecordingOfTheFirstRelease(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"1-a.rec", "2-b.rec"} { // the first gets a summary
		check(t, os.WriteFile(filepath.Join(dir, name), must(os.ReadFile("../recording/testdata/v1.rec")), 0o644))
	}
	open(t, dir, nil, writer{})
	check(t, os.Remove(filepath.Join(dir, "1-a.rec")))
	check(t, os.Remove(filepath.Join(dir, "2-b.rec")))
	expectTheFirstRelease(t, dir)
}

// The sample summarises the first release's recording. Never edit it: every later release must read it.
func TestAStoredSummaryOpensWithoutItsRows(t *testing.T) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("testdata/v1")))
	expectTheFirstRelease(t, dir)
}

// The expected values are from the export that the released stoker made of its own recording.
func expectTheFirstRelease(t *testing.T, dir string) {
	r := open(t, dir, []cycle.Column{{Name: "o2", Unit: "%"}}, writer{})
	for _, step := range []time.Duration{time.Minute, 15 * time.Minute} {
		want := map[int64][]float64{}
		var at time.Time
		for _, row := range strings.Split(strings.TrimSpace(string(must(os.ReadFile("../recording/testdata/v1.csv")))), "\n")[1:] {
			cells := strings.Split(row, ",")
			at = must(time.Parse(time.RFC3339, cells[0]))
			if cells[2] != "" {
				start := at.Truncate(step).UnixMilli()
				want[start] = append(want[start], must(strconv.ParseFloat(cells[2], 32)))
			}
		}
		q := trend.Query{Signals: []string{"o2"}, From: at.Add(-4 * time.Hour).UnixMilli(), To: at.Add(time.Hour).UnixMilli(), Step: step.Milliseconds()}
		points := slices.Collect(must(r.Read(t.Context(), q)).Points(0))
		for _, p := range points {
			values, mean := want[p.Time], 0.0
			for _, v := range values {
				mean += v / float64(len(values))
			}
			if p.Least != slices.Min(values) || p.Greatest != slices.Max(values) || math.Abs(p.Mean-mean) > 1e-4 {
				t.Errorf("%+v, for %v", p, values)
			}
		}
		if len(points) != len(want) {
			t.Errorf("%d points for %d steps of %v", len(points), len(want), step)
		}
	}
}

func TestANewerSummaryIsLeftAloneAndItsRowsAreShown(t *testing.T) {
	dir := t.TempDir()
	columns := record(t, dir, saw, noon, after("90m")).Columns
	open(t, dir, columns, writer{})
	const newer = "stoker summary 2\nwhatever comes"
	path := must(recording.ListSummaries(dir))[0].Path
	check(t, os.WriteFile(path, []byte(newer), 0o644))
	_, points := open(t, dir, columns, writer{}).steam(noon, after("4h"), time.Minute)
	if left := must(os.ReadFile(path)); string(left) != newer || sawMinutes(points) != 90 {
		t.Errorf("%d whole minutes, and the file starts %.20q", sawMinutes(points), left)
	}
}

func TestADiskThatTakesNoSummaryStillGivesTrends(t *testing.T) {
	dir := t.TempDir()
	store := trend.New(record(t, dir, saw, noon, after("90m")).Columns, 1, recording.Settings{Dir: dir, Size: 1 << 30})
	r, obstacle := reader{store, t, store.Keeper(writer{})}, recording.SummaryDir(dir)
	check(t, os.WriteFile(obstacle, nil, 0o644))
	_, err := r.keeper.Step(t.Context())
	if _, points := r.steam(noon, after("4h"), time.Minute); err == nil || sawMinutes(points) != 90 {
		t.Errorf("%d whole minutes, and the keeper says %v", sawMinutes(points), err)
	}
	check(t, os.Remove(obstacle))
	r.keep()
	if rows, summaries := must(recording.List(dir)), must(recording.ListSummaries(dir)); len(summaries) != len(rows)-1 {
		t.Errorf("once the disk is back, %d files have %d summaries", len(rows), len(summaries))
	}
}

func TestSummariesOutliveTheRowsWithinTheSize(t *testing.T) {
	dir, s := t.TempDir(), must(site.Builtin("grate"))
	s.Recording.Size = 2 << 20
	l := must(past.Open(s, dir))
	l.Change = func(at time.Time, values []float64) { values[0] = saw(at) }
	end := after("12h")
	for at := noon; at.Before(end); at = at.Add(5 * time.Minute) {
		check(t, l.Record(at, at.Add(5*time.Minute)))
		check(t, l.Summarise())
		if size := sizeOf(dir); size > s.Recording.Size {
			t.Fatalf("%d bytes at %v", size, at)
		}
	}
	check(t, l.Close())
	var rows time.Duration
	check(t, must(recording.Open(dir)).Walk(func(e *recording.Entry) error { rows = e.PlantTime; return nil }))
	r := open(t, dir, l.Columns, writer{})
	found, points := r.steam(noon, end, time.Minute)
	kept := end.Sub(time.UnixMilli(found.Oldest))
	if rows < time.Hour || kept < 3*rows/2 || kept > 10*time.Hour || sawMinutes(points) != int(kept/time.Minute) {
		t.Errorf("rows of %v, summaries of %v, and %d whole minutes", rows, kept, sawMinutes(points))
	}
	start := end.Add(-kept).Truncate(time.Minute).Add(time.Minute)
	if found, points := r.steam(start, start.Add(10*time.Minute), time.Second); found.Coarsest != 60e3 || len(points) < 10 || slices.ContainsFunc(points, func(p trend.Point) bool { return p.Missing }) {
		t.Errorf("where the rows are gone, a short trend has points of %d ms: %+v", found.Coarsest, points)
	}
}

func sizeOf(dir string) (size int64) {
	summaries, _ := recording.ListSummaries(dir) // there need be none
	for _, f := range append(must(recording.List(dir)), summaries...) {
		size += f.Size
	}
	return size
}

// As does stoker step, or a run without its panel.
func TestARunThatMakesNoSummariesAllowsForThem(t *testing.T) {
	dir := t.TempDir()
	open(t, dir, record(t, dir, saw, noon, after("4h")).Columns, writer{})
	summaries := must(recording.ListSummaries(dir))
	for _, f := range must(recording.List(dir)) {
		check(t, os.Remove(f.Path))
	}
	s := must(site.Builtin("grate"))
	s.Recording.Size = 400 << 10
	l := must(past.Open(s, dir))
	check(t, errors.Join(l.Record(after("5h"), after("6h")), l.Close()))
	left, rows := must(recording.ListSummaries(dir)), must(recording.List(dir))
	if last := summaries[len(summaries)-1]; sizeOf(dir) > s.Recording.Size || len(rows) < 4 || !slices.Contains(left, last) || rows[0].Number <= last.Number {
		t.Errorf("%d bytes are left, in %v and %v", sizeOf(dir), left, rows)
	}
}

func TestDamageIsRepairedOrLeftOut(t *testing.T) {
	dir := t.TempDir()
	l := record(t, dir, saw, noon, after("2h"))
	r := open(t, dir, l.Columns, writer{})
	path := must(recording.ListSummaries(dir))[1].Path
	sound := must(os.ReadFile(path))
	flipped := func(at int) []byte { return slices.Concat(sound[:at], []byte{^sound[at]}, sound[at+1:]) }
	damages := [][]byte{flipped(40), flipped(len(sound) - 9), flipped(3)}
	for cut := 0; cut < len(sound); cut += 1 + cut {
		damages = append(damages, sound[:cut])
	}
	for i, damaged := range damages {
		check(t, os.WriteFile(path, damaged, 0o644))
		r = open(t, dir, l.Columns, writer{})
		if found, points := r.steam(noon, after("4h"), time.Minute); (sawMinutes(points) == 120) != (found.Pending == 0) || found.Damaged > 0 {
			t.Errorf("damage %d: %d whole minutes; %d files are pending, and %d damaged", i, sawMinutes(points), found.Pending, found.Damaged)
		}
		if r.keep(); !bytes.Equal(must(os.ReadFile(path)), sound) {
			t.Errorf("damage %d is not repaired", i)
		}
	}

	rows := must(recording.List(dir))
	check(t, os.RemoveAll(recording.SummaryDir(dir)))
	check(t, os.WriteFile(rows[0].Path, []byte("stoker recording 1\nnoise"), 0o644))
	content := must(os.ReadFile(rows[1].Path))
	check(t, os.WriteFile(rows[1].Path, slices.Concat(content[:200e3], make([]byte, 600e3), content[200e3:]), 0o644))
	r.keep()
	first, _ := rows[1].Begun()
	_, points := r.steam(noon, after("4h"), time.Minute)
	if lost := int(after("2h").Sub(first)/time.Minute) - sawMinutes(points); lost < 1 || lost > 2 {
		t.Errorf("one damaged block has cost %d minutes", lost)
	}
}

func TestWhatIsDeletedIsNotCalledDamaged(t *testing.T) {
	dir := t.TempDir()
	columns := record(t, dir, saw, noon, after("90m")).Columns
	open(t, dir, columns, writer{})
	summary := must(recording.ListSummaries(dir))[0]
	check(t, os.Remove(must(recording.List(dir))[0].Path))
	r := open(t, dir, columns, writer{})
	check(t, os.WriteFile(summary.Path, make([]byte, summary.Size), 0o644))
	if found, _ := r.steam(noon, after("4h"), time.Minute); found.Damaged != 1 || found.Pending != 0 {
		t.Errorf("with a summary wiped whose rows are gone, %d files are damaged and %d pending", found.Damaged, found.Pending)
	}
	check(t, os.RemoveAll(dir))
	if found, _ := r.steam(noon, after("4h"), time.Minute); found.Damaged != 0 {
		t.Errorf("%d files are damaged", found.Damaged)
	}
	r.keep()
	if found, points := r.steam(noon, after("4h"), time.Minute); found.Pending+len(points) != 0 {
		t.Errorf("%d files are pending, with %+v", found.Pending, points)
	}
}

func TestFilesWithoutSummaries(t *testing.T) {
	dir, s := t.TempDir(), must(site.Builtin("grate"))
	for hour := range 10 {
		l := must(past.Open(s, dir))
		l.Change = func(at time.Time, values []float64) { values[0] = saw(at) }
		start := noon.Add(time.Duration(hour) * time.Hour)
		check(t, errors.Join(l.Record(start, start.Add(time.Minute)), l.Close()))
	}
	columns := []cycle.Column{{Name: "steam", Unit: "t/h"}}
	r := open(t, dir, columns, writer{stranger: true})
	if _, err := os.Stat(recording.SummaryDir(dir)); err == nil {
		t.Error("it wrote into the directory of another stoker")
	}
	if _, points := r.steam(noon, after("1h"), time.Minute); sawMinutes(points) != 1 {
		t.Errorf("a short trend has %+v", points)
	}
	if found, points := r.steam(noon, after("12h"), time.Minute); found.Pending == 0 || found.Pending+sawMinutes(points) != 10 {
		t.Errorf("%d files are pending, and %d shown", found.Pending, sawMinutes(points))
	}
	if found, points := open(t, dir, columns, writer{}).steam(noon, after("12h"), time.Minute); found.Pending != 0 || sawMinutes(points) != 10 {
		t.Errorf("with summaries, %d files are pending, and %d shown", found.Pending, sawMinutes(points))
	}
}

func TestRestartsCostNoDetail(t *testing.T) {
	dir := t.TempDir()
	l := record(t, dir, saw, noon, after("1m"))
	for range 9 {
		record(t, dir, saw, after("2m"), after("2m1s"))
	}
	if _, points := open(t, dir, l.Columns, writer{}).steam(noon, after("5m"), time.Second); len(points) != 62 || points[41].Mean != 41 {
		t.Errorf("%+v", points)
	}
}

func TestASpareTrendLeavesNoTrace(t *testing.T) {
	dir := t.TempDir()
	r := open(t, dir, record(t, dir, saw, noon, after("5m")).Columns, writer{})
	spare, _ := r.steam(noon, after("5m"), time.Second)
	found := must(r.Read(t.Context(), trend.Query{Signals: []string{"steam"}, From: noon.UnixMilli(), To: after("5m").UnixMilli(), Step: 60e3, Spare: spare}))
	if points := slices.Collect(found.Points(0)); sawMinutes(points) != 5 {
		t.Errorf("%+v", points)
	}
}

func TestAChangedSite(t *testing.T) {
	dir := t.TempDir()
	record(t, dir, saw, noon, after("1h"))
	for _, step := range []time.Duration{10 * time.Second, time.Minute} {
		r := open(t, dir, []cycle.Column{{Name: "new"}, {Name: "o2", Unit: "ppm"}, {Name: "steam", Unit: "t/h"}}, writer{})
		found := must(r.Read(t.Context(), trend.Query{Signals: []string{"steam", "o2", "new"}, From: noon.UnixMilli(), To: after("1h").UnixMilli(), Step: step.Milliseconds()}))
		for i, missing := range []bool{false, true, true} {
			if points := slices.Collect(found.Points(i)); len(points) != int(time.Hour/step) || points[0].Missing != missing || found.OtherUnit[i] != (i == 1) {
				t.Errorf("%s starts with %+v; another unit: %v", found.Signals[i].Name, points[0], found.OtherUnit[i])
			}
		}
	}
}

func TestAClockThatSteps(t *testing.T) {
	dir, unset := t.TempDir(), time.Unix(60, 0)
	l := record(t, dir, saw, unset, unset.Add(5*time.Minute), noon, after("20m"), after("10m"), after("90m"))
	r := open(t, dir, l.Columns, writer{})
	if found, points := r.steam(after("-1h"), after("4h"), time.Minute); len(points) != 90 || sawMinutes(points) != 90 || found.Oldest != noon.UnixMilli() {
		t.Errorf("%d points, %d whole, and data since %v", len(points), sawMinutes(points), time.UnixMilli(found.Oldest))
	}
	if _, points := r.steam(unset.Add(-4*time.Hour), unset.Add(time.Hour), time.Minute); sawMinutes(points) != 5 {
		t.Errorf("1970 has %+v", points)
	}
}

func TestMemoryGoesOnWhereTheDiskEnds(t *testing.T) {
	dir := t.TempDir()
	l := record(t, dir, saw, noon, after("50m30s"))
	var run string
	check(t, must(recording.Open(dir)).Walk(func(e *recording.Entry) error { run = e.Run.ID; return nil }))
	r := open(t, dir, l.Columns, writer{id: run})
	next := cycle.NewRecord(len(l.Columns), 0, 0)
	for next.Time = noon; next.Time.Before(after("52m")); next.Time = next.Time.Add(time.Second) {
		next.Cycle, next.Values[0] = next.Cycle+1, saw(next.Time)
		r.Add(&next)
	}
	if _, points := r.steam(after("-4h"), after("1h"), time.Minute); sawMinutes(points) != 52 { // a cycle counted twice would move a mean
		t.Errorf("%d whole minutes in %+v", sawMinutes(points), points)
	}
	found, points := r.steam(after("37m"), after("52m"), time.Second)
	if len(points) != 900 || found.Coarsest != 1000 || slices.ContainsFunc(points, func(p trend.Point) bool { return p.Mean != saw(time.UnixMilli(p.Time)) }) {
		t.Errorf("%d points of %d ms", len(points), found.Coarsest)
	}

	// The end of a live trend needs no disk, and a trend that gets none says so.
	over, cancel := context.WithCancel(t.Context())
	cancel()
	for from, late := range map[string]bool{"51m": false, "-1m": true} {
		found := must(r.Read(over, trend.Query{Signals: []string{"steam"}, From: after(from).UnixMilli(), To: after("52m").UnixMilli(), Step: 60e3}))
		if points := slices.Collect(found.Points(0)); found.Late != late || sawMinutes(points[len(points)-1:]) != 1 {
			t.Errorf("from %s: late %v, %+v", from, found.Late, points)
		}
	}
}

func TestWithoutARecording(t *testing.T) {
	for _, speed := range []time.Duration{1, 30, 300} {
		r := reader{Store: trend.New([]cycle.Column{{Name: "steam"}}, 1, recording.Settings{}), t: t}
		next, end := cycle.NewRecord(1, 0, 0), after("90m")
		for n := time.Duration(0); n < 90*60*speed; n++ {
			next.Time = noon.Add(n * time.Second / speed)
			next.Cycle, next.Values[0] = next.Cycle+1, saw(next.Time)
			r.Add(&next)
		}
		if _, points := r.steam(after("-1h"), end, time.Minute); sawMinutes(points) != 90 {
			t.Errorf("at speed %d, %d whole minutes", speed, sawMinutes(points))
		}
		if _, points := r.steam(after("89m"), end, time.Second); len(points) != 60 || points[41].Mean != 41 {
			t.Errorf("at speed %d, the last minute is %+v", speed, points)
		}
	}
}

func TestWrongQueries(t *testing.T) {
	store, steam := trend.New([]cycle.Column{{Name: "steam"}}, 1, recording.Settings{}), []string{"steam"}
	for want, q := range map[string]trend.Query{
		"1 to 48 signals, not 0":  {To: 1},
		"1 to 48 signals, not 49": {Signals: slices.Repeat(steam, 49), To: 1},
		`no signal "stem"`:        {Signals: []string{"stem"}, To: 1},
		"before to":               {Signals: steam, From: 5, To: 5},
		"since 1970":              {Signals: steam, From: math.MinInt64, To: math.MaxInt64},
		"step must":               {Signals: steam, To: 1, Step: -1},
		"998 days at most":        {Signals: steam, To: noon.UnixMilli()},
	} {
		if _, err := store.Read(t.Context(), q); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// The recorder neither removes such a file nor counts it, so no room would ever be made.
func TestRowsOfANewerStokerHoldUpNoSummary(t *testing.T) {
	const size = 4 << 20
	dir := t.TempDir()
	later := append([]byte("stoker recording 2\n"), make([]byte, size)...)
	check(t, os.WriteFile(filepath.Join(dir, "000001-20260301T110000Z.rec"), later, 0o644))
	store := trend.New(record(t, dir, saw, noon, after("90m")).Columns, 1, recording.Settings{Dir: dir, Size: size})
	reader{store, t, store.Keeper(writer{})}.keep()
	const without = 2 // the newer file, and the last
	summaries, _ := recording.ListSummaries(dir)
	if rows := must(recording.List(dir)); len(summaries) == 0 || len(summaries) != len(rows)-without {
		t.Errorf("%d files have %d summaries", len(rows), len(summaries))
	}
}
