package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFindsTheHolesInATanksTests(t *testing.T) {
	if testing.Short() {
		t.Skip("builds test binaries")
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/tank")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	write := func(name string, lines ...string) {
		os.MkdirAll(filepath.Dir(name), 0o755) // a failure shows in the next line
		if err := os.WriteFile(name, []byte(strings.Join(lines, "\n")), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(args string, wantCode int, want ...string) {
		t.Helper()
		var stdout, stderr strings.Builder
		code := run(t.Context(), strings.Fields(args), &stdout, &stderr)
		if code != wantCode || code == 2 && !strings.Contains(stderr.String(), want[0]) || code != 2 && stdout.String() != strings.Join(want, "\n")+"\n" {
			t.Fatalf("%s: exit %d\n%s%s", args, code, &stdout, &stderr)
		}
	}
	write("go.mod", "module tank", "go 1.26")
	expect("-survivors .", 2, "needs an earlier run")
	expect("-files pump .", 2, "no file")
	expect(".", 1,
		"tank.go:19: rules[high]: `action: drain | warn`: drain | warn without warn",
		"tank.go:29: tank.fill: `t.fills++`: removed",
		"tank.go:33: tank.drains: `rules[0].action&drain != 0`: dropped from &&",
		"tank.go:37: worn: `fills >= 100`: >= to >",
		"tank.go:37: worn: `!lined`: dropped from ||",
		"31 of 36 killed (0 by timeout); 0 allowed, 5 not")

	write("more_test.go", `package tank; import "testing"`, `func TestEdges(t *testing.T) { if !worn(100, true) || !worn(0, false) { t.Fail() } }`)
	write(allowList, "tank.go: tank.fill: `t.fills++`: removed")
	expect(".", 2, "mutants.txt:1: say after a # why")
	write(allowList, "# A comment.",
		"tank.go: tank.fill: `t.fills++`: removed # only counted",
		"tank.go: rules[high]: `action: drain | warn`: drain | warn without warn # nobody listens",
		"tank.go: tank.drains: `rules[0].action&drain != 0`: dropped from && # the one rule drains",
		"tank.go: leak: `x`: removed # gone")
	stale := "stale in testdata/mutants.txt, no such mutant: tank.go: leak: `x`: removed"
	expect("-survivors .", 0, stale, "2 of 2 killed (0 by timeout); 0 allowed, 0 not")

	write(allowList, "tank.go: tank.fill: `t.fills++`: removed # only counted", "tank.go: worn: `!lined`: ! dropped # wrongly")
	expect(".", 1,
		"tank.go:19: rules[high]: `action: drain | warn`: drain | warn without warn",
		"tank.go:33: tank.drains: `rules[0].action&drain != 0`: dropped from &&",
		"stale in testdata/mutants.txt, killed: tank.go: worn: `!lined`: ! dropped",
		"33 of 36 killed (0 by timeout); 1 allowed, 2 not")

	write("more_test.go", `package tank; import "testing"`, `func TestBroken(t *testing.T) { t.Fail() }`)
	expect(".", 2, "TestBroken fails without a mutant")
}
