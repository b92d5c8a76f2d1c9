package sim

import "math"

// fluidbedDesign is a bubbling bed with flue gas recirculation that raises
// 45.6 t/h of steam, after Kozek and Voigt.
var fluidbedDesign = design{
	name: "fluidbed",
	actuators: []Actuator{
		// name, unit, nominal, low, high, rate, lag
		{"feed", "t/h", 13.4, 0, 20, 0.5, 5},
		{"primary_air", "Nm³/h", 16000, 8000, 28000, 400, 5},
		{"bed_recirc", "Nm³/h", 14000, 2000, 22000, 400, 5},
		{"secondary_air", "Nm³/h", 33500, 8000, 55000, 1200, 4},
		{"top_recirc", "Nm³/h", 21000, 0, 45000, 1500, 4},
		{"burner", "MW", 0, 0, 30, 0.5, 10},
	},
	sensors: []Sensor{
		// name, unit, lag, delay, noise
		{"steam", "t/h", 5, 0, 0.15},
		{"o2", "%", 5, 5, 0.08},
		{"furnace_temp", "°C", 30, 0, 1},
		{"bed_temp", "°C", 30, 0, 0.5},
		{"recirc_o2", "%", 10, 10, 0.08},
		{"co", "mg/Nm³", 20, 90, 1},
	},
	disturbances: []Disturbance{
		// name, mean, sigma, tau, low, high
		{"moisture", 0.355, 0.025, 1800, 0.15, 0.6},
		{"fill", 1, 0.12, 300, 0, 1.6},
		{"quality", 1, 0.04, 900, 0.7, 1.3},
	},
	outputs: []Output{
		{"steam", "t/h"},
		{"o2", "%"}, // of wet gas
		{"furnace_temp", "°C"},
		{"bed_temp", "°C"},
		{"recirc_o2", "%"},
		{"co", "mg/Nm³"},
		{"heat_release", "MW"},
		{"lhv", "MJ/kg"},
		{"bed_lambda", ""},
	},
	variations: []string{"release_lag", "bed_capacity", "furnace_capacity", "boiler_lag", "air_gain"},
	build:      newFluidbed,
}

// Where things are in the state.
const (
	bedFuelIn  = iota // kg/s of combustible out of the feeder
	bedWaterIn        // kg/s
	bedFuel           // kg in the bed
	bedWater          // kg
	bedMixN2          // wet fractions of the recirculated gas
	bedMixO2
	bedMixCO2
	bedMixH2O
	bedSandTemp    // °C
	bedFurnaceTemp // °C
	bedBoiler      // t/h after the first lag
	bedSteam       // t/h after the second
)

// fluidbed burns part of its fuel in the sand, short of air, and the rest above it.
type fluidbed struct {
	midpoint
	releaseLag      float64    // s
	bedCapacity     float64    // kJ/K
	furnaceCapacity float64    // kJ/K
	boilerLags      [2]float64 // s
	observed        gas
}

func newFluidbed(vary variation) steadyProcess {
	releaseLag := 20 * vary.factor("release_lag")
	return &fluidbed{
		midpoint: newMidpoint([]float64{
			bedFuelIn: 1.9, bedWaterIn: 1.3, bedFuel: 1.9 * releaseLag, bedWater: 1.3 * releaseLag,
			bedMixN2: 0.66, bedMixO2: 0.055, bedMixCO2: 0.1, bedMixH2O: 0.185,
			bedSandTemp: 775, bedFurnaceTemp: 940, bedBoiler: 45, bedSteam: 45,
		}),
		releaseLag:      releaseLag,
		bedCapacity:     25000 * vary.factor("bed_capacity"),
		furnaceCapacity: 6000 * vary.factor("furnace_capacity"),
		boilerLags:      [2]float64{150 * vary.factor("boiler_lag"), 120 * vary.factor("boiler_lag")},
	}
}

// fluidbedInputs is what holds still during a step.
type fluidbedInputs struct {
	mass                     float64 // kg/s into the feeder
	primaryAir, secondaryAir float64 // Nm³/s
	bedRecirc, topRecirc     float64 // Nm³/s
	burner                   float64 // kW
	moisture, quality        float64
}

func newFluidbedInputs(u, d []float64) fluidbedInputs {
	return fluidbedInputs{
		mass:       u[0] * d[1] / 3.6,
		primaryAir: u[1] / 3600, bedRecirc: u[2] / 3600,
		secondaryAir: u[3] / 3600, topRecirc: u[4] / 3600,
		burner:   1000 * u[5],
		moisture: d[0], quality: d[2],
	}
}

// fluidbedFire is the combustion at one instant.
type fluidbedFire struct {
	freed, dried          float64 // kg/s leaving the fuel in the bed
	offered, inBed, burnt float64 // kg/s of combustible
	bedO2                 float64 // Nm³/s
	mix, bedGas, gas      gas
}

func (b *fluidbed) fire(x []float64, in *fluidbedInputs) (f fluidbedFire) {
	f.freed = x[bedFuel] / b.releaseLag / (1 + math.Exp((450-x[bedSandTemp])/40))
	f.dried = x[bedWater] / b.releaseLag
	f.offered = in.quality * f.freed
	f.mix = gas{x[bedMixN2], x[bedMixO2], x[bedMixCO2], x[bedMixH2O]}
	f.bedO2 = o2InAir*in.primaryAir + f.mix.o2*in.bedRecirc
	f.inBed = min(f.offered, 0.70*f.bedO2/o2Demand)
	f.burnt = min(f.offered, (f.bedO2+o2InAir*in.secondaryAir+f.mix.o2*in.topRecirc)/o2Demand)
	f.bedGas = flue(in.primaryAir, f.inBed, f.dried, 0).plus(f.mix.times(in.bedRecirc))
	f.gas = flue(in.primaryAir+in.secondaryAir, f.burnt, f.dried, in.burner).plus(f.mix.times(in.bedRecirc + in.topRecirc))
	return f
}

func (b *fluidbed) advance(u, d []float64) {
	in := newFluidbedInputs(u, d)
	b.step(func(x, dx []float64) { b.derive(x, &in, dx) })
}

func (b *fluidbed) derive(x []float64, in *fluidbedInputs, dx []float64) {
	const (
		feederLag     = 8    // s
		ductLag       = 40   // s
		stackTemp     = 170  // °C, also of the recirculated gas
		steamEnthalpy = 2520 // kJ/kg over the feedwater
	)
	f := b.fire(x, in)
	dx[bedFuelIn] = (in.mass*(1-in.moisture)*(1-ashShare) - x[bedFuelIn]) / feederLag
	dx[bedWaterIn] = (in.mass*in.moisture - x[bedWaterIn]) / feederLag
	dx[bedFuel] = x[bedFuelIn] - f.freed
	dx[bedWater] = x[bedWaterIn] - f.dried

	drift := f.gas.times(1 / f.gas.wet()).plus(f.mix.times(-1)).times(1.0 / ductLag)
	dx[bedMixN2], dx[bedMixO2], dx[bedMixCO2], dx[bedMixH2O] = drift.n2, drift.o2, drift.co2, drift.h2o

	sand, temp := x[bedSandTemp], x[bedFurnaceTemp]
	recirculated := f.mix.enthalpy(stackTemp) // kJ/Nm³
	rising := f.bedGas.enthalpy(sand) + 1.8*max(f.freed-f.inBed, 0)*sand
	leaving := f.gas.enthalpy(temp)
	intoBed := heatRelease(f.inBed, f.dried) + air(in.primaryAir).enthalpy(150) + in.bedRecirc*recirculated
	aboveBed := heatRelease(f.burnt-f.inBed, 0) + in.burner + air(in.secondaryAir).enthalpy(40) + in.topRecirc*recirculated
	dx[bedSandTemp] = (intoBed - rising - 0.4*sand) / b.bedCapacity
	dx[bedFurnaceTemp] = (rising + aboveBed - leaving - 0.6*temp) / b.furnaceCapacity

	raised := max(leaving-f.gas.enthalpy(stackTemp), 0) / steamEnthalpy * 3.6
	dx[bedBoiler] = (raised - x[bedBoiler]) / b.boilerLags[0]
	dx[bedSteam] = (x[bedBoiler] - x[bedSteam]) / b.boilerLags[1]
}

func (b *fluidbed) observe(u, d, outputs []float64) {
	in := newFluidbedInputs(u, d)
	f := b.fire(b.x, &in)
	b.observed = f.gas
	copy(outputs, []float64{
		b.x[bedSteam],
		100 * f.gas.o2 / f.gas.wet(),
		b.x[bedFurnaceTemp],
		b.x[bedSandTemp],
		100 * f.mix.o2,
		carbonMonoxide(100*f.gas.o2/f.gas.dry(), b.x[bedFurnaceTemp]),
		heatRelease(f.burnt, f.dried) / 1000,
		heatingValue(in.moisture, in.quality),
		f.bedO2 / max(o2Demand*f.offered, 0.001),
	})
}

func (b *fluidbed) vapour() float64 { return b.observed.h2o / b.observed.wet() }
