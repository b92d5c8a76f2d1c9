package testenv

import (
	"embed"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

//go:embed sites
var sites embed.FS

// SiteFile writes one of the files in sites/, and after it any further tables, to a directory of its own.
func SiteFile(t testing.TB, name string, tables ...string) (path string) {
	t.Helper()
	text, err := sites.ReadFile("sites/" + name + ".toml")
	if err != nil {
		t.Fatal(err)
	}
	path = filepath.Join(t.TempDir(), "site.toml")
	if err := os.WriteFile(path, append(text, strings.Join(tables, "\n")...), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
