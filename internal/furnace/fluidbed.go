package furnace

import (
	"slices"

	"stoker/internal/furnace/soft"
)

// Fluidbed is the reduced model of a bubbling bed for waste, after Kozek and
// Voigt: a bed that burns what its oxygen allows, a freeboard that burns the
// rest, flue gas recirculated into both, and a boiler.
type Fluidbed struct {
	states []State
	waste  Waste
	boiler boiler

	dryFeed, water        float64 // at the design point, kg/s
	chuteLag, releaseLag  float64 // s
	recircLag             float64 // s
	primaryTemp           float64 // °C
	secondaryTemp         float64
	recircTemp            float64
	bedCapacity, capacity float64 // kJ/K
	bedLoss               float64 // kW/K

	// Calibrated on the design point.
	products soft.Gas // of a kg/s of dry waste
	bedUse   float64  // share of the bed's oxygen that burns there
	loss     float64  // of the freeboard, kW/K
}

// volatileHeat is the heat capacity of the fuel gas that leaves a bed unburnt, in kJ/(kg K).
const volatileHeat = 1.8

// The fluidized bed's states. Those of the fuel are 1 at the design point.
const (
	fluidSteam = iota
	fluidEvaporation
	fluidTemp
	fluidBedTemp
	fluidRecircO2
	fluidWater
	fluidStock // dry waste in the bed
	fluidChute // and on its way there
	fluidMoisture
	fluidFill
	fluidQuality
	fluidSteamLoss
)

// The fluidized bed's actuators, in the order of fluidbedKind.
const (
	fluidFeed = iota
	fluidPrimary
	fluidBedRecirc
	fluidSecondary
	fluidTopRecirc
	fluidBurner
)

var fluidbedOutputs = []Output{
	{Steam, "t/h"}, {O2, "%"}, {FurnaceTemp, "°C"}, {BedTemp, "°C"}, {"recirc_o2", "%"},
	{"lhv", "MJ/kg"}, {"heat_release", "MW"}, {"oxygen_demand", "Nm³/kg"}, {"bed_lambda", ""},
}

// States implements Model.
func (b *Fluidbed) States() []State { return b.states }

// Outputs implements Model.
func (b *Fluidbed) Outputs() []Output { return fluidbedOutputs }

// Eval implements Model.
func (b *Fluidbed) Eval(x, u, dx, y []float64) {
	fed := u[fluidFeed] * tonnePerH * x[fluidFill]
	dx[fluidChute] = (fed*(1-x[fluidMoisture])/b.dryFeed - x[fluidChute]) / b.chuteLag
	dx[fluidStock] = (x[fluidChute] - x[fluidStock]) / b.releaseLag
	dx[fluidWater] = (fed*x[fluidMoisture]/b.water - x[fluidWater]) / (b.chuteLag + b.releaseLag)

	c := b.burn(x, u)
	o2 := 100 * c.gas.O2 / c.gas.Wet()
	dx[fluidRecircO2] = (o2 - x[fluidRecircO2]) / b.recircLag
	dx[fluidBedTemp] = c.bedGain / b.bedCapacity
	dx[fluidTemp] = c.freeboardGain / b.capacity
	dx[fluidSteam], dx[fluidEvaporation] = b.boiler.rates(x[fluidSteam], x[fluidEvaporation],
		c.gas.Enthalpy(x[fluidTemp])-c.gas.Enthalpy(b.boiler.exitTemp))
	fade(b.states, fluidMoisture, x, dx)

	copy(y, []float64{
		x[fluidSteam] - x[fluidSteamLoss], o2, x[fluidTemp], x[fluidBedTemp], x[fluidRecircO2],
		b.waste.lhv(x[fluidMoisture], x[fluidQuality]),
		c.release / 1000,
		-b.products.O2 * x[fluidQuality] * (1 - x[fluidMoisture]),
		c.bedLambda,
	})
}

// twoStageFire is the outcome of combustion in a bed and above it.
type twoStageFire struct {
	gas                    soft.Gas // leaving the freeboard
	release                float64  // by the waste, net of drying, kW
	bedGain, freeboardGain float64  // heat in less heat out, kW
	bedLambda              float64
}

func (b *Fluidbed) burn(x, u []float64) twoStageFire {
	freed, dried := b.dryFeed*max(x[fluidStock], 0), b.water*x[fluidWater]
	offered, demand := freed*x[fluidQuality], -b.products.O2
	primary, secondary := soft.Air(u[fluidPrimary]/hour), soft.Air(u[fluidSecondary]/hour)
	under, over := u[fluidBedRecirc]/hour, u[fluidTopRecirc]/hour
	recircO2 := x[fluidRecircO2] / 100

	bedOxygen := primary.O2 + recircO2*under
	inBed := softMin(offered, b.bedUse*bedOxygen/demand)
	burnt := softMin(offered, (bedOxygen+secondary.O2+recircO2*over)/demand)
	fresh := primary.Plus(1, secondary).Plus(burnt, b.products).Plus(dried, waterVapour).Plus(u[fluidBurner], burnerGas)
	recirc := fresh.WithOxygen(recircO2)

	bedTemp, temp, lhv := x[fluidBedTemp], x[fluidTemp], 1000*b.waste.DryLHV
	bedGas := primary.Plus(inBed, b.products).Plus(dried, waterVapour).Plus(under, recirc)
	rising := bedGas.Enthalpy(bedTemp) + volatileHeat*(1-b.waste.ash)*(freed-inBed)*bedTemp
	leaving, recircHeat := fresh.Plus(under+over, recirc), recirc.Enthalpy(b.recircTemp)
	return twoStageFire{
		gas:     leaving,
		release: lhv*burnt - latentHeat*dried,
		bedGain: lhv*inBed - latentHeat*dried + primary.Enthalpy(b.primaryTemp) + under*recircHeat - rising - b.bedLoss*bedTemp,
		freeboardGain: rising + lhv*(burnt-inBed) + 1000*u[fluidBurner] + secondary.Enthalpy(b.secondaryTemp) + over*recircHeat -
			leaving.Enthalpy(temp) - b.loss*temp,
		bedLambda: bedOxygen / max(demand*offered, 1e-3),
	}
}

// Balances holds the coefficients of a fluidized bed's steady oxygen and
// enthalpy balances at the design point, for control laws that invert them.
// Gas flows are in Nm³/h, and heat is in Nm³/h of recirculation that it takes to absorb it.
type Balances struct {
	FuelLags      [2]float64 // from the feeder to the fire, s
	OxygenPerFeed float64    // consumed per t/h of mean waste
	GasPerOxygen  float64    // gas made per oxygen consumed
	BurnerGas     float64    // gas made per MW

	// What the freeboard gains from each flow, at a given bed temperature.
	// Primary air moves fire down into the bed, so it takes far more than its own warming.
	HeatPerOxygen float64
	PrimaryHeat   float64 // in place of recirculation under the bed
	SecondaryHeat float64
}

// Balances derives the coefficients from the model.
func (b *Fluidbed) Balances(u []float64) Balances {
	x := NominalState(b)
	// slope is the freeboard's gain in kW per unit of a change.
	slope := func(change func(x, u []float64, by float64)) float64 {
		const step = 1e-3
		movedX, movedU := slices.Clone(x), slices.Clone(u)
		change(movedX, movedU, step)
		return (b.burn(movedX, movedU).freeboardGain - b.burn(x, u).freeboardGain) / step
	}
	fuel := slope(func(x, _ []float64, by float64) { x[fluidStock], x[fluidWater] = 1+by, 1+by })
	primary := slope(func(_, u []float64, by float64) { u[fluidPrimary] += by; u[fluidBedRecirc] -= by })
	secondary := slope(func(_, u []float64, by float64) { u[fluidSecondary] += by })
	recirc := -slope(func(_, u []float64, by float64) { u[fluidTopRecirc] += by })
	oxygen := -b.products.O2 * b.dryFeed
	made := soft.Gas{}.Plus(b.dryFeed, b.products).Plus(b.water, waterVapour)
	return Balances{
		FuelLags:      [2]float64{b.chuteLag, b.releaseLag},
		OxygenPerFeed: oxygen * hour / u[fluidFeed],
		GasPerOxygen:  made.Wet() / oxygen,
		BurnerGas:     burnerGas.Wet() * hour,
		HeatPerOxygen: fuel / (oxygen * hour) / recirc,
		PrimaryHeat:   primary / recirc,
		SecondaryHeat: secondary / recirc,
	}
}
