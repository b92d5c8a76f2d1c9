package furnace

import (
	"fmt"
	"regexp"
	"strconv"

	"stoker/internal/site/settings"
)

func (l *layout) readDesign(t *settings.Table) {
	d := &l.Design
	d.Throughput = readQuantity(t, "throughput", massFlowUnits, leastThroughput, mostThroughput)
	d.LHV = readQuantity(t, "lhv", heatingValueUnits, l.kind.leastLHV, l.kind.mostLHV)
	if !l.root.Table("sensors").OK() || !l.root.Table("setpoints").OK() {
		t.Skip()
		return
	}
	d.FurnaceTemp = l.readDesignTemp(t, FurnaceTemp, 800, 850, 1300)
	if l.SensorFor(BedTemp) >= 0 {
		d.BedTemp = l.readDesignTemp(t, BedTemp, 500, 650, 1000)
	}
	if l.Type == "sludge" {
		t.Assume(NOx, 173)
		d.NOx = readQuantity(t, NOx, noxUnits, 5, 2000)
	}
}

// readDesignTemp takes a bare number for °C, unless it makes sense only in its sensor's
// unit. It refuses one that could be either. low and high bound it in °C, and likely is the least that a real design has.
func (l *layout) readDesignTemp(t *settings.Table, role string, low, likely, high float64) float64 {
	s := &l.Sensors[l.SensorFor(role)]
	if t.Has(role) && !t.IsText(role) && s.Conversion != unconverted {
		written := t.Float(role, 0, huge)
		if own := s.Standard(written); own >= likely && own <= high {
			if written <= high {
				t.Mistake(role, fmt.Sprintf(`could be in °C or in %s: write "%g °C" or "%g %s"`, s.Unit, written, written, s.Unit))
			}
			return own
		}
	}
	if i := l.SetpointFor(role); i >= 0 {
		t.Assume(role, l.Setpoints[i].Standard(l.Setpoints[i].Value))
	}
	return readQuantity(t, role, temperatureUnits, low, high)
}

var numberWithUnit = regexp.MustCompile(`^\s*(\d+(?:\.\d+)?)\s*(.*)$`)

// readQuantity takes a number in the first of some units, or text such as "480 t/d" in any of them.
func readQuantity(t *settings.Table, key string, units []unit, low, high float64) float64 {
	if !t.Has(key) {
		return t.Float(key, low, high)
	}
	value := low
	if t.IsText(key) {
		var known bool
		value, known = parseQuantity(t.String(key), units)
		if !known {
			t.Mistake(key, fmt.Sprintf("%q is not a number followed by one of %s", t.String(key), unitNames(units)))
			return low
		}
	} else {
		value = t.FloatOr(key, value, -huge, huge)
	}
	if value < low || value > high {
		t.Mistake(key, fmt.Sprintf(`is %.6g %s, but must be from %g to %g; give any other unit in quotes, such as "%.0f %s"`,
			value, units[0].name, low, high, units[2].Own(high), units[2].name))
	}
	return min(max(value, low), high)
}

func parseQuantity(text string, units []unit) (standard float64, ok bool) {
	parts := numberWithUnit.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	number, err := strconv.ParseFloat(parts[1], 64)
	c, known := findUnit(units, parts[2])
	return c.Standard(number), known && err == nil
}
