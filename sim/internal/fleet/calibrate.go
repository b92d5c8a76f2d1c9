package fleet

import "math"

// calibrate runs mean waste at the nominal positions until the fire's end and
// the temperature are as designed. It returns the steam that this raises.
func (d *Design) calibrate() (steam float64) {
	const rounds, settle, watch = 10, 3600, 3600 // s
	d.front, d.wall = 0.08, 0.25*d.netHeat()
	g, nominal, usual := d.lightUp(), d.site.Nominal(), d.UsualConditions()
	for round := range rounds {
		for range settle {
			g.Step(nominal, usual)
		}
		var fireEnd, temp float64
		steam = 0
		for range watch {
			g.Step(nominal, usual)
			fireEnd, temp, steam = fireEnd+g.FireEnd/watch, temp+g.Temp/watch, steam+g.Steam/watch
			for z := 0; round == rounds-1 && z < len(d.zones); z++ {
				d.usualBed[z] += g.bedMass(z) / watch
			}
		}
		d.front *= math.Pow(fireEnd/d.fireEnd, 1.2)
		d.wall = max(d.wall+(temp-d.temp)*0.001*d.netHeat(), 0)
		g.refractory = temp
	}
	d.settled = g.state
	return steam
}

// lightUp gives a rough first fire. The rams of a wide furnace take turns.
func (d *Design) lightUp() *Grate {
	g := &Grate{design: d}
	g.Temp, g.refractory = d.temp, d.temp
	for j := range cells / 2 {
		c := &g.bed[j]
		c.add(d.passage[0]*(1-float64(j)/(cells/2)), g.fresh(d.UsualConditions()))
		c.lit = c.raw * min(float64(j)/3, 1)
	}
	for k := range d.feeders {
		g.rams[k].phase = float64(k) / float64(len(d.feeders))
	}
	return g
}
