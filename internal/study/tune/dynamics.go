package tune

import (
	"math"
	"math/cmplx"

	"stoker/internal/furnace"
)

// longestStride is the most that the model is integrated over at once, in s.
const longestStride = 5.0

// dynamics is a lumped furnace's model with its sensors, from one row of data to the next.
// Its state is the model's, and then the sensors'.
type dynamics struct {
	furnace *furnace.Furnace
	states  []furnace.State
	sensors []sensor
	size    int
	step    float64 // s
	strides int

	// The ram's lumps make each probe swing, as a resonance.
	lumpTurn  complex128 // in a row
	lumpNoise float64    // that keeps a swing of size 1 going

	x, u, dx0, dx1, y0, y1 []float64
}

// sensor is one of the lumped furnace's that the model has an output for.
type sensor struct {
	index, output int
	lag, pade     lag // the dead time is approximated as in the observer; without one, both are the lag
	lump          int // the first of a probe's two states, or 0

	offset, noise, lumps float64
}

// lag is a first-order lag, exact for an input that moves evenly through a stride.
type lag struct {
	state       int
	keep, early float64 // what a stride keeps of it, and takes from the input at its start
}

func newDynamics(f *furnace.Furnace, step float64) *dynamics {
	states, outputs := f.Model.States(), len(f.Model.Outputs())
	n := len(states)
	d := &dynamics{
		furnace: f, states: states, size: n, step: step, strides: int(math.Ceil(step / longestStride)), u: f.Nominal(),
		x: make([]float64, n), dx0: make([]float64, n), dx1: make([]float64, n), y0: make([]float64, outputs), y1: make([]float64, outputs),
	}
	for i, s := range f.Sensors {
		if f.Output(s.Name) < 0 {
			continue
		}
		m := sensor{index: i, output: f.Output(s.Name), lag: d.newLag(s.Lag), noise: s.Noise}
		if m.pade = m.lag; s.Delay > 0 {
			m.pade = d.newLag(s.Delay / 2)
		}
		if s.Role == furnace.BedPressure {
			m.lump, d.size = d.size, d.size+2
		}
		d.sensors = append(d.sensors, m)
	}
	return d
}

func (d *dynamics) stride() float64 { return d.step / float64(d.strides) }

func (d *dynamics) newLag(seconds float64) lag {
	keep := math.Exp(-d.stride() / seconds)
	d.size++
	return lag{d.size - 1, keep, seconds/d.stride()*(1-keep) - keep}
}

func (l *lag) advance(z []float64, from, to float64) {
	z[l.state] = l.keep*z[l.state] + l.early*from + (1-l.keep-l.early)*to
}

// timeLumps takes seconds.
func (d *dynamics) timeLumps(period, memory float64) {
	if period > 0 {
		d.lumpTurn, d.lumpNoise = cmplx.Exp(complex(-d.step/memory, 2*math.Pi*d.step/period)), math.Sqrt(2*d.step/memory)
	}
}

// rest returns the state at the design point.
func (d *dynamics) rest() []float64 {
	z := make([]float64, d.size)
	copy(z, furnace.NominalState(d.furnace.Model))
	d.furnace.Model.Eval(z[:len(d.x)], d.furnace.Nominal(), d.dx0, d.y0)
	for _, s := range d.sensors {
		z[s.lag.state], z[s.pade.state] = d.y0[s.output], d.y0[s.output]
	}
	return z
}

// processNoise is the standard deviation of what moves each state at random in a row.
func (d *dynamics) processNoise() []float64 {
	noise := make([]float64, d.size)
	for i, s := range d.states {
		noise[i] = s.Noise * math.Sqrt(d.step)
	}
	for _, s := range d.sensors {
		if s.lump > 0 {
			noise[s.lump] = s.lumps * d.lumpNoise
		}
	}
	return noise
}

// advance takes z on by a row, in which the actuators move from some positions to others. It is Heun's method.
func (d *dynamics) advance(z, from, to []float64) {
	x, stride, model := z[:len(d.x)], d.stride(), d.furnace.Model
	for i := range d.sensors {
		if s := &d.sensors[i]; s.lump > 0 {
			turned := d.lumpTurn * complex(z[s.lump], z[s.lump+1])
			z[s.lump], z[s.lump+1] = real(turned), imag(turned)
		}
	}
	copy(d.u, from)
	for range d.strides {
		model.Eval(x, d.u, d.dx0, d.y0)
		for i := range x {
			d.x[i] = x[i] + stride*d.dx0[i]
		}
		for i := range d.u {
			d.u[i] += (to[i] - from[i]) / float64(d.strides)
		}
		model.Eval(d.x, d.u, d.dx1, d.y1)
		for i := range x {
			x[i] += stride * (d.dx0[i] + d.dx1[i]) / 2
		}
		for i := range d.sensors {
			s := &d.sensors[i]
			before := z[s.lag.state]
			s.lag.advance(z, d.y0[s.output], d.y1[s.output])
			if s.pade.state != s.lag.state {
				s.pade.advance(z, before, z[s.lag.state])
			}
		}
	}
}

func (d *dynamics) bound(z []float64) {
	for i := range d.states {
		if s := &d.states[i]; z[i] < s.Low {
			z[i] = s.Low
		} else if z[i] > s.High {
			z[i] = s.High
		}
	}
}

func (s *sensor) shows(z []float64) float64 {
	shown := 2*z[s.pade.state] - z[s.lag.state] + s.offset
	if s.lump > 0 {
		shown += z[s.lump]
	}
	return shown
}

// tie keeps the flow through a fluidized bed, as the supervisor does.
func tie(f *furnace.Furnace, positions []float64) {
	if bed := f.Fluidization; bed != nil {
		positions[bed.Recirc] = f.Actuators[bed.Recirc].Clamp(bed.Flow - positions[bed.Air])
	}
}
