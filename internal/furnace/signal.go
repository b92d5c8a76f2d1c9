package furnace

// The roles of sensors, with their standard units. A role says what a signal is, whatever the plant calls it.
const (
	Steam       = "steam"        // t/h
	O2          = "o2"           // %
	FurnaceTemp = "furnace_temp" // °C
	BedTemp     = "bed_temp"     // °C
	BurnoutTemp = "burnout_temp" // °C
	BedPressure = "bed_pressure" // Pa
	RecircO2    = "recirc_o2"    // %
	CO          = "co"           // mg/Nm³
	NOx         = "nox"          // mg/Nm³
)

// The roles of actuators, with their standard units.
const (
	Feed          = "feed"        // t/h as fed; kg/h of dry solids on a sludge furnace
	GrateSection  = "grate"       // any unit of speed
	PrimaryAir    = "primary_air" // Nm³/h, as are the other airs and the recirculations
	SecondaryAir  = "secondary_air"
	TertiaryAir   = "tertiary_air"
	Recirculation = "recirculation" // of flue gas, above a grate
	BedRecirc     = "bed_recirc"
	TopRecirc     = "top_recirc"
	Burner        = "burner" // MW
)

// FreshAir is the roles that bring oxygen.
var FreshAir = [...]string{PrimaryAir, SecondaryAir, TertiaryAir}

// Conversion leads from a signal's own unit to the standard unit of its role.
type Conversion struct{ Scale, Offset float64 }

// unconverted is for a signal that is in its standard unit.
var unconverted = Conversion{Scale: 1}

// Standard converts a value in the signal's own unit.
func (c Conversion) Standard(own float64) float64 { return own*c.Scale + c.Offset }

// Own is the inverse of Standard.
func (c Conversion) Own(standard float64) float64 { return (standard - c.Offset) / c.Scale }

// Sensor is a measured quantity, in its own unit.
type Sensor struct {
	Name, Unit string
	Role       string // empty for one that is only monitored
	Conversion
	Min, Max   float64 // what the instrument can show
	Lag, Delay float64 // s
	Noise      float64 // standard deviation
	// Sources is set in a lumped furnace: the site's sensors behind this one. Conversion leads from their unit.
	Sources  []int
	Optional bool // control does not need it

	Jump        float64 // largest believable change in a second
	FrozenAfter float64 // s without any change that mean a dead instrument; 0 for never
	LearnFrozen bool    // in place of FrozenAfter: the reading's own liveliness tells
	Agree       float64 // largest difference between redundant instruments
	LowIsSafe   bool    // of two that disagree, the lower is acted on

	LearnNoise bool // Noise is only assumed
	Fitted     bool // Lag or Delay comes from data, so the observer may rely on both

	// Of a bed probe, whose pressure is Usual·(air/nominal)^Exponent under the usual bed.
	Air             int     // the actuator that blows through its zone
	Usual, Exponent float64 // 0 to have them learnt
}

// Actuator is a setpoint that the plant follows, in its own unit.
type Actuator struct {
	Name, Unit string
	Role       string
	// Scale is what one of its units comes to in its role's standard unit. For a
	// drive in %, that is assumed from the design point.
	Scale              float64
	ScaleAssumed       bool // neither its unit nor the site file says what it delivers
	Nominal, Low, High float64
	Rate               float64 // per second
	Lag                float64 // s
	Safe               float64 // written in the mode safe
	Tolerance          float64 // how far it may be from where its commands should have taken it
	Length             float64 // of a section or a zone, as a share of the grate; 0 in version 1
	// A burner that is OnOff has no position between Low and High, and keeps each for so many seconds at least.
	OnOff         bool
	MinOn, MinOff float64
	// Members is set in a lumped furnace: the site's actuators that move together as this one.
	Members []Member
	duties  Duty
}

// Member is one of the site's actuators within a lumped one, whose position is the sum of each member's times its weight.
type Member struct {
	Actuator int
	Weight   float64
}

// Duty is what the supervisor and the strategies may use an actuator for. It follows from the role.
type Duty uint8

// An actuator may have several duties.
const (
	FollowsLoad Duty = 1 << iota // its nominal position is proportional to the steam load
	Fuel                         // it brings waste to the fire
	Cooling                      // a flow that may be cut to keep the furnace hot
	TrimsO2                      // the air that holds O2
	Fluidizing                   // a flow that keeps a bed fluidized
	Operated                     // the operator sets it in every mode
)

// Is reports whether the actuator has a duty.
func (a *Actuator) Is(d Duty) bool { return a.duties&d != 0 }

// Clamp keeps a value within the actuator's range.
func (a *Actuator) Clamp(value float64) float64 { return min(max(value, a.Low), a.High) }

// Lead is how far a command must be ahead of the actuator to move it at its top speed.
func (a *Actuator) Lead(period float64) float64 { return a.Rate * (a.Lag + period) }

// NominalAt is the actuator's usual position at a share of full load.
func (a *Actuator) NominalAt(load float64) float64 {
	if a.Is(FollowsLoad) {
		return a.Nominal * load
	}
	return a.Nominal
}

// Span is the width of the actuator's range.
func (a *Actuator) Span() float64 { return a.High - a.Low }

// Setpoint is a quantity to be held, in its own unit.
type Setpoint struct {
	Name, Unit string
	Role       string // that of the sensor that shows it, or BedDepth
	Conversion
	Value, Min, Max float64
	Nominal         float64 // the value that the actuators' nominal positions are meant for
	Ramp            float64 // per second
}

// The temperatures of a furnace and of a fluidized bed under which waste no longer lights, in °C.
const FireOutTemp, BedOutTemp = 550.0, 400.0

// Limit is a value of a signal beyond which an alarm is raised, in the signal's own unit.
type Limit struct {
	Signal, Alarm string
	Value         float64
	High          bool // the alarm is above it
	OfSetpoint    bool // Value is a share of the signal's setpoint
}
