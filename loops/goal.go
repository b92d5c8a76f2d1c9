package loops

import (
	"fmt"
	"math"
	"strings"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

// goal is a quantity that a multivariable strategy holds: an output at its
// setpoint, or an actuator at its nominal position for the load.
type goal struct {
	name             string
	output, setpoint int // -1 for an actuator
	actuator         int // -1 for an output
	acceptable       float64
}

// readGoals reads a table of acceptable errors.
func readGoals(t *settings.Table, f *furnace.Furnace) []goal {
	var goals []goal
	for i, sp := range f.Setpoints {
		if !t.Has(sp.Name) {
			continue
		}
		if goals = append(goals, goal{sp.Name, f.Output(sp.Name), i, -1, t.Float(sp.Name, 1e-6, 1e7)}); f.Output(sp.Name) < 0 {
			t.Mistake(sp.Name, "no identified model gives this")
		}
	}
	for i, a := range f.Actuators {
		if t.Has(a.Name) {
			goals = append(goals, goal{a.Name, -1, -1, i, t.Float(a.Name, 1e-6, 1e7)})
		}
	}
	return goals
}

// value picks the goal's quantity from the outputs and the positions.
func (g *goal) value(outputs, positions []float64) float64 {
	if g.actuator >= 0 {
		return positions[g.actuator]
	}
	return outputs[g.output]
}

// target is where the quantity should be some seconds from now.
func (g *goal) target(f *furnace.Furnace, l load, s *Situation, seconds float64) float64 {
	if g.actuator >= 0 {
		return nominalAt(&f.Actuators[g.actuator], l.after(s, seconds))
	}
	return s.Setpoints[g.setpoint].After(seconds)
}

// steamInView is the largest steam error that a law acts on, as a share of full load.
const steamInView = 0.15

// err is how far a value lies above a target, in acceptable errors. Steam's is
// bounded: a law that chased it in proportion would put the fire out or choke it.
// shortfall is the share of full load by which it may count as too low.
func (g *goal) err(l load, value, target, shortfall float64) float64 {
	if g.name == furnace.Steam {
		return min(max(value-target, -shortfall*l.full), steamInView*l.full) / g.acceptable
	}
	return (value - target) / g.acceptable
}

// mover is an actuator that a multivariable strategy moves.
type mover struct {
	actuator   int
	acceptable float64 // move per second
}

// movable reports whether an actuator is the loops' to move, and not the protection's, the operator's or tied to another.
func movable(f *furnace.Furnace, i int) bool {
	a, tied := &f.Actuators[i], f.Fluidization != nil && i == f.Fluidization.Recirc
	return a.Name != furnace.Burner && !tied && !a.Is(furnace.Operated)
}

// readMovers reads a table of acceptable moves per minute.
func readMovers(t *settings.Table, f *furnace.Furnace) []mover {
	var movers []mover
	for i, a := range f.Actuators {
		if movable(f, i) && t.Has(a.Name) {
			movers = append(movers, mover{i, t.Float(a.Name, 1e-6, 1e7) / 60})
		}
	}
	return movers
}

// band is a range that an output should keep to.
type band struct {
	output    int
	low, high float64
}

// excess is how far a value lies above the band, or below it if negative.
func (b *band) excess(value float64) float64 {
	return value - min(max(value, b.low), b.high)
}

// readBands calls rest for each output that has an entry in t, to read the entry's other keys.
func readBands(t *settings.Table, f *furnace.Furnace, rest func(b band, entry *settings.Table)) {
	for _, name := range t.Keys() {
		if f.Output(name) < 0 && f.Identified() {
			t.Table(name).Skip()
			t.Mistake(name, "no identified model gives this: add one, or delete this line and do without the limit")
		}
	}
	for i, o := range f.Model.Outputs() {
		if !t.Has(o.Name) {
			continue
		}
		entry := t.Table(o.Name)
		b := band{output: i, low: math.Inf(-1), high: math.Inf(1)}
		if entry.Has("low") {
			b.low = entry.Float("low", -1e7, 1e7)
		}
		if entry.Has("high") {
			b.high = entry.Float("high", -1e7, 1e7)
		}
		if b.high <= b.low {
			entry.Mistake("high", "must be above low")
		}
		rest(b, entry)
	}
}

func goalNames(goals []goal) []string {
	names := make([]string, len(goals))
	for i, g := range goals {
		names[i] = g.name
	}
	return names
}

func moverNames(f *furnace.Furnace, movers []mover) []string {
	names := make([]string, len(movers))
	for i, m := range movers {
		names[i] = f.Actuators[m.actuator].Name
	}
	return names
}

func counted(names []string) string {
	return fmt.Sprintf("%d (%s)", len(names), strings.Join(names, ", "))
}
