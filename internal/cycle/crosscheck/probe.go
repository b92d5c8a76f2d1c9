package crosscheck

import (
	"math"

	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

const (
	probeNoiseLag = 6.0    // s
	probeTrendLag = 40.0   // s: slower changes are the bed's
	probeMemory   = 900.0  // s
	leastBlow     = 0.25   // of the nominal air
	leastMove     = 0.003  // of the air, rms: a damper's backlash swallows less
	probeLearning = 1500.0 // s
	wrongExponent = 1.3    // times the usual one, or under it
	probeRatio    = 3.0    // standard errors beyond that
)

// probe checks a bed probe against its own air. The pressure follows a power of the flow whatever
// the bed's depth, so its quick changes give that exponent. An offset or a plugged line changes it.
type probe struct {
	sensor, air int
	nominal     float64 // of that air

	pressure, flow bandPass
	now, usual     fit
	memory         float64 // s over which the usual has been learnt
	watched        float64 // s of it in now, up to probeMemory
	isolated       bool
	contrary       float64 // s for which the evidence has been against that
}

func newProbe(f *furnace.Furnace, sensor int) probe {
	p := probe{sensor: sensor, air: f.Sensors[sensor].Air}
	if f.Version < 2 {
		p.air = f.ActuatorFor(furnace.PrimaryAir)
	}
	p.nominal = f.Actuators[p.air].Nominal
	p.pressure.forget()
	p.flow.forget()
	return p
}

// bandPass gives a signal's quick changes.
type bandPass struct{ smooth, trend, bend float64 }

func (b *bandPass) forget() { *b = bandPass{smooth: math.NaN(), trend: math.NaN()} }

// step returns the change as a share of the signal. It takes away a steady rise too.
func (b *bandPass) step(value, period float64) float64 {
	change := filter.Lag(&b.smooth, value, probeNoiseLag, period) - filter.Lag(&b.trend, b.smooth, probeTrendLag, period)
	return (change - filter.Lag(&b.bend, change, probeTrendLag, period)) / math.Abs(b.trend)
}

// fit is a line through the origin, by least squares.
type fit struct{ xx, xy, yy float64 }

func (f *fit) add(x, y, memory, period float64) {
	filter.Lag(&f.xx, x*x, memory, period)
	filter.Lag(&f.xy, x*y, memory, period)
	filter.Lag(&f.yy, y*y, memory, period)
}

// slope comes with its standard error, over a memory in s.
func (f *fit) slope(memory float64) (slope, standardError float64) {
	slope = f.xy / f.xx
	return slope, math.Sqrt(max(f.yy/f.xx-slope*slope, 0) * 2 * probeNoiseLag / memory)
}

func (p *probe) step(pressure, air, period float64) {
	if math.IsNaN(pressure) || air < leastBlow*p.nominal {
		p.pressure.forget()
		p.flow.forget()
		return
	}
	const largest = 0.5 // a reading near 0 would outweigh all others
	x, y := p.flow.step(air, period), p.pressure.step(pressure, period)
	if math.IsNaN(y) {
		return
	}
	y = min(max(y, -largest), largest)
	p.watched = min(p.watched+period, probeMemory)
	p.now.add(x, y, p.watched, period)
	if p.watched < probeMemory/3 || p.now.xx < leastMove*leastMove {
		return
	}
	slope, doubt := p.now.slope(p.watched)
	usual, usualDoubt := p.usual.slope(p.memory)
	doubt = math.Hypot(doubt, usualDoubt)
	beyond := func(factor float64) float64 { return max(slope-usual*factor, usual/factor-slope) / doubt }
	switch {
	case p.memory < probeLearning:
		p.memory += period
		p.usual.add(x, y, p.memory, period)
	case p.isolated:
		p.isolated = filter.Lasting(&p.contrary, beyond(wrongExponent) < 0, period) < returnTime
	case beyond(wrongExponent) > probeRatio:
		p.isolated, p.contrary = true, 0
	case !(beyond(1) > probeRatio):
		p.memory = min(p.memory+settlingRate*period, usualMemory)
		p.usual.add(x, y, p.memory, period)
	}
}

func (p *probe) accept() {
	if p.isolated {
		p.isolated, p.memory, p.watched = false, 0, 0
	}
}
