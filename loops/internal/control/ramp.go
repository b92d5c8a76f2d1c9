package control

// Ramp is a setpoint on its way to a target.
type Ramp struct {
	Value, Target float64
	Rate          float64 // per second, not negative
	Held          bool    // it may not rise for now
}

// After returns the setpoint some seconds from now.
func (r Ramp) After(seconds float64) float64 {
	if r.Held && r.Target > r.Value {
		return r.Value
	}
	return Approach(r.Value, r.Target, r.Rate*seconds)
}

// Approach moves from towards to by at most step.
func Approach(from, to, step float64) float64 {
	return min(max(to, from-step), from+step)
}
