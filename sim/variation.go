package sim

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Beyond these factors a furnace is too quick for a step of one second, or
// too slow to settle.
const (
	leastFactor = 0.1
	mostFactor  = 10.0
)

// Variations names the constants that Options.Vary may hold, of a built-in plant or of [Fleet]:
//
//	air_gain          every flow of fresh air, but not its reported position
//	furnace_capacity  the heat capacity above the bed
//	bed_capacity      that of the sand
//	boiler_lag        both lags from heat to steam
//	burn_rate         how fast the waste burns on a grate
//	dry_rate          how fast it dries
//	wall_area         the walls that a grate's fire radiates to
//	release_lag       the time that waste lies in a fluidized bed before it burns
//	nox_rate          how fast ammonia oxidises to NO
func Variations(plant string) []string {
	if plant == Fleet {
		return slices.Clone(fleetVariations)
	}
	d, err := lookUp(plant)
	if err != nil {
		return nil
	}
	return slices.Clone(d.variations)
}

// SiteVariations names those that the plant of any version 2 site has besides: factors on the lag of every sensor or actuator.
func SiteVariations() []string { return []string{"sensor_lag", "actuator_lag"} }

// variation holds factors on a plant's constants, by name.
type variation map[string]float64

// factor returns what the named constant is multiplied by.
func (v variation) factor(name string) float64 {
	if f, ok := v[name]; ok {
		return f
	}
	return 1
}

func (v variation) check(d *design) error {
	for _, name := range slices.Sorted(maps.Keys(v)) {
		if !slices.Contains(d.variations, name) {
			return fmt.Errorf("the %s plant has no variation %q; it has %s", d.name, name, strings.Join(d.variations, ", "))
		}
		if f := v[name]; !(f >= leastFactor && f <= mostFactor) {
			return fmt.Errorf("variation %s: the factor must be from %g to %g, not %g", name, leastFactor, mostFactor, f)
		}
	}
	return nil
}
