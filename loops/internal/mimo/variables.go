// Package mimo holds what multivariable strategies share: their controlled and
// manipulated variables, and the linear plant that they are designed on.
package mimo

import (
	"fmt"
	"math"
	"strings"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops/internal/control"
)

// Controlled is a quantity that a multivariable strategy holds: an output at its
// setpoint, or an actuator at its nominal position for the load.
type Controlled struct {
	Name             string
	Output, Setpoint int // -1 for an actuator
	Actuator         int // -1 for an output
	Acceptable       float64
}

// ReadControlled reads a table of acceptable errors.
func ReadControlled(t *settings.Table, f *furnace.Furnace) []Controlled {
	var controlled []Controlled
	for i, sp := range f.Setpoints {
		if !t.Has(sp.Name) {
			continue
		}
		controlled = append(controlled, Controlled{sp.Name, f.Output(sp.Name), i, -1, t.Float(sp.Name, 1e-6, 1e7)})
		if f.Output(sp.Name) < 0 {
			t.Mistake(sp.Name, "no identified model gives this")
		}
	}
	for i, a := range f.Actuators {
		if t.Has(a.Name) {
			controlled = append(controlled, Controlled{a.Name, -1, -1, i, t.Float(a.Name, 1e-6, 1e7)})
		}
	}
	return controlled
}

// Value picks the variable's quantity from the outputs and the positions.
func (cv *Controlled) Value(outputs, positions []float64) float64 {
	if cv.Actuator >= 0 {
		return positions[cv.Actuator]
	}
	return outputs[cv.Output]
}

// Target is where the quantity should be some seconds from now.
func (cv *Controlled) Target(f *furnace.Furnace, l control.Load, s *control.Inputs, seconds float64) float64 {
	if cv.Actuator >= 0 {
		return f.Actuators[cv.Actuator].NominalAt(l.After(s, seconds)) + s.Bias[cv.Actuator]
	}
	return s.Setpoints[cv.Setpoint].After(seconds)
}

// SteamInView is the largest steam error that a law acts on, as a share of full load.
const SteamInView = 0.15

// Err is how far a value lies above a target, in acceptable errors. Steam's is
// bounded: a law that chased it in proportion would put the fire out or choke it.
// shortfall is the share of full load by which it may count as too low.
func (cv *Controlled) Err(l control.Load, value, target, shortfall float64) float64 {
	if cv.Name == furnace.Steam {
		return min(max(value-target, -shortfall*l.Full), SteamInView*l.Full) / cv.Acceptable
	}
	return (value - target) / cv.Acceptable
}

// Manipulated is an actuator that a multivariable strategy moves.
type Manipulated struct {
	Actuator   int
	Acceptable float64 // move per second
	// The strategy keeps it between these, which may be short of its range. Lowest is for full load, and falls with the load.
	Lowest, Highest float64
}

// ReadManipulated reads a strategy's tables move_per_minute, lowest and highest.
func ReadManipulated(strategy *settings.Table, f *furnace.Furnace) []Manipulated {
	t, lowest, highest := strategy.Table("move_per_minute"), strategy.Table("lowest"), strategy.Table("highest")
	var manipulated []Manipulated
	for i, a := range f.Actuators {
		if f.Movable(i) && t.Has(a.Name) {
			manipulated = append(manipulated, Manipulated{
				Actuator: i, Acceptable: t.Float(a.Name, 1e-6, 1e7) / 60,
				Lowest: lowest.FloatOr(a.Name, math.Inf(-1), 0, a.Nominal), Highest: highest.FloatOr(a.Name, math.Inf(1), a.Nominal, 1e9),
			})
		}
	}
	return manipulated
}

func ControlledNames(controlled []Controlled) []string {
	names := make([]string, len(controlled))
	for i, cv := range controlled {
		names[i] = cv.Name
	}
	return names
}

func ManipulatedNames(f *furnace.Furnace, manipulated []Manipulated) []string {
	names := make([]string, len(manipulated))
	for i, m := range manipulated {
		names[i] = f.Actuators[m.Actuator].Name
	}
	return names
}

func Counted(names []string) string {
	return fmt.Sprintf("%d (%s)", len(names), strings.Join(names, ", "))
}
