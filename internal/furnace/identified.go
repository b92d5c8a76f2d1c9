package furnace

import (
	"gonum.org/v1/gonum/floats"

	"stoker/internal/furnace/soft"
)

// Identified is a linear model made of model files. Each of its outputs has a
// disturbance of its own, which also reaches the outputs that take it as an
// input. So where steam is modelled from O2, a change in the fire that the O2
// reading shows is already on its way to the steam.
type Identified struct {
	states  []State
	outputs []Output

	nominal []float64 // the actuators' positions
	// Each row takes the states, then the actuators' distances from nominal.
	rates, levels [][]float64
	resting       []float64 // the outputs at the design point

	// A bed's height is modelled as its probe shows it. The probe's pressure is a further output.
	probe   *soft.BedProbe
	heights []int
	air     int
}

// States implements Model.
func (m *Identified) States() []State { return m.states }

// Outputs implements Model.
func (m *Identified) Outputs() []Output { return m.outputs }

// Eval implements Model.
func (m *Identified) Eval(x, u, dx, y []float64) {
	for i, row := range m.rates {
		dx[i] = m.apply(row, x, u)
	}
	fade(m.states, len(m.rates), x, dx)
	for i, row := range m.levels {
		y[i] = m.resting[i] + m.apply(row, x, u)
	}
	for i, height := range m.heights {
		y[len(m.levels)+i] = m.probe.Pressure(y[height], u[m.air])
	}
}

func (m *Identified) apply(row, x, u []float64) float64 {
	sum := floats.Dot(row[:len(x)], x)
	for i, gain := range row[len(x):] {
		sum += gain * (u[i] - m.nominal[i])
	}
	return sum
}
