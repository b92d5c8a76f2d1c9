package mpc

import (
	"math"

	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

// forecast runs the nonlinear model on from the observer's state, along a
// nominal trajectory of the commands. The waste fades back to its mean as the model has it, and
// the observer's drift and offsets come along, so it rests where the furnace rests.
type forecast struct {
	furnace   *furnace.Furnace
	intervals []interval

	// At the end of each interval:
	outputs, positions [][]float64

	x, dx, drift, u, held, target []float64
}

// interval is a stretch of the horizon, taken in equal Euler steps.
type interval struct {
	end, length float64 // s
	steps       int
	response    []float64 // share of its way that each actuator covers in a step
}

func newForecast(f *furnace.Furnace, times []float64, longestStep float64) forecast {
	n := len(f.Model.States())
	c := forecast{furnace: f, x: make([]float64, n), dx: make([]float64, n), drift: make([]float64, n), u: f.Nominal(), held: f.Nominal(), target: f.Nominal()}
	start := 0.0
	for _, end := range times {
		v := interval{end: end, length: end - start, steps: int(math.Ceil((end - start) / longestStep))}
		for _, a := range f.Actuators {
			v.response = append(v.response, 1-math.Exp(-v.length/float64(v.steps)/a.Lag))
		}
		c.intervals, start = append(c.intervals, v), end
		c.outputs, c.positions = append(c.outputs, make([]float64, len(f.Model.Outputs()))), append(c.positions, f.Nominal())
	}
	return c
}

// trajectory adds to each command its move by so many seconds from now.
type trajectory interface {
	addMoves(commands []float64, seconds float64)
}

func (c *forecast) run(s *control.Inputs, along trajectory) {
	f, e := c.furnace, s.Estimate
	copy(c.x, e.State)
	for i := range c.u {
		// An actuator that is off its command will stay off by as much.
		c.u[i], c.held[i] = s.Positions[i], s.Positions[i]+s.Clamp(i, s.Last[i])-s.Expected[i]
	}
	states := f.Model.States()
	for i := range states {
		if c.drift[i] = e.Drift[i]; states[i].Ripple { // which these long steps could not follow
			c.x[i], c.drift[i] = 0, 0
		}
	}
	for k, v := range c.intervals {
		y, step := c.outputs[k], v.length/float64(v.steps)
		for n := range v.steps {
			copy(c.target, c.held)
			along.addMoves(c.target, v.end-v.length+(float64(n)+0.5)*step)
			if bed := f.Fluidization; bed != nil {
				c.target[bed.Recirc] -= c.target[bed.Air] - c.held[bed.Air]
			}
			for i, response := range v.response {
				c.u[i] += response * (c.target[i] - c.u[i])
			}
			f.Model.Eval(c.x, c.u, c.dx, y)
			for i := range c.x {
				c.x[i] = min(max(c.x[i]+step*(c.dx[i]+c.drift[i]), states[i].Low), states[i].High)
			}
		}
		f.Model.Eval(c.x, c.u, c.dx, y)
		for i := range y {
			y[i] += e.Offset[i]
		}
		copy(c.positions[k], c.u)
	}
}
