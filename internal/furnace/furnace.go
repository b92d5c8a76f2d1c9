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
	"stoker/internal/site/settings"
)

// Furnace describes one line.
type Furnace struct {
	Type      string
	Version   int     // of the site file
	Design    Design  // of a version 2 site
	Period    float64 // of the control cycle, s
	Sensors   []Sensor
	Actuators []Actuator
	Setpoints []Setpoint
	Waste     Waste
	Probe     *soft.BedProbe // nil but on a version 1 grate
	// WasteCoolsFirst is set where fresh waste dries for minutes before it burns.
	WasteCoolsFirst bool
	Fluidization    *Fluidization // nil unless gas is recirculated under a bed
	Plumbing        Plumbing
	Thermal         Thermal // of Lumped
	Model           Model   // of Lumped
	// Lumped is the furnace as the model, the observer and the strategies see it: one signal for each
	// role, under its standard name and in its standard unit. A version 1 furnace is its own.
	Lumped *Furnace
	// Assumed lists the settings that a version 2 file may leave out.
	Assumed []settings.Assumption

	bedShare   float64 // the part of a lumped probe's usual pressure that the waste causes
	misread    bool    // the site file has mistakes, so any value may be a stand-in
	dryFeed    bool    // the feed is in kg/h of dry solids, and not in t/h as fed
	identified bool    // the physics gives way to model files, and needs no calibration
}

// Design is a calm day at full load, as the plant's engineer knows it.
type Design struct {
	Throughput           float64 // t/h as fed
	LHV                  float64 // MJ/kg as fed
	FurnaceTemp, BedTemp float64 // °C
	NOx                  float64 // mg/Nm³, on a sludge furnace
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
	FalseAir  float64 // Nm³/h that leak in before the O2 probe
	SteamRise float64 // enthalpy from feedwater to steam, MJ/kg; 0 without a boiler
}

// AirInlet is an actuator that blows fresh air.
type AirInlet struct {
	Actuator int
	Temp     float64 // °C
}

// Sensor returns the index of the named sensor, or -1.
func (f *Furnace) Sensor(name string) int {
	return slices.IndexFunc(f.Sensors, func(s Sensor) bool { return s.Name == name })
}

// Actuator returns the index of the named actuator, or -1.
func (f *Furnace) Actuator(name string) int {
	return slices.IndexFunc(f.Actuators, func(a Actuator) bool { return a.Name == name })
}

// Setpoint returns the index of the named setpoint, or -1. Its role names it too.
func (f *Furnace) Setpoint(name string) int {
	if i := slices.IndexFunc(f.Setpoints, func(s Setpoint) bool { return s.Name == name }); i >= 0 {
		return i
	}
	return f.SetpointFor(name)
}

// SensorFor returns the index of the first sensor with a role, or -1.
func (f *Furnace) SensorFor(role string) int {
	return slices.IndexFunc(f.Sensors, func(s Sensor) bool { return s.Role == role })
}

// SetpointFor returns the index of the setpoint with a role, or -1.
func (f *Furnace) SetpointFor(role string) int {
	return slices.IndexFunc(f.Setpoints, func(s Setpoint) bool { return s.Role == role })
}

// ActuatorFor returns the index of the first actuator with a role, or -1.
func (f *Furnace) ActuatorFor(role string) int {
	return slices.IndexFunc(f.Actuators, func(a Actuator) bool { return a.Role == role })
}

// ActuatorsFor lists the actuators with a role, from the feeder to the ash.
func (f *Furnace) ActuatorsFor(role string) (indices []int) {
	for i, a := range f.Actuators {
		if a.Role == role {
			indices = append(indices, i)
		}
	}
	return indices
}

// Output returns the index of the named output of the model, or -1. Outputs have standard names and units.
func (f *Furnace) Output(name string) int {
	return slices.IndexFunc(f.Model.Outputs(), func(o Output) bool { return o.Name == name })
}

// OwnOutput gives an output of the model the name and the unit of the site's sensor that shows it, if one
// does. Any other temperature takes the unit of the furnace's, and a flow that of the feed or the air, if they are metered.
func (f *Furnace) OwnOutput(o Output) (Output, Conversion) {
	if i := f.Lumped.Sensor(o.Name); i >= 0 && f.Version > 1 {
		if s := &f.Lumped.Sensors[i]; s.Role == s.Name {
			own := &f.Sensors[s.Sources[0]]
			return Output{own.Name, own.Unit}, s.Conversion
		}
	}
	if temp := &f.Sensors[f.SensorFor(FurnaceTemp)]; o.Unit == "°C" {
		return Output{o.Name, temp.Unit}, temp.Conversion
	}
	feed, air := &f.Actuators[f.ActuatorFor(Feed)], &f.Actuators[f.ActuatorFor(PrimaryAir)]
	if _, metered := findUnit(massFlowUnits, feed.Unit); metered && o.Name == "burn_rate" {
		return Output{o.Name, feed.Unit}, Conversion{Scale: feed.Scale}
	}
	if c, metered := findUnit(volumeFlowUnits, air.Unit); metered && o.Unit == "Nm³/h" {
		return Output{o.Name, air.Unit}, c
	}
	return o, unconverted
}

// OwnName is what the plant calls an actuator of the lumped furnace, or an output of its model.
func (f *Furnace) OwnName(lumped string) string {
	i := f.Lumped.Actuator(lumped)
	if i < 0 || len(f.Lumped.Actuators[i].Members) == 0 {
		own, _ := f.OwnOutput(Output{Name: lumped})
		return own.Name
	}
	members := f.Lumped.Actuators[i].Members
	first, last := f.Actuators[members[0].Actuator].Name, f.Actuators[members[len(members)-1].Actuator].Name
	if first == last {
		return first
	}
	return first + " to " + last
}

// Movable reports whether an actuator is the loops' to move, and not the protection's, the operator's or tied to another.
func (f *Furnace) Movable(actuator int) bool {
	a, tied := &f.Actuators[actuator], f.Fluidization != nil && actuator == f.Fluidization.Recirc
	return a.Role != Burner && !tied && !a.Is(Operated)
}

// ProbedDepth is the depth of a grate's bed that its first probe shows, in the unit of its setpoint.
func (f *Furnace) ProbedDepth(reading float64, positions []float64) float64 {
	if f.Probe != nil {
		return f.Probe.Height(reading, positions[f.ActuatorFor(PrimaryAir)])
	}
	return 100 * (1 + (reading-1)/f.bedShare)
}

// DepthSetpoint returns the index of the setpoint of a grate's bed, or -1 on a fluidized bed.
func (f *Furnace) DepthSetpoint() int {
	return max(f.SetpointFor(BedDepth), f.SetpointFor("bed_height_1"))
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
	if i := f.SetpointFor(FurnaceTemp); i >= 0 {
		return "setpoints.furnace_temp.min", f.Setpoints[i].Standard(f.Setpoints[i].Min)
	}
	if f.Version > 1 {
		return "design.furnace_temp", f.Design.FurnaceTemp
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
