package report

import (
	"cmp"
	"fmt"
	"regexp"
	"unicode"
	"unicode/utf8"

	"stoker/internal/furnace"
)

// terms are the words that a report has room for, and those of the simulator.
var terms = map[string]string{
	"furnace_temp": "furnace temperature", "bed_temp": "bed temperature", "burnout_temp": "burn-out temperature", "flame_temp": "flame temperature",
	"fill": "feeder's fill", "quality": "waste quality", "leak": "false air",
}

// Term is a standard name in words.
func Term(name string) string { return cmp.Or(terms[name], furnace.Term(name)) }

// Words names the signals of a furnace for a person. A plant's own names stay as they are.
type Words struct {
	roles map[string]string // by own name
	names *regexp.Regexp    // those, and the standard ones that are no plain words
}

// NewWords takes the names from a site's furnace.
func NewWords(f *furnace.Furnace) Words {
	w, pattern := Words{roles: map[string]string{}}, `\b(?:o2|co|nox|lhv|[a-z][a-z0-9]*(?:_[a-z0-9]+)+)\b`
	keep := func(name, role string) {
		if f.Version > 1 && name != role {
			w.roles[name], pattern = role, pattern+"|"+regexp.QuoteMeta(name)
		}
	}
	for _, s := range f.Sensors {
		keep(s.Name, s.Role)
	}
	for _, a := range f.Actuators {
		keep(a.Name, a.Role)
	}
	w.names = regexp.MustCompile(pattern)
	w.names.Longest()
	return w
}

// Name is what a signal is called.
func (w Words) Name(signal string) string {
	if _, own := w.roles[signal]; own {
		return signal
	}
	return Term(signal)
}

// Title is a signal's name as a heading, after its role if the name is the plant's own.
func (w Words) Title(signal string) string {
	switch role, own := w.roles[signal]; {
	case !own:
		return Capital(Term(signal))
	case role == "":
		return signal
	default:
		return fmt.Sprintf("%s (%s)", Capital(Term(role)), signal)
	}
}

// Within puts the standard names within a text into words.
func (w Words) Within(text string) string { return w.names.ReplaceAllStringFunc(text, w.Name) }

// Capital starts a text with a capital letter.
func Capital(text string) string {
	if text == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

// Duration writes seconds in the unit that suits them.
func Duration(seconds float64) string {
	switch {
	case seconds < 120:
		return Figure(furnace.Significant(seconds, 2)) + " s"
	case seconds < 7200:
		return fmt.Sprintf("%.0f min", seconds/60)
	}
	return Figure(seconds/3600) + " h"
}

// Clock writes seconds of plant time as hours, minutes and seconds.
func Clock(second int) string {
	return fmt.Sprintf("%d:%02d:%02d", second/3600, second/60%60, second%60)
}
