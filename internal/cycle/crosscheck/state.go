package crosscheck

import (
	"stoker/internal/cycle/checkpoint"
)

// State lists what a cycle leaves for the next.
func (c *Checker) State(codec *checkpoint.Codec) {
	for i := range c.Findings {
		codec.Bool("contradicted", &c.Findings[i].Contradicted)
	}
	codec.Float("last_temp", &c.lastTemp)
	codec.Float("last_bed_temp", &c.lastBedTemp)
	codec.Part("balances", &c.slow)
	for i := range c.probes {
		codec.Part("probe", &c.probes[i])
	}
}

func (r *reconciler) State(c *checkpoint.Codec) {
	c.Floats("late_stored", r.lateStored[:])
	c.Float("stored", &r.stored)
	c.Float("fed", &r.fed)
	c.Float("burn", &r.burn)
	c.Float("slow_burn", &r.slowBurn)
	c.Float("unrest", &r.unrest)
	c.Float("usual_burn", &r.usualBurn)
	c.Float("waited", &r.waited)
	c.Float("steady", &r.steady)
	c.Float("since_fault", &r.sinceFault)
	c.Float("faulty", &r.faulty)
	c.Float("calm", &r.calm)
	for i := range r.gauges {
		c.Part(r.gauges[i].role, &r.gauges[i])
	}
	if c.Optional("assumed_air", r.air.inUse()) {
		c.Part("assumed_air", &r.air)
	}
}

func (a *assumedAir) State(c *checkpoint.Codec) {
	for k := range a.late {
		c.Floats("late", a.late[k][:])
	}
	c.Floats("slow", a.slow[:])
	c.Floats("usual", a.usual[:])
}

func (g *gauge) State(c *checkpoint.Codec) {
	u := &g.flows
	for _, flow := range [...]*float64{&u.Air, &u.AirHeat, &u.Recirc, &u.BedAir, &u.BedRecirc, &u.Burner, &u.Feed} {
		c.Float("flow", flow)
	}
	c.Bool("present", &g.present)
	c.Floats("quick", g.quick[:])
	c.Floats("late", g.late[:])
	c.Float("slow", &g.slow)
	c.Float("smooth_o2", &g.smoothO2)
	c.Float("level_o2", &g.levelO2)
	c.Float("still", &g.still)
	c.Float("movement", &g.movement)
	c.Float("quiet", &g.quiet)
	c.Float("missed", &g.missed)
	c.Bool("alive", &g.alive)
	c.Float("level", &g.level)
	c.Bool("rejected", &g.rejected)
	c.Float("contrary", &g.contrary)
	c.Float("usual", &g.usual)
	c.Float("memory", &g.memory)
	c.Float("ratio", &g.ratio)
	c.Floats("late_reading", g.lateReading[:])
	c.Float("slow_reading", &g.slowReading)
	c.Float("truth", &g.truth)
	c.Float("excess", &g.excess)
	c.Bool("isolated", &g.isolated)
	c.Bool("suspect", &g.suspect)
	c.Bool("relapsed", &g.relapsed)
	c.Float("returned", &g.returned)
	c.Float("agreed", &g.agreed)
}

func (p *probe) State(c *checkpoint.Codec) {
	for _, b := range [...]*bandPass{&p.pressure, &p.flow} {
		c.Float("smooth", &b.smooth)
		c.Float("trend", &b.trend)
		c.Float("bend", &b.bend)
	}
	for _, f := range [...]*fit{&p.now, &p.usual} {
		c.Float("xx", &f.xx)
		c.Float("xy", &f.xy)
		c.Float("yy", &f.yy)
	}
	c.Float("memory", &p.memory)
	c.Float("watched", &p.watched)
	c.Bool("isolated", &p.isolated)
	c.Float("contrary", &p.contrary)
}
