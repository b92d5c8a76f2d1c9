package lumping

import (
	"math"

	"stoker/internal/furnace"
)

// weigh adds a cycle to the time watched, and returns that cycle's weight in a mean over it.
func weigh(watched *float64, period float64) float64 {
	*watched = min(*watched+period, learnMemory)
	return period / *watched
}

// level learns what a bed probe, or a burn-out thermocouple, usually shows. A probe follows
//
//	log pressure = log usual + exponent·log(air/nominal)
//
// The bed changes slowly and the air quickly, so the exponent is fitted to the quick changes alone.
type level struct {
	probe         bool
	givenUsual    float64 // 0 if it is to be learnt
	givenExponent bool
	prior         float64 // of the exponent

	value, air         float64 // of this cycle; a probe's are logarithms
	watched            float64 // s
	meanValue, meanAir float64
	slowValue, slowAir float64
	cross, square      float64 // means of the products of the quick changes
}

const (
	// leastBlow is the share of its nominal air under which a probe shows mostly its own offset.
	leastBlow = 0.25
	// quickChange parts the air's changes from the bed's, in s.
	quickChange = 60.0
	// priorWeight counts the assumed exponent as so many seconds of a change of 100%.
	priorWeight = 0.5
)

func newLevel(s *furnace.Sensor, assumedExponent float64) level {
	l := level{probe: s.Role == furnace.BedPressure, prior: assumedExponent}
	if s.Usual > 0 {
		l.givenUsual = s.Standard(s.Usual)
	}
	if s.Exponent > 0 {
		l.givenExponent, l.prior = true, s.Exponent
	}
	return l
}

// take reports whether a reading is of use.
func (l *level) take(reading, blow float64) bool {
	if !l.probe {
		l.value = reading
		return !math.IsNaN(reading)
	}
	if !(reading > 0 && blow > leastBlow) {
		return false
	}
	l.value, l.air = math.Log(reading), math.Log(blow)
	return true
}

func (l *level) learn(period float64) {
	weight := weigh(&l.watched, period)
	l.meanValue += weight * (l.value - l.meanValue)
	l.meanAir += weight * (l.air - l.meanAir)
	slow := max(weight, period/quickChange)
	l.slowValue += slow * (l.value - l.slowValue)
	l.slowAir += slow * (l.air - l.slowAir)
	l.cross += weight * ((l.value-l.slowValue)*(l.air-l.slowAir) - l.cross)
	l.square += weight * ((l.air-l.slowAir)*(l.air-l.slowAir) - l.square)
}

func (l *level) exponent() float64 {
	if l.givenExponent || !l.probe {
		return l.prior
	}
	fitted := (priorWeight*l.prior + l.watched*l.cross) / (priorWeight + l.watched*l.square)
	return min(max(fitted, 1), 2)
}

// usual is a probe's pressure at the nominal air, or a thermocouple's reading. It is NaN until one is known.
func (l *level) usual() float64 {
	switch {
	case l.givenUsual > 0:
		return l.givenUsual
	case l.watched == 0:
		return math.NaN()
	case l.probe:
		return math.Exp(l.meanValue - l.exponent()*l.meanAir)
	}
	return l.meanValue
}

// overUsual is a probe's resistance as a share of the usual one, or a thermocouple's rise.
func (l *level) overUsual() float64 {
	if l.probe {
		return math.Exp(l.value-l.exponent()*l.air) / l.usual()
	}
	return l.value - l.usual()
}

// noise learns a sensor's standard deviation from second differences, in which the furnace's own movement cancels.
type noise struct {
	assumed         float64
	last, change    float64
	run             float64 // good readings in a row, up to 2
	watched, square float64
}

func (n *noise) learn(reading, period float64) {
	if math.IsNaN(reading) {
		n.run = 0
		return
	}
	change := reading - n.last
	if n.run == 2 {
		const spike = 25 // times the variance, beyond which a step is not noise
		variance := (change - n.change) * (change - n.change) / 6
		n.square += weigh(&n.watched, period) * (min(variance, spike*max(n.square, n.assumed*n.assumed)) - n.square)
	}
	n.last, n.change, n.run = reading, change, min(n.run+1, 2)
}

// deviation never falls far under the assumed one: a transmitter's filter hides noise, but does not take the error away.
func (n *noise) deviation() float64 {
	if n.watched < learnTime/10 {
		return n.assumed
	}
	return max(math.Sqrt(n.square), n.assumed/2)
}
