package emissions

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // 400 kB; a gateway's image often has no zones

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

// What an analyser's value refers to.
const (
	corrected = "corrected" // dry gas at the reference O2
	dry       = "dry"
	wet       = "wet"
)

const (
	massUnit   = "mg/Nm³"
	mostWater  = 80  // % of wet gas
	idleFeed   = .02 // of the nominal feed: a stopped feeder's signal is never quite 0
	largestNum = 1e9
)

var massUnits = []string{massUnit, "mg/Nm3", "mg/m³", "mg/m3"}

// permit is what a pollutant is held to.
type permit struct {
	limits     [spans]float64 // 0 for none
	confidence float64        // % of the daily limit
}

// annex holds the limits of the French orders of 20 September 2002, in mg/Nm³.
var annex = map[string]permit{
	"co":   {[spans]float64{150, 100, 50}, 10},
	"nox":  {[spans]float64{0, 400, 200}, 20},
	"so2":  {[spans]float64{0, 200, 50}, 20},
	"dust": {[spans]float64{0, 30, 10}, 30},
	"toc":  {[spans]float64{0, 20, 10}, 30},
	"hcl":  {[spans]float64{0, 60, 10}, 40},
	"hf":   {[spans]float64{0, 4, 1}, 40},
}

// pollutant is a sensor with a limit.
type pollutant struct {
	permit
	name, unit string
	basis      string
	factor     float64 // from the sensor's unit
	allowance  bool    // it may be over its half-hour limit for the 4 and 60 hours
	ceiling    float64 // of a half-hour, even then; 0 for none
}

// dustCeiling is in mg/Nm³. It and the rule that CO and TOC have no allowance
// are those of Article 13(4) of Directive 2000/76/EC, carried into 2010/75/EU.
const dustCeiling = 150

// breaches reports whether a half-hour's mean is one that no allowance covers.
func (p *pollutant) breaches(mean float64) bool {
	return exceeds(mean, p.ceiling) || !p.allowance && exceeds(mean, p.limits[halfHour])
}

// measures reports whether a substance is a sensor's role or, without one, a word of its name.
func measures(sensor furnace.Sensor, substance string) bool {
	return slices.Contains(strings.Split(strings.ToLower(cmp.Or(sensor.Role, sensor.Name)), "_"), substance)
}

// validated subtracts the confidence interval from a mean.
func (p *pollutant) validated(mean float64) float64 {
	return max(0, mean-p.limits[day]*p.confidence/100)
}

// signal is a sensor or an actuator under the plant's own name and unit.
type signal struct {
	name string
	furnace.Conversion
}

// sensorFor takes a role that every furnace has.
func sensorFor(f *furnace.Furnace, role string) signal {
	i := f.SensorFor(role)
	if i < 0 {
		return signal{} // the site has a mistake
	}
	return signal{f.Sensors[i].Name, f.Sensors[i].Conversion}
}

// usualPermit goes by a sensor's role or, without one, by its name.
func usualPermit(sensor furnace.Sensor) (p permit, known bool) {
	p, known = annex[cmp.Or(sensor.Role, sensor.Name)]
	return p, known
}

// Settings is the [emissions] table.
type Settings struct {
	zone       *time.Location
	pollutants []pollutant
	coverage   float64       // the share of a period that a valid mean needs
	burnout    time.Duration // for which waste burns on after the feed stops
	leastFeed  float64       // of all feeders, in the standard unit

	o2, temp signal
	feeders  []signal

	referenceO2, maxO2 float64 // % of dry gas
	wetO2              bool
	water              float64 // % of wet gas
	waterSensor        string  // "" for the constant
}

// ReadSettings reads the [emissions] table.
func ReadSettings(t *settings.Table, f *furnace.Furnace) Settings {
	burnout := 2 * time.Minute
	if f.ActuatorFor(furnace.GrateSection) >= 0 {
		burnout = 45 * time.Minute
	}
	s := Settings{
		zone:        readZone(t),
		coverage:    t.FloatOr("min_coverage", 2.0/3, 0.1, 1),
		burnout:     t.DurationOr("burnout", burnout, 0, 6*time.Hour),
		referenceO2: t.FloatOr("reference_o2", 11, 0, 18),
		maxO2:       t.FloatOr("max_o2", 19, 12, 20.5),
		wetO2:       f.Plumbing.WetO2,
		o2:          sensorFor(f, furnace.O2),
		temp:        sensorFor(f, furnace.FurnaceTemp),
	}
	for _, i := range f.ActuatorsFor(furnace.Feed) {
		feeder := f.Actuators[i]
		s.feeders = append(s.feeders, signal{feeder.Name, furnace.Conversion{Scale: feeder.Scale}})
		s.leastFeed += idleFeed * feeder.Scale * feeder.Nominal
	}
	s.readPollutants(t.Table("channels"), f)
	s.readWater(t, f)
	return s
}

func readZone(t *settings.Table) *time.Location {
	name := t.StringOr("time_zone", "Local")
	zone, err := time.LoadLocation(name)
	if err != nil {
		t.Mistake("time_zone", fmt.Sprintf(`%q is not a time zone; write it like "Europe/Paris"`, name))
		return time.UTC
	}
	return zone
}

func (s *Settings) readPollutants(t *settings.Table, f *furnace.Furnace) {
	for _, name := range t.Keys() {
		if f.Sensor(name) < 0 {
			t.Table(name).Skip()
			t.Mistake(name, fmt.Sprintf("the site has no such sensor; add [sensors.%s] first", name))
		}
	}
	for _, sensor := range f.Sensors {
		_, known := usualPermit(sensor)
		if !known && !t.Has(sensor.Name) {
			continue
		}
		entry := t.Table(sensor.Name)
		if p := readPollutant(entry, sensor, f.Version > 1 && sensor.Role != ""); p.limits != [spans]float64{} {
			s.pollutants = append(s.pollutants, p)
		} else if !known {
			entry.Mistake("", "needs a limit: ten_minute, half_hour or daily")
		}
	}
}

// readPollutant is told whether the site file has checked the sensor's unit against its role.
func readPollutant(t *settings.Table, sensor furnace.Sensor, converted bool) pollutant {
	usual, known := usualPermit(sensor)
	p := pollutant{
		name: sensor.Name, unit: sensor.Unit,
		basis:  t.ChoiceOr("basis", corrected, corrected, dry, wet),
		factor: 1,
	}
	if converted && known {
		p.factor, p.unit = sensor.Scale, massUnit
	}
	p.factor = t.FloatOr("to_mg", p.factor, 1/largestNum, largestNum)
	if t.Has("to_mg") {
		p.unit = massUnit
	}
	p.confidence = t.FloatOr("confidence", usual.confidence, 0, 100)
	for span, key := range spanNames {
		p.limits[span] = t.FloatOr(key, usual.limits[span], 0, largestNum)
		if usual.limits[span] > 0 && !t.Has(key) && !slices.Contains(massUnits, p.unit) {
			t.Mistake("to_mg", fmt.Sprintf("the default limits are in %s, but the sensor reads %s; give this factor, or limits of your own", massUnit, p.unit))
		}
	}
	if measures(sensor, "dust") && slices.Contains(massUnits, p.unit) {
		p.ceiling = dustCeiling
	}
	p.ceiling = t.FloatOr("ceiling", p.ceiling, 0, largestNum)
	p.allowance = t.BoolOr("allowance", !measures(sensor, "co") && !measures(sensor, "toc"))
	if t.Has("confidence") && p.confidence > 0 && p.limits[day] == 0 {
		t.Mistake("confidence", "is a percentage of the daily limit, and there is none")
	}
	return p
}

func (s *Settings) readWater(t *settings.Table, f *furnace.Furnace) {
	s.water = t.FloatOr("water", 0, 0, mostWater)
	s.waterSensor = t.StringOr("water_sensor", "")
	needed := slices.ContainsFunc(s.pollutants, func(p pollutant) bool {
		return p.basis == wet || p.basis == dry && s.wetO2
	})
	switch sensor := f.Sensor(s.waterSensor); {
	case s.waterSensor == "":
		if needed && !t.Has("water") {
			t.Mistake("water", "a channel or its O2 is read in wet gas, so give water or water_sensor")
		}
	case t.Has("water"):
		t.Mistake("water", "give water or water_sensor, not both")
	case sensor < 0:
		t.Mistake("water_sensor", fmt.Sprintf("the site has no sensor %q", s.waterSensor))
	case f.Sensors[sensor].Unit != "%":
		t.Mistake("water_sensor", "must read in % of wet gas")
	}
}
