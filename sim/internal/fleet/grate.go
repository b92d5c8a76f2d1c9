package fleet

import (
	"errors"
	"math"
)

// Conditions is what a scenario changes behind the controller's back.
type Conditions struct {
	Moisture                  float64 // the mean of the waste in the hopper
	Fill, Quality, Reactivity float64 // factors on a stroke's mass, the waste's heat and the flame front's speed
	Fouling                   float64 // share of their heat that the walls no longer take
	Leak                      float64 // more false air, as a share of the nominal air
}

// UsualConditions are those of the furnace as commissioned.
func (d *Design) UsualConditions() Conditions {
	return Conditions{Moisture: d.moisture, Fill: 1, Quality: 1, Reactivity: 1}
}

// Variation holds factors on a furnace's constants, applied after its calibration.
type Variation struct {
	BurnRate, DryRate, WallArea, FurnaceCapacity, BoilerLag float64
}

// Grate is a furnace alight.
type Grate struct {
	design *Design
	state
	waste  waste
	second int
}

// Outputs are a furnace's true values.
type Outputs struct {
	Steam             float64 // t/h
	O2                float64 // %, on the probe's basis
	Temp, BurnoutTemp float64 // °C
	CO, NOx           float64 // mg/Nm³
	Unburnt           float64 // % of the ash, over the last half hour
	FireEnd           float64 // share of the grate's length
	HeatRelease       float64 // MW, less what the drying takes
	LHV               float64 // MJ/kg as fed, of the waste that the flame front has reached
}

// state is all that a furnace remembers. It holds no pointers, so a copy is another furnace.
type state struct {
	Outputs

	rams      [maxFeeders]ram
	heap      cell // at the rams' edge
	bed       [cells]cell
	strokes   [maxSections]stroke
	frontFlux [maxZones]float64 // the air that the flame front has settled to
	discharge cell              // what left the grate in the last half hour

	release, burnt, dried float64     // kW and kg/s, as they reach the furnace
	refractory            float64     // °C
	absorbed              [32]float64 // a ring: heat takes a while to become steam
	drum, raised          float64     // t/h
}

// Light returns the furnace at its design point. With random waste, equal seeds give equal waste whatever is commanded.
func (d *Design) Light(seed uint64, randomWaste bool, vary Variation) (*Grate, error) {
	varied := *d
	varied.front *= vary.BurnRate
	varied.dryingLag /= vary.DryRate
	varied.wall *= vary.WallArea
	varied.gasLag *= vary.FurnaceCapacity
	varied.drumLag *= vary.BoilerLag
	varied.superheatLag *= vary.BoilerLag
	if varied.isTooQuick() {
		return nil, errors.New("with these variations the furnace's temperature is too quick for a step of one second")
	}
	g := &Grate{design: &varied, state: d.settled}
	g.NOx = d.nox
	if randomWaste {
		g.waste = waste{random: d.stream(seed, wasteStream), roughness: d.roughness, packings: max(len(d.zones), leastPackings)}
	}
	return g, nil
}

// Step lets a second pass, with the actuators acting at some positions. It allocates nothing.
func (g *Grate) Step(positions []float64, c Conditions) {
	g.waste.step()
	g.feed(positions, c)
	g.transport(positions)
	g.burnBed(positions, c)
	g.burnGas(positions, c)
	g.second++
}

// ProbedO2 is the O2 in the streak of gas where the probe sits.
func (g *Grate) ProbedO2() float64 { return g.O2 + g.waste.streak }

// BedDepth is the bed over the first probed zone, in % of the usual.
func (g *Grate) BedDepth() float64 {
	zone := g.design.probedZone
	return 100 * g.bedMass(zone) / g.design.usualBed[zone]
}

// Pressure is the drop across a zone's grate and bed, in Pa.
func (g *Grate) Pressure(zone int, positions []float64) float64 {
	d, air := g.design, g.design.zones[zone]
	bed := d.dropAcross(g.bedMass(zone)) * math.Exp(g.waste.packing[zone])
	return paPerMbar * (d.emptyDrop + bed) * math.Pow(d.Drives[air].relative(positions[air]), d.dropExponent)
}

// dropAcross is the pressure that a bed of some mass in each cell takes at nominal air.
func (d *Design) dropAcross(mass float64) float64 { return d.bedDrop * mass / (0.75 * d.passage[0]) }

// bedMass is what holds the air back in a zone's mean cell.
func (g *Grate) bedMass(zone int) float64 {
	zones := len(g.design.zones)
	over := g.bed[(zone*cells+zones-1)/zones : ((zone+1)*cells+zones-1)/zones]
	mass := 0.0
	for j := range over {
		c := &over[j]
		mass += c.raw + 0.6*c.water + c.char + c.ash
	}
	return mass / float64(len(over))
}

// radiation is that of the furnace, 1 at the design temperature.
func (g *Grate) radiation() float64 { return fourth((g.Temp + 273) / (g.design.temp + 273)) }
