package testbench

import (
	"slices"

	"stoker/internal/furnace"
	"stoker/sim"
)

// suiteName is a site's furnace type, but every version 2 grate is one of the fleet.
func suiteName(f *furnace.Furnace) string {
	if f.Version >= 2 && f.Type == "grate" {
		return sim.Fleet
	}
	return f.Type
}

// siteSetpoints are the standard ones for a version 1 site, and a version 2 site's own.
func siteSetpoints(f *furnace.Furnace) []setpoint {
	if f.Version < 2 {
		return slices.Clone(suites[f.Type].setpoints)
	}
	var held []setpoint
	for _, sp := range f.Setpoints {
		held = append(held, setpoint{sp.Name, sp.Value})
	}
	return held
}

// siteEvents puts a scenario's events, which are written for the built-in
// plant, in the names and at the size of a version 2 site and its plant.
func siteEvents(f *furnace.Furnace, p *sim.Plant, events []event) []event {
	if f.Version < 2 {
		return events
	}
	var own []event
	for _, e := range events {
		switch {
		case e.do == scaleSetpoint:
			e.name = f.Setpoints[f.SetpointFor(e.name)].Name
		case e.do == setMean && e.name == "nitrogen":
			i := slices.IndexFunc(p.Disturbances(), func(d sim.Disturbance) bool { return d.Name == e.name })
			e.value *= p.Disturbances()[i].Mean / usualNitrogen
		case e.do == setManual:
			for _, i := range f.ActuatorsFor(e.name) {
				a := &f.Actuators[i]
				own = append(own, event{at: e.at, do: setManual, name: a.Name, value: e.value / usualSludgeFeed * a.Nominal})
			}
			continue
		}
		own = append(own, e)
	}
	return own
}
