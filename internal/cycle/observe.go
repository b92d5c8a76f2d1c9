package cycle

import (
	"stoker/hal"
	"stoker/internal/furnace"
)

// observe steps the observer and the soft sensors, which work on the lumped furnace.
// misled says that a sensor has just been found to have drifted, so the estimate is in doubt.
func (c *Controller) observe(misled bool) {
	readings, positions, ready := c.now.Readings, c.now.Positions, true
	if c.lumped != nil {
		c.lumped.Step(readings, positions, !c.writing)
		readings, positions, ready = c.lumped.Readings, c.lumped.Positions, c.lumped.Ready()
		for i := range readings {
			c.ekf.SetNoise(i, c.lumped.Noise(i))
		}
	}
	c.ekf.SetDetuning(c.now.Detuning)
	if c.record.Cycle == 0 {
		c.startObserver(positions)
	} else if misled {
		c.ekf.ResetDisturbances(positions)
	}
	c.diagnostics.Diverged = !c.stepObserver(readings, positions)
	if c.diagnostics.Diverged {
		c.ekf.Start(positions)
	}
	c.diagnostics.Settled = c.ekf.Settled() && ready
	c.soft.Step(readings, positions, &c.ekf.Estimate)
	lumped := c.furnace.Lumped
	if probe := lumped.SensorFor(furnace.BedPressure); probe >= 0 {
		c.diagnostics.BedDepth = lumped.ProbedDepth(readings[probe].Usable(), positions) / lumped.Setpoints[lumped.DepthSetpoint()].Nominal
	}
}

// stepObserver reports whether the estimate is still sound.
func (c *Controller) stepObserver(readings []hal.Reading, positions []float64) (sound bool) {
	defer func() { sound = recover() == nil && sound }()
	c.ekf.Step(readings, positions)
	return c.ekf.Sound()
}
