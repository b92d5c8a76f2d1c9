// Package observer estimates what nobody measures in a furnace.
//
// An extended Kalman filter runs the controller's reduced model beside the
// plant. It keeps its covariance in UD form and takes in one sensor at a time,
// so any sensor may be missing in any cycle. Soft sensors compute further
// quantities straight from the readings. Nothing here allocates after New,
// does I/O or reads a clock.
//
// Corriou (RECORD report 08-0229/1A, 2010) recommends such a filter for the quality
// of the waste. The heating value that it gives rests on the model's calibration at
// the design temperature, so a wrong heat loss biases it. Control is not harmed by that.
package observer

import (
	"math"

	"stoker/internal/furnace"
)

const (
	// The time of running that a fresh estimate needs before it is used, in s.
	settleTime = 240.0
	resumeTime = 60.0 // and one that was saved
	// The filter has diverged if a gate failure lasts this long, in s.
	divergeTime = 120.0
)

// EKF is the extended Kalman filter of one furnace.
type EKF struct {
	Estimate

	model    furnace.Model
	states   []furnace.State
	period   float64
	channels []channel
	deadTime float64 // the longest of the sensors, s
	lags     int     // the filter's states are the sensors' lags, then the model's

	x         []float64
	p         *factors
	detuning  float64
	running   float64 // s since the start
	diverging float64 // s for which a needed sensor's gate failure has lasted

	phi, c     [][]float64 // Jacobians of the next state and of the outputs
	q, h, gain []float64
	prior      []float64 // the state before this cycle's readings
	y, dx      []float64
	y1, dx1    []float64

	// The part of this cycle's change that is due to the actuators.
	driven []float64 // of the state
	kick   []float64 // of driven, by this cycle's moves
	direct []float64 // of the outputs, not through the state
}

// New returns a filter that waits for Start.
func New(f *furnace.Furnace) *EKF {
	e := &EKF{model: f.Model, states: f.Model.States(), period: f.Period}
	for i := range f.Sensors {
		s := f.AsModelled(i)
		c := newChannel(s, f.Period)
		c.sensor, c.output = i, f.Output(s.Name)
		if c.output < 0 {
			continue
		}
		c.optional = s.Optional && f.Version > 1
		e.deadTime = max(e.deadTime, s.Delay)
		if s.Fitted && s.Delay > 0 {
			c.pade, c.padeResponse, c.deadTime = e.lags, 1-math.Exp(-2*f.Period/s.Delay), c.deadTime[:1]
			e.lags++
		}
		if s.Lag >= slowSensor || s.Fitted {
			c.state = e.lags
			e.lags++
		}
		e.channels = append(e.channels, c)
	}
	states, outputs := len(e.states), len(f.Model.Outputs())
	n := e.lags + states
	e.p, e.phi, e.c = newFactors(n), matrix(n, n), matrix(outputs, n)
	allocate(n, &e.x, &e.q, &e.h, &e.gain, &e.prior, &e.driven)
	allocate(states, &e.Drift, &e.Rate, &e.dx, &e.dx1, &e.kick)
	allocate(outputs, &e.Output, &e.Offset, &e.Sigma, &e.y, &e.y1, &e.direct)
	e.State = e.x[e.lags:]
	e.Innovation, e.Rejected = make([]float64, len(f.Sensors)), make([]bool, len(f.Sensors))
	for i := range e.Innovation {
		e.Innovation[i] = math.NaN()
	}
	return e
}

func allocate(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = make([]float64, n)
	}
}

// Start begins afresh, from the state that mean waste would reach with the
// actuators at these positions. Slow states start as at the design point,
// since one moment's positions say little of them.
func (e *EKF) Start(positions []float64) {
	const steps, step = 1000, 5.0
	for i, s := range e.states {
		e.State[i] = s.Nominal
	}
	for range steps {
		e.model.Eval(e.State, positions, e.dx, e.y)
		for i := range e.states {
			if !e.states[i].Slow {
				e.State[i] += step * e.dx[i]
			}
		}
		e.bound()
	}
	clear(e.Drift)
	clear(e.Offset)
	e.begin(positions, 2)
}

// Resume begins from the state and drift of an earlier run.
func (e *EKF) Resume(state, drift, positions []float64) {
	copy(e.State, state)
	copy(e.Drift, drift)
	e.bound()
	e.begin(positions, 1)
	e.running = settleTime - resumeTime
}

// ResetDisturbances keeps the furnace's own states, and forgets what the readings have told of the waste
// and of lasting errors. It is for a filter that a sensor has misled.
func (e *EKF) ResetDisturbances(positions []float64) {
	for i := len(e.states) - furnace.Disturbances(e.model); i < len(e.states); i++ {
		e.State[i] = e.states[i].Nominal
	}
	clear(e.Drift)
	clear(e.Offset)
	e.begin(positions, 2)
}

// begin starts the filter at its present state, with a confidence interval of this
// many spreads about each.
func (e *EKF) begin(positions []float64, interval float64) {
	e.model.Eval(e.State, positions, e.dx, e.y)
	for i, s := range e.states {
		e.q[e.lags+i] = square(interval * s.Spread)
	}
	for i := range e.channels {
		c := &e.channels[i]
		c.reset()
		if c.state >= 0 {
			e.x[c.state], e.q[c.state] = e.y[c.output], 1e4*c.variance
		}
		if c.pade >= 0 {
			e.x[c.pade], e.q[c.pade] = e.y[c.output], 1e4*c.variance
		}
	}
	e.p.reset(e.q)
	clear(e.driven)
	e.running, e.diverging = 0, 0
	copy(e.Output, e.y)
	clear(e.Rate)
}

// SetNoise gives a sensor's readings another standard deviation than the site file's.
func (e *EKF) SetNoise(sensor int, deviation float64) {
	for i := range e.channels {
		if c := &e.channels[i]; c.sensor == sensor {
			c.variance = deviation * deviation
		}
	}
}

// SetDetuning lowers the misfit at which a sensor's variance is inflated, from 0 (as usual) to 1. It is for a loop that swings.
func (e *EKF) SetDetuning(share float64) { e.detuning = share }

// Settled reports whether the filter has run long enough to be relied on.
func (e *EKF) Settled() bool { return e.running >= settleTime }

// Sound reports whether the estimate is finite, its covariance positive
// definite, and the readings reconciled with it. If not, Start it again.
func (e *EKF) Sound() bool {
	for i, d := range e.p.d {
		if !(d > 0) || math.IsInf(d+e.x[i], 0) || math.IsNaN(e.x[i]) {
			return false
		}
	}
	return e.diverging < divergeTime && !math.IsNaN(dot(e.Output, e.Sigma)+dot(e.Rate, e.Rate))
}
