package furnace_test

import (
	"os"
	"strings"
	"testing"

	"stoker/internal/site"
	"stoker/internal/testenv"
)

func TestAnAssumedSplitOfTheAirGetsAdvice(t *testing.T) {
	const primary, secondary = `"primary_air", unit = `, `"secondary_air", unit = `
	for _, c := range []struct {
		site   string
		edits  []string
		advice string
	}{
		{"smallest_grate", nil, ""},
		{"smallest_grate", []string{`"Nm³/h"`, `"%"`}, "the flow of pl, sl is not known, so stoker assumes that 65% of the air is primary air"},
		{"smallest_grate", []string{secondary + `"Nm³/h"`, secondary + `"rpm"`}, "the flow of sl is not known"},
		{"smallest_grate", []string{`"Nm³/h"`, `"%", scale = 1`}, ""},
		{"small_fluidbed", []string{primary + `"Nm³/h"`, primary + `"%"`}, "the flow of PA is not known"},
		{"small_sludge", []string{primary + `"Nm³/h"`, primary + `"%"`}, ""}, // it has one air
	} {
		text, err := os.ReadFile(testenv.SiteFile(t, c.site))
		if err != nil {
			t.Fatal(err)
		}
		s, err := site.Parse(c.site, []byte(strings.NewReplacer(c.edits...).Replace(string(text))))
		if err != nil {
			t.Fatal(err)
		}
		if got := s.Control.Furnace.Advice(); len(got) != min(len(c.advice), 1) || !strings.Contains(strings.Join(got, ""), c.advice) {
			t.Errorf("%s with %q: got %q, want %q", c.site, c.edits, got, c.advice)
		}
	}
}
