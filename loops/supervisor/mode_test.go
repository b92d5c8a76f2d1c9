package supervisor_test

import (
	"fmt"
	"testing"

	"stoker/loops/supervisor"
)

func TestModesAndSeveritiesHaveNames(t *testing.T) {
	for _, m := range supervisor.Modes() {
		if parsed, ok := supervisor.ParseMode(m.String()); !ok || parsed != m {
			t.Errorf("%v parses as %v", m, parsed)
		}
	}
	if _, ok := supervisor.ParseMode("turbo"); ok || supervisor.Critical.String() != "critical" {
		t.Error("wrong names")
	}
}

func TestTheModesAreListedInTheManualsOrder(t *testing.T) {
	if got := fmt.Sprint(supervisor.Modes()); got != "[shadow manual auto fallback safe]" {
		t.Error(got)
	}
	if m, _ := supervisor.ParseMode("turbo"); m != supervisor.Shadow {
		t.Errorf("an unknown name gives %s", m)
	}
}
