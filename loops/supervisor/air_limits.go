package supervisor

import "stoker/internal/furnace"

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
