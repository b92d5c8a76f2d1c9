package cycle

import (
	"math"

	"stoker/hal"
	"stoker/internal/furnace"
)

// crosscheck takes away the readings that the other sensors contradict, and reports whether one of
// them has drifted, and so has misled the observer. O2 that may be reading high is taken lower.
func (c *Controller) crosscheck() (drifted bool) {
	airInDoubt := false
	for _, inlet := range c.furnace.Plumbing.Air {
		airInDoubt = airInDoubt || c.diagnostics.Astray[inlet.Actuator]
	}
	drifted = c.checker.Step(c.validated, c.now.Positions, airInDoubt)
	copy(c.diagnostics.Findings, c.checker.Findings)
	for i, finding := range c.checker.Findings {
		if finding.Contradicted && c.validated[i].Quality == hal.Good {
			c.validated[i].Quality = hal.Contradicted
		}
		c.now.Readings[i] = c.validated[i]
		c.now.Readings[i].Value -= finding.Allowance
	}
	return drifted
}

// substitute gives control a reading in place of one that has drifted. Its quick changes are
// the observer's, which no longer uses that sensor. Its level is what the balances make of the others.
func (c *Controller) substitute() {
	const levelLag = 600.0 // s
	for i, r := range c.validated {
		s, finding := &c.furnace.Sensors[i], &c.diagnostics.Findings[i]
		output := c.furnace.Output(s.Role)
		if !finding.Drifted || r.Quality != hal.Contradicted || s.Role == furnace.BedPressure || output < 0 {
			continue
		}
		lumped := c.furnace.Lumped.SensorFor(s.Role)
		unit := c.furnace.Lumped.Sensors[lumped].Conversion
		estimate, share := unit.Own(c.ekf.Output[output]), 1.0
		if c.ekf.Settled() || s.Role == furnace.O2 { // which the observer follows more quickly than the balances
			share = c.furnace.Period / levelLag
		}
		if !math.IsNaN(finding.Truth) {
			c.levels[i] += share * (finding.Truth - estimate - c.levels[i])
		}
		value := estimate + c.levels[i] - finding.Allowance
		c.now.Readings[i], finding.Excess = hal.Reading{Value: value, Quality: hal.Good}, r.Value-value
		if c.lumped != nil {
			c.lumped.Readings[lumped] = hal.Reading{Value: unit.Standard(value), Quality: hal.Good}
		}
	}
}
