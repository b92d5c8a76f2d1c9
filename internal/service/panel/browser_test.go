//go:build !race

package panel_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"stoker/internal/daemon"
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

func TestAnyLayoutShowsEverySignalUnderItsOwnName(t *testing.T) {
	t.Parallel()
	p := openBrowser(t)
	p.do(chromedp.EmulateViewport(768, 1024))
	for layout, drawn := range map[string]string{
		"smallest_grate": `!$("[data-tag=burner]") && !$("[data-for=tertiary_air]") && !$("[data-tag=co]") && $("[data-tag=feed] text").textContent === "ram"`,
		"largest_grate": `$("[data-tag=furnace_temp] .unit").textContent === "°F" && $("[data-tag=furnace_temp] .value").textContent > 1600 &&
			Math.abs($("[data-tag=secondary_air] .value").textContent - 28) < 14 && Math.abs($("[data-tag=feed] .value").textContent - 50) < 25 &&
			$("#counters").textContent.includes("Under 1562 °F") && $("[data-tag=nox] .note").textContent === "NOx" &&
			$("#trends").textContent.includes("1HNA10 CQ003 · NOx") &&
			[...document.querySelectorAll("#trends figure")].some(f => /Rost 4.*Rost 6/s.test(f.textContent))`,
	} {
		s := must(daemon.Load(testenv.SiteFile(t, layout)))
		l, f := startSite(t, s, token, nil), s.Control.Furnace
		p.do(chromedp.Navigate(l.URL()))
		p.await(drawn)
		p.await(`$("[data-tag=bed_depth] .value").textContent > 50 && !$("[data-tag=bed_height_1]") && document.documentElement.scrollWidth <= 768`)
		const listed = `[...$(%q).rows].some(row => row.cells[0].textContent.startsWith(%q) && /^-?\d/.test(row.cells[1].textContent)) && $("#trends").textContent.includes(%[2]q)`
		for _, sensor := range f.Sensors {
			p.await(fmt.Sprintf(listed, "#sensors", sensor.Name))
		}
		for _, actuator := range f.Actuators {
			p.await(fmt.Sprintf(listed, "#actuators", actuator.Name))
		}

		o2 := f.Sensors[f.SensorFor("o2")].Name
		if err := l.plant.StartFault(sim.Fault{Target: o2, Kind: sim.Open}); err != nil {
			t.Fatal(err)
		}
		p.await(fmt.Sprintf(`$("[data-tag=o2]").dataset.level && !$("[data-tag=steam]").dataset.level && $("#alarms").textContent.includes(%q)`, o2))
		if _, metrics := l.ask(t, "/metrics", ""); !strings.Contains(metrics, fmt.Sprintf(`stoker_signal_info{line=%q,name=%q,role="o2"} 1`, s.Line, o2)) {
			t.Errorf("no role for %s in\n%s", o2, metrics)
		}
		l.stopCycles()
	}
}
