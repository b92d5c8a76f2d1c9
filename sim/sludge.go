package sim

import "math"

// sludgeDesign is a sewage sludge bed with fuel-nitrogen chemistry, after Li.
var sludgeDesign = design{
	name: "sludge",
	actuators: []Actuator{
		// name, unit, nominal, low, high, rate, lag
		{"feed", "kg/h", 1100, 0, 1500, 10, 20}, // dry
		{"primary_air", "Nm³/h", 6050, 5000, 8500, 50, 8},
		{"burner", "MW", 0, 0, 2, 0.05, 10},
	},
	sensors: []Sensor{
		// name, unit, lag, delay, noise
		{"o2", "%", 10, 10, 0.05},
		{"furnace_temp", "°C", 30, 0, 1},
		{"bed_temp", "°C", 30, 0, 0.5},
		{"co", "mg/Nm³", 20, 30, 1},
		{"nox", "mg/Nm³", 20, 30, 2},
	},
	disturbances: []Disturbance{
		// name, mean, sigma, tau, low, high
		{"moisture", 0.724, 0.004, 3600, 0.6, 0.85},
		{"volatile", 0.72, 0.015, 1800, 0.5, 0.9},
		{"nitrogen", 0.019, 0.003, 1800, 0.005, 0.06},
		{"fill", 1, 0.04, 300, 0, 1.6},
	},
	outputs: []Output{
		{"o2", "%"}, // of dry gas
		{"furnace_temp", "°C"},
		{"bed_temp", "°C"},
		{"co", "mg/Nm³"},
		{"nox", "mg/Nm³"},
		{"lhv", "MJ/kg"},
	},
	variations: []string{"nox_rate", "bed_capacity", "furnace_capacity", "air_gain"},
	build:      newSludge,
}

const volatileHeat = 21.89 // MJ/kg

// sludge is two stirred reactors in a row, the bed and the freeboard.
type sludge struct {
	x              [2 * reactorStates]float64
	bed, freeboard reactor
	wetShare       float64 // of the gas last observed
}

func newSludge(vary variation) steadyProcess {
	s := &sludge{x: [...]float64{
		0.1, 0.5, 4, 0.01, 0.002, 810,
		0, 0.4, 4, 0.001, 0.002, 890,
	}}
	oxidation := 0.45 * vary.factor("nox_rate")
	s.bed = reactor{x: s.x[:reactorStates], volume: 19, capacity: 12000 * vary.factor("bed_capacity"), oxidation: oxidation}
	s.freeboard = reactor{x: s.x[reactorStates:], volume: 50, capacity: 1500 * vary.factor("furnace_capacity"), oxidation: oxidation}
	return s
}

func (s *sludge) state() []float64 { return s.x[:] }

// sludgeCharge is what enters the bed once the methane has burnt to CO, and the hydrogen to water.
type sludgeCharge struct {
	flows species // mol/s
	total float64 // mol/s of all gas
	gas   gas     // for enthalpy only
	heat  float64 // kW
	ash   float64 // kg/s
}

func newSludgeCharge(u, d []float64) sludgeCharge {
	feed, primaryAir, burner := u[0], u[1]/3600, 1000*u[2]
	moisture, volatile, nitrogen, fill := d[0], d[1], d[2], d[3]
	solids := feed * fill / 3600
	water, volatiles := solids*moisture/(1-moisture), solids*volatile
	var ( // mol/s
		airFlow = primaryAir / molarVolume * 1000
		vapour  = 1000 * water / 18.015
		lance   = burner / 802.3
		co      = 450 * volatiles / 28.01
		ch4     = 270 * volatiles / 16.04
		h2      = 32 * volatiles / 2.016
		co2     = 220 * volatiles / 44.01
		nh3     = 1000 * solids * nitrogen / 14.01
	)
	c := sludgeCharge{
		flows: species{
			speciesCO:  co + ch4,
			speciesO2:  max(o2InAir*airFlow-1.5*ch4-0.5*h2-2*lance, 0),
			speciesH2O: vapour + 2*ch4 + h2 + 2*lance,
			speciesNH3: nh3,
		},
		total: airFlow + vapour + co + 1.5*ch4 + 0.5*h2 + nh3 + lance + co2,
		heat:  air(primaryAir).enthalpy(600) + 519.3*ch4 + 241.8*h2 + burner - latentHeat*water,
		ash:   solids - volatiles,
	}
	rest := c.total - c.flows[speciesH2O]
	c.gas = gas{0.82 * rest, 0.06 * rest, 0.12 * rest, c.flows[speciesH2O]}.times(molarVolume / 1000)
	return c
}

func (s *sludge) advance(u, d []float64) {
	const substeps = 2
	c := newSludgeCharge(u, d)
	for range substeps {
		sand := s.bed.temp()
		s.bed.step(1.0/substeps, &c, c.flows, c.heat-0.9*c.ash*sand, 2211*math.Exp(-7743/(sand+kelvin)))
		s.freeboard.step(1.0/substeps, &c, s.bed.outflow(c.total), c.gas.enthalpy(sand), 200)
	}
}

func (s *sludge) observe(u, d, outputs []float64) {
	c := newSludgeCharge(u, d)
	out := s.freeboard.outflow(c.total)
	dry := c.total - out[speciesH2O]
	s.wetShare = out[speciesH2O] / c.total
	o2 := 100 * out[speciesO2] / dry
	atReference := 1e6 / molarVolume / dry * 10 / max(21-o2, 1)
	moisture, volatile := d[0], d[1]
	copy(outputs, []float64{
		o2,
		s.freeboard.temp(),
		s.bed.temp(),
		28.01 * out[speciesCO] * atReference,
		46.01 * out[speciesNO] * atReference,
		volatileHeat*volatile*(1-moisture) - 2.5*moisture,
	})
}

func (s *sludge) vapour() float64 { return s.wetShare }
