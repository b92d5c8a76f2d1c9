package furnace

import (
	"math"

	"stoker/internal/furnace/soft"
)

// Grate is the reduced model of a moving grate, after Falconi et al. (2020):
// a drying zone, three burning zones and a burn-out zone, under one stirred
// furnace and its boiler. The bed's states are 1 at the design point.
type Grate struct {
	probe  soft.BedProbe
	states []State
	waste  Waste
	boiler boiler

	// The design point.
	speed, primaryAir float64 // m/h, Nm³/h
	dryFeed, water    float64 // kg/s
	height            float64 // of the bed where it starts to burn, m

	dryingPassage float64 // time in each half of the drying zone, s
	dryingTime    float64 // s
	zones         [grateZones]burningZone
	burnOutRate   float64 // burnt over passed on, in each half of the burn-out zone
	airExponent   float64
	speedExponent float64
	wetDrag       float64 // loss of burn rate per unit of extra water in the bed

	airTemp, tertiaryTemp float64  // °C
	capacity              float64  // of the furnace, kJ/K
	wallTemp              float64  // K
	radiance              float64  // calibrated on the design temperature
	products              soft.Gas // of a kg/s of dry waste; calibrated on the design O2
}

// burningZone is a stirred stretch of the bed. Its flows are of combustible,
// as shares of what is fed at the design point.
type burningZone struct {
	burnt, passed float64
	passage       float64 // s
	// fuelLimited is the share by which the burn follows the stock of fuel:
	// near 0 where the air sets the pace, near 1 where the fuel runs out.
	fuelLimited float64
}

const grateZones = 3

// The grate's states, each before those that drive it.
const (
	grateSteam = iota
	grateEvaporation
	grateTemp
	grateAsh
	grateStock  // of the last burning zone; the earlier ones follow
	grateWater  = iota + grateZones - 1
	grateLoaded // dry matter in the second half of the drying zone
	grateFed    // and in the first
	grateMoisture
	grateFill
	grateQuality
	grateReactivity
	gratePacking
	grateSteamLoss
)

// The grate's actuators, in the order of grateKind.
const (
	grateFeed = iota
	grateSpeed
	gratePrimary
	grateSecondary
	grateTertiary
	grateBurner
)

var grateOutputs = []Output{
	{Steam, "t/h"}, {O2, "%"}, {FurnaceTemp, "°C"}, {"bed_dp_1", "Pa"}, {"bed_dp_2", "Pa"},
	{"lhv", "MJ/kg"}, {"heat_release", "MW"}, {"bed_height_1", "m"}, {"bed_height_2", "m"}, {"unburnt", "%"},
}

// States implements Model.
func (g *Grate) States() []State { return g.states }

// Outputs implements Model.
func (g *Grate) Outputs() []Output { return grateOutputs }

// Eval implements Model.
func (g *Grate) Eval(x, u, dx, y []float64) {
	logBlow := math.Log(max(u[gratePrimary]/g.primaryAir, 0.01))
	burnt, dried, unburnt := g.bed(x, u, logBlow, dx)
	fire := g.fire(burnt, dried, u)

	temp := x[grateTemp]
	radiated := g.radiance * g.glow(fire, temp)
	leaving := fire.gas.Enthalpy(temp)
	dx[grateTemp] = (fire.heat - radiated - leaving) / g.capacity
	dx[grateSteam], dx[grateEvaporation] = g.boiler.rates(x[grateSteam], x[grateEvaporation],
		radiated+leaving-fire.gas.Enthalpy(g.boiler.exitTemp))
	fade(g.states, grateMoisture, x, dx)

	ash := g.waste.ash
	height1 := g.height * x[grateLoaded]
	height2 := g.height * (ash*x[grateAsh] + (1-ash)*g.zones[grateZones-1].passed*x[grateStock])
	draught := math.Exp(g.probe.Exponent * logBlow)
	copy(y, []float64{
		x[grateSteam] - x[grateSteamLoss],
		100 * fire.gas.O2 / fire.gas.Dry(),
		temp,
		(g.probe.Empty + g.probe.PerMetre*x[gratePacking]*height1) * draught,
		(g.probe.Empty + g.probe.PerMetre*x[gratePacking]*height2) * draught,
		g.waste.lhv(x[grateMoisture], x[grateQuality]),
		fire.release / 1000,
		height1, height2, unburnt,
	})
}

// bed sets the rates of the bed's states. It returns the dry waste burnt and
// the water dried, in kg/s, and the loss on ignition of the ash, in %.
func (g *Grate) bed(x, u []float64, logBlow float64, dx []float64) (burnt, dried, unburnt float64) {
	pace := max(u[grateSpeed]/g.speed, 0.01)
	fed := u[grateFeed] * tonnePerH * x[grateFill]
	dx[grateFed] = (fed*(1-x[grateMoisture])/g.dryFeed - pace*x[grateFed]) / g.dryingPassage
	dx[grateLoaded] = pace * (x[grateFed] - x[grateLoaded]) / g.dryingPassage
	dried = g.water * x[grateWater] * math.Exp(logBlow/2)
	dx[grateWater] = (fed*x[grateMoisture] - dried) / g.water / g.dryingTime

	vigour := x[grateReactivity] * math.Exp(g.airExponent*logBlow+g.speedExponent*math.Log(pace)) /
		(1 + g.wetDrag*(x[grateWater]-1))
	arriving, passage := pace*x[grateLoaded], 0.0
	for j := range g.zones {
		zone, i := &g.zones[j], grateStock+grateZones-1-j
		stock := max(x[i], 0)
		burning := vigour * zone.burnt * stock / (zone.fuelLimited + (1-zone.fuelLimited)*stock)
		leaving := pace * zone.passed * x[i]
		dx[i] = (arriving - burning - leaving) / (zone.passed * zone.passage)
		burnt += burning
		arriving = leaving
		passage += zone.passage
	}
	dx[grateAsh] = pace * (x[grateLoaded] - x[grateAsh]) / passage

	// The burn-out zone holds so little fuel that it needs no state.
	last := &g.zones[grateZones-1]
	half := 1 + g.burnOutRate*vigour/pace/(last.fuelLimited+(1-last.fuelLimited)*max(x[grateStock], 0))
	left := arriving / (half * half)
	burnt += arriving - left
	carbon, ash := (1-g.waste.ash)*left, g.waste.ash*pace*x[grateAsh]
	return burnt * g.dryFeed * x[grateQuality], dried, 100 * carbon / max(carbon+ash, 1e-3)
}

// flame is the outcome of combustion.
type flame struct {
	gas     soft.Gas
	release float64 // by the waste, net of drying, kW
	heat    float64 // with the burner's and the air's, kW
}

func (g *Grate) fire(burnt, dried float64, u []float64) flame {
	warm, cold := soft.Air((u[gratePrimary]+u[grateSecondary])/hour), soft.Air(u[grateTertiary]/hour)
	supply := warm.Plus(1, cold)
	burnt = softMin(burnt, supply.O2/-g.products.O2)
	release := 1000*g.waste.DryLHV*burnt - latentHeat*dried
	return flame{
		gas:     supply.Plus(burnt, g.products).Plus(dried, waterVapour).Plus(u[grateBurner], burnerGas),
		release: release,
		heat:    release + 1000*u[grateBurner] + warm.Enthalpy(g.airTemp) + cold.Enthalpy(g.tertiaryTemp),
	}
}

// glow is proportional to the heat that the gas radiates to the walls, at the
// mean of the flame's and the furnace's temperature. Over a furnace's range,
// emissivity goes as the cube root of the share of CO2 and water, and falls
// with the square root of the temperature.
func (g *Grate) glow(f flame, temp float64) float64 {
	mean := (f.gas.Temperature(f.heat)+temp)/2 + kelvin
	emissivity := math.Cbrt(1e-3+(f.gas.CO2+f.gas.H2O)/f.gas.Wet()) / math.Sqrt(mean)
	return emissivity * (mean*mean*mean*mean - g.wallTemp*g.wallTemp*g.wallTemp*g.wallTemp)
}
