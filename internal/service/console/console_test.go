package console

import (
	"fmt"
	"log/slog"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
)

var styles = regexp.MustCompile("\x1b\\[[0-9;]*m")

// example is a view with a controlled value, an estimate, an actuator, a bad
// sensor, and more sensors than a small terminal has rows.
func example() *View {
	var columns []cycle.Column
	r := cycle.Record{Cycle: 3725, Mode: loops.Auto, Strategy: "lqr", Reason: "asked\x1b[2J"}
	add := func(kind cycle.Kind, signal, unit string, value float64, quality hal.Quality) {
		r.Values, r.Quality = append(r.Values, value), append(r.Quality, quality)
		columns = append(columns, cycle.Column{Name: signal, Signal: signal, Unit: unit, Kind: kind})
	}
	add(cycle.Sensor, "steam", "t/h", 99.24, hal.Good)
	add(cycle.Setpoint, "steam", "t/h", 100, hal.Good)
	add(cycle.Estimate, "lhv", "MJ/kg", 10.5, hal.Good)
	add(cycle.Uncertainty, "lhv", "MJ/kg", 0.4, hal.Good)
	add(cycle.Position, "feed", "t/h", 30, hal.Good)
	add(cycle.Command, "feed", "t/h", 31, hal.Good)
	add(cycle.Sensor, "o2", "%", math.NaN(), hal.Stale)
	for i := range 20 {
		add(cycle.Sensor, fmt.Sprint("probe_", i), "°C", 900, hal.Good)
	}
	v := NewView("line1", columns, time.Second)
	v.Add(&r)
	return v
}

func TestViewShows(t *testing.T) {
	text := styles.ReplaceAllString(strings.Join(example().Lines(79, 24, Health{Panel: "http://127.0.0.1:8080"}), "\n"), "")
	words := strings.Join(strings.Fields(text), " ")
	for _, want := range []string{
		"plant time 1:02:05", "AUTO (lqr) asked", "steam 99.2 100.0 t/h", "lhv 10.50 ± 0.40 MJ/kg",
		"feed 30.0 31.0 t/h", "o2 - %", "1 bad: o2 stale", "more in a taller window", "no broker", "Ctrl-C", "Panel http://127.0.0.1:8080",
	} {
		if !strings.Contains(words, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if strings.Contains(text, "\x1b") {
		t.Error("a record's text brought an escape sequence")
	}
}

func TestViewFitsAnyTerminal(t *testing.T) {
	v := example()
	for width := 0; width < 100; width += 7 {
		for height := 1; height < 50; height += 3 {
			lines := v.Lines(width, height, Health{Warning: strings.Repeat("long ", 50)})
			if len(lines) > height {
				t.Fatalf("%d lines in %d rows", len(lines), height)
			}
			for _, l := range lines {
				if utf8.RuneCountInString(styles.ReplaceAllString(l, "")) > width {
					t.Fatalf("%q is wider than %d", l, width)
				}
			}
		}
	}
}

func TestTrendDrawsMeansAndGaps(t *testing.T) {
	tr := newTrend(30 * time.Second)
	for _, value := range []float64{0, 0, 3, 5, math.NaN(), math.NaN(), 8, math.NaN()} {
		tr.add(value)
	}
	if got, want := strings.TrimSpace(tr.String()), "▁▅ █ 0.00 to 8.00"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestHeldLogKeepsTheLastLines(t *testing.T) {
	var held HeldLog
	log := slog.New(slog.NewTextHandler(&held, nil))
	for n := range 500 {
		log.Warn("late", "n", n)
	}
	if got := held.Warning(); got != "late n=499" {
		t.Errorf("warning %q", got)
	}
	log.Info("recovered")
	if held.Warning() != "" {
		t.Errorf("warning %q after the recovery", held.Warning())
	}
	var out strings.Builder
	held.Release(&out)
	log.Info("stopped")
	if got := out.String(); strings.Count(got, "\n") != heldLines+1 || !strings.HasSuffix(got, "stopped\n") {
		t.Errorf("released:\n%s", got)
	}
}

func TestAPlantsLongNamesKeepTheirValuesAndUnits(t *testing.T) {
	const tag = "1HLA10 CF001 Primärluft Zone 1"
	long := strings.Repeat("x", 60) + "-end"
	v := NewView("line1", []cycle.Column{
		{Signal: tag, Kind: cycle.Position}, {Signal: tag, Unit: "Nm³/h", Kind: cycle.Command}, {Signal: long, Unit: "°F"}, {Signal: "excess_air", Unit: "%", Kind: cycle.Soft},
	}, time.Second)
	v.Add(&cycle.Record{Cycle: 1, Values: []float64{7200, 7300, 1850, 61}, Quality: slices.Repeat([]hal.Quality{hal.Good}, 4)})
	for width, name := range map[int]string{79: "x…" + long[38:], 160: long} {
		text := strings.Join(strings.Fields(strings.Join(v.Lines(width, 30, Health{}), "\n")), " ")
		for _, want := range []string{tag + " 7200 7300 Nm³/h", name + " 1850 °F", "excess_air 61.0 %"} {
			if !strings.Contains(text, want) {
				t.Errorf("no %q at a width of %d in %s", want, width, text)
			}
		}
	}
}

func TestSensorsStayInViewBesideManyActuators(t *testing.T) {
	columns := []cycle.Column{{Signal: "furnace_temp", Unit: "°C", Kind: cycle.Sensor}}
	for i := range 30 {
		columns = append(columns, cycle.Column{Signal: fmt.Sprint("air_", i), Kind: cycle.Command})
	}
	v := NewView("line1", columns, time.Second)
	v.Add(&cycle.Record{Cycle: 1, Values: slices.Repeat([]float64{950}, len(columns)), Quality: slices.Repeat([]hal.Quality{hal.Good}, len(columns))})
	for height := 16; height < 50; height++ {
		text := strings.Join(v.Lines(79, height, Health{}), "\n")
		if !strings.Contains(strings.Join(strings.Fields(text), " "), "furnace_temp 950 °C") {
			t.Errorf("no temperature in %d rows:\n%s", height, text)
		}
	}
}

func TestViewShowsStationsAndWhatBinds(t *testing.T) {
	columns := []cycle.Column{{Signal: "ram", Unit: "%", Kind: cycle.Command}, {Signal: "zone", Unit: "kNm³/h", Kind: cycle.Command}, {Signal: "oil", Kind: cycle.Command}}
	r := cycle.Record{
		Cycle: 1, Mode: loops.Fallback, Strategy: "lqr", Reason: "asked", Limit: "o2 low",
		Values: []float64{40, 7, 0}, Quality: make([]hal.Quality, 3), Stations: []cycle.Station{{Manual: true}, {Bias: -1}, {}},
	}
	expect := func(wanted ...string) {
		t.Helper()
		v := NewView("line1", columns, time.Second)
		v.Add(&r)
		text := strings.Join(strings.Fields(styles.ReplaceAllString(strings.Join(v.Lines(79, 24, Health{}), "\n"), "")), " ")
		for _, want := range wanted {
			if !strings.Contains(text, want) {
				t.Errorf("no %q in %s", want, text)
			}
		}
	}
	expect("FALLBACK (lqr) asked; at the limit: o2 low", "1 in manual 1 biased", "ram MAN - 40.0 %", "zone BIAS - 7.00 kNm³/h", "oil - 0.000")
	r.Mode, r.Override = loops.Auto, "the feed is blocked"
	expect("AUTO (lqr) the feed is blocked")
}
