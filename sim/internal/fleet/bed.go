package fleet

import "math"

// cell is a stretch of the bed, in kg. The waste carries its own moisture and heat along the grate.
type cell struct {
	raw, heat  float64 // combustible that the flame front has not reached, and its kJ
	lit        float64 // the part of raw whose surface burns
	water      float64
	char, ash  float64
	extraWater float64 // raw times how much wetter than the mean it was fed
}

func (c *cell) add(share float64, other cell) {
	c.raw += share * other.raw
	c.heat += share * other.heat
	c.lit += share * other.lit
	c.water += share * other.water
	c.char += share * other.char
	c.ash += share * other.ash
	c.extraWater += share * other.extraWater
}

// fresh is a kg of the waste now in the hopper.
func (g *Grate) fresh(c Conditions) cell {
	d, w := g.design, &g.waste
	moisture := clamp(c.Moisture+w.wetDay+w.wetGrab, 0.08, 0.62)
	raw := (1 - moisture) * (1 - d.ash)
	return cell{
		raw: raw, heat: raw * d.fuelHeat * (1 + w.richDay + w.richGrab) * c.Quality,
		water: moisture, ash: (1 - moisture) * d.ash, extraWater: raw * (moisture - d.moisture),
	}
}

// ram delivers nothing while it returns, nor while it first compacts the waste.
type ram struct {
	phase     float64 // of its way forward
	returning int     // s left
}

// push moves the ram for a second, and returns the share of a stroke's waste that it delivers.
func (r *ram) push(speed, period float64) float64 {
	const returnTime, compaction = 12, 0.2 // s; share of the way
	if r.returning > 0 {
		r.returning--
		return 0
	}
	advance := speed / (period - returnTime)
	pushed := min(r.phase+advance, 1) - max(r.phase, compaction)
	r.phase += advance
	if r.phase >= 1 {
		r.phase, r.returning = 0, returnTime
	}
	return max(pushed, 0) / (1 - compaction)
}

// feed moves the rams. Wet waste is denser, and it heaps up at the edge before it falls.
func (g *Grate) feed(positions []float64, c Conditions) {
	d := g.design
	strokes := 0.0
	for k, i := range d.feeders {
		drive := &d.Drives[i]
		strokes += drive.amount * g.rams[k].push(drive.relative(positions[i]), d.ramPeriod)
	}
	if strokes > 0 {
		kg := g.fresh(c)
		density := math.Exp(g.waste.fill+g.waste.slip) * (1 + 0.8*(kg.water-d.moisture)) * c.Fill
		g.heap.add(strokes*d.ramPeriod*density, kg)
	}
	if g.waste.falls {
		g.bed[0].add(1, g.heap)
		g.heap = cell{}
	}
}

// stroke is a section of the grate in motion.
type stroke struct {
	phase  float64 // of the wait for the next
	moving int     // s left
	stoke  float64 // how stirred up the fire is; 1 on average at nominal speed
}

// transport strokes each section. A stroke moves the bed on, and stirs up the fire for a while.
func (g *Grate) transport(positions []float64) {
	const strokeTime, fade = 8, 90 // s
	d := g.design
	var moved [maxSections]float64 // share of each cell
	for k, i := range d.sections {
		s, period := &g.strokes[k], d.strokePeriod[k]
		s.phase += d.Drives[i].relative(positions[i]) / period
		if s.phase >= 1 {
			s.phase, s.moving = s.phase-1, strokeTime
		}
		s.stoke -= s.stoke / fade
		if s.moving > 0 {
			s.moving--
			s.stoke += period / fade / strokeTime * math.Exp(g.waste.stirring)
			moved[k] = period / d.passage[k] / strokeTime
		}
	}
	g.discharge.add(-1.0/1800, g.discharge)
	next := &g.discharge
	for j := cells - 1; j >= 0; j-- {
		c := &g.bed[j]
		if share := moved[d.sectionOf[j]]; share > 0 {
			next.add(share, *c)
			c.add(-share, *c)
		}
		next = c
	}
	left := g.discharge.raw + g.discharge.char
	g.Unburnt = 1 + 100*left/max(left+g.discharge.ash, 1)
}

// burnBed lights the surface by radiation, drives a flame front down the bed, and burns the char behind it.
// More air speeds the front up to a peak and then quenches it; wet waste peaks sooner.
func (g *Grate) burnBed(positions []float64, conditions Conditions) {
	d, radiation := g.design, g.radiation()
	vigour := d.front * conditions.Reactivity * math.Exp(g.waste.reactivity+g.waste.flare+0.15*math.Log(radiation))
	var flux, logFlux [maxZones]float64 // 1 under the main zone at its nominal air
	for z, i := range d.zones {
		flux[z] = d.Drives[i].relative(positions[i]) * d.Drives[i].amount / d.mainAir
		g.frontFlux[z] += (flux[z] - g.frontFlux[z]) / d.frontLag
		logFlux[z] = math.Log(g.frontFlux[z])
	}
	var stirs [maxSections]float64
	for k := range d.sections {
		stirs[k] = 1 - d.stoking + d.stoking*math.Sqrt(g.strokes[k].stoke)
	}

	var release, burnt, dried float64
	var reached cell      // by the front in this second
	var far, tail float64 // the front's fourth moment along the grate; the heat over the burn-out zone
	for j := range g.bed {
		c, z, stir := &g.bed[j], d.zoneOf[j], stirs[d.sectionOf[j]]
		charBurnt := c.char * stir * (0.35 + 0.65*flux[z]) / d.charLag
		c.char -= charBurnt
		burnt += charBurnt
		heat := charBurnt * charHeat
		if c.raw > 0.01 {
			wetness := c.extraWater / c.raw
			damp := fourth(1 + wetness)
			drying := c.water * min(radiation*(0.5+flux[z])/d.dryingLag, 1)
			c.water -= drying
			c.lit += (c.raw - c.lit) * radiation / (damp * (1 + 2*wetness) * d.ignition)
			blast := d.quench * g.frontFlux[z] * damp
			rate := vigour * stir * math.Exp(0.85*(logFlux[z]+d.quench-blast)-d.wetDrag*wetness)
			front := c.pyrolyse(rate * c.lit / c.raw / (c.raw + 0.08*d.passage[0]))

			heat += front.heat - charShare*front.raw*charHeat
			burnt += (1 - charShare) * front.raw
			dried += drying + front.water
			far += front.raw * fourth((float64(j)+0.5)/cells)
			reached.raw, reached.heat, reached.extraWater = reached.raw+front.raw, reached.heat+front.heat, reached.extraWater+front.extraWater
		}
		release += heat
		if j >= cells*7/10 {
			tail += heat
		}
	}

	const mixing = 6 // s
	g.release += (release - g.release) / mixing
	g.burnt += (burnt - g.burnt) / mixing
	g.dried += (dried - g.dried) / mixing
	g.FireEnd = 1.3 * math.Sqrt(math.Sqrt(far/max(reached.raw, 1e-9)))
	g.BurnoutTemp = 0.4*g.Temp + 600*(1-math.Exp(-tail/(0.15*d.netHeat())))
	if reached.raw > 0 {
		moisture := d.moisture + reached.extraWater/reached.raw
		g.LHV = ((1-moisture)*(1-d.ash)*reached.heat/reached.raw - latentHeat*moisture) / 1000
	}
}

// pyrolyse takes a share of the raw waste out of the cell and returns it. Its char stays behind.
func (c *cell) pyrolyse(share float64) cell {
	taken := cell{raw: share * c.raw, heat: share * c.heat, lit: share * c.lit, water: share * c.water, extraWater: share * c.extraWater}
	c.raw, c.heat, c.lit = c.raw-taken.raw, c.heat-taken.heat, c.lit-taken.lit
	c.water, c.extraWater = c.water-taken.water, c.extraWater-taken.extraWater
	c.char += charShare * taken.raw
	return taken
}
