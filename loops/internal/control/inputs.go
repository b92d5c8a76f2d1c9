package control

import (
	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/observer"
)

// Inputs is all that a strategy may know in a cycle. Its slices follow the
// order of the furnace's sensors, setpoints and actuators.
//
// The cycle alone writes what is measured: Readings, Estimate, Positions and
// Expected. The supervisor alone writes the rest, and a strategy gets a copy.
type Inputs struct {
	Readings  []hal.Reading
	Setpoints []Ramp
	Estimate  *observer.Estimate

	Positions []float64
	Expected  []float64 // where the commands should have taken the actuators
	Last      []float64 // the commands in force
	Low, High []float64 // what the commands may be in this cycle
	// Floor and Ceiling are the override limits: Low and High without the limits on the actuators' rates.
	Floor, Ceiling []float64
	// Manual marks the actuators that an operator has taken. Their limits leave no room.
	Manual []bool
	// Bias is what the supervisor adds to the commands. Positions hold it; Expected, Last and the limits do not.
	Bias []float64
	// Detuning is the share of its gain that a multivariable strategy should give up, since the loop has begun to swing.
	Detuning float64
}

// NewInputs returns a furnace at its nominal positions and setpoints, without readings.
func NewInputs(f *furnace.Furnace, e *observer.Estimate) Inputs {
	s := Inputs{
		Readings: make([]hal.Reading, len(f.Sensors)), Estimate: e,
		Positions: f.Nominal(), Expected: f.Nominal(), Last: f.Nominal(), Low: f.Nominal(), High: f.Nominal(),
		Floor: f.Nominal(), Ceiling: f.Nominal(), Manual: make([]bool, len(f.Actuators)), Bias: make([]float64, len(f.Actuators)),
	}
	for _, sp := range f.Setpoints {
		s.Setpoints = append(s.Setpoints, Ramp{Value: sp.Value, Target: sp.Value})
	}
	return s
}

// Clamp keeps a command within this cycle's limits.
func (s *Inputs) Clamp(actuator int, command float64) float64 {
	return min(max(command, s.Low[actuator]), s.High[actuator])
}

// CopyFrom takes the values of other inputs of the same furnace. The estimate is shared.
func (s *Inputs) CopyFrom(from *Inputs) {
	s.Estimate, s.Detuning = from.Estimate, from.Detuning
	copy(s.Readings, from.Readings)
	copy(s.Setpoints, from.Setpoints)
	copy(s.Positions, from.Positions)
	copy(s.Expected, from.Expected)
	copy(s.Last, from.Last)
	copy(s.Low, from.Low)
	copy(s.High, from.High)
	copy(s.Floor, from.Floor)
	copy(s.Ceiling, from.Ceiling)
	copy(s.Manual, from.Manual)
	copy(s.Bias, from.Bias)
}
