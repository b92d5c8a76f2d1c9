package supervisor

import (
	"math"

	"stoker/loops/internal/control"
)

// Retarget starts a setpoint towards a value within its limits. It takes so
// many seconds, if that is slower than the site's ramp.
func (v *Supervisor) Retarget(setpoint int, value, seconds float64) {
	limits, ramp := &v.furnace.Setpoints[setpoint], &v.now.Setpoints[setpoint]
	ramp.Target, ramp.Rate = min(max(value, limits.Min), limits.Max), limits.Ramp
	if seconds > 0 {
		ramp.Rate = min(math.Abs(ramp.Target-ramp.Value)/seconds, limits.Ramp)
	}
}

// StartFrom gives a setpoint another value than the site's, before the first Step.
func (v *Supervisor) StartFrom(setpoint int, value float64) {
	v.now.Setpoints[setpoint] = control.Ramp{Value: value, Target: value}
}

// rampFromReadings starts each setpoint from its reading, unless that is near.
// That of O2 never starts lower, since low O2 must not be held even briefly.
func (v *Supervisor) rampFromReadings() {
	const near = 0.05 // of the setpoint's range
	for i := range v.now.Setpoints {
		limits, ramp := &v.furnace.Setpoints[i], &v.now.Setpoints[i]
		sensor := v.furnace.SensorFor(limits.Role)
		if sensor < 0 || v.lost(sensor) {
			continue
		}
		reading := v.now.Readings[sensor].Value
		if i == v.steamSetpoint {
			reading += v.stations.steamGivenUp // which the loops' setpoint is lowered by already
		}
		reading = min(max(reading, limits.Min), limits.Max)
		if math.Abs(reading-ramp.Value) > near*(limits.Max-limits.Min) && (i != v.o2Setpoint || reading > ramp.Value) {
			ramp.Value, ramp.Rate = reading, limits.Ramp
		}
	}
}

// moveSetpoints advances the ramps. Steam does not rise while the load may not.
// Its target stays, so the ramp goes on afterwards.
func (v *Supervisor) moveSetpoints() {
	for i := range v.now.Setpoints {
		ramp := &v.now.Setpoints[i]
		ramp.Held = i == v.steamSetpoint && v.actions&holdLoad != 0
		ramp.Value = ramp.After(v.furnace.Period)
	}
}
