package supervisor

import (
	"math"

	"stoker/hal"
	"stoker/internal/furnace"
)

func (v *Supervisor) lost(sensor int) bool { return v.now.Readings[sensor].Quality != hal.Good }

// reading is a sensor's value, or NaN.
func (v *Supervisor) reading(sensor int) float64 { return v.now.Readings[sensor].Usable() }

// The temperatures under which waste no longer lights, in °C.
const fireOut, bedOut = 550.0, 400.0

func (v *Supervisor) cold() bool {
	return v.reading(v.temp) < fireOut || (v.protection.bed != nil && v.reading(v.bedTemp) < bedOut)
}

func (v *Supervisor) blind() bool {
	for i := range v.furnace.Sensors {
		if !v.furnace.Sensors[i].Optional && !v.lost(i) {
			return false
		}
	}
	return true
}

// measuredOrEstimated is a sensor's reading, else the estimate of its output, else NaN.
func (v *Supervisor) measuredOrEstimated(sensor, output int) float64 {
	if v.lost(sensor) && output >= 0 && v.diagnostics.Settled && !v.blind() {
		return v.now.Estimate.Output[output]
	}
	return v.reading(sensor)
}

// coolsToward is the temperature of a bed that the burner heats, while that
// bed gets no fuel: nothing then burns above it. Otherwise it is NaN.
func (v *Supervisor) coolsToward() float64 {
	if v.furnace.Plumbing.BurnerAir == 0 || v.overrides.blocked <= briefBlock {
		return math.NaN()
	}
	return v.measuredOrEstimated(v.bedTemp, v.furnace.Output(furnace.BedTemp))
}
