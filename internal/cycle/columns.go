package cycle

import (
	"fmt"
	"slices"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/loops"
)

// source is where a column's value lives. One of its pointers is set.
type source struct {
	reading *hal.Reading
	number  *float64
	flag    *bool
	// unit leads from the column's unit to that of number, unless it is zero.
	unit furnace.Conversion
}

// The names of the Counter columns.
const (
	FailedSolves = "failed_solves" // of mpc
	Overflows    = "overflows"     // of fixed point
)

type counts struct {
	failedSolves, overflows float64
}

// Columns describes the values of every record.
func (c *Controller) Columns() []Column { return c.columns }

func (c *Controller) add(kind Kind, signal, suffix, unit string, from source) {
	c.columns = append(c.columns, Column{Name: signal + suffix, Signal: signal, Role: c.roleOf(signal), Unit: unit, Kind: kind})
	c.sources = append(c.sources, from)
}

func (c *Controller) roleOf(signal string) string {
	if i := c.furnace.Sensor(signal); i >= 0 {
		return c.furnace.Sensors[i].Role
	}
	if i := c.furnace.Actuator(signal); i >= 0 {
		return c.furnace.Actuators[i].Role
	}
	return signal
}

// NewRecord returns a blank record with room for any of this controller's.
func (c *Controller) NewRecord() Record {
	r := NewRecord(len(c.columns), len(c.Alarms()), len(c.furnace.Setpoints))
	r.Stations = make([]Station, len(c.furnace.Actuators))
	return r
}

func (c *Controller) layOutRecord() error {
	f := c.furnace
	for i, s := range f.Sensors {
		if len(c.channels.instruments[i]) > 0 {
			c.add(Sensor, s.Name, "", s.Unit, source{reading: &c.validated[i]})
		}
	}
	for i, sp := range f.Setpoints {
		c.add(Setpoint, sp.Name, "_setpoint", sp.Unit, source{number: &c.now.Setpoints[i].Value})
	}
	for i, a := range f.Actuators {
		c.add(Position, a.Name, "_position", a.Unit, source{number: &c.now.Positions[i]})
		c.add(Command, a.Name, "_command", a.Unit, source{number: &c.now.Last[i]})
	}
	c.addObserver()
	for i, o := range c.soft.Outputs {
		own, unit := f.OwnOutput(o)
		c.add(Soft, own.Name, "", own.Unit, source{number: &c.soft.Values[i], unit: unit})
	}
	c.add(Flag, hal.Enable, "", "", source{flag: &c.diagnostics.Enabled})
	c.add(Flag, "writing", "", "", source{flag: &c.writing})
	c.addAdaptation()
	if c.informant != nil {
		c.add(Counter, FailedSolves, "", "", source{number: &c.counts.failedSolves})
	}
	if c.integers != nil {
		c.add(Counter, Overflows, "", "", source{number: &c.counts.overflows})
	}

	blank := c.NewRecord()
	blank.Strategy = c.record.Strategy
	c.record = blank
	for i, column := range c.columns {
		if slices.ContainsFunc(c.columns[:i], func(other Column) bool { return other.Name == column.Name }) {
			return fmt.Errorf("stoker reports a value of its own as %s: give that sensor another name", column.Name)
		}
	}
	return nil
}

func (c *Controller) addObserver() {
	for i, o := range c.furnace.Model.Outputs() {
		sensor := c.furnace.Lumped.Sensor(o.Name)
		o, unit := c.furnace.OwnOutput(o)
		if sensor < 0 {
			c.add(Estimate, o.Name, "", o.Unit, source{number: &c.ekf.Output[i]})
			c.add(Uncertainty, o.Name, "_sigma", o.Unit, source{number: &c.ekf.Sigma[i]})
			continue
		}
		if c.furnace.Sensor(o.Name) < 0 { // it is made of the site's readings
			c.add(Soft, o.Name, "", o.Unit, source{reading: &c.lumped.Readings[sensor]})
		}
		c.add(Estimate, o.Name, "_estimate", o.Unit, source{number: &c.ekf.Output[i], unit: unit})
		c.add(Innovation, o.Name, "_innovation", "σ", source{number: &c.ekf.Innovation[sensor]})
		c.add(Flag, o.Name, "_rejected", "", source{flag: &c.ekf.Rejected[sensor]})
	}
}

// readStrategyStatus asks the strategies what they have to report.
func (c *Controller) readStrategyStatus(mode loops.Mode) {
	c.record.PlanLimit = ""
	if c.informant != nil {
		status := c.informant.Status()
		c.counts.failedSolves = float64(status.FailedSolves)
		if mode == loops.Auto && c.record.Strategy == c.informantName {
			c.record.PlanLimit = c.ownLimits[status.Limit]
		}
	}
	if c.integers != nil {
		c.counts.overflows = float64(c.integers.Overflows())
	}
}

func (c *Controller) fillRecord(d loops.Decision) {
	c.readStrategyStatus(d.Mode)
	c.tellWhatBinds(d)
	c.record.Mode, c.record.Reason = d.Mode, d.Reason
	copy(c.record.Alarms, c.supervisor.AlarmStates())
	for i := range c.record.Setpoints {
		plain := c.separable != nil && c.separable.Plain(c.furnace.Setpoints[i].Role)
		c.record.Setpoints[i] = SetpointState{Target: c.now.Setpoints[i].Target, Plain: plain}
	}
	for i := range c.record.Stations {
		c.record.Stations[i] = c.supervisor.Station(i)
	}
	c.record.Bed = c.furnace.BedProfile(c.ekf.State)
	c.record.Cycle++
	for i, from := range c.sources {
		value, quality := 0.0, hal.Good
		switch {
		case from.unit != furnace.Conversion{}:
			value = from.unit.Own(*from.number)
		case from.number != nil:
			value = *from.number
		case from.reading != nil:
			value, quality = from.reading.Usable(), from.reading.Quality
		case *from.flag:
			value = 1
		}
		c.record.Values[i], c.record.Quality[i] = value, quality
	}
}
