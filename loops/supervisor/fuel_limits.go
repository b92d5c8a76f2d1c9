package supervisor

import (
	"math"

	"stoker/internal/furnace"
)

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
	// On a grate fresh waste cools before it burns, so a burner near its full power limits the fuel too.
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

// timeRecovery gives the fire to the fallback's loops while it lacks fuel, and for a while after. Many brief blocks count as a long one.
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
