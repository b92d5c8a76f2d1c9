// Package fleet is a family of simulated grate furnaces, each drawn from a number.
//
// [Numbered] gives a furnace of the fleet, and [For] one with the layout and the
// design point of a site. A [Grate] is such a furnace alight, and a [PLC] its own control.
//
// The numbered furnaces are a fixed benchmark: the constants, the equations and
// the order of the random draws never change. They are no measurements of a real furnace.
//
// Flows and stocks are per kg/s of nominal waste, in kg, s, kW, kJ, °C, Nm³/s and mbar.
package fleet

import (
	"math"
	"math/rand/v2"

	"stoker/internal/furnace"
)

const (
	cells = 20 // along the grate

	latentHeat       = 2500.0        // kJ per kg of water
	usualSteamRise   = 2650.0        // kJ/kg from feedwater to steam
	charShare        = 0.13          // of the combustible
	charHeat         = 32800.0       // kJ/kg
	oxygenPerKJ      = 1.038 / 20500 // Nm³
	co2PerKg         = 0.925         // Nm³ per kg of combustible
	vapourPerKg      = 0.81
	vapourPerKgWater = 22.414 / 18.015
	o2InAir          = 0.21
)

// Design is one furnace, calibrated on its design point. It does not change, and may be shared.
type Design struct {
	constants
	Number      int
	Drives      []Drive      // by actuator of the site
	Instruments []Instrument // by sensor; zero for one whose role the furnace knows nothing of

	site   *furnace.Furnace // what the plant's engineer knows
	fitted bool             // to a site, and not a numbered furnace
	layout
	steam    float64           // at the design point, t/h
	usualBed [maxZones]float64 // the mean mass over each zone
	settled  state             // on mean waste at the nominal positions
}

// constants is the part of a design that does not depend on the layout.
type constants struct {
	throughput float64 // kg/s

	moisture, ash float64 // of the mean waste: as fed, and of the dry waste
	fuelHeat      float64 // kJ per kg of combustible
	roughness     float64 // scales every random change of the waste

	ramPeriod float64 // s at nominal speed
	residence float64 // s on the grate
	falseAir  float64 // leaks in before the O2 probe, as a share of the nominal air
	airTemp   float64 // of the primary air

	front                       float64 // the flame front's speed, calibrated on fireEnd
	fireEnd                     float64 // share of the grate's length
	quench, wetDrag             float64 // how air and moisture slow the front
	ignition, charLag, frontLag float64 // s
	dryingLag                   float64 // s
	stoking                     float64 // share of the burn rate that the strokes keep up

	temp, o2              float64 // at the design point; o2 on the probe's basis
	wetO2                 bool
	nox                   float64 // at the design point; 0 where nothing measures it
	wall                  float64 // what the walls take at the design temperature, calibrated on it
	gasLag, refractoryLag float64
	drumLag, superheatLag float64
	boilerDelay           int
	steamRise             float64

	emptyDrop, bedDrop float64 // across the bare grate, and across a fresh bed
	dropExponent       float64 // of the air flow
}

// Drive is how an actuator acts.
type Drive struct {
	Lag      float64 // s
	Backlash float64 // between the reported position and the one that acts

	reference float64 // a position above 0: the nominal one where possible
	amount    float64 // delivered there: a share of the waste, a flow of gas, or a burner's kW
	curve     float64 // the exponent of a damper's characteristic; 0 for a straight line
}

// relative is what a position delivers, over what the reference does.
func (d *Drive) relative(position float64) float64 {
	share := max(position, 0) / d.reference
	if d.curve != 0 {
		return math.Pow(share, d.curve)
	}
	return share
}

// Instrument is how a sensor reads. Its noise is in the standard unit of its role.
type Instrument struct {
	Lag, Noise float64
	Delay      int // s
}

// Moisture is that of the mean waste.
func (d *Design) Moisture() float64 { return d.moisture }

// Heat is what the mean waste brings at full load, in MW.
func (d *Design) Heat() float64 { return d.netHeat() * d.throughput / 1000 }

func (c *constants) combustible() float64 { return (1 - c.moisture) * (1 - c.ash) }

func (c *constants) netHeat() float64 { return c.combustible()*c.fuelHeat - latentHeat*c.moisture }

// vapour is what the mean waste gives off.
func (c *constants) vapour() float64 {
	return vapourPerKg*c.combustible() + vapourPerKgWater*c.moisture
}

// air is the blown air that gives the design O2.
func (c *constants) air() float64 {
	need, made := oxygenPerKJ*c.combustible()*c.fuelHeat, co2PerKg*c.combustible()
	if c.wetO2 {
		made += c.vapour()
	}
	x := c.o2 / 100
	return (need + x*(made-need)) / (o2InAir - x) / (1 + c.falseAir)
}

// roughSteam sizes the steam meter, in t/h.
func (c *constants) roughSteam() float64 {
	return c.netHeat() * c.throughput * 0.85 / usualSteamRise * 3.6
}

// The random streams of a furnace's number.
const (
	designStream = 1 + iota
	wasteStream
	noiseStream
	layoutStream     // what a site's own layout adds
	instrumentStream // likewise
)

// sampler draws a furnace's constants.
type sampler struct{ *rand.Rand }

func newSampler(number int, stream uint64) sampler {
	return sampler{rand.New(rand.NewPCG(uint64(number), stream))}
}

func (r sampler) between(low, high float64) float64 { return low + (high-low)*r.Float64() }

// stream returns random numbers that belong to this furnace in a run with a seed.
func (d *Design) stream(seed, stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed, uint64(d.Number)<<8|stream))
}

// Noise returns the one stream that all instruments draw from, in their order.
func (d *Design) Noise(seed uint64) *rand.Rand { return d.stream(seed, noiseStream) }

// round keeps so many significant digits.
func round(x float64, digits int) float64 {
	if x == 0 {
		return 0
	}
	unit := math.Pow(10, float64(digits)-math.Ceil(math.Log10(math.Abs(x))))
	return math.Round(x*unit) / unit
}

func fourth(x float64) float64 { return x * x * x * x }

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }
