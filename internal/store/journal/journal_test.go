package journal

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

var (
	quiet = slog.New(slog.DiscardHandler)
	start = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func alarm(severity string, n int) Event {
	return Event{Kind: Raised, Severity: severity, Name: "low_o2", Tag: "QO2", Label: "QO2", Text: fmt.Sprint("QO2: O₂ is too low ", n), Reading: Reading{Value: new(1.5), Unit: "%"}}
}

// stepped is a journal that writes only when the test says.
func stepped(dir string, budget int64) *Journal { return newJournal(dir, budget, quiet) }

func between(t testing.TB, j *Journal, from, length time.Duration, limit int) ([]Event, bool) {
	t.Helper()
	events, more, err := j.Between(t.Context(), start.Add(from).UnixMilli(), start.Add(from+length).UnixMilli(), everything, limit)
	if err != nil || len(events) > limit || !slices.IsSortedFunc(events, byKey) {
		t.Fatalf("%d events for a limit of %d, sorted %v: %v", len(events), limit, slices.IsSortedFunc(events, byKey), err)
	}
	return events, more
}

const aDay, month = 24 * time.Hour, 31 * 24 * time.Hour

func TestAStoredDayOpens(t *testing.T) {
	got, _ := between(t, stepped("testdata/v1", diskBudget), 0, aDay, 10)
	want := []Event{
		{Key: 1772323200000000, Time: 1772323200000, Kind: Mode, Name: "shadow", Text: "Stoker started in shadow: Enable is off"},
		{1772323260500000, 1772323260500, Raised, "critical", "low_temp", "TNBK", "TNBK", "TNBK: Under the legal temperature", "shelved", Reading{new(849.5), "°C", "", "limit", new(850.0)}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestEventsOutliveARestartAndStayWhole(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "events")
	j, e := Open(dir, quiet), alarm("warning", 1)
	e.Note = "a\ttab and a\nline"
	j.Add(start.Add(-time.Millisecond), e)
	j.Add(start, e)
	j.Close()
	j = Open(dir, quiet)
	defer j.Close()
	got, more := between(t, j, -time.Millisecond, time.Millisecond, 10)
	e.Key, e.Time, e.Note = start.UnixMicro(), start.UnixMilli(), "a tab and a line"
	if len(got) != 2 || more || !reflect.DeepEqual(got[1], e) {
		t.Errorf("got %+v", got)
	}
}

func TestAPowerCutAtAnyByte(t *testing.T) {
	dir := t.TempDir()
	j := stepped(dir, diskBudget)
	for n := range 2 {
		j.Add(start, alarm("critical", n))
	}
	j.write()
	path := j.days[0].path(dir)
	whole := string(must(os.ReadFile(path)))
	for cut := range len(whole) {
		tail := strings.Repeat("\x00", cut%2*40000) // flash may leave blocks of zeros
		if err := os.WriteFile(path, []byte(whole[:cut]+tail), 0o600); err != nil {
			t.Fatal(err)
		}
		j = stepped(dir, diskBudget)
		j.Add(start.Add(time.Hour), alarm("notice", 9))
		j.write()
		got, _ := between(t, stepped(dir, diskBudget), 0, aDay, 10)
		want := strings.Count(whole[:cut], "\n") + 1
		if whole[cut] == '\n' && tail == "" {
			want++
		}
		if len(got) != want || got[want-1].Severity != "notice" {
			t.Fatalf("cut at %d: got %+v, want %d events", cut, got, want)
		}
	}
}

func TestAFailingDiskLosesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "events")
	if err := os.WriteFile(dir, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	j := stepped(dir, diskBudget)
	for n := range 3 {
		j.Add(start, alarm("warning", n))
		if j.write() == nil {
			t.Error("the failure does not show")
		}
	}
	if got, _ := between(t, j, 0, aDay, 10); len(got) != 3 {
		t.Errorf("%d events in memory", len(got))
	}
	os.Remove(dir)
	err := j.write()
	if got, _ := between(t, stepped(dir, diskBudget), 0, aDay, 10); len(got) != 3 || err != nil {
		t.Errorf("%d events on disk: %v", len(got), err)
	}
}

func TestAStalledReaderHoldsUpNoEventAndNoOtherReaderForGood(t *testing.T) {
	j := Open(t.TempDir(), quiet)
	defer j.Close()
	must(j.look(t.Context()))
	j.Add(start, alarm("warning", 1))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := j.Before(ctx, math.MaxInt64, everything, 1); err == nil {
		t.Error("a second reader was let in")
	}
}

func TestThinningIsEvenAndKeepsTheGravest(t *testing.T) {
	j := stepped(t.TempDir(), diskBudget)
	for hour := range 100 {
		j.Add(start.Add(time.Duration(hour)*time.Hour), Event{Kind: Command, Text: "Reset"})
	}
	for n := range 3000 { // a flood in the middle of hour 50
		severity := "warning"
		if n >= 1500 && n < 1503 {
			severity = "critical"
		}
		j.Add(start.Add(50*time.Hour+20*time.Minute+time.Duration(n)*100*time.Millisecond), alarm(severity, n))
	}
	j.write()
	events, more := between(t, j, 0, 100*time.Hour, 400)
	count := map[string]int{}
	for _, e := range events {
		count[e.Severity]++
	}
	if !more || count["critical"] != 3 || count[""] < 99 || len(events) != 400 {
		t.Errorf("kept %v, more %v", count, more)
	}
	events, _ = between(t, j, 50*time.Hour+20*time.Minute, 5*time.Minute, 100)
	for i := range events[1:] {
		if gap := events[i+1].Time - events[i].Time; gap > 12000 {
			t.Errorf("100 events of an even 300 s have a gap of %d ms", gap)
		}
	}
}

func TestPagesMissAndRepeatNothing(t *testing.T) {
	j := stepped(t.TempDir(), diskBudget)
	for n := range 300 { // seven share each instant, and the last are still in memory
		j.Add(start.Add(time.Duration(n/7)*5*time.Hour), alarm(Severities[n%2], n))
		if n == 280 {
			j.write()
		}
	}
	want := 299
	for key, more := int64(math.MaxInt64), true; more; {
		var page []Event
		var err error
		page, more, err = j.Before(t.Context(), key, func(e *Event) bool { return e.Severity == "warning" }, 10)
		if err != nil || len(page) != 10 {
			t.Fatalf("a page of %d: %v", len(page), err)
		}
		for _, e := range page {
			if e.Text != alarm("", want).Text {
				t.Fatalf("got %q, want number %d", e.Text, want)
			}
			want, key = want-2, e.Key
		}
	}
	if want != -1 {
		t.Errorf("the pages end before number %d", want)
	}
}

// fill gives each day a critical alarm at noon, and so many warnings.
func fill(j *Journal, days int, warnings func(day int) int) {
	for d := range days {
		j.Add(start.Add(time.Duration(d)*aDay+12*time.Hour), alarm("critical", d))
		for n, all := 0, warnings(d); n < all; n++ {
			j.Add(start.Add(time.Duration(d)*aDay+aDay/time.Duration(all)*time.Duration(n)), alarm("warning", n))
			if n%3000 == 2999 {
				j.write()
			}
		}
		j.write()
	}
}

func TestAFloodLeavesAMonthWithinTheBudget(t *testing.T) {
	const budget = 256 << 10
	dir := t.TempDir()
	fill(stepped(dir, budget), 40, func(day int) int { return 10 + day/38*9000 })
	var total int64
	for _, entry := range must(os.ReadDir(dir)) {
		total += must(entry.Info()).Size()
	}
	j := stepped(dir, budget)
	calm, _ := between(t, j, 9*aDay, 29*aDay-time.Millisecond, 1000)
	flood, _ := between(t, j, 38*aDay, 2*aDay, 10000)
	critical := slices.DeleteFunc(flood, func(e Event) bool { return e.Severity != "critical" })
	if total > budget || len(calm) != 29*11 || len(critical) != 2 {
		t.Errorf("%d bytes, %d events of the calm days, %d critical ones in the flood", total, len(calm), len(critical))
	}
}

func TestMemoryIsBoundedAndKeepsTheLatest(t *testing.T) {
	j := Open("", quiet)
	defer j.Close()
	j.Add(start, alarm("critical", 0))
	for n := range 5 * mostWaiting {
		j.Add(start.Add(time.Duration(n)*time.Second), alarm("notice", n))
	}
	events, _ := between(t, j, 0, aDay, 10*mostWaiting)
	if n := len(events); n > mostWaiting || events[0].Severity != "critical" || events[n-1].Time-events[n-1001].Time != 1000*1000 {
		t.Errorf("%d events, from %+v", n, events[0])
	}
}

func TestAWrongClockAndANewerFormatDeleteNothing(t *testing.T) {
	dir := t.TempDir()
	newer := filepath.Join(dir, "2026-03-01.v2.tsv")
	if err := os.WriteFile(newer, []byte("x"), 0o600); err != nil {
		t.Fatal(err)
	}
	j := stepped(dir, diskBudget)
	for _, at := range []time.Time{start, start.AddDate(70, 0, 0), time.Unix(5, 0), start.Add(time.Hour)} {
		j.Add(at, alarm("warning", 0))
		j.write()
	}
	if got, _ := between(t, j, 0, aDay, 10); len(got) != 2 || string(must(os.ReadFile(newer))) != "x" {
		t.Errorf("got %+v", got)
	}
}

func BenchmarkAFullMonth(b *testing.B) {
	j := stepped(b.TempDir(), diskBudget)
	fill(j, 31, func(int) int { return 2900 })
	b.ReportAllocs()
	for b.Loop() {
		between(b, j, 0, month, 500)
	}
}
