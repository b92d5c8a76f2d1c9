package soft

import "math"

// A capacity is a heat capacity as a cubic in the absolute temperature.
type capacity [4]float64

// Ideal gases in kJ/(kmol K), from Kyle, Chemical and Process Thermodynamics
// (1984). They hold to about 1% from 273 K to hottestFit.
var (
	capacityN2  = capacity{28.90, -0.1571e-2, 0.8081e-5, -2.873e-9}
	capacityO2  = capacity{25.48, 1.520e-2, -0.7155e-5, 1.312e-9}
	capacityCO2 = capacity{22.26, 5.981e-2, -3.501e-5, 7.469e-9}
	capacityH2O = capacity{32.24, 0.1923e-2, 1.055e-5, -3.595e-9}
)

const (
	hottestFit  = 1800 // K; a capacity is held constant above it
	ashCapacity = 1e-3 // MJ/(kg K), a round mean for mineral ash
)

// capacity is in MJ/K.
func (g Gas) capacity() (c capacity) {
	for i := range c {
		c[i] = (g.N2*capacityN2[i] + g.O2*capacityO2[i] + g.CO2*capacityCO2[i] + g.H2O*capacityH2O[i]) / (1000 * molarVolume)
	}
	return c
}

// heat returns the heat held above 0 °C, and its slope.
func (c capacity) heat(temperature float64) (heat, slope float64) {
	kelvin := temperature + zeroCelsius
	t := min(kelvin, hottestFit)
	slope = c[0] + t*(c[1]+t*(c[2]+t*c[3]))
	return c.integral(t) - c.integral(zeroCelsius) + slope*(kelvin-t), slope
}

func (c capacity) integral(t float64) float64 {
	return t * (c[0] + t*(c[1]/2+t*(c[2]/3+t*c[3]/4)))
}

// Heat returns the MJ that warm the gas from 0 °C to the given temperature.
func (g Gas) Heat(temperature float64) float64 {
	heat, _ := g.capacity().heat(temperature)
	return heat
}

// Enthalpy is Heat in kJ, for models that need it thousands of times a second. Its mean
// heat capacity is a straight line through 200 and 1000 °C, which holds to 3% over a furnace's range.
func (g Gas) Enthalpy(temperature float64) float64 {
	a, b := g.meanCapacity()
	return (a + b*temperature) * temperature
}

// Temperature is the inverse of Enthalpy.
func (g Gas) Temperature(enthalpy float64) float64 {
	a, b := g.meanCapacity()
	enthalpy = max(enthalpy, 0)
	return 2 * enthalpy / (a + math.Sqrt(a*a+4*b*enthalpy))
}

// meanCapacity is a + b·T from 0 °C, in kJ/K.
func (g Gas) meanCapacity() (a, b float64) {
	a = 1.28*g.N2 + 1.30*g.O2 + 1.69*g.CO2 + 1.47*g.H2O
	b = 1.15e-4*g.N2 + 1.8e-4*g.O2 + 5.1e-4*g.CO2 + 2.5e-4*g.H2O
	return a, b
}

// FlameTemperature returns the adiabatic temperature of the gas and the ash
// when burnRate kg of fuel, with a lower heating value in MJ/kg, burn in air
// of the given temperature. The fuel enters at 0 °C, and its heating value has
// paid for drying it. Dissociation is left out, so the result is too high
// beyond about 1600 °C.
func (f Fuel) FlameTemperature(burnRate, lhv float64, air Gas, airTemperature float64) float64 {
	const maxSteps, tolerance = 8, 0.1 // K; the step after that one would be µK
	supplied := burnRate*lhv + air.Heat(airTemperature)
	products := f.FlueGas(burnRate, air).capacity()
	products[0] += burnRate * f.ash() * ashCapacity

	temperature := 1000.0
	for range maxSteps {
		heat, slope := products.heat(temperature)
		step := ratio(supplied-heat, slope)
		temperature += step
		if math.Abs(step) < tolerance {
			return temperature
		}
	}
	return math.NaN()
}
