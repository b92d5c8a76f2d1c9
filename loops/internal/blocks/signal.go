package blocks

import (
	"math"

	"stoker/internal/furnace"
)

// Signal is a quantity in a law, with the largest size that it should reach.
type Signal struct {
	Name string
	Size float64
}

// CommandOf is the signal of an actuator.
func CommandOf(f *furnace.Furnace, actuator string) Signal {
	a := &f.Actuators[f.Actuator(actuator)]
	return Signal{a.Name, max(math.Abs(a.Low), math.Abs(a.High))}
}

// ErrorOf is the signal of a quantity's distance from its target.
func ErrorOf(f *furnace.Furnace, name string) Signal {
	e := Signal{Name: name + " error"}
	if i := f.Sensor(name); i >= 0 {
		e.Size = f.Sensors[i].Max - f.Sensors[i].Min
	} else if i := f.Setpoint(name); i >= 0 {
		e.Size = 2 * f.Setpoints[i].Max
	} else {
		e.Size = CommandOf(f, name).Size
	}
	return e
}
