package furnace

import (
	"cmp"
	"embed"
	"slices"
	"strconv"
	"strings"
	"text/template"
)

//go:embed assumed
var assumed embed.FS

// figures is what the templates in assumed/ know of a furnace. All is lumped, and in standard units.
type figures struct {
	Design
	LegalTemp float64 // °C
	Heat      float64 // of the waste, MW
	Size      float64 // that, over the reference furnace's

	Nominal, Low, Safe map[string]float64 // by actuator
	Value, Min, Max    map[string]float64 // by setpoint
	Identified, Burner bool
}

// assume fills in every table that the page leaves out.
func (l *layout) assume() error {
	type byName = map[string]float64
	f := figures{
		LegalTemp: l.root.Table("protection").FloatOr("legal_temp", 850, 850, 1100),
		Design:    l.Design, Heat: l.heat(), Size: l.heat() / l.kind.reference.heat, Identified: l.identified, Burner: l.ActuatorFor(Burner) >= 0,
		Nominal: byName{}, Low: byName{}, Safe: byName{}, Value: byName{}, Min: byName{}, Max: byName{},
	}
	for _, a := range l.Lumped.Actuators {
		f.Nominal[a.Name], f.Low[a.Name], f.Safe[a.Name] = a.Nominal, a.Low, a.Safe
	}
	for _, sp := range l.Lumped.Setpoints {
		f.Value[sp.Name], f.Min[sp.Name], f.Max[sp.Name] = sp.Nominal, sp.Min, sp.Max
	}
	page, err := template.New(l.Type+".toml").Option("missingkey=zero").Funcs(arithmetic).ParseFS(assumed, "assumed/"+l.Type+".toml")
	if err != nil {
		return err
	}
	var text strings.Builder
	if err := page.Execute(&text, f); err != nil {
		return err
	}
	return l.root.AssumeAll(text.String())
}

// assumeTestSignal shakes the members of a lumped actuator together, as the loops move them: the fuel slowly, and the gas quickly.
func (l *layout) assumeTestSignal() {
	if slices.ContainsFunc(l.root.Table("test_signal").Keys(), func(key string) bool { return key != "on" && key != "lasts" }) {
		return // the file says what to shake
	}
	table := l.root.Table("test_signal")
	for sequence, lumped := range l.Lumped.Actuators {
		shake := cmp.Or(shakes[l.Type+" "+lumped.Name], shakes[l.Type])
		for _, m := range lumped.Members {
			if a := &l.Actuators[m.Actuator]; l.Movable(m.Actuator) && a.Nominal > 0 && shake.size > 0 {
				t := table.Table(a.Name)
				t.Assume("size", Significant(min(shake.size*a.Nominal, 0.14*a.Span()), 3))
				t.Assume("hold", shake.hold)
				t.Assume("sequence", float64(sequence+1))
			}
		}
	}
	for i, sp := range l.Setpoints { // the loops undo an actuator's slow moves, but follow a setpoint's
		if shake, shaken := shakes[l.Type+" "+sp.Role+"_setpoint"]; shaken {
			t := table.Table(sp.Name + "_setpoint")
			t.Assume("size", Significant(min(shake.size*sp.Nominal, 0.14*(sp.Max-sp.Min)), 3))
			t.Assume("hold", shake.hold)
			t.Assume("sequence", float64(len(l.Lumped.Actuators)+1+i))
		}
	}
}

// shakes gives a test signal's size, as a share of nominal, and the seconds for which it holds: by furnace type, or by that and a lumped actuator.
var shakes = map[string]struct{ size, hold float64 }{
	"grate": {0, 1}, "grate feed": {0.2, 300}, "grate grate_speed": {0.22, 150}, "grate primary_air": {0.09, 60}, "grate secondary_air": {0.1, 40},
	"grate bed_depth_setpoint": {0.1, 900},
	"fluidbed":                 {0.06, 60}, "fluidbed feed": {0.04, 40}, "sludge": {0.04, 60},
}

var arithmetic = template.FuncMap{
	"times": func(a, b float64) float64 { return Significant(a*b, 4) },
	"over":  func(a, b float64) float64 { return Significant(a/b, 4) },
	"plus":  func(a, b float64) float64 { return a + b },
	"min":   func(a, b float64) float64 { return min(a, b) },
	"max":   func(a, b float64) float64 { return max(a, b) },
}

// Significant rounds to so many digits.
func Significant(value float64, digits int) float64 {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
	return value
}

// plain writes a number without an exponent.
func plain(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
