package supervisor

import (
	"math"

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
	stutter   float64 // the same of late, over all blocks that are not the strategy's fault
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

func (v *Supervisor) limitFuel() {
	r, period, share := &v.overrides, v.furnace.Period, v.fuelShare()
	if v.actions&(holdLoad|cutFuel) == 0 {
		r.heldFuel = math.NaN()
	} else if math.IsNaN(r.heldFuel) {
		r.heldFuel = max(r.meanFuel, leastFuel)
		if v.actions&cutFuel == 0 && v.recovering() { // the load to hold is not the one that a block has left
			r.heldFuel = max(r.heldFuel, min(v.feeders.total(v.asked.positions)/v.feeders.nominal, 1))
		}
	}

	allowed := math.Inf(1)
	switch {
	case v.actions&cutFuel != 0:
		allowed = fuelCut * r.heldFuel
	case v.actions&holdLoad != 0:
		allowed = max(r.heldFuel, v.sustainingFuel())
	}
	switch {
	case !v.burner.strained() || !v.furnace.WasteCoolsFirst:
	case !v.burner.absent() && v.burner.shortfall < v.protection.burnerMargin/2:
		allowed = min(allowed, max(r.fuel+v.protection.feedRamp*period/3, leastFuel)) // the burner copes, and only waste can relieve it
	case v.burner.absent():
		allowed = min(allowed, 1) // the waste is the only heat there is, but more of it would cool
	default:
		allowed = min(allowed, leastFuel)
	}
	switch {
	case v.actions&blockFeed != 0:
		r.blocked += period
		if r.blocked > briefBlock {
			r.fuel = min(r.fuel, share) // so the ramp starts from wherever the feeder has got to
		}
	case r.blocked > 0:
		r.blocked = 0
		for _, i := range v.feeders.members {
			v.now.Last[i] = min(v.now.Positions[i], v.now.High[i])
		}
	case allowed < r.fuel:
		r.fuel = max(min(r.fuel, max(share, allowed))-period/fuelRunDown, allowed)
	default:
		r.fuel = min(r.fuel+v.protection.feedRamp*period, allowed)
	}
	for i := range v.furnace.Actuators {
		a := &v.furnace.Actuators[i]
		if !a.Is(furnace.Fuel) {
			continue
		}
		r.ramps[i] += v.protection.feedRamp * period
		v.atMost(i, r.ramps[i]*a.Nominal)
		if a.Role != furnace.Feed {
			v.atMost(i, r.fuel*a.Nominal)
		}
	}
	forAir, uneven := v.fuelForAir(), v.mode != Manual && v.stations.touches(&v.feeders)
	together := min(v.feeders.total(v.now.Ceiling), min(r.fuel, forAir)*v.feeders.nominal)
	if uneven {
		v.limitUnevenFeeders(r.fuel, forAir)
	} else {
		v.limitFeeders(min(r.fuel, forAir))
	}
	if v.actions&blockFeed != 0 {
		for _, i := range v.feeders.members {
			v.atMost(i, 0)
		}
	}
	r.feedBound = false
	for _, i := range v.feeders.members {
		r.feedBound = r.feedBound || v.now.Ceiling[i] < v.asked.positions[i]
	}
	if uneven {
		r.feedBound = v.actions&blockFeed != 0 || together < v.feeders.total(v.asked.positions)
	}
	v.timeRecovery()
}

// timeRecovery gives the fire to the fallback's loops while it lacks fuel, and for a while after.
func (v *Supervisor) timeRecovery() {
	r, period := &v.overrides, v.furnace.Period
	r.stutter *= 1 - period/fuelLag
	for i := range v.guards {
		if g := &v.guards[i]; g.acting && g.action&blockFeed != 0 && g.tally != upset { // the monitor counts those
			r.stutter += period
			break
		}
	}
	r.sinceHeld += period
	if r.blocked > briefBlock || v.actions&(cutFuel|lacksFuel) != 0 {
		r.sinceHeld = 0
	}
	r.recovery = max(r.recovery-period, 0)
	starved := v.actions&lacksFuel != 0 && !v.furnace.WasteCoolsFirst // a grate's strategies have the time to answer that
	if r.blocked > briefBlock || r.blocked > 0 && r.stutter > briefBlock || starved || r.recovery > 0 && r.feedBound {
		r.recovery = v.recoveryTime()
	}
}

// limitFeeders keeps the feeders together to a share of nominal. One that is
// above its own share may keep what the others leave unused, as when one has stopped.
func (v *Supervisor) limitFeeders(share float64) {
	over := func(i int) float64 {
		a := &v.furnace.Actuators[i]
		if v.now.Positions[i] < share*a.Nominal {
			return v.now.Positions[i] - share*a.Nominal
		}
		return max(v.now.Last[i]-share*a.Nominal, 0)
	}
	unused, above := 0.0, 0.0
	for k, i := range v.feeders.members {
		unused += v.feeders.scales[k] * max(-over(i), 0)
		above += v.feeders.scales[k] * max(over(i), 0)
	}
	kept := 1.0
	if above > unused {
		kept = unused / above
	}
	for _, i := range v.feeders.members {
		v.atMost(i, share*v.furnace.Actuators[i].Nominal+max(over(i), 0)*kept)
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
	if !v.burner.calling && v.reading(v.o2) < v.o2Target() {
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
	excess, spareO2 := v.reading(v.o2)-v.o2Target(), v.protection.spareO2
	switch {
	case v.lost(v.o2.sensor) && v.actions&blockFeed != 0 && v.burner.strained():
		return 1 // a furnace that gets no waste can give up air unseen
	case v.lost(v.o2.sensor):
		if v.burner.calling && v.o2.output >= 0 && v.diagnostics.Settled {
			return v.estimate(v.o2) - v.o2Target() - (spareO2 + dyingFireO2)
		}
	case v.burner.calling:
		return excess - spareO2
	case v.mode != Manual && v.trimAirs.total(v.now.Last) < v.trimAirs.low+0.05*v.trimAirs.span:
		return excess - (spareO2 + dyingFireO2)
	}
	return -1
}

func (v *Supervisor) limitTrimAir() {
	for _, i := range v.trimAirs.members {
		a := &v.furnace.Actuators[i]
		switch {
		case v.actions&ratioAir == 0 || v.mode == Manual:
		case v.stations.manual[i]:
			v.atLeast(i, min(v.partOfTrimAir(i, v.trimByRatio()), v.now.Positions[i]+a.Lead(v.furnace.Period)))
		default:
			command := v.now.Clamp(i, v.stepToward(i, v.partOfTrimAir(i, v.trimByRatio())))
			v.now.Low[i], v.now.High[i] = command, command
		}
		if v.actions&moreAir != 0 {
			v.atLeast(i, v.now.Positions[i]+a.Lead(v.furnace.Period))
		}
	}
}

func (v *Supervisor) holdAir() {
	r := &v.overrides
	for _, inlet := range v.furnace.Plumbing.Air {
		i, a := inlet.Actuator, &v.furnace.Actuators[inlet.Actuator]
		// Without feed, more air through the fire would only burn it down faster.
		starved := v.actions&blockFeed != 0 && v.mode != Manual && a.Is(furnace.Cooling) && !a.Is(furnace.TrimsO2)
		if v.actions&holdAir == 0 && !starved {
			r.heldAir[i] = v.now.Positions[i]
		} else {
			v.atMost(i, r.heldAir[i])
		}
	}
}
