package e2e

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// imports lists what each of our packages imports, directly or through others.
func imports(t *testing.T) map[string][]string {
	list, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "stoker/...").Output()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	deps := map[string][]string{}
	for line := range strings.Lines(string(list)) {
		fields := strings.Fields(line)
		deps[fields[0]] = fields[1:]
	}
	return deps
}

// TestImportsRunDownward holds a new package to every rule, unless it is listed as an exception.
func TestImportsRunDownward(t *testing.T) {
	const cli, daemon, services = "stoker/internal/cli", "stoker/internal/daemon", "stoker/internal/service"
	const timing = "stoker/testbench/timing"                                // a program that plays the panels and reads the summary of a run
	const gateway, image = "stoker/internal/gateway", "stoker/boards/image" // which check a whole site file
	deps := imports(t)
	for _, rule := range []struct {
		tree   string
		onlyBy []string
	}{
		// The true plants are out of reach of all that controls, the daemon included.
		{"stoker/sim", []string{cli, "stoker/sim", "stoker/testbench", "stoker/internal/study/bench"}},
		// A site, and so a trial, pulls in no service and none of their protocols.
		{services, []string{cli, gateway, image, daemon, services}},
		{daemon, []string{cli, gateway, image, daemon, services, timing}},
		{"github.com/eclipse/paho.mqtt.golang", []string{cli, gateway, image, daemon, services, "stoker/internal/testenv", timing}},
		{"net/http", []string{cli, gateway, image, daemon, services, "stoker/internal/testenv", timing}},
		{cli, nil},
	} {
		for pkg, imported := range deps {
			knows := slices.ContainsFunc(imported, func(dep string) bool { return within(dep, rule.tree) })
			mayKnow := slices.ContainsFunc(rule.onlyBy, func(tree string) bool { return within(pkg, tree) })
			if pkg == "stoker" && !knows {
				t.Errorf("the program does not import %s, so the rule holds nothing", rule.tree)
			} else if pkg != "stoker" && knows && !mayKnow {
				t.Errorf("%s imports %s, directly or through another package", pkg, rule.tree)
			}
		}
	}
	for _, pkg := range []string{"stoker", "stoker/internal/cycle", "stoker/internal/site", daemon} {
		if len(deps[pkg]) == 0 {
			t.Errorf("the listing lacks %s", pkg)
		}
	}
}

func within(pkg, tree string) bool { return pkg == tree || strings.HasPrefix(pkg, tree+"/") }
