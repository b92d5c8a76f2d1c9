package furnace

import (
	"math"

	"stoker/internal/furnace/soft"
)

// Sludge is the reduced model of a fluidized bed for sewage sludge, after Li:
// the sludge dries and gasifies at once, and burns partly in the bed and partly
// above it. The gas passes in seconds, so it needs one lag and no chemistry;
// NOx is a power law about the design point.
type Sludge struct {
	states []State
	waste  Waste

	feed                  float64 // at the design point, kg/h dry
	airTemp               float64 // °C
	bedCapacity, capacity float64 // kJ/K
	bedShareSlope         float64 // rise of bedShare per K of bed temperature
	bedShareO2            float64 // and per % of O2
	bedShareFlow          float64 // its fall per share of extra gas, which passes faster

	nox, o2                  float64 // at the design point: mg/Nm³, %
	noxExponent, noxO2Effect float64 // ln NOx against ln of the flow of fuel nitrogen, and per % of O2

	// Calibrated on the design point.
	products soft.Gas // of a kg/s of dry sludge
	bedShare float64  // of the heat that is released in the bed
	loss     float64  // of the bed, kW/K
	flow     float64  // of wet gas, Nm³/s
}

const (
	ashHeat = 0.9 // kJ/(kg K)
	gasLag  = 5.0 // s
)

// lanceGas is what a MW of natural gas does to the air that it burns in.
var lanceGas = soft.Gas{O2: -0.056, CO2: 0.028, H2O: 0.056}

const (
	sludgeTemp = iota
	sludgeBedTemp
	sludgeO2
	sludgeMoisture
	sludgeVolatile
	sludgeNitrogen
	sludgeFill
)

// The sludge furnace's actuators, in the order of sludgeKind.
const (
	sludgeFeed = iota
	sludgeAir
	sludgeBurner
)

var sludgeOutputs = []Output{
	{O2, "%"}, {FurnaceTemp, "°C"}, {BedTemp, "°C"}, {"nox", "mg/Nm³"},
	{"lhv", "MJ/kg"}, {"heat_release", "MW"}, {"moisture", "kg/kg"}, {"volatile", "kg/kg"}, {"nitrogen", "kg/kg"},
}

// States implements Model.
func (s *Sludge) States() []State { return s.states }

// Outputs implements Model.
func (s *Sludge) Outputs() []Output { return sludgeOutputs }

// Eval implements Model.
func (s *Sludge) Eval(x, u, dx, y []float64) {
	c := s.burn(x, u)
	dx[sludgeTemp] = c.freeboardGain / s.capacity
	dx[sludgeBedTemp] = c.bedGain / s.bedCapacity
	dx[sludgeO2] = (100*c.gas.O2/c.gas.Dry() - x[sludgeO2]) / gasLag
	fade(s.states, sludgeMoisture, x, dx)

	nitrogen := u[sludgeFeed] / s.feed * x[sludgeFill] * x[sludgeNitrogen] / s.waste.N
	copy(y, []float64{
		x[sludgeO2], x[sludgeTemp], x[sludgeBedTemp],
		s.nox * math.Exp(s.noxExponent*math.Log(max(nitrogen, 1e-3))+s.noxO2Effect*(x[sludgeO2]-s.o2)),
		s.waste.lhv(x[sludgeMoisture], x[sludgeVolatile]/(1-s.waste.ash)),
		c.release / 1000,
		x[sludgeMoisture], x[sludgeVolatile], x[sludgeNitrogen],
	})
}

func (s *Sludge) burn(x, u []float64) twoStageFire {
	dry := u[sludgeFeed] / hour * x[sludgeFill]
	water := dry * x[sludgeMoisture] / (1 - x[sludgeMoisture])
	supply := soft.Air(max(u[sludgeAir], 1) / hour)
	lance := min(u[sludgeBurner], supply.O2/-lanceGas.O2)
	left := supply.Plus(lance, lanceGas)
	burnt := softMin(dry*x[sludgeVolatile]/(1-s.waste.ash), left.O2/-s.products.O2)
	leaving := left.Plus(burnt, s.products).Plus(water, waterVapour)

	bedTemp, heat := x[sludgeBedTemp], 1000*s.waste.DryLHV*burnt
	inBed := heat * min(s.bedShare+s.bedShareSlope*(bedTemp-s.states[sludgeBedTemp].Nominal)+
		s.bedShareO2*(x[sludgeO2]-s.o2)-s.bedShareFlow*(leaving.Wet()/s.flow-1), 1)
	rising := leaving.Enthalpy(bedTemp)
	return twoStageFire{
		gas:     leaving,
		release: heat - latentHeat*water,
		bedGain: inBed + 1000*lance + supply.Enthalpy(s.airTemp) - latentHeat*water - rising -
			(ashHeat*dry*(1-x[sludgeVolatile])+s.loss)*bedTemp,
		freeboardGain: rising + heat - inBed - leaving.Enthalpy(x[sludgeTemp]),
	}
}
