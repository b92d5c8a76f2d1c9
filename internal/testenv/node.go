package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Node returns a command that runs a script with the packages of peers/package.json.
func Node(t testing.TB, script string, args ...string) *exec.Cmd {
	t.Helper()
	modules := filepath.Join(Root(t), ".tools", "peers", "node_modules")
	if _, err := os.Stat(modules); err != nil {
		Lacks(t, "what scripts/test-packages gets from npm")
	}
	cmd := exec.Command(Need(t, "node"), append([]string{script}, args...)...)
	cmd.Env = append(os.Environ(), "NODE_PATH="+modules)
	return cmd
}

// Root returns the directory of go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("the test does not run inside the module", err)
	return ""
}
