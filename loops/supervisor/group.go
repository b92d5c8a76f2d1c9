package supervisor

import "stoker/internal/furnace"

// group is actuators whose deliveries add up, such as the feeders.
type group struct {
	members []int
	scales  []float64

	nominal, low, span float64 // of the total
}

func newGroup(f *furnace.Furnace, belongs func(a *furnace.Actuator) bool) group {
	var g group
	for i := range f.Actuators {
		if a := &f.Actuators[i]; belongs(a) {
			g.members, g.scales = append(g.members, i), append(g.scales, a.Scale)
			g.nominal += a.Scale * a.Nominal
			g.low += a.Scale * a.Low
			g.span += a.Scale * a.Span()
		}
	}
	return g
}

// total is what the members deliver at some positions, in their standard unit.
func (g *group) total(positions []float64) (sum float64) {
	for k, i := range g.members {
		sum += g.scales[k] * positions[i]
	}
	return sum
}

// part is a member's position when the group delivers a total. All open by the
// same share of their ranges, so none is at its end before the others.
func (g *group) part(a *furnace.Actuator, total float64) float64 {
	weight := a.Span() / g.span
	return weight*total + (a.Low - weight*g.low)
}
