package supervisor

import (
	"slices"

	"stoker/internal/cycle/checkpoint"
	"stoker/loops/internal/control"
)

// State lists what a cycle leaves for the next, but for the strategies' own
// state. strategies are all that it may have been given to Use.
func (v *Supervisor) State(c *checkpoint.Codec, strategies []control.Strategy) {
	checkpoint.Index(c, "wanted", &v.wanted, len(modeNames))
	checkpoint.Index(c, "mode", &v.mode, len(modeNames))
	c.Bool("writing", &v.writing)
	c.Bool("has_driven", &v.hasDriven)
	c.Text("latch", &v.latch)
	c.Float("safe_left", &v.safeLeft)
	listStrategy(c, "strategy", &v.strategy, strategies)
	listStrategy(c, "running", &v.running, strategies)
	c.Floats("commands", v.now.Last)
	c.Float("detuning", &v.now.Detuning)
	c.Floats("resting", v.resting)
	for i := range v.now.Setpoints {
		sp, ramp := &v.furnace.Setpoints[i], &v.now.Setpoints[i]
		c.Same(sp.Name, sp.Value) // an edit to the site file overrules the operator
		c.Float("value", &ramp.Value)
		c.Float("target", &ramp.Target)
		c.Float("rate", &ramp.Rate)
		c.Bool("held", &ramp.Held)
	}
	for i := range v.guards {
		if v.guards[i].added && !c.Optional(v.alarms[i].Name, v.states[i] != AlarmState{}) {
			continue
		}
		c.Part(v.alarms[i].Name, &v.guards[i])
		c.Bool("active", &v.states[i].Active)
		c.Bool("unacknowledged", &v.states[i].Unacknowledged)
	}
	if c.Restoring() {
		v.checkFailsafes(noGuard) // the next cycle begins with the actions of the last
	}
	c.Part("burner", &v.burner)
	c.Part("overrides", &v.overrides)
	c.Part("cross_limit", &v.cross)
	c.Part("asked_feed", &v.asked)
	c.Part("least_load", &v.leastLoad)
	c.Part("bed", &v.bed)
	c.Part("monitor", &v.monitor)
	c.Part("test_signal", &v.test)
	if c.Optional("stations", v.stations.inUse()) {
		c.Part("stations", &v.stations)
	} else if c.Restoring() {
		v.stations = newStations(v.furnace)
	}
}

// listStrategy lists a strategy by its place among all of them, from 1; 0 is none.
func listStrategy(c *checkpoint.Codec, name string, at *control.Strategy, all []control.Strategy) {
	place := slices.Index(all, *at) + 1
	checkpoint.Index(c, name, &place, len(all)+1)
	*at = nil
	if place > 0 {
		*at = all[place-1]
	}
}
