//go:build !race

package panel_test

import (
	"context"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"stoker/internal/testenv"
	"stoker/sim"
)

type page struct {
	t   *testing.T
	ctx context.Context
}

func openBrowser(t *testing.T) page {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Need(t, "chromium")), chromedp.WindowSize(1400, 1200),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return page{t, ctx}
}

func (p page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, steps...); err != nil {
		p.t.Fatal(err)
	}
}

// await waits for a condition in JavaScript, in which $ selects an element.
func (p page) await(condition string) {
	p.t.Helper()
	script := fmt.Sprintf(`(($) => Boolean(%s))(s => document.querySelector(s))`, condition)
	eventually(p.t, condition, func() bool {
		met, _ := chromedp.Run(p.ctx, chromedp.Evaluate[bool](script)) // an element may not be there yet
		return met
	})
}

func (p page) click(selector string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`$(%q).matches(":enabled")`, selector))
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p page) enter(selector, text string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`$(%q).matches(":enabled")`, selector))
	p.do(chromedp.SendKeys(chromedp.CSS(selector), text+"\r"))
}

func TestAnOperatorsShiftInABrowser(t *testing.T) {
	t.Parallel()
	p, l := openBrowser(t), startLine(t, "grate", token)
	p.do(chromedp.Navigate(l.URL()))
	const steam = `$("[data-tag=steam] .value").textContent`
	p.await(`+` + steam + ` > 50 && (window.first = ` + steam + `)`)
	p.await(steam + ` !== first && $("#stale").hidden`)

	p.await(fmt.Sprintf(`["#sensors", "#emissions", "#system"].every(id => $(id).textContent.includes(%q))`, hostile))
	p.await(`!$("img") && !window.hacked`)

	p.await(`$("input[name=steam]").matches(":disabled")`)
	p.enter("#token", token)
	p.enter("input[name=steam]", "97")
	p.await(`$("#question").textContent === "Change Steam from 100.0 to 97 t/h?"`)
	if targets := l.state(t).Targets; targets["steam"] != 100 {
		t.Fatalf("%v is set before it is confirmed", targets)
	}
	p.click("#yes")
	p.await(`$("[data-tag=steam] .note").textContent === "setpoint 97.0"`)

	if err := l.plant.StartFault(sim.Fault{Target: "o2", Kind: sim.Open}); err != nil {
		t.Fatal(err)
	}
	p.await(`$("[data-tag=o2]").dataset.level && /o2/i.test($("#alarms").textContent)`)
	p.click("#acknowledge-all")
	p.await(`$("#outcome").textContent === "Accepted" && $("#alarms li:not(.unacknowledged)")`)

	l.stopCycles()
	p.await(`!$("#stale").hidden && $("#stale").textContent.includes("cycles have stopped") && $("#reset").matches(":disabled")`)
	l.Close()
	p.await(`$("#stale").textContent.includes("no connection")`)
}

func TestEachFurnaceHasAFullSchematicThatFitsATablet(t *testing.T) {
	t.Parallel()
	p := openBrowser(t)
	p.do(chromedp.EmulateViewport(768, 1024))
	for _, furnace := range []string{"grate", "fluidbed", "sludge"} {
		l := startLine(t, furnace, "")
		p.do(chromedp.Navigate(l.URL()))
		p.await(`$("#read-only").checkVisibility() && $("#reset").matches(":disabled") && $("#trends canvas")`)
		for _, a := range l.plant.Actuators() {
			p.await(fmt.Sprintf(`/^\d/.test($("[data-tag=%s] .value").textContent)`, a.Name))
		}
		p.await(`parseFloat($("[data-tag=lhv] .value").textContent) > 1 && document.documentElement.scrollWidth <= 768`)
		l.stopCycles()
	}
}
