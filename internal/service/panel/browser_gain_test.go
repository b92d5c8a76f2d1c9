//go:build !race

package panel_test

import (
	"fmt"
	"testing"

	"stoker/internal/daemon"
	"stoker/internal/testenv"
)

func TestAdaptationInABrowser(t *testing.T) {
	t.Parallel()
	s := must(daemon.Load(testenv.SiteFile(t, "smallest_grate", "[adaptation]", "on = true")))
	p, l := openBrowser(t), startSite(t, s, token, nil)
	p.visit(l.URL())
	p.turnTo("gain")
	p.await(`!$("#adaptation-card").hidden && $("#adapted").textContent.includes("Moisture0.0points") && $("#adapting").textContent.includes("0 changes")`)
	p.unlock()
	for _, step := range [][2]string{{"Off", "off · 0 changes"}, {"Forget", "1 change since"}, {"Undo", "2 changes"}} {
		p.choose("#adaptation-card", step[0])
		p.await(fmt.Sprintf(`$("#adapting").textContent.includes(%q)`, step[1]))
	}
}
