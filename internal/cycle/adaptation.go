package cycle

import (
	"slices"
	"strings"

	"stoker/internal/furnace"
)

// Adaptations names the Counter column of the changes that adaptation has made.
const Adaptations = "adaptations"

// noFaults are the alarms that say nothing against the observer's estimates. Any other freezes adaptation, and prolongs a turn.
var noFaults = []string{
	"test_signal", "load_raised", "load_reduced", "burner_on", "burner_unavailable", "poor_burnout", "strategy_locked_out",
	"overrun", "storage_failed", "spool_failed", "spool_full", "broker_refuses", "emission_heading_over", "emission_over",
}

// findFaults lists the alarms that freeze adaptation. It leaves out those of sensors that the observer does not use.
func (c *Controller) findFaults() (faults []int) {
	unused := func(signal string) bool {
		i := c.furnace.Sensor(signal)
		return i >= 0 && c.furnace.Output(c.furnace.Sensors[i].Role) < 0 && c.furnace.Sensors[i].Role != furnace.BedPressure
	}
	for i, alarm := range c.Alarms() {
		if kind, signal, _ := strings.Cut(alarm.Name, "."); !slices.Contains(noFaults, kind) && !unused(signal) {
			faults = append(faults, i)
		}
	}
	return faults
}

func (c *Controller) hasFault() bool {
	fault, alarms := !c.diagnostics.Settled, c.supervisor.AlarmStates()
	for _, i := range c.faults {
		fault = fault || alarms[i].Active
	}
	return fault
}

func (c *Controller) adapt() {
	if c.adapter == nil {
		return
	}
	positions := c.now.Positions
	if c.lumped != nil {
		positions = c.lumped.Positions
	}
	c.adapter.Step(c.ekf.State, positions, c.hasFault() || c.supervisor.Intervened())
}

func (c *Controller) steerAdaptation(order string) (refusal string) {
	switch {
	case c.adapter == nil:
		return "the site has no adaptation"
	case order == "on" || order == "off":
		c.adapter.On = order == "on"
	case order == "forget":
		c.adapter.Forget()
	case order != "undo":
		return "adaptation takes on, off, undo or forget"
	case !c.adapter.Undo():
		return "there is no change to undo"
	}
	return ""
}

func (c *Controller) addAdaptation() {
	if c.adapter == nil {
		return
	}
	for i := range c.adapter.Terms {
		t := &c.adapter.Terms[i]
		c.add(Adapted, "adapted_"+t.Name, "", t.Unit, source{number: &t.Shift})
	}
	c.add(Flag, "adaptation_on", "", "", source{flag: &c.adapter.On})
	c.add(Flag, "adapting", "", "", source{flag: &c.adapter.Learning})
	c.add(Counter, Adaptations, "", "", source{number: &c.adapter.Changes})
}
