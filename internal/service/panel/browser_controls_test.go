//go:build !race

package panel_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// open opens a signal's faceplate from the schematic.
func (p page) open(signal string) {
	p.t.Helper()
	p.await(`(` + tagOf(signal) + `.click(), $("#faceplate").open)`)
}

// set enters a figure on the open faceplate, and confirms.
func (p page) set(action string, value float64) {
	p.t.Helper()
	p.enter(fmt.Sprintf("#faceplate [name=%s]", action), fmt.Sprint(value))
	p.await(`$("#confirm").open`)
	p.click("#yes")
}

func (p page) pressed(within, text string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`$("%s [aria-pressed=true]").textContent === %q`, within, text))
}

func TestOneActuatorInManualOrWithABiasInABrowser(t *testing.T) {
	eachLayout(t, func(t *testing.T, p page, r *run) {
		air := r.furnace.Actuators[r.furnace.Actuator(markedAir)]
		flag := func(letter string) {
			t.Helper()
			p.await(fmt.Sprintf(`%s.querySelector(".flag").textContent === %q`, tagOf(markedAir), letter))
		}
		p.pressed("#modes", "Auto")
		p.open(markedAir)
		p.await(`$("#faceplate [name=manual]").matches(":disabled")`)
		p.choose("#faceplate", "Manual")
		flag("M")
		asked := math.Round(air.Nominal + air.Span()/5)
		p.set("manual", asked)
		p.await(fmt.Sprintf(`Math.abs($("#faceplate .value").textContent.replace(/\s/, "") - %g) < %g`, asked, air.Span()/50))
		p.await(`$("#doing").textContent.endsWith("1 in manual") && $("#mode").textContent === "auto"`)

		p.choose("#faceplate", "Auto")
		flag("")
		p.set("bias", math.Round(air.Span()/10))
		flag("B")
		p.await(`$("#faceplate .facts").textContent.includes("bias +") && $("#actuators").textContent.includes("bias +")`)
		p.set("bias", 0)
		flag("")
	})
}

func TestAFaceplateOffersWhatTheControllerAccepts(t *testing.T) {
	t.Parallel()
	p, l := openBrowser(t), startLine(t, "fluidbed", token)
	p.visit(l.URL())
	p.unlock()
	p.pressed("#modes", "Auto")
	p.open("bed_recirc")
	p.set("bias", 100)
	p.await(`$("#faceplate .facts").textContent.includes("bias +100")`)

	p.open("burner")
	p.choose("#faceplate", "Manual")
	p.set("manual", 2)
	p.await(`/^Command 2\.0+$/.test($("#faceplate .facts").textContent) && !$("#faceplate [name=bias]")`)

	p.choose("#modes", "Shadow")
	p.await(`$("#faceplate [name=manual]").matches(":disabled") && /own control drives it.*not in shadow/.test($("#faceplate").textContent)`)
}

func TestSetpointModeStrategyAndResetInABrowser(t *testing.T) {
	t.Parallel()
	p, l := openBrowser(t), startLine(t, "fluidbed", token)
	p.visit(l.URL())
	p.open("o2")
	p.await(`$("#faceplate input").matches(":disabled")`)
	p.press("#faceplate .close")
	p.unlock()
	for _, strategy := range []string{"pid", "decoupling"} {
		p.choose("#strategies", strategy)
		p.pressed("#strategies", strategy)
	}

	p.open("o2")
	p.press("#faceplate [aria-label=More]")
	p.press("#faceplate [aria-label=More] + button")
	p.await(`$("#question").textContent === "Change the setpoint of O₂ from 5.50 to 5.6 %?"`)
	if targets := l.state(t).Targets; targets["o2"] != 5.5 {
		t.Fatalf("%v is set before it is confirmed", targets)
	}
	p.click("#yes")
	p.await(tagOf("o2") + `.textContent.endsWith("set 5.60") && $("#outcome").textContent === "Accepted"`)
	p.choose("#faceplate", "Plain PI")
	p.pressed("#faceplate", "Plain PI")
	p.press("#faceplate .close")

	p.choose("#modes", "Manual")
	p.pressed("#modes", "Manual")
	p.open("feed")
	p.set("manual", 12)
	p.await(`$("#faceplate .facts").textContent.startsWith("Command 12.0")`)
	p.press("#faceplate .close")

	p.choose("#modes", "Safe")
	p.pressed("#modes", "Safe")
	p.choose("#modes", "Auto")
	p.await(`$("#outcome").innerText.includes("reset first")`)
	p.choose("#modes", "Reset")
	eventually(t, "the end of safe", func() bool { return l.state(t).Mode != "safe" })
	if audit := l.audit(); !strings.Contains(audit, `"action":"plain"`) {
		t.Errorf("audit log:\n%s", audit)
	}
}
