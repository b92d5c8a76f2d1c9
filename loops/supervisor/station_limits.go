package supervisor

// The limits on a group's total are shared out evenly among its members. With a station in use
// the members are uneven, and these share them out instead.

// limitUnevenFeeders keeps the feeders together to two shares of nominal. What the protection
// allows binds all alike. What the air allows binds those in manual only if the others cannot give way.
func (v *Supervisor) limitUnevenFeeders(allowed, forAir float64) {
	g, manual := &v.feeders, v.stations.manual
	for _, i := range g.members {
		v.atMost(i, v.partOfFeed(i, allowed*g.nominal, g.total(v.now.Last), g.nominal))
	}
	var held, free, freeNominal float64
	for k, i := range g.members {
		if manual[i] {
			held += g.scales[k] * v.heldAt(i)
		} else {
			free += g.scales[k] * v.now.Last[i]
			freeNominal += g.scales[k] * v.furnace.Actuators[i].Nominal
		}
	}
	most, least := forAir*g.nominal, 0.0
	for k, i := range g.members {
		if !manual[i] {
			v.atMost(i, v.partOfFeed(i, max(most-held, 0), free, freeNominal))
			least += g.scales[k] * v.furnace.Actuators[i].Low
		}
	}
	for _, i := range g.members {
		if left := max(most-least, 0); manual[i] && held > left {
			v.atMost(i, v.heldAt(i)*left/held)
		}
	}
}

// partOfFeed is the most for one of some feeders, which may give so much together, give so much now, and have such a nominal total.
func (v *Supervisor) partOfFeed(feeder int, most, now, nominal float64) float64 {
	if most < now {
		return v.now.Last[feeder] * most / now
	}
	return v.now.Last[feeder] + (most-now)*v.furnace.Actuators[feeder].Nominal/nominal
}

// partOfTrimAir is the least that one of the airs which hold O2 must give, for a total in Nm³/h.
// Those in manual give only what the others cannot.
func (v *Supervisor) partOfTrimAir(air int, total float64) float64 {
	g, a, manual := &v.trimAirs, &v.furnace.Actuators[air], v.stations.manual
	if !v.stations.touches(g) {
		return g.part(a, total)
	}
	given := func(i int) float64 { return min(v.resting[i], v.now.Positions[i]) }
	var free, spare float64 // what those in auto and those in manual can add
	for k, i := range g.members {
		other := &v.furnace.Actuators[i]
		if manual[i] {
			total -= g.scales[k] * given(i)
			spare += g.scales[k] * (other.High - given(i))
		} else {
			total -= g.scales[k] * other.Low
			free += g.scales[k] * other.Span()
		}
	}
	switch {
	case !manual[air]:
		return a.Low + a.Span()*total/free
	case total > free && spare > 0:
		return given(air) + (a.High-given(air))*(total-free)/spare
	}
	return a.Low
}
