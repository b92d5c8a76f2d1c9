package recording_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"stoker/internal/store/recording"
)

func TestStreamGivesWhatWalkGivesOfAFileCutAnywhere(t *testing.T) {
	whole, err := os.ReadFile("testdata/v1.rec")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for missing := 0; missing <= len(whole); missing += len(whole)/40 + 1 {
		if err := os.WriteFile(filepath.Join(dir, "000001-x.rec"), whole[:len(whole)-missing], 0o600); err != nil {
			t.Fatal(err)
		}
		r, err := recording.Open(dir)
		if err != nil {
			t.Fatal(err)
		}
		var seen [2][]string
		for i, read := range []func(func(*recording.Entry) error) error{r.Walk, r.Stream} {
			err := read(func(e *recording.Entry) error {
				seen[i] = append(seen[i], fmt.Sprint(*e.Row, e.PlantTime, e.NewRun, e.Lost, e.Opening != nil))
				return nil
			})
			seen[i] = append(seen[i], fmt.Sprint(err, len(r.Notes)))
		}
		if !slices.Equal(seen[0], seen[1]) || missing == 0 && len(seen[1]) < 2 {
			t.Errorf("%d bytes short: %d rows and %s, against %d and %s", missing, len(seen[1]), seen[1][len(seen[1])-1], len(seen[0]), seen[0][len(seen[0])-1])
		}
	}
}
