package bench

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"stoker/sim"
	"stoker/testbench"
)

// trial is one simulation.
type trial struct {
	plant, strategy, scenario string
	seed                      uint64
	furnace                   int  // of the fleet
	isDefault                 bool // the strategy is the site's own choice
	condition
}

// condition is how a trial departs from its scenario.
type condition struct {
	vary        map[string]float64
	setpoints   map[string]float64
	randomWaste bool
	arith       string
	hours       float64
	size        float64 // of a bed from a short file, over the built-in one's
}

// key is equal for equal trials, and fit for a message.
func (t trial) key() string {
	return fmt.Sprintf("%s under %s in %s, %s", t.plant, t.strategy, t.scenario, t.where())
}

// where tells the trial from the others of its scenario.
func (t trial) where() string {
	parts := []string{fmt.Sprintf("seed %d", t.seed)}
	if t.furnace != 0 {
		parts = append(parts, fmt.Sprintf("furnace %d", t.furnace))
	}
	if t.size != 0 {
		parts = append(parts, fmt.Sprintf("size × %g", t.size))
	}
	for _, name := range slices.Sorted(maps.Keys(t.vary)) {
		parts = append(parts, fmt.Sprintf("%s × %g", name, t.vary[name]))
	}
	for _, name := range slices.Sorted(maps.Keys(t.setpoints)) {
		parts = append(parts, fmt.Sprintf("%s at %g", name, t.setpoints[name]))
	}
	if t.randomWaste {
		parts = append(parts, "random waste")
	}
	if t.arith != "" {
		parts = append(parts, t.arith+" point")
	}
	if t.hours > 0 {
		parts = append(parts, fmt.Sprintf("%g h", t.hours))
	}
	return strings.Join(parts, ", ")
}

// baseline is the same trial under the PI loops, or on the fleet under the PLC's acc.
func (t trial) baseline() trial {
	t.strategy = baselineOf(t.plant)
	if t.plant == sim.Fleet {
		t.arith = ""
	}
	return t
}

func (t trial) inFloatingPoint() trial {
	t.arith = ""
	return t
}

// random reports whether the trial is run on every seed, which then chooses the waste and not only the noise.
func (t trial) random() bool { return t.scenario == testbench.DefaultScenario || t.randomWaste }

// setting is a family of conditions that a target must hold under. The zero
// setting is the scenario as it stands.
type setting struct {
	name       string
	conditions []condition
	sweep      bool // one seed for each condition, since there are many
	short      int  // how many of a sweep's conditions the short form runs
}

// span is the range of factors on one of a plant's constants.
type span struct {
	name      string
	low, high float64
}

// singly takes each constant to each end of its range.
func singly(spans []span) setting {
	s := setting{name: "plant varied singly", sweep: true}
	for _, sp := range spans {
		for _, factor := range []float64{sp.low, sp.high} {
			s.conditions = append(s.conditions, condition{vary: map[string]float64{sp.name: factor}})
		}
	}
	return s
}

// combined varies all constants at once. A corner has a - or a + for each
// span, and the short form runs the first four corners.
func combined(spans []span, corners ...string) setting {
	s := setting{name: "plant varied in combination", sweep: true, short: 4}
	for _, corner := range corners {
		vary := map[string]float64{}
		for i, sp := range spans {
			vary[sp.name] = sp.low
			if corner[i] == '+' {
				vary[sp.name] = sp.high
			}
		}
		s.conditions = append(s.conditions, condition{vary: vary})
	}
	return s
}
