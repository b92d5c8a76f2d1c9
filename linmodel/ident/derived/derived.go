// Package derived computes the signals that Lips, DeYoung, Schönsteiner and
// Lens (2023) make from a plant's measurements. A linear model fits them better
// than it fits the measurements themselves.
package derived

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// FuelFlow names the one formula whose value depends on more than the present row: each stroke's length over its
// duration, averaged over the rams, in position units per hour. Times the ram's area, it is the volume flow.
const FuelFlow = "fuel_flow"

type formula struct {
	name, unit string
	arguments  []string
	of         func(x []float64) float64
}

var formulas = []formula{
	{name: FuelFlow, arguments: []string{"ram position, once for each ram"}},
	{"steam_power", "MW", []string{"steam t/h", "pressure bar absolute", "steam °C", "feedwater °C"},
		func(x []float64) float64 { return steamPower(x[0], x[1], x[2], x[3]) }},
	{"flue_gas_flow", "kg/s", []string{"primary air Nm³/h", "secondary air Nm³/h", "dry O2 %", "dry CO2 %", "wet H2O %"},
		func(x []float64) float64 { return flueGasFlow(x[0]+x[1], x[2]/100, x[3]/100, x[4]/100) }},
	{"gamma", "°C·kg/s", []string{"flue gas °C", "flue gas kg/s"},
		func(x []float64) float64 { return x[0] * x[1] }},
}

func find(name string) formula {
	if i := slices.IndexFunc(formulas, func(f formula) bool { return f.name == name }); i >= 0 {
		return formulas[i]
	}
	return formula{}
}

// Check reports a formula that does not exist, or that does not take so many arguments.
func Check(name string, arguments int) error {
	f := find(name)
	if f.name == "" {
		var names []string
		for _, f := range formulas {
			names = append(names, f.name)
		}
		return fmt.Errorf("there is no formula %q, only %s", name, strings.Join(names, ", "))
	}
	if arguments != len(f.arguments) && (name != FuelFlow || arguments == 0) {
		return fmt.Errorf("%s takes (%s), and was given %d", name, Arguments(name), arguments)
	}
	return nil
}

// Arguments says what a formula takes, with the units.
func Arguments(name string) string { return strings.Join(find(name).arguments, ", ") }

// Unit is that of a formula's result, or "" if it depends on the arguments.
func Unit(name string) string { return find(name).unit }

// Compute fills out from arguments that are sampled every period seconds,
// without a gap. They must pass Check. What is physically impossible gives NaN.
func Compute(name string, out []float64, arguments [][]float64, period float64) {
	if name == FuelFlow {
		clear(out)
		for _, ram := range arguments {
			addStrokes(out, ram, 3600/period/float64(len(arguments)))
		}
		return
	}
	f, x := find(name), make([]float64, len(arguments))
	for k := range out {
		for i := range x {
			x[i] = arguments[i][k]
		}
		out[k] = f.of(x)
	}
}

// flueGasFlow is in kg/s, from air in Nm³/h and volume fractions. All the
// nitrogen of the air leaves with the gas. The paper's equation 20 multiplies
// by the molar volume where it must divide.
func flueGasFlow(air, dryO2, dryCO2, water float64) float64 {
	const (
		nitrogenInAir                    = 0.79
		molarVolume                      = 22.414                         // Nm³/kmol
		massN2, massO2, massCO2, massH2O = 28.013, 31.999, 44.010, 18.015 // kg/kmol
	)
	o2, co2 := dryO2*(1-water), dryCO2*(1-water)
	nitrogen := 1 - water - o2 - co2
	if nitrogen <= 0 || water >= 1 {
		return math.NaN()
	}
	volume := air / 3600 * nitrogenInAir / nitrogen
	return volume / molarVolume * (nitrogen*massN2 + o2*massO2 + co2*massCO2 + water*massH2O)
}
