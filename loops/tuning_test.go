package loops_test

import (
	"testing"

	"stoker/loops"
	"stoker/loops/internal/looptest"
)

func TestADesignThatClosesNoLoopHasNoPolesOrMargins(t *testing.T) {
	f := looptest.Config(t, "sludge").Furnace
	r, err := looptest.ReadTuning(t, "testdata/no_gain.toml", f).Report(loops.Baseline, f, true)
	if err != nil || len(r.Loops) != 1 || len(r.Poles)+len(r.Margins) > 0 {
		t.Errorf("%+v, %v", r, err)
	}
}
