package observer

import (
	"math"

	"stoker/hal"
)

const (
	// The lasting pull of the readings is averaged over these times, in s.
	driftMemory  = 3600.0
	offsetMemory = 600.0
	// During a gate failure, the disturbances are taken to
	// move with this many times their usual variance.
	gateFailureFactor = 100.0
)

// Step advances the estimate by one cycle, given the sensors' readings and the
// actuators' positions. It passes over readings that are not good.
func (e *EKF) Step(readings []hal.Reading, positions []float64) {
	e.linearise(positions)
	e.followActuators()
	e.predict(positions)
	copy(e.prior, e.x)
	for i := range e.channels {
		c := &e.channels[i]
		e.Innovation[c.sensor], e.Rejected[c.sensor] = math.NaN(), false
		if r := readings[c.sensor]; r.Quality == hal.Good {
			e.correct(c, r.Value)
		} else {
			c.failing = 0
		}
	}
	e.bound()
	e.publish(readings, positions)
	e.running += e.period
}

// linearise takes the Jacobians by forward differences, and leaves the rates in dx.
func (e *EKF) linearise(positions []float64) {
	e.model.Eval(e.State, positions, e.dx1, e.y1)
	// What differs from the last cycle's rates and outputs is the actuators' doing.
	for i, rate := range e.dx1 {
		e.kick[i] = e.period * (rate - e.dx[i])
	}
	for i, y := range e.y1 {
		e.direct[i] = y - e.y[i]
	}
	copy(e.dx, e.dx1)
	copy(e.y, e.y1)
	for j := range e.states {
		value, step := e.State[j], 1e-5*e.states[j].Spread
		e.State[j] += step
		e.model.Eval(e.State, positions, e.dx1, e.y1)
		e.State[j] = value
		column, perStep := e.lags+j, 1/step
		for i, rate := range e.dx1 {
			e.phi[e.lags+i][column] = e.period * (rate - e.dx[i]) * perStep
		}
		e.phi[column][column]++
		for i, y := range e.y1 {
			e.c[i][column] = (y - e.y[i]) * perStep
		}
	}
}

// followActuators tells each channel how far the actuators moved its quantity in this cycle.
func (e *EKF) followActuators() {
	for i, kick := range e.kick {
		e.h[e.lags+i] = dot(e.phi[e.lags+i], e.driven) + kick
	}
	copy(e.driven[e.lags:], e.h[e.lags:])
	for i := range e.channels {
		c := &e.channels[i]
		c.advance(dot(e.c[c.output], e.driven) + e.direct[c.output])
	}
}

// predict moves the state and its covariance one period on.
func (e *EKF) predict(positions []float64) {
	addScaled(e.State, e.period, e.dx)
	e.model.Eval(e.State, positions, e.dx, e.y)
	gateFailed, diverging := false, false
	for i := range e.channels {
		c := &e.channels[i]
		gateFailed = gateFailed || c.gateFailed()
		diverging = diverging || (c.gateFailed() && !c.optional)
		if c.pade >= 0 {
			e.x[c.pade] += c.padeResponse * (e.x[c.state] - e.x[c.pade])
			e.phi[c.pade][c.pade], e.phi[c.pade][c.state], e.q[c.pade] = 1-c.padeResponse, c.padeResponse, 1e-4*c.variance
		}
		if c.state >= 0 {
			e.x[c.state] += c.response * (e.y[c.output] - e.x[c.state])
			row := e.phi[c.state]
			clear(row)
			addScaled(row, c.response, e.c[c.output])
			row[c.state], e.q[c.state] = 1-c.response, 1e-4*c.variance
		}
	}
	e.diverging += e.period
	if !diverging {
		e.diverging = 0
	}
	for i := range e.states {
		s := &e.states[i]
		e.q[e.lags+i] = square(s.Noise) * e.period
		if gateFailed && !s.Slow {
			e.q[e.lags+i] *= gateFailureFactor
		}
	}
	e.p.propagate(e.phi, e.q)
}

// correct takes in one reading, unless the gate rejects it.
func (e *EKF) correct(c *channel, reading float64) {
	h, expected := e.c[c.output], e.y[c.output]
	if c.state >= 0 {
		h, expected = e.h, c.shown(e.prior)
		clear(h)
		if h[c.state] = 1; c.pade >= 0 {
			h[c.state], h[c.pade] = -1, 2
		}
	}
	expected += dot(h, e.x) - dot(h, e.prior) - c.unseen()
	residual := reading - expected
	uncertainty, variance := e.p.project(h), c.inflation*c.variance
	e.Innovation[c.sensor] = residual / math.Sqrt(uncertainty+c.variance)
	innovation := residual / math.Sqrt(uncertainty+variance)
	if !c.admits(innovation, e.period) {
		e.Rejected[c.sensor] = true
		return
	}
	if e.Settled() {
		c.match(innovation, e.detuning, e.period)
	}
	e.p.update(variance, e.gain)
	addScaled(e.x, residual, e.gain)
}

func (e *EKF) bound() {
	for i := range e.states {
		e.State[i] = min(max(e.State[i], e.states[i].Low), e.states[i].High)
	}
}

// publish brings the estimate up to date with the corrected state.
func (e *EKF) publish(readings []hal.Reading, positions []float64) {
	e.model.Eval(e.State, positions, e.dx, e.y)
	for i, value := range e.State {
		if e.Settled() {
			e.Drift[i] += (value - e.prior[e.lags+i] - e.period*e.Drift[i]) / driftMemory
		}
		e.Rate[i] = e.dx[i] + e.Drift[i]
	}
	for i := range e.channels {
		c := &e.channels[i]
		if r := readings[c.sensor]; r.Quality == hal.Good && !e.Rejected[c.sensor] {
			shown := e.y[c.output]
			if c.state >= 0 {
				shown = c.shown(e.x)
			}
			e.Offset[c.output] += e.period / offsetMemory * (r.Value - shown + c.unseen() - e.Offset[c.output])
		}
	}
	for i, y := range e.y {
		e.Output[i] = y + e.Offset[i]
		e.Sigma[i] = math.Sqrt(e.p.project(e.c[i]) + e.deadTimeVariance(e.c[i]))
	}
}

// deadTimeVariance is the variance that an output has gained during the sensors' dead
// time, and that no reading can have shown: from the disturbances, and from its own trend.
func (e *EKF) deadTimeVariance(c []float64) (variance float64) {
	for j := e.lags; j < len(c); j++ {
		variance += c[j] * c[j] * e.q[j]
	}
	return variance*e.deadTime/e.period + square(dot(c[e.lags:], e.dx)*e.deadTime)
}

func square(x float64) float64 { return x * x }
