package furnace

import (
	"cmp"
	"slices"
	"strings"
)

// unit is a way to write a unit, with the conversion to the standard one of its kind.
type unit struct {
	name string
	Conversion
}

const (
	pound     = 0.45359237 // kg
	usualRise = 2.6        // MJ/kg from feedwater to steam
)

// The units that stoker can convert, the standard one first.
var (
	massFlowUnits = []unit{
		{"t/h", unconverted}, {"Mg/h", unconverted}, {"kg/h", Conversion{Scale: 1e-3}}, {"kg/s", Conversion{Scale: 3.6}},
		{"t/d", Conversion{Scale: 1.0 / 24}}, {"lb/h", Conversion{Scale: pound / 1000}}, {"klb/h", Conversion{Scale: pound}},
	}
	// Steam that is metered by its heat counts as that of a usual boiler.
	steamUnits      = slices.Concat(massFlowUnits, []unit{{"MW", Conversion{Scale: 3.6 / usualRise}}, {"GJ/h", Conversion{Scale: 1 / usualRise}}})
	volumeFlowUnits = []unit{
		{"Nm³/h", unconverted}, {"kNm³/h", Conversion{Scale: 1000}}, {"Nm³/min", Conversion{Scale: 60}}, {"Nm³/s", Conversion{Scale: hour}},
		{"Sm³/h", Conversion{Scale: 0.948}}, {"scfm", Conversion{Scale: 1.608}},
	}
	gasFlowUnits = slices.Concat(volumeFlowUnits, []unit{
		{"kg/h", Conversion{Scale: 1 / airDensity}}, {"kg/s", Conversion{Scale: hour / airDensity}}, {"t/h", Conversion{Scale: 1000 / airDensity}},
	})
	powerUnits = []unit{
		{"MW", unconverted}, {"kW", Conversion{Scale: 1e-3}}, {"GJ/h", Conversion{Scale: 1 / 3.6}}, {"MMBtu/h", Conversion{Scale: 0.29307}},
	}
	heatingValueUnits = []unit{
		{"MJ/kg", unconverted}, {"GJ/t", unconverted}, {"kJ/kg", Conversion{Scale: 1e-3}}, {"kcal/kg", Conversion{Scale: 4.1868e-3}}, {"Btu/lb", Conversion{Scale: 2.326e-3}},
	}
	temperatureUnits = []unit{{"°C", unconverted}, {"°F", Conversion{5.0 / 9, -32 * 5.0 / 9}}, {"K", Conversion{1, -kelvin}}}
	pressureUnits    = []unit{
		{"Pa", unconverted}, {"daPa", Conversion{Scale: 10}}, {"hPa", Conversion{Scale: 100}}, {"mbar", Conversion{Scale: 100}}, {"kPa", Conversion{Scale: 1000}},
		{"mmH2O", Conversion{Scale: 9.807}}, {"mmWC", Conversion{Scale: 9.807}}, {"inH2O", Conversion{Scale: 249.1}}, {"inWC", Conversion{Scale: 249.1}},
	}
	shareUnits = []unit{{"%", unconverted}, {"vol%", unconverted}, {"%vol", unconverted}}
	// A ppm of CO is 1.25 mg/Nm³, and one of NOx, counted as NO2, 2.05.
	coUnits  = []unit{{"mg/Nm³", unconverted}, {"mg/m³", unconverted}, {"ppm", Conversion{Scale: 1.25}}}
	noxUnits = []unit{{"mg/Nm³", unconverted}, {"mg/m³", unconverted}, {"ppm", Conversion{Scale: 2.05}}}
)

const airDensity = 1.293 // kg/Nm³

// spellings levels the ways in which people type one unit.
var spellings = strings.NewReplacer("³", "3", "^", "", "₂", "2", "°", "", "º", "", "deg", "", " ", "", ".", "", "-", "", "/hr", "/h", "℃", "c", "℉", "f")

// synonyms are other names of a unit, both as spellings leaves them.
var synonyms = map[string]string{
	"tph": "t/h", "tonnes/h": "t/h", "tpd": "t/d", "lbs/h": "lb/h", "pph": "lb/h", "kpph": "klb/h", "mwth": "mw",
	"m3n/h": "nm3/h", "m3(n)/h": "nm3/h", "m3/hin": "nm3/h", "mg/m3n": "mg/nm3", "%o2": "%", "%v/v": "%", "ppmv": "ppm",
}

func findUnit(units []unit, written string) (c Conversion, known bool) {
	plain := func(name string) string { return spellings.Replace(strings.ToLower(name)) }
	for _, u := range units {
		if plain(u.name) == cmp.Or(synonyms[plain(written)], plain(written)) {
			return u.Conversion, true
		}
	}
	return unconverted, false
}

func unitNames(units []unit) string {
	names := make([]string, len(units))
	for i, u := range units {
		names[i] = u.name
	}
	return strings.Join(names, ", ")
}
