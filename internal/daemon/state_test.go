package daemon

import (
	"testing"

	"stoker/boards"
	"stoker/internal/site"
)

func TestOnlyARealBoardKeepsStateUnasked(t *testing.T) {
	t.Setenv("STATE_DIRECTORY", "/first:/second")
	for board, want := range map[string]string{boards.Sim: "", boards.Bench: "", "rpi4": "/first"} {
		if got, err := stateDir("", &site.Site{Wiring: &boards.Wiring{Board: board}}); got != want || err != nil {
			t.Errorf("%s: %q, %v", board, got, err)
		}
	}
}
