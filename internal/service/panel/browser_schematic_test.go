//go:build !race

package panel_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"stoker/internal/daemon"
	"stoker/internal/furnace"
	"stoker/internal/testenv"
	"stoker/sim"
)

// tagOf is a script that finds a signal's tag on the schematic.
func tagOf(signal string) string {
	return fmt.Sprintf(`[...document.querySelectorAll("#schematic .tag")].find(tag => tag.dataset.signal === %q)`, signal)
}

// pretend changes each state on its way to the page. In the script, set(COLUMN, VALUE) changes a value.
func (p page) pretend(change string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`(window.realFetch ??= fetch, window.fetch = async (path, options) => {
		const response = await realFetch(path, options);
		if (path !== "api/state") return response;
		const state = await response.json(), line = await (await realFetch("api/line")).json();
		const set = (name, value) => { state.values[line.columns.findIndex(c => c.name === name)] = value; };
		%s;
		return Response.json(state);
	})`, change))
}

func TestTheSchematicFollowsTheLayout(t *testing.T) {
	eachLayout(t, func(t *testing.T, p page, r *run) {
		f := r.furnace
		p.await(fmt.Sprintf(`$("#line").textContent === %q`, markedLine))
		showsEverySignal(p, f)
		if sections := f.ActuatorsFor(furnace.GrateSection); len(sections) > 0 {
			p.await(fmt.Sprintf(`$(".sections").children.length === %d && $(".hoppers").children.length === %d`, len(sections), len(f.ActuatorsFor(furnace.PrimaryAir))))
			showsTheBed(p)
		}
		showsLimitsAndSetpoints(p, f)
		fitsATablet(p)

		p.pretend(``)
		if err := r.plant.StartFault(sim.Fault{Target: markedSensor, Kind: sim.Open}); err != nil {
			t.Fatal(err)
		}
		p.await(tagOf(markedSensor) + `.matches("[data-level=warning]:has(.priority.p2)") && ` + tagOf(markedSensor) + `.querySelector(".value").textContent === "–"`)
		p.pretend(`set("heat_release", 1000)`)
		p.await(`$(".flame").checkVisibility()`)
		p.pretend(fmt.Sprintf(`state.alarms.push({name: %q, active: true}); set("heat_release", 0)`, "position_lost."+markedAir))
		p.await(tagOf(markedAir) + `.querySelector(".value").textContent === "–" && !$(".flame").checkVisibility()`)

		p.turnTo("emissions")
		p.await(`$("#page-emissions").innerText.includes("confidence interval has been subtracted")`)
		p.check("not in words", `$$(".page").flatMap(node => node.textContent.match(/\[object \w+|undefined|NaN/g) ?? [])`)
	})
}

// showsEverySignal wants each under its own name and unit, and within its range: on the schematic if it has a role.
func showsEverySignal(p page, f *furnace.Furnace) {
	p.t.Helper()
	var tags, rows []string
	want := func(name, unit, table string, low, high float64, drawn bool) {
		rows = append(rows, fmt.Sprintf(`[%q, %q]`, table, name))
		if drawn {
			tags = append(tags, fmt.Sprintf(`[%s, %q, %q, %g, %g]`, tagOf(name), name, unit, low, high))
		}
	}
	for _, a := range f.Actuators {
		want(a.Name, a.Unit, "#actuators", a.Low-a.Span()/20, a.High+a.Span()/20, true)
	}
	for _, s := range f.Sensors {
		want(s.Name, s.Unit, "#sensors", s.Min, s.Max, s.Role != "" && s.Role != furnace.BedPressure)
	}
	p.await(`/\d/.test($("#schematic .tag.sensor .value").textContent)`)
	p.check("tags", `[`+strings.Join(tags, ",")+`].filter(([tag, name, unit, low, high]) => {
		const text = part => tag?.querySelector(part).textContent, value = parseFloat(text(".value")?.replace(/\s/, ""));
		return `+fmt.Sprint(f.Version > 1)+` && text(".name") !== name || text(".unit") !== unit || !(value >= low && value <= high) || !tag.querySelector(".bar .fill");
	}).map(([, name]) => name)`)
	p.check("rows", `[`+strings.Join(rows, ",")+`].filter(([table, name]) =>
		!/\d/.test($$(table + " button").find(b => b.value === name)?.closest("tr").cells[1].textContent)).map(([, name]) => name)`)
}

func showsTheBed(p page) {
	p.t.Helper()
	const depth, fire = `$(".fuel").getBBox().height / $(".usual").getBBox().height`, `$(".fire-end").getBoundingClientRect().x`
	const bed = `state.bed = line.usual_bed.map(depth => %[1]v * depth); set("bed_depth", 100 * %[1]v); set("bed_depth_setpoint", 100); set("fire_end", %[2]d)`
	along := func(share float64) string {
		return fmt.Sprintf(`(grate => Math.abs(%s - grate.x - %g * grate.width) < 4)($(".sections").getBoundingClientRect())`, fire, share)
	}
	p.pretend(fmt.Sprintf(bed, 1, 60))
	p.await(`Math.abs(` + depth + ` - 1) < 0.05 && ` + along(0.6) + ` && !` + tagOf("bed_depth") + `.querySelector(".beyond")`)
	p.pretend(fmt.Sprintf(bed, 0.25, 30))
	p.await(`Math.abs(` + depth + ` - 0.25) < 0.02 && ` + along(0.3) + ` && ` + tagOf("bed_depth") + `.querySelector(".beyond")`)
	p.await(`getComputedStyle(` + tagOf("bed_depth") + `.querySelector(".value")).backgroundColor !== "rgba(0, 0, 0, 0)"`)
}

func showsLimitsAndSetpoints(p page, f *furnace.Furnace) {
	p.t.Helper()
	edge := func(signal, part, side string) string {
		return fmt.Sprintf(`%s.querySelector(".bar .%s").getBoundingClientRect().%s`, tagOf(signal), part, side)
	}
	temp := f.Sensors[f.SensorFor(furnace.FurnaceTemp)]
	legal := map[string]float64{"°C": 850, "°F": 1562}[temp.Unit]
	p.pretend(fmt.Sprintf(`set(%q, %g); set(%[3]q, 7); set(%[3]q + "_setpoint", 7); state.targets[%[3]q] = 9`, temp.Name, legal, markedSensor))
	p.await(`Math.abs(` + edge(temp.Name, "fill", "right") + ` - ` + edge(temp.Name, "low", "right") + `) < 1 && ` + tagOf(markedSensor) + `.textContent.endsWith("set 7.00 → 9.00")`)
	p.await(`Math.abs(` + edge(markedSensor, "fill", "right") + ` - ` + edge(markedSensor, "asked", "left") + `) < 2 && ` +
		edge(markedSensor, "target", "left") + ` > ` + edge(markedSensor, "asked", "right"))
}

// fitsATablet wants the state, the alarms and the main controls in view at once, and nothing to press under 44 px.
func fitsATablet(p page) {
	p.t.Helper()
	p.do(chromedp.EmulateViewport(1024, 768, chromedp.EmulateTouch))
	defer p.do(chromedp.EmulateViewport(1400, 1000))
	p.await(`innerWidth === 1024 && $("#reset").offsetHeight >= 44`)
	p.check("out of view", `$$("#mode, #doing, #alarm-strip, #alarm-count, #control-card button, #schematic .tag").filter(node => {
		const box = node.getBoundingClientRect(), corners = [[box.left + 4, box.top + 4], [box.right - 4, box.bottom - 4]];
		return !corners.every(([x, y]) => node.contains(document.elementFromPoint(x, y)));
	}).map(node => node.id || node.textContent)`)
	const small = `$$("button, a, input, select, summary").filter(node => node.checkVisibility() && Math.min(node.offsetWidth, node.offsetHeight) < 44).map(node => node.outerHTML)`
	for _, name := range []string{"alarms", "trends", "signals", "emissions", "gain", "gateway", "overview"} {
		p.turnTo(name)
		p.check("too small on "+name, small)
		p.check("too wide", `$$("html, .page").filter(node => node.scrollWidth > 1024).map(node => node.id)`)
	}
	p.open(markedAir)
	p.check("too small on a faceplate", small)
	p.press("#faceplate .close")
}

func TestVersion1SitesHaveASchematicToo(t *testing.T) {
	t.Parallel()
	p := openBrowser(t)
	for _, plant := range []string{"grate", "fluidbed", "sludge"} {
		l := startLine(t, plant, "")
		p.visit(l.URL())
		showsEverySignal(p, l.furnace)
		p.check("identifiers", `$$("#schematic .name").map(node => node.textContent).filter(text => /_|o2/.test(text))`)
		p.await(`$("#lock").textContent === "Read-only" && $("#reset").matches(":disabled")`)
		p.await(fmt.Sprintf(`["#sensors", "#emissions", "#system"].every(id => $(id).textContent.includes(%q)) && !$("img") && !window.hacked`, hostile))
		if plant == "grate" {
			p.await(`$(".fuel").getBBox().height > 5`)
		}
		l.stopCycles()
	}
}

func TestShortZonesAndLongNamesStayLegible(t *testing.T) {
	t.Parallel()
	name := func(kind string, n int) string {
		return fmt.Sprintf("Linie 2 Kesselhaus Nord Ebene 12 Schrank 4 Klemme 17 Kanal %s %d", kind, n)
	}
	text := regexp.MustCompile(`(?m)^(rost|pl) = .*\n`).ReplaceAllString(string(must(os.ReadFile(testenv.SiteFile(t, "smallest_grate")))), "")
	var actuators string
	for n, length := range []float64{0.5, 6, 4, 0.5} {
		actuators += fmt.Sprintf("%q = { role = 'grate', unit = '%%', nominal = 45, low = 5, high = 100, rate = 2, safe = 20, length = %g }\n", name("R", n), length)
		actuators += fmt.Sprintf("%q = { role = 'primary_air', unit = 'Nm³/h', nominal = 14000, low = 7000, high = 19000, rate = 200, safe = 9000, length = %g }\n", name("L", n), length)
	}
	path := filepath.Join(t.TempDir(), "site.toml")
	if err := os.WriteFile(path, []byte(strings.Replace(text, "[actuators]\n", "[actuators]\n"+actuators, 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	p, l := openBrowser(t), startSite(t, must(daemon.Load(path)), "", nil)
	p.do(chromedp.EmulateViewport(1024, 768, chromedp.EmulateTouch))
	p.visit(l.URL())
	p.await(`$(".zones").children.length === 4 && $(".zones").children[1].offsetWidth > 2 * $(".zones").children[0].offsetWidth`)
	p.check("cut off", `$$(".tag .value, .tag .long-name > :last-child").filter(node =>
		node.getBoundingClientRect().right > node.closest(".tag > *").getBoundingClientRect().right + 1).map(node => node.textContent)`)
	p.await(`$(".zones .long-name").lastChild.textContent.endsWith("L 0")`)
}

func TestStaleDataDisablesThePanel(t *testing.T) {
	t.Parallel()
	p, l := openBrowser(t), startLine(t, "sludge", token)
	p.visit(l.URL())
	p.unlock()
	p.open("o2")
	p.await(`$("#stale").hidden && $("#faceplate input").matches(":enabled")`)
	l.stopCycles()
	p.await(`$("#stale").innerText.includes("cycles have stopped") && $("#reset").matches(":disabled") && $("#faceplate input").matches(":disabled")`)
	l.Close()
	p.await(`$("#stale").innerText.includes("no connection")`)
}
