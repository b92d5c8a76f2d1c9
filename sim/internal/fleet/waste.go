package fleet

import (
	"math"
	"math/rand/v2"
)

// leastPackings are drawn however few the zones, so that the stream does not depend on their count.
const leastPackings = 5

// waste is what nobody measures, as departures from the mean. It depends on
// time alone, so every controller meets the same. The zero value is mean waste.
type waste struct {
	random    *rand.Rand
	roughness float64
	packings  int

	wetDay, richDay   float64 // drift over hours
	wetGrab, richGrab float64 // each grab of the crane is different
	fill, slip        float64 // of the ram, over minutes and from stroke to stroke
	reactivity, flare float64
	stirring          float64 // what a stroke of the grate turns up
	oxygenNeed        float64
	streak            float64 // of the gas at the O2 probe
	header            float64 // the steam header's pressure swings
	packing           [maxZones]float64
	falls             bool // the heap at the ram's edge drops onto the grate in this second
}

func (w *waste) step() {
	const hour = 3600
	if w.random == nil {
		w.falls = true
		return
	}
	w.wander(&w.wetDay, 0.025, 6*hour)
	w.wander(&w.richDay, 0.03, 4*hour)
	if w.happensEvery(600) {
		w.wetGrab, w.richGrab = w.normal(0.04), w.normal(0.05)
	}
	w.wander(&w.fill, 0.08, 1200)
	w.wander(&w.slip, 0.15, 100)
	w.wander(&w.reactivity, 0.07, 240)
	w.wander(&w.stirring, 0.4, 30)
	w.wander(&w.oxygenNeed, 0.015, 900)
	w.wander(&w.streak, 0.25, 90)
	w.wander(&w.header, 0.004, 45)
	w.flare *= 1 - 1.0/50
	if w.happensEvery(2400) {
		w.flare += math.Abs(w.normal(0.15))
	}
	for z := range w.packings {
		w.wander(&w.packing[z], 0.08, 1500)
	}
	w.falls = w.happensEvery(15)
}

func (w *waste) normal(spread float64) float64 { return w.roughness * spread * w.random.NormFloat64() }

func (w *waste) happensEvery(seconds float64) bool { return w.random.Float64()*seconds < 1 }

// wander moves a first-order Gauss-Markov process on by a second.
func (w *waste) wander(x *float64, spread, memory float64) {
	*x += -*x/memory + math.Sqrt(2/memory)*w.normal(spread)
}
