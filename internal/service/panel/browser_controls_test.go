//go:build !race

package panel_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"stoker/internal/daemon"
	"stoker/internal/service/panel"
	"stoker/internal/testenv"
)

// press clicks a button as soon as it is enabled, wherever the layout has moved it.
func (p page) press(selector string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`$(%[1]q).matches(":enabled") && ($(%[1]q).click(), true)`, selector))
}

// choose presses the button with this text within a part of the page, and confirms.
func (p page) choose(within, text string) {
	p.t.Helper()
	button := fmt.Sprintf(`[...document.querySelectorAll("%s button")].find(b => b.textContent === %q)`, within, text)
	p.await(`!$("#confirm").open && (` + button + `.click(), $("#confirm").open)`)
	p.click("#yes")
}

func TestModeStrategyManualAndResetInABrowser(t *testing.T) {
	t.Parallel()
	p, l := openBrowser(t), startLine(t, "fluidbed", token)
	p.do(chromedp.Navigate(l.URL()))
	p.await(`$("#modes button")`)
	p.enter("#token", token)
	pressed := func(within, text string) {
		t.Helper()
		p.await(fmt.Sprintf(`$("%s [aria-pressed=true]").textContent === %q`, within, text))
	}

	for _, strategy := range []string{"pid", "decoupling"} {
		p.choose("#strategies", strategy)
		pressed("#strategies", strategy)
	}
	p.choose("#loops", "Plain PI")
	pressed("#loops", "Plain PI")

	p.choose("#modes", "Manual")
	pressed("#modes", "Manual")
	p.await(`$("#actuators input").matches(":enabled") && (window.asked = $("#actuators input").max / 2)`)
	p.await(`($("#actuators input").value = asked, $("#actuators button").click(), $("#confirm").open)`)
	p.click("#yes")
	p.await(`Math.abs($("#actuators tr").children[2].textContent / asked - 1) < 0.01`)

	p.choose("#modes", "Safe")
	pressed("#modes", "Safe")
	p.choose("#control-card", "Reset")
	eventually(t, "the end of safe", func() bool { return l.state(t).Mode != "safe" })
}

// notingTrainer notes what it is asked.
type notingTrainer struct {
	mu             sync.Mutex
	asked, inForce []string
}

func (*notingTrainer) Exercises() []panel.Exercise {
	return []panel.Exercise{{Name: "wet_waste"}, {Name: "o2:open", Fault: true}}
}

func (n *notingTrainer) InForce() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.inForce)
}

func (n *notingTrainer) Set(exercise string, on bool) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.asked = append(n.asked, fmt.Sprint(exercise, " ", on))
	n.inForce = slices.DeleteFunc(n.inForce, func(e string) bool { return e == exercise })
	if on {
		n.inForce = append(n.inForce, exercise)
	}
	return nil
}

func (n *notingTrainer) SetSpeed(speed float64) error {
	return n.Set(fmt.Sprint("speed ", speed), true)
}

func TestTrainingInABrowser(t *testing.T) {
	t.Parallel()
	trainer := &notingTrainer{}
	p, l := openBrowser(t), startTrainedLine(t, "grate", "", trainer)
	p.do(chromedp.Navigate(l.URL()))
	for _, step := range []struct{ press, until string }{
		{"#upsets button", `$("#upsets [aria-pressed=true]")`},
		{"#upsets button", `$("#upsets [aria-pressed=false]")`},
		{"#start-fault", `$("#faults button")`},
		{"#faults button", `!$("#faults button")`},
	} {
		p.press(step.press)
		p.await(step.until)
	}
	p.press("#speeds button:last-child")
	eventually(t, "the speed", func() bool { return len(trainer.InForce()) > 0 })
	trainer.mu.Lock()
	defer trainer.mu.Unlock()
	if want := []string{"wet_waste true", "wet_waste false", "o2:open true", "o2:open false", "speed 300 true"}; !slices.Equal(trainer.asked, want) {
		t.Errorf("asked %q, want %q", trainer.asked, want)
	}
}

func TestAdaptationInABrowser(t *testing.T) {
	t.Parallel()
	s := must(daemon.Load(testenv.SiteFile(t, "smallest_grate", "[adaptation]", "on = true")))
	p, l := openBrowser(t), startSite(t, s, token, nil)
	p.do(chromedp.Navigate(l.URL()))
	p.await(`!$("#adaptation-card").hidden && $("#adapted").textContent.includes("Moisture0.0points") && $("#adapting").textContent.includes("0 changes")`)
	p.enter("#token", token)
	for _, step := range [][2]string{{"Off", "off · 0 changes"}, {"Forget", "1 change since"}, {"Undo", "2 changes"}} {
		p.choose("#adaptation-card", step[0])
		p.await(fmt.Sprintf(`$("#adapting").textContent.includes(%q)`, step[1]))
	}
}
