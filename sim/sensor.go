package sim

import (
	"math"
	"math/rand/v2"
	"slices"

	"stoker/internal/furnace"
)

// Sensor describes an instrument on the output of the same name.
type Sensor struct {
	Name, Unit string
	Lag        float64 // s
	Delay      int     // s
	Noise      float64 // standard deviation
}

// tap takes one of the values that a process observes, in a signal's own unit.
type tap struct {
	source int // index of the value
	furnace.Conversion
}

var unconverted = furnace.Conversion{Scale: 1}

func (t tap) of(observed []float64) float64 { return t.Own(observed[t.source]) }

// instrument is a sensor at work: a lag, then a dead time, then noise, within its range.
type instrument struct {
	tap
	low, high float64
	steady    float64 // its first reading
	approach  float64
	lagged    float64
	line      []float64 // a ring of the last Delay+1 lagged values
	head      int
	noise     float64
	random    *rand.Rand
}

func newInstrument(s Sensor, from tap, seed uint64) instrument {
	return instrument{
		tap: from, low: math.Inf(-1), high: math.Inf(1),
		approach: approach(s.Lag),
		line:     make([]float64, s.Delay+1),
		noise:    s.Noise,
		random:   stream(seed, "sensor "+s.Name),
	}
}

// start gives the instrument a calm past.
func (m *instrument) start(observed []float64) {
	m.steady = m.of(observed)
	m.lagged, m.line = m.steady, slices.Repeat([]float64{m.steady}, len(m.line))
}

// read advances the instrument by one second and returns what it shows.
func (m *instrument) read(observed []float64, noisy bool) float64 {
	m.lagged += (m.of(observed) - m.lagged) * m.approach
	m.line[m.head] = m.lagged
	m.head++
	if m.head == len(m.line) {
		m.head = 0
	}
	reading := m.line[m.head]
	if noisy {
		reading += m.noise * m.random.NormFloat64()
	}
	return clamp(reading, m.low, m.high)
}
