package furnace

// TravelWeight turns a move of an actuator, in its own unit, into travel in ranges.
// The actuators of one role count as one, and one that the loops do not move counts for nothing.
func (f *Furnace) TravelWeight(actuator int) float64 {
	if !f.Movable(actuator) {
		return 0
	}
	a := &f.Actuators[actuator]
	return 1 / a.Span() / float64(len(f.ActuatorsFor(a.Role)))
}
