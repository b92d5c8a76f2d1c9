package compare

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/study/plantdata"
)

const rowsAnHour = 60

func grate(t *testing.T) *furnace.Furnace {
	s, err := site.Builtin("grate")
	if err != nil {
		t.Fatal(err)
	}
	return s.Control.Furnace
}

// tabulate makes a row for each minute, in which stoker drives every other turn. A row's values are in the order of the names.
func tabulate(hours, turn int, names string, values func(row int, on float64) []float64) (table *plantdata.Table, on []float64) {
	table = &plantdata.Table{Period: time.Minute}
	for name := range strings.FieldsSeq(names) {
		table.Columns = append(table.Columns, plantdata.Column{Name: name})
	}
	for row := range hours * rowsAnHour {
		on = append(on, float64(row/(turn*rowsAnHour)%2))
		for i, value := range values(row, on[row]) {
			table.Columns[i].Values = append(table.Columns[i].Values, value)
		}
	}
	return table, on
}

func mustCompare(t *testing.T, f *furnace.Furnace, table *plantdata.Table, on []float64) *Result {
	t.Helper()
	r, err := Compare(f, table, on, nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestFiguresAreThoseOfTheSignals(t *testing.T) {
	f := grate(t)
	span := f.Actuators[f.Actuator("feed")].Span()
	table, on := tabulate(48, 8, "steam steam_setpoint o2 co feed_position burner_position", func(row int, on float64) []float64 {
		setpoint, wave := 90+10*float64(row/rowsAnHour%2), math.Sin(2*math.Pi*float64(row)/15)
		if row%(8*rowsAnHour) < 30 {
			wave *= 10 // the hand-over counts for nobody
		}
		return []float64{setpoint + (4-2*on)*wave, setpoint, 8 + on + (1+on)*wave, 20 - 5*on, 20 + (2-on)*float64(row%2), 0}
	})
	table.Values("o2")[100] = -9999
	r := mustCompare(t, f, table, on)
	if want := (Side{Hours: 22.5, Periods: 3, Batches: 6}); r.Plant != want || r.Stoker != want || !r.Gain || !r.Loss {
		t.Errorf("%+v", r)
	}
	for _, want := range []Figure{
		{Name: "steam_spread", Plant: 4 / math.Sqrt2, Stoker: 2 / math.Sqrt2, Verdict: Better},
		{Name: "o2_spread", Plant: 1 / math.Sqrt2, Stoker: 2 / math.Sqrt2, Verdict: Worse},
		{Name: "steam_mean", Plant: 95.33, Stoker: 95.33, Verdict: Unclear},
		{Name: "o2_mean", Plant: 8, Stoker: 9, Verdict: Higher},
		{Name: "feed_mean", Plant: 21, Stoker: 20.5, Verdict: Worse},
		{Name: "co_mean", Plant: 20, Stoker: 15, Verdict: Better},
		{Name: "burner_mean", Verdict: Unclear},
		{Name: "travel", Plant: 120 / span, Stoker: 60 / span, Verdict: Better},
	} {
		got := r.Figures[slices.IndexFunc(r.Figures, func(f Figure) bool { return f.Name == want.Name })]
		if math.Abs(got.Plant-want.Plant) > 0.005*want.Plant || math.Abs(got.Stoker-want.Stoker) > 0.005*want.Stoker || got.Verdict != want.Verdict {
			t.Errorf("%s is %g against %g, %s; want %+v", got.Name, got.Stoker, got.Plant, got.Verdict, want)
		}
	}
}

// A waste whose level and liveliness both wander for hours would fool an interval that took the rows for independent.
func TestAGainIsClaimedWhereThereIsOneAndSeldomElse(t *testing.T) {
	const seeds = 100
	f := grate(t)
	for _, c := range []struct {
		turn        int
		spread      float64 // under stoker
		least, most int
	}{{8, 1, 0, 5}, {48, 1, 0, 10}, {8, 0.55, 80, seeds}} {
		claims := 0
		for seed := range uint64(seeds) {
			random := rand.New(rand.NewPCG(seed, 1))
			wander := func(value *float64, minutes float64) float64 {
				*value += math.Sqrt(2/minutes)*random.NormFloat64() - *value/minutes
				return *value
			}
			var lively, level, steam, o2 float64
			table, on := tabulate(96, c.turn, "steam o2 co", func(_ int, on float64) []float64 {
				size := math.Exp(0.25*wander(&lively, 180)) * (1 + on*(c.spread-1))
				return []float64{100 + 3*size*wander(&steam, 10), 8 + size*wander(&o2, 3), 20 + 3*wander(&level, 180)}
			})
			if mustCompare(t, f, table, on).Gain {
				claims++
			}
		}
		if t.Logf("turns of %d h, spread ×%g: a gain in %d of %d", c.turn, c.spread, claims, seeds); claims < c.least || claims > c.most {
			t.Errorf("want %d to %d", c.least, c.most)
		}
	}
}

func TestShortOrOneSidedDataClaimNothing(t *testing.T) {
	f := grate(t)
	values := func(row int, on float64) []float64 { return []float64{100 + (9-8*on)*float64(row%2)} }
	table, on := tabulate(8, 4, "steam", values)
	if r := mustCompare(t, f, table, on); r.Gain || r.Figures[0].Low != nil || !strings.Contains(r.Document().Text(), "no confidence intervals") {
		t.Error(r.Document().Text())
	}
	table, on = tabulate(8, 8, "steam", values)
	if _, err := Compare(f, table, on, nil); err == nil || !strings.Contains(err.Error(), "under stoker") {
		t.Error(err)
	}
}

func TestAnOutageAndAGapCountForNobody(t *testing.T) {
	table, on := tabulate(24, 12, "steam", func(row int, _ float64) []float64 {
		if row/rowsAnHour == 5 {
			return []float64{0}
		}
		return []float64{100}
	})
	copy(on[16*rowsAnHour:], slices.Repeat([]float64{math.NaN()}, 2*rowsAnHour))
	r := mustCompare(t, grate(t), table, on)
	if r.Plant.Hours != 10 || r.Stoker.Hours != 9 || r.Figures[1].Plant != 100 || !strings.Contains(r.Document().Text(), "58 minutes under the plant's") {
		t.Errorf("%+v", r)
	}
}

func TestNoIntervalReachesBelowMinusAHundredPercent(t *testing.T) {
	table, on := tabulate(24, 4, "steam co", func(row int, on float64) []float64 {
		return []float64{100, (1-on)*[]float64{5, 90, 10}[row/(8*rowsAnHour)] + 2}
	})
	r := mustCompare(t, grate(t), table, on)
	co := r.Figures[slices.IndexFunc(r.Figures, func(f Figure) bool { return f.Name == "co_mean" })]
	if *co.Low != -co.Plant || *co.High <= 0 || co.Verdict != Unclear || !strings.Contains(r.Document().Text(), "-100.0% to") {
		t.Error(r.Document().Text())
	}
}
