package testbench

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"stoker/internal/furnace"
)

const mostMisstated = 10.0

// misstate multiplies lags and delays of a furnace, and leaves the one that it was copied from as it is.
func misstate(f *furnace.Furnace, factors map[string]float64) error {
	if len(factors) == 0 {
		return nil
	}
	lumped := *f.Lumped
	lumped.Sensors, lumped.Actuators = slices.Clone(lumped.Sensors), slices.Clone(lumped.Actuators)
	f.Sensors, f.Actuators, f.Lumped = slices.Clone(f.Sensors), slices.Clone(f.Actuators), &lumped
	if f.Version < 2 {
		lumped.Sensors, lumped.Actuators = f.Sensors, f.Actuators
	}
	for _, key := range slices.Sorted(maps.Keys(factors)) {
		factor := factors[key]
		if !(factor >= 1/mostMisstated && factor <= mostMisstated) {
			return fmt.Errorf("misstatement %s: the factor must be from %g to %g, not %g", key, 1/mostMisstated, mostMisstated, factor)
		}
		name, isLag := strings.CutSuffix(key, ".lag")
		name, isDelay := strings.CutSuffix(name, ".delay")
		switch sensor, actuator := f.Sensor(name), f.Actuator(name); {
		case isLag && sensor >= 0:
			f.Sensors[sensor].Lag *= factor
		case isDelay && sensor >= 0:
			f.Sensors[sensor].Delay *= factor
		case isLag && actuator >= 0:
			f.Actuators[actuator].Lag *= factor
		default:
			return fmt.Errorf("misstatement %s: write a sensor's name and .lag or .delay, or an actuator's name and .lag", key)
		}
	}
	f.LumpLags()
	return nil
}
