// Package crosscheck finds the instrument that the others contradict.
//
// O2, steam, the temperatures and a bed's feed each tell how much waste is burning, given the
// air: each is a gauge. One that stands apart from the rest by more than wetter waste or
// a wrong lag would explain is left out. An analyser is also checked for quick changes
// that nothing else shows, and a bed probe for how it answers its own air.
//
// They learn how healthy sensors stand to each other, so they miss an error that is there from the start, and a drift
// that takes many days. A wrong air meter looks like wrong steam, and a bed probe's error of scale is not found.
// Where air is given only as a position, they allow for its error, and so find a drift of the steam later.
//
// The checks use neither the observer nor a strategy, and allocate nothing in a cycle.
package crosscheck

import (
	"math"

	"stoker/hal"
	"stoker/internal/furnace"
)

// Finding is what the checks make of one sensor.
type Finding struct {
	Contradicted bool // it is at fault
	Drifted      bool // and has been for long, unlike an analyser on calibration gas
	Suspect      bool // it or another suspect is at fault, and the balances cannot tell which
	// Excess is how much higher it reads than the others say, in its own unit, while it is one or the other.
	Excess float64
	Truth  float64 // what it should have read of late, likewise; NaN in an upset
	// Allowance is what to take off O2, or its substitute, to be on the safe side.
	Allowance float64
}

// Checker checks a site's sensors against each other.
type Checker struct {
	Findings []Finding // by sensor

	furnace *furnace.Furnace
	balance *furnace.Balance
	slow    reconciler
	probes  []probe

	temp, bedTemp, o2     int     // sensors, or -1
	lastTemp, lastBedTemp float64 // °C
}

// New starts with nothing learnt. wired says which sensors exist.
func New(f *furnace.Furnace, wired []bool) *Checker {
	c := &Checker{
		Findings: make([]Finding, len(f.Sensors)), furnace: f, balance: furnace.NewBalance(f),
		temp: f.SensorFor(furnace.FurnaceTemp), bedTemp: f.SensorFor(furnace.BedTemp), o2: f.SensorFor(furnace.O2),
		lastTemp: math.NaN(), lastBedTemp: math.NaN(),
	}
	var gauges []gauge
	for i := range f.Sensors {
		s := &f.Sensors[i]
		if g, ok := c.newGauge(i); ok && wired[i] {
			gauges = append(gauges, g)
		} else if s.Role == furnace.BedPressure && wired[i] {
			c.probes = append(c.probes, newProbe(f, i))
		}
	}
	if c.balance.FuelLag > 0 {
		gauges = append(gauges, c.feedGauge())
	}
	c.slow = newReconciler(gauges, f.Period)
	c.slow.air = newAssumedAir(f, c.balance.Flows(f.Nominal()))
	return c
}

// Step takes a cycle's validated readings and positions, and brings the findings up to date.
// airInDoubt says that an air flow is not where its command should have taken it, so its meter may be wrong.
// It reports whether it has just found a sensor that has been wrong for long.
func (c *Checker) Step(readings []hal.Reading, positions []float64, airInDoubt bool) (drifted bool) {
	before := c.countIsolated()
	c.readGauges(readings, positions)
	c.checkAnalysers(readings)
	c.slow.step(c.balance, airInDoubt)
	for i := range c.slow.gauges {
		if g := &c.slow.gauges[i]; g.sensor >= 0 {
			scale, truth := c.furnace.Sensors[g.sensor].Scale, g.truth
			if c.slow.steady < steadyTime {
				truth = math.NaN()
			}
			c.Findings[g.sensor] = Finding{
				Contradicted: g.isolated || g.rejected, Drifted: g.isolated, Suspect: g.suspect,
				Excess: g.excess / scale, Truth: c.furnace.Sensors[g.sensor].Own(truth), Allowance: g.allowance() / scale,
			}
		}
	}
	for i := range c.probes {
		p := &c.probes[i]
		p.step(readings[p.sensor].Usable(), positions[p.air], c.furnace.Period)
		c.Findings[p.sensor] = Finding{Contradicted: p.isolated, Drifted: p.isolated}
	}
	return c.countIsolated() > before
}

func (c *Checker) countIsolated() (n int) {
	for i := range c.slow.gauges {
		if c.slow.gauges[i].isolated {
			n++
		}
	}
	for i := range c.probes {
		if c.probes[i].isolated {
			n++
		}
	}
	return n
}

// Accept takes every sensor that is in doubt for healthy as it now reads, as after a calibration.
func (c *Checker) Accept() {
	c.slow.accept()
	for i := range c.probes {
		c.probes[i].accept()
	}
}

func (c *Checker) reading(readings []hal.Reading, sensor int) float64 {
	if sensor < 0 {
		return math.NaN()
	}
	return c.furnace.Sensors[sensor].Standard(readings[sensor].Usable())
}
