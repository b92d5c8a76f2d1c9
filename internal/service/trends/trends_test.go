package trends_test

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/service/trends"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/internal/store/trend"
	"stoker/internal/study/bench/past"
	"stoker/internal/testenv"
)

func TestAnswers(t *testing.T) {
	store := trend.New([]cycle.Column{{Name: `a "b"`}}, 1, recording.Settings{})
	for i, sample := range [][2]float64{{10, 1}, {11, 4}, {12, math.Inf(1)}, {13, -2.5}, {30, 7}} {
		store.Add(&cycle.Record{Cycle: uint64(i + 1), Time: time.Unix(int64(sample[0]), 0), Values: sample[1:]})
	}
	for query, want := range map[string]string{
		"signal=a+%22b%22&from=0&to=60000&step=1500": `"time":[10000,12000,14000,30000],"signals":[{"name":"a \"b\"","other_unit":false,` +
			`"least":[1,-2.5,null,7],"mean":[2.5,-2.5,null,7],"greatest":[4,-2.5,null,7],"partial":[12000]}]}`,
		"signal=a+%22b%22&from=40000&to=60000": `"time":[],"signals":[{"name":"a \"b\"","other_unit":false,"least":[],"mean":[],"greatest":[],"partial":[]}]}`,
		"signal=c&from=0&to=1":                 `400 this line has no signal "c"`,
		"signal=c&from=noon&to=1":              "400 from must be a whole number of milliseconds",
		"signal=c&from=0":                      "400 to must be a whole number of milliseconds",
	} {
		w := httptest.NewRecorder()
		trends.Handler(store)(w, httptest.NewRequest("GET", "/?"+query, nil))
		if got := fmt.Sprint(w.Code, " ", strings.TrimSpace(w.Body.String())); !strings.HasSuffix(got, want) {
			t.Errorf("%s gives %s", query, got)
		}
	}
}

// discard is a browser that keeps only the start of an answer.
type discard struct {
	http.ResponseWriter
	start string
}

func (d *discard) Write(text []byte) (int, error) {
	if d.start == "" {
		d.start = string(text[:min(len(text), 300)])
	}
	return len(text), nil
}

// laterRun stands for the recorder of a run that has just started.
type laterRun struct{}

func (laterRun) RunID() string { return "" }
func (laterRun) Claimed() bool { return true }
func (laterRun) Reserve(int64) {}

func liveHeap() float64 {
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc) / 1e6
}

// BenchmarkMonth first records 30 days of the largest grate in the default size, which writes about 3 GB and keeps 1.
// It repeats ten simulated minutes of 156 values a cycle, and then measures the disk, one reader, ten at once, and their memory.
func BenchmarkMonth(b *testing.B) {
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	s, err := site.Load(testenv.SiteFile(b, "largest_grate"))
	must(err)
	s.Recording.Dir = b.TempDir()
	must(past.Fill(s, s.Recording.Dir))
	line, err := past.Open(s, b.TempDir())
	must(err)
	columns, end := line.Columns, time.Now()
	must(line.Close())

	before, began := liveHeap(), time.Now()
	store := trend.New(columns, s.Control.Furnace.Period, s.Recording)
	_, err = store.Keeper(laterRun{}).Step(context.Background())
	must(err)
	b.Logf("the store opens in %v, and keeps %.2f MB", time.Since(began).Round(time.Millisecond), liveHeap()-before)
	for _, list := range []func(string) ([]recording.File, error){recording.List, recording.ListSummaries} {
		files, err := list(s.Recording.Dir)
		must(err)
		var size int64
		for _, f := range files {
			size += f.Size
		}
		first, _ := files[0].Begun()
		b.Logf("%d files such as %s take %d MB and hold %.1f days", len(files), filepath.Base(files[0].Path), size>>20, end.Sub(first).Hours()/24)
	}

	serve := trends.Handler(store)
	for _, c := range []struct {
		name   string
		span   time.Duration
		panels int
	}{{"30d", past.Month, 1}, {"30d_ten_at_once", past.Month, 10}, {"3d", 72 * time.Hour, 1}, {"3h", 3 * time.Hour, 1}} {
		query := url.Values{"from": {fmt.Sprint(end.Add(-c.span).UnixMilli())}, "to": {fmt.Sprint(end.UnixMilli())}}
		for _, column := range columns[:trend.MostSignals] {
			query.Add("signal", column.Name)
		}
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() { // without a pause, so that the times include the pacing
				var panels sync.WaitGroup
				for range c.panels {
					panels.Go(func() {
						w := &discard{ResponseWriter: httptest.NewRecorder()}
						serve(w, httptest.NewRequest("GET", "/?"+query.Encode(), nil))
						if !strings.Contains(w.start, `"pending":0,"damaged":0,"late":false,"time":[1`) {
							b.Errorf("the answer starts %s", w.start)
						}
					})
				}
				panels.Wait()
			}
		})
	}
}
