package pid_test

import (
	"math"
	"testing"

	"stoker/loops"
	"stoker/loops/internal/looptest"
)

// The benchmark's authors tuned the baseline to a sensitivity peak of about 1.6, with their own tools.
func TestBaselineMarginsAreThoseItWasTunedFor(t *testing.T) {
	cfg := looptest.Config(t, "fluidbed")
	report, err := cfg.Tuning.Report(loops.Baseline, cfg.Furnace, false)
	if err != nil || len(report.Margins) != 4 {
		t.Fatal(report, err)
	}
	for _, m := range report.Margins {
		if math.Abs(m.SensitivityPeak-1.6) > 0.15 {
			t.Errorf("%s: %.2f", m.Actuator, m.SensitivityPeak)
		}
	}
}
