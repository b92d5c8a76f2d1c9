package sim

import "math"

// grateDesign is a moving grate that raises 100 t/h of steam, after Falconi.
var grateDesign = design{
	name: "grate",
	actuators: []Actuator{
		// name, unit, nominal, low, high, rate, lag
		{"feed", "t/h", 32.2, 0, 45, 0.2, 20},
		{"grate_speed", "m/h", 12, 3, 24, 0.1, 10},
		{"primary_air", "Nm³/h", 88000, 40000, 120000, 800, 10},
		{"secondary_air", "Nm³/h", 34000, 10000, 65000, 800, 8},
		{"tertiary_air", "Nm³/h", 8000, 2000, 25000, 500, 5},
		{"burner", "MW", 0, 0, 60, 1, 10},
	},
	sensors: []Sensor{
		// name, unit, lag, delay, noise
		{"steam", "t/h", 5, 0, 0.3},
		{"o2", "%", 10, 15, 0.08},
		{"furnace_temp", "°C", 30, 0, 1.5},
		{"bed_dp_1", "Pa", 2, 0, 15},
		{"bed_dp_2", "Pa", 2, 0, 15},
		{"co", "mg/Nm³", 20, 90, 1},
		{"nox", "mg/Nm³", 20, 90, 3},
	},
	disturbances: []Disturbance{
		// name, mean, sigma, tau, low, high
		{"moisture", 0.367, 0.035, 1800, 0.15, 0.6},
		{"fill", 1, 0.08, 600, 0, 1.6},
		{"quality", 1, 0.03, 1200, 0.7, 1.3},
		{"reactivity", 1, 0.08, 400, 0.5, 1.5},
		{"packing", 1, 0.04, 1800, 0.7, 1.3},
	},
	outputs: []Output{
		{"steam", "t/h"},
		{"o2", "%"}, // of dry gas
		{"furnace_temp", "°C"},
		{"bed_dp_1", "Pa"},
		{"bed_dp_2", "Pa"},
		{"co", "mg/Nm³"},
		{"nox", "mg/Nm³"},
		{"bed_height_1", "m"},
		{"bed_height_2", "m"},
		{"unburnt", "%"}, // loss on ignition
		{"heat_release", "MW"},
		{"lhv", "MJ/kg"},
		{"flame_temp", "°C"},
		{"h2o", "%"}, // of wet gas
		{"co2", "%"}, // of dry gas
	},
	variations: []string{"burn_rate", "dry_rate", "wall_area", "furnace_capacity", "boiler_lag", "air_gain"},
	build:      newGrate,
}

const (
	grateCells = 8
	cellLength = 1.25 // m
)

// Where things are in the state. The first three are kg in each cell.
const (
	grateWater       = 0
	grateCombustible = grateWater + grateCells
	grateAsh         = grateCombustible + grateCells
	grateTemp        = grateAsh + grateCells // °C
	grateBoiler      = grateTemp + 1         // t/h after the first lag
	grateSteam       = grateBoiler + 1       // t/h after the second
	grateStates      = grateSteam + 1
)

// airShare is how the primary air, and so the fire, is spread along the grate.
var airShare = [grateCells]float64{0, 0, 0.22, 0.24, 0.20, 0.14, 0.11, 0.09}

// grate carries waste through a row of cells, where it dries and burns, under
// one well-stirred furnace that radiates to the boiler's walls.
type grate struct {
	midpoint
	burnRate        float64    // kg/s
	dryRate         float64    // 1/s
	wallArea        float64    // m²
	furnaceCapacity float64    // kJ/K
	boilerLags      [2]float64 // s
}

func newGrate(vary variation) steadyProcess {
	x := make([]float64, grateStates)
	for j := range grateCells {
		x[grateCombustible+j], x[grateAsh+j] = 1600-200*float64(j), 450
	}
	x[grateTemp], x[grateBoiler], x[grateSteam] = 960, 100, 100
	return &grate{
		midpoint:        newMidpoint(x),
		burnRate:        6.8 * vary.factor("burn_rate"),
		dryRate:         vary.factor("dry_rate") / 300,
		wallArea:        280 * vary.factor("wall_area"),
		furnaceCapacity: 4000 * vary.factor("furnace_capacity"),
		boilerLags:      [2]float64{190 * vary.factor("boiler_lag"), 180 * vary.factor("boiler_lag")},
	}
}

// grateInputs is what holds still during a step.
type grateInputs struct {
	mass                       float64 // kg/s onto the grate
	move                       float64 // cells per second
	blow                       float64 // primary air over nominal
	vigour                     float64 // burning over nominal, from the air, the stirring and the waste
	warmAir, coldAir           float64 // Nm³/s
	burner                     float64 // kW
	moisture, quality, packing float64
}

func newGrateInputs(u, d []float64) grateInputs {
	feed, speed, primaryAir, secondaryAir, tertiaryAir, burner := u[0], u[1], u[2], u[3], u[4], u[5]
	moisture, fill, quality, reactivity, packing := d[0], d[1], d[2], d[3], d[4]
	blow := primaryAir / 88000
	return grateInputs{
		mass:     feed * fill / 3.6,
		move:     speed / 3600 / cellLength,
		blow:     blow,
		vigour:   reactivity * math.Pow(blow, 0.7) * math.Pow(speed/12, 0.2),
		warmAir:  (primaryAir + secondaryAir) / 3600,
		coldAir:  tertiaryAir / 3600,
		burner:   1000 * burner,
		moisture: moisture,
		quality:  quality,
		packing:  packing,
	}
}

// grateFire is the combustion at one instant.
type grateFire struct {
	burn, dry [grateCells]float64 // kg/s
	gas       gas
	release   float64 // kW from the waste
	heat      float64 // kW into the furnace, with the burner's and the air's
	flameTemp float64 // °C
}

func (g *grate) fire(x []float64, in *grateInputs) (f grateFire) {
	lit := 1 / (1 + math.Exp((550-x[grateTemp])/50))
	burning, drying := g.burnRate*lit*in.vigour, g.dryRate*lit*math.Sqrt(in.blow)
	var offered, dried float64
	for j, share := range airShare {
		water, combustible := x[grateWater+j], x[grateCombustible+j]
		if share > 0 {
			f.burn[j] = burning * share * (1 - math.Exp(-combustible/130)) * combustible / (combustible + water + 1)
		}
		f.dry[j] = drying * water
		offered += in.quality * f.burn[j]
		dried += f.dry[j]
	}
	airFlow := in.warmAir + in.coldAir
	burnt := min(offered, o2InAir*airFlow/o2Demand)
	f.gas = flue(airFlow, burnt, dried, in.burner)
	f.release = heatRelease(burnt, dried)
	f.heat = 0.98*f.release + in.burner + air(in.warmAir).enthalpy(120) + air(in.coldAir).enthalpy(20)
	f.flameTemp = f.gas.temperature(max(f.heat, 0))
	return f
}

// radiated returns the kW that the gas, between flame and furnace temperature,
// gives to the walls.
func (g *grate) radiated(f *grateFire, temp float64) float64 {
	const (
		stefanBoltzmann = 5.670e-11 // kW/(m²·K⁴)
		wall            = 537.0     // K
	)
	mean := (f.flameTemp+temp)/2 + kelvin
	return f.gas.emissivity(mean) * g.wallArea * stefanBoltzmann * (mean*mean*mean*mean - wall*wall*wall*wall)
}

func (g *grate) advance(u, d []float64) {
	in := newGrateInputs(u, d)
	g.step(func(x, dx []float64) { g.derive(x, &in, dx) })
}

func (g *grate) derive(x []float64, in *grateInputs, dx []float64) {
	f := g.fire(x, in)

	// convey moves one part of the waste along the cells, less what each loses.
	convey := func(first int, inflow float64, lost *[grateCells]float64) {
		for j := range grateCells {
			outflow := in.move * x[first+j]
			dx[first+j] = inflow - outflow - lost[j]
			inflow = outflow
		}
	}
	solids := in.mass * (1 - in.moisture)
	convey(grateWater, in.mass*in.moisture, &f.dry)
	convey(grateCombustible, solids*(1-ashShare), &f.burn)
	convey(grateAsh, solids*ashShare, &[grateCells]float64{})

	const (
		stackTemp     = 200  // °C
		steamEnthalpy = 2645 // kJ/kg over the feedwater
	)
	toBoiler := g.radiated(&f, x[grateTemp]) + f.gas.enthalpy(x[grateTemp])
	raised := max(toBoiler-f.gas.enthalpy(stackTemp), 0) / steamEnthalpy * 3.6
	dx[grateTemp] = (f.heat - toBoiler) / g.furnaceCapacity
	dx[grateBoiler] = (raised - x[grateBoiler]) / g.boilerLags[0]
	dx[grateSteam] = (x[grateBoiler] - x[grateSteam]) / g.boilerLags[1]
}

func (g *grate) observe(u, d, outputs []float64) {
	in := newGrateInputs(u, d)
	f := g.fire(g.x, &in)
	temp := g.x[grateTemp]
	o2 := 100 * f.gas.o2 / f.gas.dry()
	front, rear := g.bedHeight(1), g.bedHeight(5)
	draught := math.Pow(in.blow, 1.8)
	combustible, ash := g.x[grateCombustible+grateCells-1], g.x[grateAsh+grateCells-1]
	copy(outputs, []float64{
		g.x[grateSteam],
		o2,
		temp,
		(300 + 900*in.packing*front) * draught,
		(300 + 900*in.packing*rear) * draught,
		carbonMonoxide(o2, temp),
		170 * math.Pow(max(o2, 0)/8, 0.9) * math.Exp((temp-960)/600),
		front,
		rear,
		100 * combustible / max(combustible+ash, 1),
		f.release / 1000,
		heatingValue(in.moisture, in.quality),
		f.flameTemp,
		100 * f.gas.h2o / f.gas.wet(),
		100 * f.gas.co2 / f.gas.dry(),
	})
}

// bedHeight returns the depth in m of the solids in a cell, counted from 0.
func (g *grate) bedHeight(cell int) float64 {
	const loading = 2500 // kg per m of depth
	return (g.x[grateCombustible+cell] + g.x[grateAsh+cell]) / loading
}
