package compare

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/internal/site"
	"stoker/internal/testenv/turns"
)

func sludgeTurns(t *testing.T, hours float64, period time.Duration) turns.Line {
	s, err := site.Builtin("sludge")
	if err != nil {
		t.Fatal(err)
	}
	return turns.Line{Site: s, Hours: hours, Period: period}
}

func compareRecorded(t *testing.T, runs ...turns.Line) (*Result, error) {
	dir := t.TempDir()
	for _, l := range runs {
		l.Record(t, dir)
	}
	return NewCycles(runs[0].Site.Control.Furnace).Recording(dir, nil)
}

func expectKnownFigures(t *testing.T, r *Result, err error, plantHours, stokerHours float64) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	spread, mean := r.Figures[0], r.Figures[1]
	if math.Abs(spread.Plant-1) > 0.005 || math.Abs(spread.Stoker-0.5) > 0.005 || spread.Verdict != Better || mean.Verdict != Unclear {
		t.Errorf("%+v\n%+v", spread, mean)
	}
	if math.Abs(r.Plant.Hours-plantHours) > 0.01 || math.Abs(r.Stoker.Hours-stokerHours) > 0.01 || !r.Simulated {
		t.Errorf("%+v", r)
	}
}

func TestSafeAndTheTestSignalCountForNobody(t *testing.T) {
	l := sludgeTurns(t, 64, 5*time.Second)
	l.Testing, l.Safe = [2]float64{0, 8}, [2]float64{20, 24}
	r, err := compareRecorded(t, l)
	expectKnownFigures(t, r, err, 4*7.5, 3.5+2*7.5)
	for _, want := range []string{"240 minutes in safe are left out, after 1 trip", "480 minutes with the test signal"} {
		if !strings.Contains(strings.Join(r.Notes, "\n"), want) {
			t.Errorf("no %q in %q", want, r.Notes)
		}
	}

	l.Hours, l.Testing, l.Safe = 8, [2]float64{}, [2]float64{4, 8}
	_, err = compareRecorded(t, l)
	if short, ok := errors.AsType[*TooShort](err); !ok || short.Stoker.Hours != 3.5 || short.Plant.Hours != 0 || !strings.Contains(err.Error(), "in safe") {
		t.Errorf("with nothing but a trip for the plant's side: %v", err)
	}
}

// The second run starts at the time of the first, as after a clock was set back.
func TestRunsOfOtherPeriodsAndClocksAreComparedTogether(t *testing.T) {
	r, err := compareRecorded(t, sludgeTurns(t, 16, 2*time.Second), sludgeTurns(t, 16, 10*time.Second))
	expectKnownFigures(t, r, err, 15, 15)
	if !slices.IsSortedFunc(r.Batches(), func(a, b Batch) int { return int(a.From - b.From) }) {
		t.Errorf("%+v", r.Batches())
	}
}

func TestAMonthUnderOneSideIsCutEvenlyInLittleMemory(t *testing.T) {
	heap := func() int {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int(m.HeapAlloc)
	}
	const rows = 30 * 24 * 360
	tally, before := newTally(grate(t), 10), heap()
	values := slices.Repeat([]float64{math.NaN()}, len(tally.names))
	for k := range rows + 180 {
		values[0] = 50 + 50*float64(k-180)/rows // steam
		tally.add(row{at: 10 * float64(k), on: 1, values: values})
	}
	if held := heap() - before; held > 2<<20 {
		t.Errorf("%d bytes are held", held)
	}
	batches := tally.open.batches(tally.measures, 10)
	if len(batches) != 240 || sumUp(batches, stoker, 10).Hours != 720 {
		t.Fatalf("%d batches: %+v", len(batches), sumUp(batches, stoker, 10))
	}
	for _, b := range batches {
		// A ramp's mean is its middle, and its standard deviation its height over √12.
		height := 50 * float64(b.rows) / rows
		middle := 50 + 50*(b.from/10-180)/rows + height/2
		if math.Abs(float64(b.rows)-1080) > 64 || math.Abs(b.figures[2]-middle) > 1e-3 || math.Abs(b.figures[0]-height/math.Sqrt(12)) > 1e-4 {
			t.Fatalf("%+v: want a mean of %g", b, middle)
		}
	}
}

func TestARunInOtherUnitsIsLeftOut(t *testing.T) {
	earlier := sludgeTurns(t, 16, 10*time.Second)
	f := earlier.Site.Control.Furnace
	f.Sensors[f.Sensor("o2")].Unit = "‰"
	r, err := compareRecorded(t, sludgeTurns(t, 16, 10*time.Second), earlier, sludgeTurns(t, 16, 10*time.Second))
	expectKnownFigures(t, r, err, 15, 15)
	if !strings.Contains(strings.Join(r.Notes, "\n"), "in other units than the site's is left out: 1 run") {
		t.Errorf("%q", r.Notes)
	}
}
