//go:build !race

package panel_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"stoker/internal/furnace"
	"stoker/internal/store/recording"
	"stoker/internal/study/bench/past"
)

// Scripts for the page.
const (
	trendsDrawn = `$("#page-trends").getAttribute("aria-busy") === "false"`
	linkedPlot  = `$("#trend-linked .trend").plot`
	linkedSpan  = `(` + linkedPlot + `.scales.x.max - ` + linkedPlot + `.scales.x.min)`
)

// startWithPast runs a layout that also ran for a while 20 days ago. Then O2 read 6, but for a second of 19 and two minutes of nothing.
func startWithPast(t *testing.T, layout string) (r *run, spike time.Time) {
	c, dir := markedSite(t, layout), t.TempDir()
	spike = time.Now().Add(-20 * 24 * time.Hour).Truncate(time.Hour).Add(15 * time.Minute)
	l := must(past.Open(c.Site, filepath.Join(dir, recording.Subdirectory)))
	o2 := l.Column(markedSensor)
	l.Change = func(at time.Time, values []float64) {
		switch since := at.Sub(spike); {
		case since == 0:
			values[o2] = 19
		case since >= time.Minute && since < 3*time.Minute:
			values[o2] = math.NaN()
		default:
			values[o2] = 6
		}
	}
	if err := errors.Join(l.Record(spike.Add(-10*time.Minute), spike.Add(10*time.Minute)), l.Close()); err != nil {
		t.Fatal(err)
	}
	return startRun(t, c, dir), spike
}

func (p page) trendOf(signal string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`location.hash = "#trends/" + encodeURIComponent(%q)`, signal))
	p.await(fmt.Sprintf(`$("#trend-linked figcaption").textContent.startsWith(%q) && %s`, signal, trendsDrawn))
}

func (p page) goToDate(text string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`($("#trend-date").value = %q, $("#trend-date").dispatchEvent(new Event("input")), $("#trend-date").form.requestSubmit(), true)`, text))
}

// point sends events to the linked chart. Each is [type, share of its width, further properties].
func (p page) point(events string) {
	p.t.Helper()
	p.await(`[` + events + `].every(([type, at, more]) => {
		const over = ` + linkedPlot + `.over, box = over.getBoundingClientRect();
		over.dispatchEvent(new PointerEvent(type, { bubbles: true, pointerId: 1, pointerType: "mouse", movementX: 1, clientX: box.left + at * box.width, clientY: box.top + 20, ...more }));
		return true;
	})`)
}

func shareAt(seconds string) string {
	return fmt.Sprintf(`(%s - %s.scales.x.min) / %s`, seconds, linkedPlot, linkedSpan)
}

// trendCSV presses the button, and reads the file with a parser of another make.
func (p page) trendCSV() [][]string {
	p.t.Helper()
	p.await(`(window.saved = "", URL.createObjectURL = blob => (blob.arrayBuffer().then(bytes => { saved = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes); }), ""),
		HTMLAnchorElement.prototype.click = () => {}, true)`)
	p.press("#trend-csv")
	p.await(`saved && delete HTMLAnchorElement.prototype.click`)
	text, marked := strings.CutPrefix(must(chromedp.Run(p.ctx, chromedp.Evaluate[string](`saved`))), "\ufeff")
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || !marked {
		p.t.Fatalf("the CSV has a byte order mark: %v; error: %v", marked, err)
	}
	return rows
}

func TestTrendsOfEachLayout(t *testing.T) {
	t.Parallel()
	browser := openBrowser(t)
	for _, layout := range layouts {
		t.Run(layout, func(t *testing.T) {
			p := page{t, browser.ctx}
			r, spike := startWithPast(t, layout)
			p.visit(r.url)
			p.trendOf(markedSensor)
			for _, a := range r.furnace.Actuators {
				if slices.Contains([]string{"secondary_air", "grate", "burner"}, a.Role) {
					p.await(fmt.Sprintf(`$("#trend-charts").textContent.includes(%q)`, a.Name))
				}
			}
			p.await(linkedPlot + `.data.at(-1).some(v => v > 0) && ` + linkedPlot + `.notes.limits.some(limit => limit.name.startsWith("Low"))`)
			p.await(linkedPlot + `.notes.marks.some(mark => mark.kind === "mode")`)
			p.point(`["pointermove", ` + shareAt(linkedPlot+`.notes.marks[0].x`) + `]`)
			p.await(`/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d +\S/.test($("#trend-linked .chart-tip").textContent)`)

			p.press("#trend-spans :last-child")
			p.await(trendsDrawn + ` && ` + linkedSpan + ` === 30 * 86400 && ` + linkedPlot + `.scales.y.max > 19 && ` + linkedPlot + `.data.at(-1)[1] === null`)
			p.await(fmt.Sprintf(`$("#trend-status").textContent.includes("data since %s")`, spike.Add(-10*time.Minute).Format("2006-01-02 15:04")))
			rows := p.trendCSV()
			if at := slices.Index(rows[0], "'"+markedSensor+" greatest [%]"); at < 0 || rows[1][at] != "19" || rows[1][at-1] != "6" || rows[2][at] != "" {
				t.Errorf("a month's CSV starts %q", rows[:3])
			}

			p.press("#trend-spans :nth-child(2)")
			p.goToDate(spike.Format("2006-01-02 15:04"))
			p.await(trendsDrawn + ` && ` + linkedPlot + `.data.at(-1).filter(v => v === null).length === 120`)
			checkSeconds(t, p.trendCSV(), r.furnace, spike)
			p.await(`!$("img, b, i") && !window.hacked`)
		})
	}
}

// checkSeconds wants the quarter of an hour around the spike, in the plant's names and units.
func checkSeconds(t *testing.T, rows [][]string, f *furnace.Furnace, spike time.Time) {
	temp := f.Sensors[f.SensorFor(furnace.FurnaceTemp)]
	o2 := slices.Index(rows[0], "'"+markedSensor+" [%]")
	air := slices.IndexFunc(rows[0], func(head string) bool { return strings.HasPrefix(head, markedAir+" position [") })
	if o2 < 0 || air < 0 || !slices.Contains(rows[0], temp.Name+" ["+temp.Unit+"]") || len(rows) != 1+900 {
		t.Fatalf("the CSV has %d rows under %q", len(rows)-1, rows[0])
	}
	for i, want := range map[int]string{0: "6", 450: "19", 510: "", 629: "", 630: "6"} {
		row := rows[1+i]
		at, err := time.Parse(time.RFC3339, row[0])
		if err != nil || at.Sub(spike) != time.Duration(i-450)*time.Second || row[1] != markedLine || row[o2] != want {
			t.Errorf("row %d is %q, and should have %q; %v", i, row[:o2+1], want, err)
		}
	}
}

func TestUsingATrend(t *testing.T) {
	t.Parallel()
	p := openBrowser(t)
	r, spike := startWithPast(t, "smallest_grate")
	p.do(chromedp.EmulateViewport(1920, 1080))
	p.visit(r.url)
	p.await(`$("#key-trends .trend").plot.data.at(-1).some(v => v > 0)`)

	// From here on, the markers' route fails, and answers for trends are counted.
	p.await(`(window.answers = 0, window.fetch = (real => (path, options) => path.startsWith("api/events") ? Promise.reject(new Error("down")) :
		real(path, options).finally(() => { answers += path.startsWith("api/trend"); }))(fetch.bind(window)))`)
	p.trendOf(markedSensor)
	p.await(`$("#trend-notes").textContent.includes("Markers are not available")`)

	// A zoom, and the readouts at the cursor, outlast a refresh.
	const readouts = `$("#trend-linked time").textContent + " " + $("#trend-linked .line-1 output").textContent`
	p.press("#trend-spans :last-child")
	p.await(trendsDrawn)
	p.press("#trend-spans :first-child")
	p.press(`[aria-label="Zoom in"]`)
	p.point(`["mousemove", 0.1]`)
	p.await(trendsDrawn + ` && (window.seen = [answers, ` + linkedPlot + `.scales.x.max])`)
	p.await(`answers > seen[0] && ` + linkedPlot + `.scales.x.max > seen[1] && ` + linkedSpan + ` === 150 &&
		Math.abs(Date.parse($("#trend-linked time").textContent) / 1000 - ` + linkedPlot + `.scales.x.min - 15) < 2`)

	p.goToDate("2026-02-30")
	p.await(`$("#trend-date").validationMessage.startsWith("Give a date") && $("#trend-status").textContent.startsWith("Live")`)
	p.goToDate(spike.Format(time.DateTime))
	p.await(trendsDrawn)
	p.point(`["pointerdown", 0.3], ["mousedown", 0.3], ["pointermove", 0.7], ["mousemove", 0.7]`)
	p.await(`$("#trend-linked .u-select").offsetWidth > 500`)
	p.point(`["pointerup", 0.7], ["mousemove", 0.5]`)
	p.await(fmt.Sprintf(`Math.abs(%s - 60) < 0.5 && %s === "%s 19.0"`, linkedSpan, readouts, spike.Format(time.DateTime)))

	const finger, other = `{ pointerType: "touch", pointerId: 5 }`, `{ pointerType: "touch", pointerId: 6 }`
	spikeAt := shareAt(fmt.Sprint(spike.Unix()))
	p.point(fmt.Sprintf(`["pointerdown", 0.5, %[1]s], ["pointermove", 0.25, %[1]s], ["pointerup", 0.25, %[1]s]`, finger))
	p.await(`Math.abs(` + spikeAt + ` - 0.25) < 0.01`)
	p.point(fmt.Sprintf(`["pointerdown", 0.25, %[1]s], ["pointerdown", 0.75, %[2]s], ["pointermove", 0.5, %[2]s], ["pointerup", 0.5, %[2]s], ["pointerup", 0.25, %[1]s]`, finger, other))
	zoomed := `Math.abs(` + spikeAt + ` - 0.25) < 0.01 && Math.abs(` + linkedSpan + ` - 120) < 1`
	p.await(zoomed)

	// The view and the choice of signals outlast a reload.
	p.press("#trend-signals")
	p.press("#trend-choice .buttons :first-child")
	p.press(`#trend-choice [value="lhv_sigma"]`)
	p.check("identifiers", `$$("#trend-choice label").map(node => node.textContent).filter(text => /_(sigma|position|command|setpoint|rejected|on)/.test(text))`)
	p.do(chromedp.Reload())
	p.await(zoomed + ` && $("#trend-charts").children.length === 1 && $("#trend-charts").textContent.startsWith("Heating value uncertainty")`)

	p.await(`location.hash = "#trends/nothing"`)
	p.await(`$("#trend-notes").textContent.includes("no signal named nothing") && $("#trend-status").textContent.startsWith("Live")`)
}
