//go:build !race

package panel_test

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"stoker/internal/daemon"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/internal/testenv/turns"
)

// reads waits for a part of the page to hold some text.
func (p page) reads(selector, text string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`$(%[1]q).checkVisibility() && $(%[1]q).textContent.includes(%q)`, selector, text))
}

// afterTurns starts a run on a state directory that holds some hours of turns, and opens the gain's page.
func afterTurns(p page, c *daemon.Config, hours float64) {
	dir := p.t.TempDir()
	if hours > 0 {
		turns.Line{Site: c.Site, Hours: hours, Period: 30 * time.Second, Safe: [2]float64{7, 8}}.Record(p.t, filepath.Join(dir, recording.Subdirectory))
	}
	p.visit(startRun(p.t, c, dir).url)
	p.turnTo("gain")
}

func TestTheGainAndTheLearningInABrowser(t *testing.T) {
	t.Parallel()
	browser := openBrowser(t)
	for _, layout := range layouts {
		t.Run(layout, func(t *testing.T) {
			p, c := page{t, browser.ctx}, markedSite(t, layout, "[adaptation]", "on = true", "[comparison]", `turn = "8h"`)
			c.Control.StartAuto = true
			c.Model = &site.Model{Source: markedAir, Hours: 48, From: turns.Start, To: turns.Start.Add(48 * time.Hour), Settings: map[string]float64{"model.x": 1}}
			afterTurns(p, c, 32)
			p.reads("#gain-verdict", "Better under stoker: O₂ spread.")
			p.reads("#gain-sides", "14.0 h under stoker, in 2 periods15.0 h under the plant's own control")
			p.reads("#gain-notes", "60 minutes in safe are left out")
			p.reads("#gain-figures", "O₂ spread %10.501−50.0%")
			p.await(`/^simulated furnace · computed \d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/.test($("#gain-age").textContent)`)
			p.await(`$(".interval.claimed .point").offsetLeft < 0.3 * $(".interval.claimed").offsetWidth`)
			p.await(`($("#gain-choice").value = "o2_spread", $("#gain-choice").onchange(), true)`)
			p.await(`$(".bars").children.length === 8 && Math.abs($(".bars .ours").offsetHeight / $(".bars .theirs").offsetHeight - 0.5) < 0.03`)
			p.reads("#learning-card", "Learnt from 48 h of "+markedAir+", recorded 2026-03-0")
			p.reads("#learning-card", "Of 8 h each. It is stoker's turn, for ")
			p.await(`/Moisture0.0points±\d/.test($("#adapted").textContent) && !/\w_\w/.test($("#page-gain").innerText)`)
			p.await(`!$("img, b, i") && !window.hacked`)
			if layout == "sludge" { // it takes a while to reach auto
				p.reads("#next-step", "Let the turns go on")
			}
		})
	}
}

func TestWhatTheGainLacksInABrowser(t *testing.T) {
	t.Parallel()
	p := openBrowser(t)
	watching := markedSite(t, "sludge")
	watching.Control.StartAuto = false
	afterTurns(p, watching, 6)
	p.reads("#gain-verdict", "no period of 90 minutes under the plant's own control")
	p.reads("#gain-advice", `set turn = "8h"`)
	p.reads("#gain-sides", "5.5 h under stoker")
	p.reads("#learning-card", "Assumed from the site file.")
	p.reads("#next-step", "Bring the furnace to auto")
	p.reads("#adaptation-card", "does not adapt")

	shaken := markedSite(t, "sludge", "[test_signal]", "on = true")
	shaken.Control.StartAuto = true
	afterTurns(p, shaken, 12)
	p.reads("#learning-card", "Playing: ")
	p.reads("#next-step", "Let the test signal play")
	p.reads("#gain-verdict", "no clear difference")
	p.reads("#gain-figures", "−50.0%none yetNo clear difference")

	c := markedSite(t, "sludge", "[recording]", "on = false", "[test_signal]", "on = true", `lasts = "1m"`, "[adaptation]", "on = true")
	c.Control.StartAuto = true
	afterTurns(p, c, 0)
	p.reads("#gain-unrecorded", "not recorded")
	p.reads("#gain-verdict", "under either control")
	p.reads("#learning-card", "Ended, after 1 min")
	p.reads("#next-step", "run stoker tune")
	p.unlock()
	p.await(`$("#adaptation-card fieldset").matches(":enabled") && $("#adaptation-card fieldset > button").disabled`) // there is nothing to undo
	for _, step := range [][2]string{{"Off", "off · 0 changes"}, {"Forget", "1 change since"}, {"Undo", "2 changes"}} {
		p.choose("#adaptation-card", step[0])
		p.reads("#adapting", step[1])
	}
}
