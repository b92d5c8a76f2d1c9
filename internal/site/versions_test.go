package site

import (
	"path/filepath"
	"testing"

	"stoker/internal/cycle"
)

// These files are as a release wrote them. Never edit one: every later release must run it.
func TestReleasedSiteFilesStillRun(t *testing.T) {
	paths, _ := filepath.Glob("testdata/v*/*.toml")
	if len(paths) < 7 {
		t.Fatalf("found only %v", paths)
	}
	for _, path := range paths {
		s, err := Load(path)
		if err == nil {
			inputs, outputs := s.Control.Furnace.Channels()
			_, err = cycle.New(s.Control, inputs, outputs)
		}
		if err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}
