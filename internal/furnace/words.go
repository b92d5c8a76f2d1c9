package furnace

import "strings"

// Terms are the standard names that are more than their words with blanks between.
var Terms = map[string]string{
	"o2": "O₂", "co": "CO", "co2": "CO₂", "nox": "NOx", "so2": "SO₂", "hcl": "HCl", "hf": "HF", "toc": "TOC", "nh3": "NH₃", "h2o": "H₂O",
	"recirc_o2": "recirculated O₂", "lhv": "heating value", "unburnt": "unburnt in ash", "fire_end": "end of the fire",
	"bed_dp_1": "bed Δp 1", "bed_dp_2": "bed Δp 2", "bed_pressure": "bed Δp", "bed_lambda": "bed air ratio",
	"top_recirc": "top recirculation", "bed_recirc": "bed recirculation", "grate": "grate speed", "burnout_temp": "burn-out temp",
}

// Term is a standard name in words.
func Term(name string) string {
	if words, known := Terms[name]; known {
		return words
	}
	return strings.ReplaceAll(name, "_", " ")
}

// InWords returns what puts the standard names within a sentence into words. A plant's own stay as they are.
func (f *Furnace) InWords() *strings.Replacer {
	var pairs []string
	add := func(name string) {
		if f.Version > 1 && strings.Contains(strings.ToLower(name), O2) {
			pairs = append(pairs, name, name)
		} else if f.Version < 2 && strings.ContainsAny(name, "_2") {
			pairs = append(pairs, name, Term(name))
		}
	}
	for _, s := range f.Sensors {
		add(s.Name)
	}
	for _, a := range f.Actuators {
		add(a.Name)
	}
	return strings.NewReplacer(append(pairs, "O2", Term(O2), O2, Term(O2))...)
}
