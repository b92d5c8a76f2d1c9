//go:build !race

package panel_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"stoker/sim"
)

// breakSensor returns what mends it.
func (r *run) breakSensor(t *testing.T, name string) func() {
	fault := sim.Fault{Target: name, Kind: sim.Open}
	if err := r.plant.StartFault(fault); err != nil {
		t.Fatal(err)
	}
	return func() { r.plant.EndFault(fault) }
}

// lineOf is a script for the line of a bad sensor within a list.
func lineOf(list, sensor string) string {
	return fmt.Sprintf(`[...$(%q).children].find(line => line.dataset.name === %q)`, list, "sensor_bad."+sensor)
}

func (p page) alarmTab(name string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`(location.hash = "#alarms/%s", $("#alarm-tabs [aria-pressed=true]").value === %[1]q)`, name))
}

func TestAnAlarmIsReadAcknowledgedShelvedAndLookedUp(t *testing.T) {
	eachLayout(t, func(t *testing.T, p page, r *run) {
		const reason = `<b>on order</b>`
		r.breakSensor(t, markedSensor)
		inStrip, listed := lineOf("#alarms", markedSensor), lineOf("#alarm-list", markedSensor)
		p.await(fmt.Sprintf(`/^\d\d:\d\d:\d\d$/.test(%[1]s.querySelector(".time").textContent) && %[1]s.querySelector(".alarm-tag").textContent === %q &&
			%[1]s.matches(".waiting:has(.p2)") && /No good reading.*fault.*last good \d.* %%.*analyser checked/.test(%[1]s.textContent)`, inStrip, markedSensor))
		p.await(`(` + inStrip + `.click(), $("#alarm-details").open)`)
		p.press("#alarm-details .acknowledge")
		p.await(`!` + inStrip + `.matches(".waiting")`)

		p.enter("#shelve-reason", reason)
		p.await(`!` + inStrip + ` && $("#alarm-count").textContent.includes("1 shelved")`)
		p.alarmTab("shelved")
		p.await(fmt.Sprintf(`%s.textContent.endsWith(%q)`, listed, reason))
		p.await(`(` + listed + `.click(), $("#unshelve").checkVisibility())`)
		p.press("#unshelve")
		p.await(inStrip + `.matches(".waiting")`)

		p.alarmTab("history")
		p.enter("#history-text", `"o2",x good reading`)
		p.await(fmt.Sprintf(`[...$("#alarm-history").rows].filter(row => row.cells[3].textContent === %q).map(row => row.cells[2].textContent).join() ===
			"Unshelved,Shelved,Acknowledged,Raised"`, markedSensor))
		p.check("raw identifiers", `$$("#alarm-strip, #page-alarms").flatMap(node => node.textContent.match(/[a-z]+_[a-z]+/g) ?? [])`)
		if audit := string(must(os.ReadFile(filepath.Join(r.dir, "audit.jsonl")))); !strings.Contains(audit, "for 1 h: ") || !strings.Contains(audit, "unshelve sensor_bad.") {
			t.Errorf("the audit log has %s", audit)
		}
	})
}

// The spare thermometers of the largest grate raise alarms that have no consequence.
func TestAFloodOfAlarmsInABrowser(t *testing.T) {
	t.Parallel()
	dir, p := t.TempDir(), openBrowser(t)
	r := startRun(t, markedSite(t, "largest_grate"), dir)
	p.visit(r.url)
	p.unlock()
	spare := func(n int) string { return fmt.Sprint("TI-", 300+n) }
	p.do(chromedp.EmulateViewport(1366, 768))
	listens(p)

	mend := r.breakSensor(t, spare(1))
	p.await(lineOf("#alarms", spare(1)) + ` && window.pitches.includes(659)`)
	p.await(`($("#alarm-strip .silence").click(), $("#alarm-strip .silence").disabled)`)

	p.await(`(window.audio.suspend(), $("#alarm-strip .sound").textContent === "Allow sound")`) // as a browser does that has not been touched
	p.click("#alarm-strip .sound")
	p.await(`$("#alarm-strip .sound").textContent === "Sound on"`)

	// The second alarm comes while a finger is on the button.
	p.await(`$("#alarm-strip .acknowledge").textContent === "Acknowledge " + $("#alarms").querySelectorAll(".waiting.alarm").length &&
		$("#alarm-strip .acknowledge").dispatchEvent(new PointerEvent("pointerdown"))`)
	r.breakSensor(t, spare(2))
	p.await(lineOf("#alarms", spare(2)) + ` && $("#alarm-strip .acknowledge").textContent === "Acknowledge " + $("#alarms").querySelectorAll(".waiting.alarm").length &&
		$("#alarm-strip .silence").matches(":enabled") && $("#alarm-strip .acknowledge").dispatchEvent(new MouseEvent("click", { detail: 1 }))`)
	p.await(`!` + lineOf("#alarms", spare(1)) + `.matches(".waiting")`)
	p.check("acknowledged unseen", lineOf("#alarms", spare(2))+`.matches(".waiting") ? [] : ["the second"]`)
	mend()

	for n := 3; n <= 30; n++ {
		mend = r.breakSensor(t, spare(n))
	}
	const cutOff = `$$("#alarms .alarm").filter(line => line.getBoundingClientRect().bottom > innerHeight ||
		[...line.querySelectorAll("span")].some(part => part.scrollWidth > part.clientWidth + 1)).map(line => line.textContent)`
	p.await(`$("#alarms").children.length === 10 && /^(19|2\d) more/.test($("#more-alarms").textContent)`)
	p.check("cut off on a desktop", cutOff)
	p.do(chromedp.EmulateViewport(1024, 768, chromedp.EmulateTouch))
	p.await(`$("#alarms").children.length === 3 && $("#alarms .alarm").offsetHeight === 44 && $("#alarm-strip").offsetHeight <= 140 &&
		/^(2[6-9]|3\d) more/.test($("#more-alarms").textContent)`)
	p.check("cut off on a tablet", cutOff)

	// Only the lines in view are acknowledged, and a cleared alarm is the last.
	mend()
	p.alarmTab("all")
	last := lineOf("#alarm-list", spare(30))
	p.await(last + `.matches(".cleared.waiting:has(.p2)")`)
	p.press("#page-alarms .acknowledge")
	p.await(`$("#outcome").checkVisibility() && $("#alarm-list").querySelectorAll(".alarm:not(.waiting)").length >= 8`)
	p.check("acknowledged out of view", last+`?.matches(".waiting") ? [] : ["the last"]`)

	r.breakSensor(t, "Feuerraum T")
	p.await(`$("#alarm-list .alarm").matches(":has(.p1)") && window.pitches.includes(988) && ($("#alarm-list .alarm").click(), $("#alarm-details").open)`)
	p.await(`$("#alarm-details").textContent.includes("cannot be shelved") && !$("#shelve").checkVisibility()`)
	p.await(`(location.hash = "#overview", $("#alarm-strip").checkVisibility())`)
	p.await(`(window.ask ??= fetch.bind(window), window.fetch = (path, options) => ask(path === "api/alarms" ? "nowhere" : path, options),
		$("#alarm-count").textContent === "Alarms unknown" && $("#alarm-strip .no-alarms").checkVisibility())`)

	r.stop()
	r = startRun(t, markedSite(t, "largest_grate"), dir)
	p.visit(r.url)
	p.alarmTab("history")
	p.enter("#history-text", "TI-3")
	for n := 1; n <= 30; n++ {
		r.breakSensor(t, spare(n))
	}
	p.await(`$("#alarm-history").rows.length === 50 && $("#alarm-history").rows[29].cells[2].textContent === "Raised"`)
	p.await(`($("#history-older").click(), $("#history-newer").matches(":enabled") && $("#history-older").disabled &&
		/RaisedTI-301/.test($("#alarm-history").lastChild.textContent))`)
}

// listens switches the sound on, finds it remembered after a reload, and notes each tone in window.pitches.
func listens(p page) {
	p.t.Helper()
	p.await(`$("#alarm-strip .sound").textContent === "Sound off" && ($("#alarm-strip .sound").click(), window.old = true, location.reload(), true)`)
	p.await(`!window.old && $("#alarm-strip .sound").textContent !== "Sound off"`)
	p.await(`(window.pitches = [], window.Tone ??= OscillatorNode, window.OscillatorNode = function (audio, options) {
		window.pitches.push(options.frequency);
		window.audio = audio;
		return new window.Tone(audio, options);
	})`)
	p.do(chromedp.Click(chromedp.CSS("#line")))
	p.await(`$("#alarm-strip .sound").textContent === "Sound on"`)
}
