package sim

import "math"

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }

// approach returns the share of a step that a first-order lag covers in one second.
func approach(lag float64) float64 { return 1 - math.Exp(-1/lag) }

// eulerApproach is the same by Euler's rule, which the fleet is defined with.
func eulerApproach(lag float64) float64 { return min(1/lag, 1) }

// midpoint holds a state and advances it by the midpoint rule.
type midpoint struct {
	x, halfway, slope []float64
}

func newMidpoint(x []float64) midpoint {
	return midpoint{x: x, halfway: make([]float64, len(x)), slope: make([]float64, len(x))}
}

func (m *midpoint) state() []float64 { return m.x }

// step advances one second along dx/dt, which derive computes from x.
func (m *midpoint) step(derive func(x, dx []float64)) {
	derive(m.x, m.slope)
	for i, x := range m.x {
		m.halfway[i] = x + m.slope[i]/2
	}
	derive(m.halfway, m.slope)
	for i := range m.x {
		m.x[i] += m.slope[i]
	}
}
