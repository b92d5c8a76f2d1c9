package supervisor

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

const (
	bedNoiseLag = 30.0   // s
	bedLag      = 420.0  // s in which a bed at the first probe follows the feed, twice over
	fillMemory  = 1800.0 // s

	emptyChute        = 0.7       // of the depth that the feed should give
	thinBed, deepBed  = 0.5, 1.55 // of the depth's setpoint
	bedHysteresis     = 0.15
	poorAsh, lateFire = 10.0, 80.0 // % unburnt; % of the grate
	steamBand, o2Band = 0.15, 2.5  // of full load; %
	tempBand          = 40.0       // °C
)

// bedWatch follows a grate's bed at its first probe, beside what the feeder and the grate should make of it.
type bedWatch struct {
	section  int     // the first
	burnOut  int     // the observer's output that tells of it, or -1
	poor     float64 // where that is too high
	setpoint int     // of the depth, or -1

	depth    float64    // share of the usual; NaN without a probe
	expected [2]float64 // likewise
	fill     float64    // the one over the other, of late
}

// burnOutLimit returns the observer's output that tells of the burn-out, or -1, and where that is too high.
func burnOutLimit(f *furnace.Furnace) (output int, poor float64) {
	if i := f.Output("fire_end"); i >= 0 { // which that model knows far better
		return i, lateFire
	}
	return f.Output("unburnt"), poorAsh
}

func newBedWatch(f *furnace.Furnace) bedWatch {
	nan := math.NaN()
	burnOut, poor := burnOutLimit(f)
	return bedWatch{
		section: f.ActuatorFor(furnace.GrateSection),
		burnOut: burnOut, poor: poor, setpoint: f.DepthSetpoint(), depth: nan, expected: [2]float64{nan, nan}, fill: nan,
	}
}

func (v *Supervisor) followBed() {
	b, period := &v.bed, v.furnace.Period
	if b.setpoint < 0 {
		return
	}
	const slowest = 0.1
	pace := max(v.now.Positions[b.section]/v.furnace.Actuators[b.section].Nominal, slowest)
	filter.Lag(&b.expected[1], filter.Lag(&b.expected[0], v.fuelShare()/pace, bedLag/pace, period), bedLag/pace, period)
	if math.IsNaN(v.diagnostics.BedDepth) {
		b.depth, b.fill = math.NaN(), math.NaN()
		return
	}
	filter.Lag(&b.depth, v.diagnostics.BedDepth, bedNoiseLag, period)
	filter.Lag(&b.fill, max(b.depth, thinBed)/max(b.expected[1], thinBed), fillMemory, period)
	if v.overrides.blocked > 0 { // the bed burns away where it lies
		b.expected = [2]float64{min(b.expected[0], b.depth/b.fill), min(b.expected[1], b.depth/b.fill)}
	}
}

func (b *bedWatch) probed() bool { return !math.IsNaN(b.depth) }

// chuteBlocked looks for a bed at the first probe that is thinner than feeder and grate should have made it. Its alarm stays until the bed is back.
// Without a probe it looks for a fire that takes little oxygen, which very wet waste on a grate may cause as well.
func (v *Supervisor) chuteBlocked(g *guard) bool {
	const longBlock = 120.0 // s, after which the feed block itself explains a dying fire
	switch b := &v.bed; {
	case !b.probed():
		return v.undelivered() && (g.acting || v.overrides.blocked < longBlock)
	case g.acting:
		return v.depthOverSetpoint() < emptyChute
	default:
		return b.depth < emptyChute*b.fill*b.expected[1]
	}
}

func (v *Supervisor) depthOverSetpoint() float64 {
	i := v.bed.setpoint
	return v.bed.depth * v.furnace.Setpoints[i].Nominal / v.now.Setpoints[i].Value
}

func (v *Supervisor) burnsOutPoorly(g *guard) bool {
	b := &v.bed
	return b.burnOut >= 0 && v.diagnostics.Settled && g.above(v.now.Estimate.Output[b.burnOut], b.poor, 3)
}

// deviates reports whether a reading is far from its setpoint. Its alarm stays until it is half as far.
func (v *Supervisor) deviates(g *guard) bool {
	s := &v.furnace.Sensors[g.signal]
	setpoint, band := v.furnace.SetpointFor(s.Role), tempBand/s.Scale
	switch s.Role {
	case furnace.Steam:
		band = steamBand * v.furnace.Setpoints[setpoint].Nominal
	case furnace.O2:
		band = o2Band / s.Scale
	}
	return !v.lost(g.signal) && g.above(math.Abs(v.now.Readings[g.signal].Value-v.now.Setpoints[setpoint].Value), band, band/2)
}

func (b *bedWatch) State(c *checkpoint.Codec) {
	c.Float("depth", &b.depth)
	c.Floats("expected", b.expected[:])
	c.Float("fill", &b.fill)
}
