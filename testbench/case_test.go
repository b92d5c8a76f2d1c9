package testbench

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"stoker/sim"
)

// plantCase is a run that a test has described in a line.
type plantCase struct {
	outcome
	t    *testing.T
	line string
}

// trialOf reads "SUBJECT STRATEGY HOURS", and then faults, orders, a scenario, and NAME=NUMBER for a
// setpoint, a variation or a misstatement. The strategy "-" is the site's, and "twin" the fallback.
func trialOf(t *testing.T, line string) Trial {
	t.Helper()
	words := strings.Fields(line)
	of, _, err := subjects[slices.IndexFunc(subjects, func(s subject) bool { return s.String() == words[0] })].site(5)
	trial := Trial{Site: of, Seed: 1, Vary: map[string]float64{}, Misstate: map[string]float64{}, Setpoints: map[string]float64{}}
	check := func(more error) {
		if err != nil || more != nil {
			t.Fatal(line, err, more)
		}
	}
	check(nil)
	trial.Strategy = strings.NewReplacer("-", "", "twin", of.Control.Tuning.Fallback()).Replace(words[1])
	trial.Hours, err = strconv.ParseFloat(words[2], 64)
	for _, word := range words[3:] {
		name, number, isPair := strings.Cut(word, "=")
		value, notNumber := strconv.ParseFloat(number, 64)
		switch {
		case strings.Contains(word, ":"):
			fault, err := sim.ParseFault(word)
			check(err)
			trial.Faults = append(trial.Faults, fault)
		case strings.Contains(word, "@"):
			order, err := ParseOrder(word)
			check(err)
			trial.Orders = append(trial.Orders, order)
		case !isPair:
			trial.Scenario = word
		case notNumber != nil:
			check(notNumber)
		case name == "steam":
			trial.Setpoints[name] = value
		case strings.Contains(name, "."):
			trial.Misstate[name] = value
		default:
			trial.Vary[name] = value
		}
	}
	check(nil)
	return trial
}

func runCase(t *testing.T, format string, args ...string) plantCase {
	t.Helper()
	line := strings.Join(append([]string{format}, args...), " ")
	o, err := inspect(trialOf(t, line), nil, hangsAfter)
	if err != nil {
		t.Fatal(line, ": ", err)
	}
	return plantCase{o, t, line}
}

// some is all the cases, or the first under -short.
func some(cases ...string) []string {
	if testing.Short() {
		return cases[:1]
	}
	return cases
}

func (c plantCase) expect(holds bool, want string) {
	c.t.Helper()
	if !holds {
		c.t.Errorf("%s: want %s; got %+v, %s, and %v", c.line, want, c.harm, fmt.Sprintf("mean steam %.1f, burner %.1f MWh", c.Mean["steam"], c.BurnerEnergy), c.Events)
	}
}

// alarms names those that were raised, in order.
func (o *outcome) alarms() (names []string) {
	for _, e := range o.Events {
		if e.Kind == "alarm" {
			names = append(names, e.Name)
		}
	}
	return names
}

// raised reports whether an alarm was raised by so many minutes.
func (o *outcome) raised(alarm string, minutes int) bool {
	return slices.ContainsFunc(o.Events, func(e Event) bool { return e.Kind == "alarm" && e.Name == alarm && e.Time <= minutes*minute })
}

func (c plantCase) expectNoWorseThanItsTwin() {
	c.t.Helper()
	words := strings.Fields(c.line)
	words[1] = "twin"
	ways := c.worseThan(runCase(c.t, strings.Join(words, " ")).harm)
	c.expect(ways == nil, fmt.Sprintf("none of %q", ways))
}
