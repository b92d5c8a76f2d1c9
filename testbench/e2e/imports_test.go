package e2e

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// TestOnlyTheBenchKnowsTheSimulator keeps the true plants out of reach of all
// that controls. A new package is held to the rule unless it is listed here.
func TestOnlyTheBenchKnowsTheSimulator(t *testing.T) {
	mayKnow := func(pkg string) bool {
		return pkg == "stoker" || pkg == "stoker/internal/cli" || within(pkg, "stoker/sim") || within(pkg, "stoker/testbench") || within(pkg, "stoker/internal/study/bench")
	}
	list, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "stoker/...").Output()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	knows := map[string]bool{}
	for line := range strings.Lines(string(list)) {
		fields := strings.Fields(line)
		pkg, deps := fields[0], fields[1:]
		knows[pkg] = slices.ContainsFunc(deps, func(dep string) bool { return within(dep, "stoker/sim") })
		if knows[pkg] && !mayKnow(pkg) {
			t.Errorf("%s imports the simulator, directly or through another package", pkg)
		}
	}
	if _, listed := knows["stoker/internal/cycle"]; !listed || !knows["stoker/internal/cli"] {
		t.Errorf("the listing lacks packages or imports that exist: %v", knows)
	}
}

func within(pkg, tree string) bool { return pkg == tree || strings.HasPrefix(pkg, tree+"/") }
