package cycle

import (
	"math"
	"slices"

	"stoker/hal"
	"stoker/internal/cycle/crosscheck"
	"stoker/internal/cycle/validate"
	"stoker/loops"
)

// prepareInputs sizes what validate fills, and returns which sensors are wired.
func (c *Controller) prepareInputs() (wired []bool) {
	f := c.furnace
	for i, instruments := range c.channels.instruments {
		c.sensors = append(c.sensors, validate.NewSensor(&f.Sensors[i], f.Period, instruments))
		wired = append(wired, len(instruments) > 0)
	}
	for i := range f.Actuators {
		c.actuators = append(c.actuators, validate.NewActuator(&f.Actuators[i], f.Period))
	}
	c.validated, c.checker = make([]hal.Reading, len(f.Sensors)), crosscheck.New(f, wired)
	c.levels = make([]float64, len(f.Sensors))
	c.now = loops.NewInputs(f, &c.ekf.Estimate)
	c.diagnostics = loops.NewDiagnostics(f)
	return wired
}

// validate turns a cycle's inputs into the strategies' inputs and the diagnostics.
func (c *Controller) validate(in Inputs) {
	e, ch := &c.diagnostics, &c.channels
	e.Acknowledged, e.Late, e.Troubles = in.Acknowledged, in.Late, in.ServiceFaults
	e.ModelInUse = slices.Contains(c.byModel, c.record.Strategy)
	e.SteamGivenUp = 0
	if s := c.derating[c.record.Strategy]; s != nil {
		e.SteamGivenUp = s.SteamGivenUp()
	}
	// A switch that cannot be read takes the side that restrains stoker, but for
	// the burner: asking for one that is not there does no harm.
	e.Enabled = on(in.Readings, ch.enable, false)
	e.FeedStop = on(in.Readings, ch.feedStop, true)
	e.DraughtLimit = on(in.Readings, ch.draughtLimit, true)
	e.BurnerUnavailable = on(in.Readings, ch.burnerUnavailable, false)

	for i, s := range c.sensors {
		c.validated[i], e.Sensors[i] = s.Step(in.Readings)
	}
	for i := range c.actuators {
		a := &c.actuators[i]
		a.Step(read(in.Readings, ch.positions[i]), c.now.Last[i], c.writing && in.Acknowledged)
		c.now.Positions[i], c.now.Expected[i] = a.Position, a.Expected
		e.Astray[i], e.PositionLost[i] = a.Deviates(), a.Quality != hal.Good && ch.positions[i] != unwired
	}
	for i, channel := range ch.setpoints {
		if value := read(in.Readings, channel).Usable(); !math.IsNaN(value) {
			c.supervisor.Retarget(i, value, 0)
		}
	}
}

func read(readings []hal.Reading, channel int) hal.Reading {
	if channel == unwired {
		return hal.Reading{}
	}
	return readings[channel]
}

// on reads a switch. One that is not wired is off.
func on(readings []hal.Reading, channel int, ifUnreadable bool) bool {
	if channel == unwired {
		return false
	}
	if value := readings[channel].Usable(); !math.IsNaN(value) {
		return value >= 0.5
	}
	return ifUnreadable
}
