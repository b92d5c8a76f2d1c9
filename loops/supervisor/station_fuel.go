package supervisor

import (
	"math"

	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

// On a grate whose feed or speed is in manual the fuel sets the steam. The
// loops would chase that with the air and the bed until the fire was blown cold.

// followSteam has the loops give up as much of a lasting error as the operator's value accounts for. It runs in every mode.
func (v *Supervisor) followSteam() {
	const lag, leastLoad = 450.0, 0.3 // s; of full load
	s, steam, load := &v.stations, v.furnace.SensorFor(furnace.Steam), v.heldLoad()
	switch {
	case math.IsNaN(load):
		s.steamGivenUp = 0
	case !v.lost(steam):
		setpoint := v.now.Setpoints[v.steamSetpoint].Value
		off, accounted := setpoint-v.now.Readings[steam].Value, setpoint-max(load, leastLoad)*v.furnace.Setpoints[v.steamSetpoint].Nominal
		filter.Lag(&s.steamGivenUp, min(max(off, min(accounted, 0)), max(accounted, 0)), lag, v.furnace.Period)
	}
}

// heldLoad is the share of nominal at which an operator holds a grate's feed, or else its speed. It is NaN if the loops have both.
func (v *Supervisor) heldLoad() float64 {
	for _, role := range [...]string{furnace.Feed, furnace.GrateSection} {
		if i := v.furnace.Lumped.ActuatorFor(role); v.furnace.WasteCoolsFirst && v.stations.holds(i) {
			total := 0.0
			for _, m := range v.stations.groups[i] {
				total += m.Weight * v.resting[m.Actuator]
			}
			return total / v.furnace.Lumped.Actuators[i].Nominal
		}
	}
	return math.NaN()
}

// limitAirToHeldFuel brings the primary air down to what that fuel takes at nominal, as gently as a bias would.
func (v *Supervisor) limitAirToHeldFuel() {
	load := v.heldLoad()
	if v.mode == Manual || math.IsNaN(load) {
		return
	}
	for _, m := range v.stations.groups[v.furnace.Lumped.ActuatorFor(furnace.PrimaryAir)] {
		if i, a := m.Actuator, &v.furnace.Actuators[m.Actuator]; !v.stations.manual[i] {
			v.atMost(i, max(load*a.Nominal+v.stations.offsets[i], v.now.Last[i]-biasRamp*a.Span()*v.furnace.Period))
		}
	}
}
