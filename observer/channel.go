package observer

import (
	"math"

	"stoker/internal/furnace"
)

const (
	// A sensor at least this slow, in s, gets its lag as a state of the filter.
	slowSensor = 8.0
	// An innovation beyond this many standard deviations is not believed at first.
	gate = 5.0
	// Once it has lasted this long, in s, it is the furnace and not a spike.
	gateFailureTime = 5.0
	// An optional sensor that the filter cannot come to agree with in this long, in s, is left out.
	excludeTime = 60.0

	// A sensor whose innovations have a mean square above goodFit, over fitMemory s, is taken for noisier:
	// its variance is inflated up to mostInflation times.
	goodFit, fitMemory, mostInflation = 2.2, 60.0, 100.0
	inflationRise, inflationFall      = 30.0, 1800.0 // s
)

// channel is the filter's view of one sensor.
//
// A reading tells of the past. Like a Smith predictor, the channel follows how
// far the actuators have moved the quantity, passes that through the sensor's
// lag and dead time, and takes off the prediction what the sensor cannot have
// shown yet. The filter's own corrections must stay out of that path: delayed,
// they would make it ring.
type channel struct {
	sensor, output int
	state          int     // of the sensor's lag in the filter, or -1
	response       float64 // share of a step that the lag passes in a cycle
	variance       float64

	// A dead time that has been fitted is a state too, by Padé's approximation: twice a lag of half its length, less the input.
	pade         int // or -1
	padeResponse float64

	moved, lagged float64   // the actuators' effect, and that through the lag
	deadTime      []float64 // lagged, on its way through the dead time
	head          int

	failing float64 // time that the test ratio, |innovation|/gate, has been above 1, s

	fit       float64 // mean square of the innovations
	inflation float64 // factor on the variance

	optional bool    // a lasting gate failure leaves the sensor out, and does not count as divergence
	failed   float64 // s for which an optional sensor's gate failure has lasted
}

func newChannel(s furnace.Sensor, period float64) channel {
	return channel{
		state:    -1,
		pade:     -1,
		response: 1 - math.Exp(-period/s.Lag),
		variance: s.Noise * s.Noise,
		deadTime: make([]float64, int(math.Round(s.Delay/period))+1),
	}
}

func (c *channel) reset() {
	c.moved, c.lagged, c.failing, c.failed = 0, 0, 0, 0
	c.fit, c.inflation = 1, 1
	clear(c.deadTime)
}

// match fits the variance to the innovations. A wrong lag or heat capacity makes the actuators' own effect
// look like a change of the waste, which a strategy would answer with a larger move. This keeps that loop from swinging.
func (c *channel) match(innovation, detuning, period float64) {
	c.fit += (min(innovation*innovation, gate*gate) - c.fit) * period / fitMemory
	if c.fit > goodFit-detuning*(goodFit-1) {
		c.inflation = min(c.inflation*(1+period/inflationRise), mostInflation)
	} else {
		c.inflation = max(c.inflation*(1-period/inflationFall), 1)
	}
}

// advance notes how far the actuators moved the quantity in this cycle.
func (c *channel) advance(step float64) {
	c.moved += step
	c.lagged += c.response * (c.moved - c.lagged)
	c.deadTime[c.head] = c.lagged
	c.head = (c.head + 1) % len(c.deadTime)
}

// shown is what a sensor with states shows.
func (c *channel) shown(x []float64) float64 {
	if c.pade >= 0 {
		return 2*x[c.pade] - x[c.state]
	}
	return x[c.state]
}

// unseen is the movement that has not reached the reading yet.
func (c *channel) unseen() float64 {
	if c.state >= 0 {
		return c.lagged - c.deadTime[c.head]
	}
	return c.moved - c.deadTime[c.head]
}

// admits decides on an innovation, given in standard deviations.
func (c *channel) admits(innovation, period float64) bool {
	if c.failing == 0 {
		c.failed = 0
	} else if c.optional && c.failing > gateFailureTime {
		c.failed += period
	}
	if math.Abs(innovation) <= gate {
		c.failing = max(c.failing-period, 0)
		return true
	}
	c.failing = min(c.failing+period, 2*gateFailureTime)
	return c.gateFailed()
}

// gateFailed reports whether the sensor has contradicted the model for too long to be ignored.
func (c *channel) gateFailed() bool { return c.failing > gateFailureTime && c.failed < excludeTime }
