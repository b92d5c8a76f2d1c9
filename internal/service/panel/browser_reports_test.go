//go:build !race

package panel_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"stoker/internal/study/designreport"
	"stoker/sim"
	"stoker/testbench"
	"stoker/testbench/simreport"
)

// openReport loads a page from a file, and waits until each chart is drawn and all names have stayed text.
func (p page) openReport(html []byte) {
	p.t.Helper()
	path := filepath.Join(p.t.TempDir(), "report.html")
	if err := os.WriteFile(path, html, 0o600); err != nil {
		p.t.Fatal(err)
	}
	p.do(chromedp.Navigate("file://" + path))
	p.reads("h1", markedLine)
	p.await(`$(".chart canvas") && [...document.querySelectorAll(".chart")].every(chart => chart.querySelector("canvas")?.width > 0)`)
	p.await(fmt.Sprintf(`[...document.querySelectorAll("figcaption")].some(c => c.textContent.includes(%q))`, markedSensor))
	p.await(`!$("img, b, i") && !window.hacked && performance.getEntriesByType("resource").length === 0 && !/[a-z]_[a-z]/.test(document.body.innerText)`)
}

// The reports are no part of the panel, but share its charts, and its sites with marked names.
func TestTheReportsOfSimAndDesignInABrowser(t *testing.T) {
	t.Parallel()
	browser := openBrowser(t)
	for _, layout := range layouts {
		t.Run(layout, func(t *testing.T) {
			p, s := page{t, browser.ctx}, markedSite(t, layout).Site
			run := simreport.New(s)
			score := must(testbench.Run(testbench.Trial{
				Site: s, Hours: 0.5, Faults: []sim.Fault{{Target: markedSensor, Kind: sim.Open, Start: 15 * time.Minute, Length: time.Minute}},
				Watch: func(sample *testbench.Sample) error { run.Add(sample); return nil },
			}))
			p.openReport(must(run.ClosedLoop(score).HTML("test")))
			p.reads("strong", "Simulated.")
			p.reads("body", "0:15:00Fault"+markedSensor+" is open")
			p.reads("body", "Warningan instrument for "+markedSensor)
			p.reads("body", markedAir)
			p.await(`(box => $(".u-wrap").dispatchEvent(new PointerEvent("pointerdown", { clientX: box.left + box.width / 2 })))($(".u-over").getBoundingClientRect())`)
			p.reads(".chart-tip", "Fault: "+markedSensor+" is open")

			design := must(s.Control.Tuning.Report(s.Control.Strategy, s.Control.Furnace.Lumped, false))
			p.openReport(must((&designreport.Design{Site: s, Report: &design}).HTML("test")))
			p.reads("strong", "is sound on the model")
			p.reads("table", markedSensor+")+0.5 %")
		})
	}
}
