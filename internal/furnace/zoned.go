package furnace

import (
	"math"

	"stoker/internal/furnace/soft"
)

// ZonedGrate is the reduced model of a grate of any layout. The bed is a row of cells, each
// moved by the sections and blown by the zones that lie under it. A cell burns as fast as its air
// allows until its fuel runs out, so the heat follows the length of the fire, and the fire's
// end moves with the feed, the air and the waste. Depths are 1 for fresh waste at the design point.
type ZonedGrate struct {
	states  []State
	outputs []Output
	waste   Waste
	boiler  boiler

	// The lumped actuators. Where a site has no burn-out speed or air, the main one stands in.
	feed, speed, burnoutSpeed, air, burnoutAir, secondary, recirc, burner int
	nominal                                                               []float64

	cells   [bedCells]bedCell
	probes  []probeView
	learnt  learntFire
	dryFeed float64 // at the design point, kg/s

	residence, stroke, ignition float64 // s, at the design point
	airExponent, speedExponent  float64 // of the burn rate
	response                    float64 // lag of the burn rate behind air and speed, s
	charShare, charLag          float64 // of the heat; s
	wetDrag                     float64 // loss of burn rate per unit of moisture
	thinBed                     float64 // the depth at which holes have halved a cell's burn
	radiation                   float64 // gain of burn rate for each K of the furnace's temperature

	airTemp, secondaryTemp float64 // °C
	falseAir               float64 // Nm³/s
	wetO2                  bool
	capacity               float64 // of the furnace, kJ/K
	temp                   float64 // at the design point, °C

	// Calibrated on the design point.
	products           soft.Gas // of a kg/s of dry waste
	radiated, surplus  float64  // kW: to the furnace's walls, and unaccounted for
	burnt, depth, tail float64  // as bed gives them
}

// bedCell is a stretch of the grate.
type bedCell struct {
	length             float64 // share of the grate
	capacity           float64 // share of the feed that it can burn at the design point
	lateSpeed, lateAir float64 // how far it lies over the burn-out sections, and the burn-out zones
}

// probeView is what a lumped probe sees of the bed.
type probeView struct {
	cells   [bedCells]float64 // their shares of its view
	usual   float64           // its resistance at the design point
	bare    float64           // that of the grate alone
	packing int               // the state of its own error
}

const bedCells = 7

// cellEdges is finer where the fire usually ends.
var cellEdges = [bedCells + 1]float64{0, 0.16, 0.32, 0.45, 0.57, 0.69, 0.83, 1}

const (
	// ramReturn is the share of a stroke at the design point in which the ram goes back, and delivers nothing.
	ramReturn = 0.1
	// ashDepth is what is left of a bed's resistance once it has burnt out.
	ashDepth = 0.22
	// tailCells is how many cells lie under a burn-out thermocouple.
	tailCells = 2
	// tailHeat is what that shows more, in K, if all the waste's heat were released there.
	tailHeat = 2000
	// tailError is what its own error state comes to, in K.
	tailError = 700
)

// The states, each before those that drive it. A packing for each probe follows.
// A model with a learnt correction has its states at zonedMoisture, so from there on the indices are higher by their number.
const (
	zonedSteam = iota
	zonedEvaporation
	zonedTemp
	zonedChar
	zonedAsh
	zonedDepth // of the last cell; the earlier ones follow
	zonedFront = iota + bedCells - 1
	zonedLit
	zonedRam
	zonedMoisture
	zonedFill
	zonedReactivity
	zonedVigour
	zonedO2Error
	zonedSteamLoss
	zonedPacking
)

func depthOf(cell int) int { return zonedDepth + bedCells - 1 - cell }

// The outputs that every zoned grate has. Those of its probes and its burn-out temperature follow.
var zonedOutputs = []Output{
	{Steam, "t/h"}, {O2, "%"}, {FurnaceTemp, "°C"},
	{"lhv", "MJ/kg"}, {"heat_release", "MW"}, {BedDepth, "%"}, {"fire_end", "%"}, {"unburnt", "%"},
}

// BedDepth is the depth of the bed before it burns, in % of the usual.
const BedDepth = "bed_depth"

// States implements Model.
func (g *ZonedGrate) States() []State { return g.states }

// Outputs implements Model.
func (g *ZonedGrate) Outputs() []Output { return g.outputs }

// Eval implements Model.
func (g *ZonedGrate) Eval(x, u, dx, y []float64) {
	waste := x[g.learnt.corrections:]
	fade(g.states, zonedMoisture+g.learnt.corrections, x, dx)
	b := g.bed(x, u, dx)
	fire := g.fire(b.burnt, waste[zonedMoisture], u)

	temp := x[zonedTemp]
	glow := (temp + kelvin) / (g.temp + kelvin)
	radiated, leaving := g.radiated*glow*glow*glow*glow, fire.gas.Enthalpy(temp)
	dx[zonedTemp] = (fire.heat - g.surplus - radiated - leaving) / g.capacity
	dx[zonedSteam], dx[zonedEvaporation] = g.boiler.rates(x[zonedSteam], x[zonedEvaporation], radiated+leaving-fire.gas.Enthalpy(g.boiler.exitTemp))

	y[0], y[1], y[2] = x[zonedSteam]-waste[zonedSteamLoss], g.o2(fire.gas)+waste[zonedO2Error], temp
	y[3], y[4] = g.waste.lhv(waste[zonedMoisture], 1), fire.release/1000
	y[5], y[6], y[7] = 100*b.depth/g.depth, 100*b.length, b.unburnt
	y = y[len(zonedOutputs):]
	for i := range g.probes {
		p := &g.probes[i]
		y[i] = p.resistance(x)/p.usual + waste[p.packing]
	}
	if len(y) > len(g.probes) {
		y[len(g.probes)] = tailHeat*(b.tail-g.tail) + (temp-g.temp)/2 + tailError*waste[zonedPacking+len(g.probes)]
	}
}

// bedFire is what burns on the grate.
type bedFire struct {
	burnt, tail   float64 // on all of it and on its last cells, as shares of the feed at the design point
	depth, length float64
	unburnt       float64 // loss on ignition of the ash, %
}

// bed sets the rates of the bed's states.
func (g *ZonedGrate) bed(x, u, dx []float64) (b bedFire) {
	pace, latePace := g.relative(u, g.speed), g.relative(u, g.burnoutSpeed)
	blow, lateBlow := g.relative(u, g.air), g.relative(u, g.burnoutAir)

	// A ram pushes a stroke's worth at a time, so a change of speed arrives half a stroke late.
	// The return takes as long at any speed, so twice the speed is less than twice the waste.
	ram := max(u[g.feed]/g.nominal[g.feed], 0)
	dx[zonedRam] = (ram/(1-ramReturn+ramReturn*ram) - x[zonedRam]) * 2 / g.stroke
	dx[zonedFront] = (math.Exp(g.airExponent*math.Log(blow)+g.speedExponent*math.Log(pace)) - x[zonedFront]) / g.response
	waste, learnt := x[g.learnt.corrections:], g.learnt.eval(x, dx, [...]float64{ram - 1, pace - 1, blow - 1}, pace)

	dryness := math.Exp(g.wetDrag * (g.waste.Moisture - waste[zonedMoisture]))
	// Fresh waste takes a while to catch fire, so a faster grate pushes the start of the fire on too.
	dx[zonedLit] = (1-x[zonedLit])*dryness/g.ignition - pace*x[zonedLit]/(g.cells[0].length*g.residence)
	vigour := x[zonedFront] * math.Exp(waste[zonedReactivity]+waste[zonedVigour]+learnt+g.radiation*(x[zonedTemp]-g.temp)) * dryness
	lateGain := math.Sqrt(lateBlow/blow) - 1
	fed := x[zonedRam] * waste[zonedFill]
	arriving, gasified, unlit := fed, 0.0, 1-x[zonedLit]
	for j := range g.cells {
		c, depth := &g.cells[j], max(x[depthOf(j)], 0)
		covered := depth / (g.thinBed + depth)
		burning := vigour * c.capacity * (1 + c.lateAir*lateGain) * covered * (1 - unlit)
		unlit *= unlit
		leaving := (pace + c.lateSpeed*(latePace-pace)) * x[depthOf(j)]
		dx[depthOf(j)] = (arriving - burning - leaving) / (c.length * g.residence)
		arriving, gasified, b.length = leaving, gasified+burning, b.length+c.length*covered
		if j >= bedCells-tailCells {
			b.tail += burning
		}
	}
	dx[zonedAsh] = (fed - latePace*x[zonedAsh]) * 2 / g.residence

	// The char follows the air at once.
	charBurnt := x[zonedChar] * math.Sqrt(blow)
	dx[zonedChar] = (gasified - charBurnt) / g.charLag
	b.burnt = gasified + g.charShare*(charBurnt-gasified)
	b.depth, b.length = (x[depthOf(0)]+x[depthOf(1)])/2, b.length*(1+2*g.thinBed)
	carbon := (1 - g.waste.ash) * max(arriving, 0)
	b.unburnt = 100 * carbon / max(carbon+g.waste.ash*latePace*x[zonedAsh], 1e-3)
	return b
}

// relative is an actuator's position over its nominal one, kept off zero.
func (g *ZonedGrate) relative(u []float64, actuator int) float64 {
	return max(u[actuator]/g.nominal[actuator], 0.02)
}

// fire burns a share of the design point's feed.
func (g *ZonedGrate) fire(share, moisture float64, u []float64) flame {
	primary := u[g.air]
	if g.burnoutAir != g.air {
		primary += u[g.burnoutAir]
	}
	warm, cold := soft.Air(primary/hour), soft.Air(u[g.secondary]/hour)
	supply := warm.Plus(1, cold)
	burnt := softMin(max(share, 0)*g.dryFeed, max(supply.O2, 1e-6)/-g.products.O2)
	dried := burnt * moisture / (1 - moisture)
	f := flame{
		gas:     supply.Plus(burnt, g.products).Plus(dried, waterVapour).Plus(u[g.burner], burnerGas),
		release: 1000*g.waste.DryLHV*burnt - latentHeat*dried,
	}
	f.heat = f.release + 1000*u[g.burner] + warm.Enthalpy(g.airTemp) + cold.Enthalpy(g.secondaryTemp)
	if g.recirc >= 0 {
		back := soft.Gas{}.Plus(u[g.recirc]/hour/max(f.gas.Wet(), 1e-6), f.gas)
		f.gas, f.heat = f.gas.Plus(1, back), f.heat+back.Enthalpy(g.boiler.exitTemp)
	}
	return f
}

// o2 is what the probe sees of a gas, in %.
func (g *ZonedGrate) o2(flue soft.Gas) float64 {
	flue = flue.Plus(1, soft.Air(g.falseAir))
	if g.wetO2 {
		return 100 * flue.O2 / flue.Wet()
	}
	return 100 * flue.O2 / flue.Dry()
}

// resistance is that of the grate and its bed to the air, in depths of fresh waste.
func (p *probeView) resistance(x []float64) float64 {
	sum := p.bare
	for j, share := range p.cells {
		ash := x[zonedAsh]
		if j < 2 {
			ash = x[depthOf(0)] // little has burnt yet
		}
		sum += share * ((1-ashDepth)*x[depthOf(j)] + ashDepth*ash)
	}
	return sum
}
