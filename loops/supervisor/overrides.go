package supervisor

import (
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

// Tuning of the override limits, in shares of a nominal position or of a range, and in s.
const (
	fuelLag     = 180.0 // of the mean feed that holds and ratios refer to
	fuelCut     = 0.5   // what cutFuel runs the fuel down to
	fuelRunDown = 120.0 // time in which an override would take all the fuel
	briefBlock  = 15.0  // a feed block shorter than this leaves the fire as it was, and needs no ramp
	leastFuel   = 0.3   // the fuel that a struggling burner still allows
	airTravel   = 600.0 // time in which 1 % of surplus O2 takes the air across its range
	dyingFireO2 = 1.5   // % beyond protection.spare_o2 that O2 may be with its own air shut, before that is taken for a dying fire
)

// overrideLimits narrows the limits within which strategies and operators act.
type overrideLimits struct {
	fuel      float64 // ceiling on feed and grate speed, as a share of nominal
	meanFuel  float64 // the feed of late, likewise
	heldFuel  float64 // meanFuel when a hold or a cut began; NaN while there is none
	air       float64 // ceiling on the cooling flows, as a share of their ranges
	blocked   float64 // s for which feed has been blocked
	stutter   float64 // a fading sum of the seconds of feed blocks that a sensor or the plant has caused
	heldAir   []float64
	ramps     []float64 // by actuator: a fuel actuator's own ceiling since a takeover, likewise
	sinceHeld float64   // s since the fire last lacked its fuel
	recovery  float64   // s for which the fallback's loops still bring the fire back
	feedBound bool      // a limit was holding the feed down in the last cycle
}

func (r *overrideLimits) State(c *checkpoint.Codec) {
	c.Float("fuel", &r.fuel)
	c.Float("mean_fuel", &r.meanFuel)
	c.Float("held_fuel", &r.heldFuel)
	c.Float("air", &r.air)
	c.Float("blocked", &r.blocked)
	c.Float("stutter", &r.stutter)
	c.Floats("held_air", r.heldAir)
	c.Floats("ramps", r.ramps)
	c.Float("since_held", &r.sinceHeld)
	c.Float("recovery", &r.recovery)
	c.Bool("feed_bound", &r.feedBound)
}

// restartOverrides lifts the override limits to just above where the actuators are, so that a
// furnace taken over with little fuel gets it back on the ramp.
func (v *Supervisor) restartOverrides() {
	const room = 0.1
	r := &v.overrides
	r.fuel, r.air = 0, 1
	for i := range v.furnace.Actuators {
		if a := &v.furnace.Actuators[i]; a.Is(furnace.Fuel) {
			r.ramps[i] = (1 + room) * v.now.Positions[i] / a.Nominal
			r.fuel = max(r.fuel, r.ramps[i])
		}
	}
	copy(r.heldAir, v.now.Positions)
}

// fuelShare is what the feeders deliver together, as a share of nominal.
func (v *Supervisor) fuelShare() float64 {
	return v.feeders.total(v.now.Positions) / v.feeders.nominal
}

// followFuel keeps the mean feed, in every mode.
func (v *Supervisor) followFuel() {
	filter.Lag(&v.overrides.meanFuel, v.fuelShare(), fuelLag, v.furnace.Period)
}

// limit sets what each command may be in this cycle. Later steps outrank earlier ones.
func (v *Supervisor) limit() {
	if !v.writing {
		v.restartOverrides()
	}
	for i := range v.furnace.Actuators {
		// A command may lead its actuator only by as much as drives it at its
		// top speed. More would gain nothing, and wind up if it is stuck.
		a := &v.furnace.Actuators[i]
		position := a.Clamp(v.now.Positions[i])
		v.now.Floor[i], v.now.Ceiling[i] = a.Low, a.High
		v.now.Low[i], v.now.High[i] = a.Clamp(position-a.Lead(v.furnace.Period)), a.Clamp(position+a.Lead(v.furnace.Period))
	}
	v.limitFuel()
	v.limitCooling()
	v.limitAirToHeldFuel()
	v.limitTrimAir()
	v.leadWithAir()
	v.holdAir()
	v.limitBedAir()
	v.limitBurner()
}

func (v *Supervisor) atMost(actuator int, ceiling float64) {
	ceiling = v.furnace.Actuators[actuator].Clamp(ceiling)
	v.now.Low[actuator], v.now.High[actuator] = min(v.now.Low[actuator], ceiling), min(v.now.High[actuator], ceiling)
	v.now.Floor[actuator], v.now.Ceiling[actuator] = min(v.now.Floor[actuator], ceiling), min(v.now.Ceiling[actuator], ceiling)
}

func (v *Supervisor) atLeast(actuator int, floor float64) {
	floor = v.furnace.Actuators[actuator].Clamp(floor)
	v.now.Low[actuator], v.now.High[actuator] = max(v.now.Low[actuator], floor), max(v.now.High[actuator], floor)
	v.now.Floor[actuator], v.now.Ceiling[actuator] = max(v.now.Floor[actuator], floor), max(v.now.Ceiling[actuator], floor)
}

// stepToward is an actuator's command in force, moved toward target at its top speed.
func (v *Supervisor) stepToward(actuator int, target float64) float64 {
	return control.Approach(v.now.Last[actuator], target, v.furnace.Actuators[actuator].Rate*v.furnace.Period)
}
