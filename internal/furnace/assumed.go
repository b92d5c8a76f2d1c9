package furnace

import (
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
	Identified         bool
}

// assume fills in every table that the page leaves out.
func (l *layout) assume() error {
	type byName = map[string]float64
	f := figures{
		LegalTemp: l.root.Table("protection").FloatOr("legal_temp", 850, 850, 1100),
		Design:    l.Design, Heat: l.heat(), Size: l.heat() / l.kind.reference.heat, Identified: l.identified,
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

// assumeTestSignal gives every actuator that the loops move a small shake: slow for the fuel, quick for the gas.
func (l *layout) assumeTestSignal() {
	if slices.ContainsFunc(l.root.Table("test_signal").Keys(), func(key string) bool { return key != "on" && key != "lasts" }) {
		return // the file says what to shake
	}
	for i, a := range l.Actuators {
		if !l.Movable(i) || a.Nominal == 0 {
			continue
		}
		hold := 60.0
		if a.Is(Fuel) && l.WasteCoolsFirst {
			hold = 300
		}
		t := l.root.Table("test_signal").Table(a.Name)
		t.Assume("size", min(0.06*a.Nominal, 0.1*a.Span()))
		t.Assume("hold", hold)
	}
}

var arithmetic = template.FuncMap{
	"times": func(a, b float64) float64 { return significant(a*b, 4) },
	"over":  func(a, b float64) float64 { return significant(a/b, 4) },
	"plus":  func(a, b float64) float64 { return a + b },
	"min":   func(a, b float64) float64 { return min(a, b) },
	"max":   func(a, b float64) float64 { return max(a, b) },
}

// significant rounds to so many digits.
func significant(value float64, digits int) float64 {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
	return value
}

// plain writes a number without an exponent.
func plain(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
