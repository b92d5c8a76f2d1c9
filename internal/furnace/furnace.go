// Package furnace is all that the controller knows of a furnace: its signals
// and a reduced model, both taken from the site file.
//
// A model is a handful of balances, calibrated so that the site's design point
// is its steady state. What the balances leave out is left to the observer.
package furnace

import (
	"math"
	"slices"

	"stoker/hal"
	"stoker/internal/furnace/soft"
)

// Furnace describes one line.
type Furnace struct {
	Type      string
	Period    float64 // of the control cycle, s
	Sensors   []Sensor
	Actuators []Actuator
	Setpoints []Setpoint
	Waste     Waste
	Probe     *soft.BedProbe // nil unless the bed lies on a grate
	// WasteCoolsFirst is set where fresh waste dries for minutes before it burns.
	WasteCoolsFirst bool
	Fluidization    *Fluidization // nil unless gas is recirculated under a bed
	Plumbing        Plumbing
	Model           Model

	misread    bool // the site file has mistakes, so any value may be a stand-in
	dryFeed    bool // the feed is in kg/h of dry solids, and not in t/h as fed
	identified bool // the physics gives way to model files, and needs no calibration
}

// Fluidization names the two actuators that share a bed's constant flow.
type Fluidization struct {
	Air, Recirc int
	Flow        float64 // Nm³/h
}

// Plumbing is what the soft sensors need to know of the air and the water.
type Plumbing struct {
	Air       []AirInlet
	WetO2     bool    // the analyser reads wet gas
	BurnerAir float64 // Nm³/h of that air that a MW of the burner needs; 0 if it brings its own
	SteamRise float64 // enthalpy from feedwater to steam, MJ/kg; 0 without a boiler
}

// AirInlet is an actuator that blows fresh air.
type AirInlet struct {
	Actuator int
	Temp     float64 // °C
}

// Sensor is a measured quantity, in its own unit.
type Sensor struct {
	Name, Unit string
	Min, Max   float64 // what the instrument can show
	Lag, Delay float64 // s
	Noise      float64 // standard deviation
	Optional   bool    // control does not need it

	Jump        float64 // largest believable change in a second
	FrozenAfter float64 // s without any change that mean a dead instrument; 0 for never
	Agree       float64 // largest difference between redundant instruments
	LowIsSafe   bool    // of two that disagree, the lower is acted on
}

// Actuator is a setpoint that the plant follows, in its own unit.
type Actuator struct {
	Name, Unit         string
	Nominal, Low, High float64
	Rate               float64 // per second
	Lag                float64 // s
	Safe               float64 // written in the mode safe
	Tolerance          float64 // how far it may be from where its commands should have taken it
	roles              Role
}

// Role is what an actuator does for the furnace, whatever its name.
type Role uint8

// An actuator may have several roles.
const (
	FollowsLoad Role = 1 << iota // its nominal position is proportional to the steam load
	Fuel                         // it brings waste to the fire
	Cooling                      // a flow that may be cut to keep the furnace hot
	TrimsO2                      // the air that holds O2
	Fluidizing                   // a flow that keeps a bed fluidized
	Operated                     // the operator sets it in every mode
)

// Is reports whether the actuator has a role.
func (a *Actuator) Is(r Role) bool { return a.roles&r != 0 }

// Clamp keeps a value within the actuator's range.
func (a *Actuator) Clamp(value float64) float64 { return min(max(value, a.Low), a.High) }

// Lead is how far a command must be ahead of the actuator to move it at its top speed.
func (a *Actuator) Lead(period float64) float64 { return a.Rate * (a.Lag + period) }

// Span is the width of the actuator's range.
func (a *Actuator) Span() float64 { return a.High - a.Low }

// Setpoint is a quantity to be held, in its own unit.
type Setpoint struct {
	Name, Unit      string
	Value, Min, Max float64
	Nominal         float64 // the value that the actuators' nominal positions are meant for
	Ramp            float64 // per second
}

// Names of the signals that mean the same on every furnace.
const (
	Steam       = "steam"
	O2          = "o2"
	FurnaceTemp = "furnace_temp"
	BedTemp     = "bed_temp"
	Feed        = "feed"
	Burner      = "burner"
	PrimaryAir  = "primary_air"
)

// Sensor returns the index of the named sensor, or -1.
func (f *Furnace) Sensor(name string) int {
	return slices.IndexFunc(f.Sensors, func(s Sensor) bool { return s.Name == name })
}

// Actuator returns the index of the named actuator, or -1.
func (f *Furnace) Actuator(name string) int {
	return slices.IndexFunc(f.Actuators, func(a Actuator) bool { return a.Name == name })
}

// Setpoint returns the index of the named setpoint, or -1.
func (f *Furnace) Setpoint(name string) int {
	return slices.IndexFunc(f.Setpoints, func(s Setpoint) bool { return s.Name == name })
}

// Output returns the index of the named output of the model, or -1.
func (f *Furnace) Output(name string) int {
	return slices.IndexFunc(f.Model.Outputs(), func(o Output) bool { return o.Name == name })
}

// FeedPerKilogram is what a kg/h of mean waste, as fed, comes to in the feed's unit.
func (f *Furnace) FeedPerKilogram() float64 {
	if f.dryFeed {
		return 1 - f.Waste.Moisture
	}
	return 1e-3
}

// CoolestAim returns the lowest furnace temperature that the loops may aim
// for, and the setting that gives it. It is NaN if the site does not say.
func (f *Furnace) CoolestAim() (key string, temp float64) {
	if f.misread {
		return "", math.NaN()
	}
	if i := f.Setpoint(FurnaceTemp); i >= 0 {
		return "setpoints.furnace_temp.min", f.Setpoints[i].Min
	}
	for _, s := range f.Model.States() {
		if s.Name == FurnaceTemp && !f.identified {
			return "model.furnace.temp", s.Nominal
		}
	}
	return "", math.NaN()
}

// Identified reports whether the model comes from model files, and not from the built-in physics.
func (f *Furnace) Identified() bool { return f.identified }

// AsModelled returns a sensor as it stands behind the model's output. An
// identified model was fitted to the readings, so it holds their lag and dead time itself.
func (f *Furnace) AsModelled(sensor int) Sensor {
	s := f.Sensors[sensor]
	if f.identified {
		s.Lag, s.Delay = 0, 0
	}
	return s
}

// Nominal returns the actuators' positions at the design point.
func (f *Furnace) Nominal() []float64 {
	u := make([]float64, len(f.Actuators))
	for i, a := range f.Actuators {
		u[i] = a.Nominal
	}
	return u
}

// Channels lists the inputs and outputs of a line on which everything is
// wired once: sensors, positions and Enable; commands and the heartbeat.
func (f *Furnace) Channels() (inputs, outputs []string) {
	for _, s := range f.Sensors {
		inputs = append(inputs, s.Name)
	}
	for _, a := range f.Actuators {
		inputs = append(inputs, hal.Position(a.Name))
		outputs = append(outputs, a.Name)
	}
	return append(inputs, hal.Enable), append(outputs, hal.Heartbeat)
}
