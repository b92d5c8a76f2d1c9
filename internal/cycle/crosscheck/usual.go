package crosscheck

import (
	"cmp"
	"slices"
)

// Usual is how a sensor stands to the others when it is healthy. It outlives a restart, or a restart would hide a drift.
type Usual struct {
	Sensor string `json:"sensor"` // "" for the feed
	// Design is a figure that changes with what the site file says of this sensor, of the air or of the waste.
	Design   float64 `json:"design"`
	Memory   float64 `json:"memory_s"`
	Isolated bool    `json:"isolated,omitempty"`

	Suspect bool       `json:"suspect,omitempty"`
	Ratio   float64    `json:"ratio,omitempty"`
	Excess  float64    `json:"excess,omitempty"` // of a gauge, in its standard unit
	Truth   float64    `json:"truth,omitempty"`  // likewise
	Apart   float64    `json:"apart,omitempty"`  // likewise, at that burn
	Burn    float64    `json:"burn,omitempty"`
	Air     [3]float64 `json:"air,omitzero"` // and at those flows of primary, secondary and tertiary air, if any is assumed
	Fit     [3]float64 `json:"fit,omitzero"` // of a probe: the means of xx, xy and yy
}

// Learnt appends what is known of each sensor.
func (c *Checker) Learnt(to []Usual) []Usual {
	for i := range c.slow.gauges {
		g := &c.slow.gauges[i]
		u := Usual{
			Design: c.balance.Net(0), Memory: g.memory, Isolated: g.isolated,
			Suspect: g.suspect, Ratio: g.ratio, Excess: g.excess, Truth: g.truth, Apart: g.usual, Burn: c.slow.usualBurn,
		}
		if c.slow.air.inUse() {
			u.Air = c.slow.air.usual
		}
		if g.sensor >= 0 {
			u.Sensor, u.Design = c.furnace.Sensors[g.sensor].Name, g.perUnit*c.furnace.Sensors[g.sensor].Scale
		}
		to = append(to, u)
	}
	for i := range c.probes {
		p := &c.probes[i]
		to = append(to, Usual{
			Sensor: c.furnace.Sensors[p.sensor].Name, Design: p.nominal, Memory: p.memory, Isolated: p.isolated,
			Fit: [...]float64{p.usual.xx, p.usual.xy, p.usual.yy},
		})
	}
	return to
}

// Resume takes up what an earlier run has learnt, unless the site file has changed the balances.
func (c *Checker) Resume(learnt []Usual) {
	if !slices.EqualFunc(learnt, c.Learnt(nil), func(a, b Usual) bool { return a.Sensor == b.Sensor && a.Design == b.Design }) {
		return
	}
	for i, u := range learnt[:len(c.slow.gauges)] {
		g := &c.slow.gauges[i]
		g.truth, g.suspect, g.ratio, g.alive = u.Truth, u.Suspect, u.Ratio, !g.isAnalyser()
		g.excess, g.usual, g.memory, g.isolated, c.slow.usualBurn = u.Excess, u.Apart, u.Memory, u.Isolated, u.Burn
		c.slow.air.usual = cmp.Or(u.Air, c.slow.air.usual)
	}
	for i, u := range learnt[len(c.slow.gauges):] {
		p := &c.probes[i]
		p.usual, p.memory, p.isolated = fit{u.Fit[0], u.Fit[1], u.Fit[2]}, u.Memory, u.Isolated
	}
}
