package testbench

import (
	"fmt"
	"slices"
	"strings"

	"stoker/sim"
)

// DefaultScenario is the one that every built-in plant has: a day of random waste.
const DefaultScenario = "waste"

// Times are in seconds from the end of the warm-up.
const (
	minute = 60
	hour   = 60 * minute
)

// suites holds what each plant is put through. It is the fixed half of the
// benchmark: nothing here is ever changed to improve a score.
var suites = map[string]suite{
	sim.Fleet: {
		leadIn:    fleetLeadIn,
		setpoints: []setpoint{{name: "steam"}, {name: "o2"}}, // at the site's values
		scenarios: []scenario{usualDay, turndown, rain, aged},
	},
	"grate": {
		setpoints: []setpoint{{"steam", 100}, {"o2", 8.5}, {"bed_height_1", 0.85}},
		scenarios: []scenario{waste, loadChange, steamDip, wetLoad, blockage(45 * minute)},
	},
	"fluidbed": {
		setpoints: []setpoint{{"steam", 45.6}, {"o2", 5.5}, {"furnace_temp", 940}, {"bed_temp", 775}},
		scenarios: []scenario{waste, loadChange, wetLoad, fuelPulse, blockage(3 * minute)},
	},
	"sludge": {
		setpoints: []setpoint{{"o2", 6}},
		scenarios: []scenario{waste, feedStep, nitrogenStep, blockage(3 * minute)},
	},
}

// The scenarios of the fleet.
var (
	usualDay = scenario{name: "day", hours: 24, randomWaste: true}

	turndown = scenario{name: "turndown", hours: 24, randomWaste: true, events: []event{
		{at: 2 * hour, do: scaleSetpoint, name: "steam", value: 0.75, over: 30 * minute},
		{at: 14*hour - 30*minute, do: scaleSetpoint, name: "steam", value: 1, over: 30 * minute},
	}}

	rain = scenario{name: "rain", hours: 24, randomWaste: true, events: []event{
		{at: 2 * hour, do: shiftMean, name: "moisture", value: 0.08, over: hour},
		{at: 13 * hour, do: shiftMean, name: "moisture", value: 0, over: hour},
	}}

	// Months later: drier but slower waste, a worn ram, fouled walls and more false air.
	aged = scenario{name: "aged", hours: 24, randomWaste: true, events: []event{
		{at: fleetStart, do: shiftMean, name: "moisture", value: -0.04},
		{at: fleetStart, do: setMean, name: "reactivity", value: 0.9},
		{at: fleetStart, do: setMean, name: "fill", value: 0.8},
		{at: fleetStart, do: setMean, name: "fouling", value: 0.2},
		{at: fleetStart, do: setMean, name: "leak", value: 0.05},
	}}
)

const (
	fleetLeadIn = 2 * hour
	fleetStart  = -warmUp - fleetLeadIn

	usualSludgeFeed = 1100  // kg/h
	usualNitrogen   = 0.019 // of the dry solids
)

// The scenarios of the built-in plants, and of the beds at any size.
var (
	waste = scenario{name: DefaultScenario, hours: 24, randomWaste: true}

	loadChange = scenario{name: "load-change", hours: 10, events: []event{
		{at: 30 * minute, do: scaleSetpoint, name: "steam", value: 0.75, over: 20 * minute},
		{at: 5 * hour, do: scaleSetpoint, name: "steam", value: 1, over: 20 * minute},
	}}

	steamDip = scenario{name: "steam-dip", hours: 3, events: []event{
		{at: 30 * minute, do: drawSteam, value: 5},
	}}

	wetLoad = scenario{name: "wet-load", hours: 4, events: []event{
		{at: 30 * minute, do: shiftMean, name: "moisture", value: 0.10},
		{at: 90 * minute, do: shiftMean, name: "moisture", value: 0},
	}}

	fuelPulse = scenario{name: "fuel-pulse", hours: 1, events: []event{
		{at: 500, do: setMean, name: "fill", value: 1.5},
		{at: 520, do: setMean, name: "fill", value: 1},
	}}

	feedStep = scenario{name: "feed-step", hours: 3, events: []event{
		{at: 30 * minute, do: setManual, name: "feed", value: 935},
		{at: 2 * hour, do: setManual, name: "feed", value: usualSludgeFeed},
	}}

	nitrogenStep = scenario{name: "nitrogen-step", hours: 3, events: []event{
		{at: 30 * minute, do: setMean, name: "nitrogen", value: 0.025},
		{at: 2 * hour, do: setMean, name: "nitrogen", value: usualNitrogen},
	}}
)

// blockage stops the waste in the chute for so many seconds, while the feeder runs on.
func blockage(seconds int) scenario {
	return scenario{name: "blockage", hours: 6, events: []event{
		{at: 30 * minute, do: setMean, name: "fill", value: 0},
		{at: 30*minute + seconds, do: setMean, name: "fill", value: 1},
	}}
}

type suite struct {
	leadIn    int // s under the PLC alone, ahead of the warm-up
	setpoints []setpoint
	scenarios []scenario
}

type setpoint struct {
	name  string
	value float64
}

type scenario struct {
	name        string
	hours       float64
	randomWaste bool
	events      []event // in order of time
}

// event is something that happens to the plant, or that an operator does.
type event struct {
	at    int
	do    action
	name  string
	value float64
	over  int // the length of a ramp
	fault sim.Fault
}

type action int

const (
	scaleSetpoint action = iota // the operator ramps a setpoint to value times its first
	setManual                   // the operator puts an actuator at value
	setMean                     // a disturbance's mean becomes value
	shiftMean                   // a disturbance's mean ramps to its usual one plus value
	drawSteam                   // value t/h of steam goes missing
	order                       // the operator asks for the named mode, resets or restarts
	startFault
	endFault
)

// Scenarios names the scenarios of a built-in plant or of [sim.Fleet], the default first.
func Scenarios(plant string) []string {
	var names []string
	for _, s := range suites[plant].scenarios {
		names = append(names, s.name)
	}
	return names
}

// Setpoints names the signals whose errors are scored on a plant.
func Setpoints(plant string) []string {
	var names []string
	for _, sp := range suites[plant].setpoints {
		names = append(names, sp.name)
	}
	return names
}

func findScenario(plant, name string) (scenario, error) {
	names := Scenarios(plant)
	i := slices.Index(names, name)
	if i < 0 {
		subject := "the " + plant + " plant"
		if plant == sim.Fleet {
			subject = "a version 2 grate"
		}
		return scenario{}, fmt.Errorf("%s has no scenario %q; it has %s", subject, name, strings.Join(names, ", "))
	}
	return suites[plant].scenarios[i], nil
}
