package site

import (
	"fmt"
	"slices"
	"time"

	"stoker/boards"
	"stoker/internal/furnace"
)

// Advice lists the settings that are allowed, but may not do what their author expects. Each line starts with its key.
func (s *Site) Advice() []string {
	advice, f := slices.Clone(s.Wiring.Advice()), s.Control.Furnace
	if s.Wiring.Board == boards.Sim && s.Period() != time.Second {
		advice = append(advice, fmt.Sprintf("period: the simulated plant moves 1s a cycle, so run and sim refuse %v", s.Period()))
	}
	for _, limit := range s.Control.Protection.Limits(f) {
		if i := f.SetpointFor(furnace.O2); limit.Alarm == "low_o2" && i >= 0 && f.Setpoints[i].Min <= limit.Value {
			advice = append(advice, fmt.Sprintf("setpoints.%s.min: %g is not above protection.low_o2, %g: a setpoint that low steers into the failsafe that halves the fuel",
				f.Setpoints[i].Name, f.Setpoints[i].Min, limit.Value))
		}
	}
	return advice
}
