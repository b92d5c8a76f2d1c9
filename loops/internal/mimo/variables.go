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
	"stoker/loops/internal/siso"
)

// Controlled is a quantity that a multivariable strategy holds: an output at its
// setpoint, or an actuator at its nominal position for the load.
type Controlled struct {
	Name             string
	Output, Setpoint int // -1 for an actuator
	Actuator         int // -1 for an output
	Acceptable       float64

	paired bool // on a fluidized bed, a single loop would hold it with one actuator
	holder int  // that actuator
}

// ReadControlled reads a table of acceptable errors.
func ReadControlled(t *settings.Table, f *furnace.Furnace) []Controlled {
	var controlled []Controlled
	for i, sp := range f.Setpoints {
		if !t.Has(sp.Name) {
			continue
		}
		cv := Controlled{Name: sp.Name, Output: f.Output(sp.Name), Setpoint: i, Actuator: -1, Acceptable: t.Float(sp.Name, 1e-6, 1e7)}
		for _, pair := range siso.FluidbedPairs {
			if f.Fluidization != nil && pair.Holds == sp.Name {
				cv.paired, cv.holder = true, f.Actuator(pair.Moves)
			}
		}
		controlled = append(controlled, cv)
		if f.Output(sp.Name) < 0 {
			t.Mistake(sp.Name, "no identified model gives this")
		}
	}
	for i, a := range f.Actuators {
		if t.Has(a.Name) {
			controlled = append(controlled, Controlled{Name: a.Name, Output: -1, Setpoint: -1, Actuator: i, Acceptable: t.Float(a.Name, 1e-6, 1e7)})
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

// Floats reports whether an operator has taken the actuator that holds the quantity on a fluidized bed. The
// others could hold it only at the cost of their own, so they then keep it within its setpoint's limits and no more.
func (cv *Controlled) Floats(s *control.Inputs) bool { return cv.paired && s.Manual[cv.holder] }

// LargestSteamError is the largest steam error that a law acts on, as a share of full load.
const LargestSteamError = 0.15

// Err is how far a value lies above a target, in acceptable errors. Steam's is
// bounded: a law that chased it in proportion would put the fire out or choke it.
// shortfall is the share of full load by which it may count as too low.
func (cv *Controlled) Err(l control.Load, value, target, shortfall float64) float64 {
	if cv.Name == furnace.Steam {
		return min(max(value-target, -shortfall*l.Full), LargestSteamError*l.Full) / cv.Acceptable
	}
	return (value - target) / cv.Acceptable
}

// Manipulated is an actuator that a multivariable strategy moves.
type Manipulated struct {
	Actuator   int
	Acceptable float64 // move per second
	// The strategy keeps it between these, which may be short of its range. Lowest is for full load, and falls with the load.
	Lowest, Highest float64

	Ends control.Ends

	partner int // on a grate, the speed for the feed and the feed for the speed; else -1
}

// Bounds are Lowest and Highest at this load. While an operator has a grate's feed or its speed, the other goes
// only a little out of proportion to it. Left free, it would chase the steam in swings of an hour.
func (mv *Manipulated) Bounds(f *furnace.Furnace, l control.Load, s *control.Inputs) (lowest, highest float64) {
	const least, most = 0.8, 1.25
	lowest, highest = mv.Lowest*l.Now(s), mv.Highest
	if mv.partner < 0 || !s.Manual[mv.partner] {
		return lowest, highest
	}
	last, even := s.Last[mv.Actuator], f.Actuators[mv.Actuator].Nominal*s.Positions[mv.partner]/f.Actuators[mv.partner].Nominal
	return min(max(lowest, least*even), last), max(min(highest, most*even), last)
}

func partnerOf(f *furnace.Furnace, actuator int) int {
	switch feed, speed := f.ActuatorFor(furnace.Feed), f.ActuatorFor(furnace.GrateSection); actuator {
	case feed:
		return speed
	case speed:
		return feed
	}
	return -1
}

// ReadManipulated reads a strategy's tables move_per_minute, lowest and highest.
func ReadManipulated(strategy *settings.Table, f *furnace.Furnace) []Manipulated {
	t, lowest, highest := strategy.Table("move_per_minute"), strategy.Table("lowest"), strategy.Table("highest")
	var manipulated []Manipulated
	for i, a := range f.Actuators {
		if f.Movable(i) && t.Has(a.Name) {
			manipulated = append(manipulated, Manipulated{
				Actuator: i, Acceptable: t.Float(a.Name, 1e-6, 1e7) / 60, Ends: control.EndsOf(a.Name), partner: partnerOf(f, i),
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
