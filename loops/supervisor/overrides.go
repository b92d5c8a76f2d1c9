package supervisor

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

// Tuning of the override limits, in shares of a nominal position or of a range, and in s.
const (
	fuelLag      = 180.0 // of the mean feed that holds and ratios refer to
	fuelCut      = 0.5   // what cutFuel runs the fuel down to
	fuelRunDown  = 120.0 // time in which an override would take all the fuel
	briefBlock   = 15.0  // a feed block shorter than this leaves the fire as it was, and needs no ramp
	leastFuel    = 0.3   // the fuel that a struggling burner still allows
	burnerStrain = 0.9   // effort above which the burner has no heat to spare for wet waste
	airTravel    = 600.0 // time in which 1 % of surplus O2 takes the air across its range
	spareO2      = 0.5   // % above its setpoint that O2 may be while the burner runs
	dyingFireO2  = 2.0   // and with its own air shut, before that is taken for a dying fire
)

// overrideLimits narrows the limits within which strategies and operators act.
type overrideLimits struct {
	fuel     float64 // ceiling on feed and grate speed, as a share of nominal
	meanFuel float64 // the feed of late, likewise
	heldFuel float64 // meanFuel when a hold or a cut began; NaN while there is none
	air      float64 // ceiling on the cooling flows, as a share of their ranges
	blocked  float64 // s for which feed has been blocked
	heldAir  []float64
}

func (r *overrideLimits) State(c *checkpoint.Codec) {
	c.Float("fuel", &r.fuel)
	c.Float("mean_fuel", &r.meanFuel)
	c.Float("held_fuel", &r.heldFuel)
	c.Float("air", &r.air)
	c.Float("blocked", &r.blocked)
	c.Floats("held_air", r.heldAir)
}

// restartOverrides lifts the override limits to just above where the actuators are, so that a
// furnace taken over with little fuel gets it back on the ramp. Feed and grate
// share one ceiling, which the one that is further up sets.
func (v *Supervisor) restartOverrides() {
	const room = 0.1
	r := &v.overrides
	r.fuel, r.air = 0, 1
	for i := range v.furnace.Actuators {
		if a := &v.furnace.Actuators[i]; a.Is(furnace.Fuel) {
			r.fuel = max(r.fuel, (1+room)*v.now.Positions[i]/a.Nominal)
		}
	}
	copy(r.heldAir, v.now.Positions)
}

func (v *Supervisor) fuelShare() float64 {
	return v.now.Positions[v.feed] / v.furnace.Actuators[v.feed].Nominal
}

// followFuel keeps the mean feed, in every mode.
func (v *Supervisor) followFuel() {
	r := &v.overrides
	if math.IsNaN(r.meanFuel) {
		r.meanFuel = v.fuelShare()
	}
	r.meanFuel += (v.fuelShare() - r.meanFuel) * v.furnace.Period / fuelLag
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
	v.limitAir()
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

func (v *Supervisor) limitFuel() {
	r, period, share := &v.overrides, v.furnace.Period, v.fuelShare()
	if v.actions&(holdLoad|cutFuel) == 0 {
		r.heldFuel = math.NaN()
	} else if math.IsNaN(r.heldFuel) {
		r.heldFuel = max(r.meanFuel, leastFuel)
	}

	allowed := math.Inf(1)
	switch {
	case v.actions&cutFuel != 0:
		allowed = fuelCut * r.heldFuel
	case v.actions&holdLoad != 0:
		allowed = r.heldFuel
	}
	if v.burner.effort() > burnerStrain && v.furnace.WasteCoolsFirst {
		allowed = min(allowed, leastFuel)
	}
	switch {
	case v.actions&blockFeed != 0:
		r.blocked += period
		if r.blocked > briefBlock {
			r.fuel = min(r.fuel, share) // so the ramp starts from wherever the feeder has got to
		}
	case r.blocked > 0:
		r.blocked, v.now.Last[v.feed] = 0, min(v.now.Positions[v.feed], v.now.High[v.feed])
	case allowed < r.fuel:
		r.fuel = max(min(r.fuel, max(share, allowed))-period/fuelRunDown, allowed)
	default:
		r.fuel = min(r.fuel+v.protection.feedRamp*period, allowed)
	}
	for i := range v.furnace.Actuators {
		if a := &v.furnace.Actuators[i]; a.Is(furnace.Fuel) {
			v.atMost(i, r.fuel*a.Nominal)
		}
	}
	if v.actions&blockFeed != 0 {
		v.atMost(v.feed, 0)
	}
}

// limitCooling takes away the air that the fire does not use once the fire is
// dying or the burner runs. Left alone, a steam loop would answer with all
// the air there is, and no burner can heat that.
func (v *Supervisor) limitCooling() {
	r, opening := &v.overrides, 0.0
	for i := range v.furnace.Actuators {
		if a := &v.furnace.Actuators[i]; a.Is(furnace.Cooling) {
			opening = max(opening, (v.now.Positions[i]-a.Low)/a.Span())
		}
	}
	surplus := v.surplusO2()
	if surplus > 0 {
		r.air = min(r.air, opening)
	}
	r.air = min(max(r.air-surplus*v.furnace.Period/airTravel, 0), 1)
	if v.burner.output == 0 && v.reading(v.o2) < v.now.Setpoints[v.o2Setpoint].Value {
		r.air = 1 // the fire is back, and may grow faster than the ceiling would lift
	}
	for i := range v.furnace.Actuators {
		if a := &v.furnace.Actuators[i]; a.Is(furnace.Cooling) && r.air < 1 {
			v.atMost(i, a.Low+r.air*a.Span())
		}
	}
}

// surplusO2 is the O2 that the cooling flows should give up, in %.
func (v *Supervisor) surplusO2() float64 {
	trim := &v.furnace.Actuators[v.trimAir]
	excess := v.reading(v.o2) - v.now.Setpoints[v.o2Setpoint].Value
	switch {
	case v.lost(v.o2) && v.actions&blockFeed != 0 && v.burner.effort() > burnerStrain:
		return 1 // a furnace that gets no waste can give up air unseen
	case v.lost(v.o2):
		if v.burner.output > 0 && v.o2Estimate >= 0 && v.diagnostics.Settled {
			return v.now.Estimate.Output[v.o2Estimate] - v.now.Setpoints[v.o2Setpoint].Value - dyingFireO2
		}
	case v.burner.output > 0:
		return excess - spareO2
	case v.mode != Manual && v.now.Last[v.trimAir] < trim.Low+0.05*trim.Span():
		return excess - dyingFireO2
	}
	return -1
}

func (v *Supervisor) limitAir() {
	r, trim := &v.overrides, v.trimAir
	if v.actions&ratioAir != 0 && v.mode != Manual {
		needed := (1 + v.protection.airMargin) * v.furnace.Plumbing.BurnerAir * v.now.Positions[v.burnerIndex]
		for _, inlet := range v.furnace.Plumbing.Air {
			needed += (1 + v.protection.airMargin) * r.meanFuel * v.furnace.Actuators[inlet.Actuator].Nominal
			if inlet.Actuator != trim {
				needed -= v.now.Positions[inlet.Actuator]
			}
		}
		command := v.now.Clamp(trim, v.stepToward(trim, needed))
		v.now.Low[trim], v.now.High[trim] = command, command
	}
	if v.actions&moreAir != 0 {
		v.atLeast(trim, v.now.Positions[trim]+v.furnace.Actuators[trim].Lead(v.furnace.Period))
	}
	for _, inlet := range v.furnace.Plumbing.Air {
		i := inlet.Actuator
		// Without feed, more air through the fire would only burn it down faster.
		starved := v.actions&blockFeed != 0 && i != trim && v.mode != Manual && v.furnace.Actuators[i].Is(furnace.Cooling)
		if v.actions&holdAir == 0 && !starved {
			r.heldAir[i] = v.now.Positions[i]
		} else {
			v.atMost(i, r.heldAir[i])
		}
	}
}

func (v *Supervisor) limitBurner() {
	v.atLeast(v.burnerIndex, v.burner.output)
	if v.actions&stopBurner != 0 {
		v.atMost(v.burnerIndex, 0)
	}
}
