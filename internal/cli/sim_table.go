package cli

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"stoker/internal/cycle"
	"stoker/internal/study/report"
	"stoker/loops"
	"stoker/sim"
	"stoker/testbench"
	"stoker/testbench/simreport"
)

// scoreSheet lays a result out for a person, within 80 columns unless the site's names are long.
type scoreSheet struct {
	strings.Builder
	wider, widerUnit int // than the usual columns of names and of units
}

const nameWidth, unitWidth = 15, 6

func newScoreSheet(s *testbench.Summary, actuators []sim.Actuator) *scoreSheet {
	t := &scoreSheet{}
	for _, o := range s.Outputs {
		t.wider = max(t.wider, utf8.RuneCountInString(o.Name)-nameWidth)
		t.widerUnit = max(t.widerUnit, utf8.RuneCountInString(o.Unit)-unitWidth)
	}
	for _, a := range actuators {
		t.wider = max(t.wider, utf8.RuneCountInString(a.Name)-nameWidth)
	}
	return t
}

func printScore(w io.Writer, s *testbench.Score) error {
	sheet := newScoreSheet(&s.Summary, s.Actuators)
	sheet.printf("The simulated %s under %s: scenario %s, seed %d, %.4g h.\n", simreport.Plant(s.Plant, s.Furnace), simreport.Control(s), s.Scenario, s.Seed, s.Hours)
	if s.RandomWaste && s.Scenario != testbench.DefaultScenario && s.FleetScore == nil {
		sheet.printf("With random waste.\n")
	}
	sheet.variations(s.Vary)
	for _, fault := range s.Faults {
		sheet.printf("Fault: %s\n", fault)
	}
	sheet.errors(s)
	sheet.outputs(&s.Summary)
	sheet.estimates(s)
	sheet.travel(s)
	sheet.events(s.Events)
	sheet.totals(s)
	_, err := io.WriteString(w, sheet.String())
	return err
}

func printOpenLoop(w io.Writer, s *testbench.Summary) error {
	sheet := newScoreSheet(s, nil)
	sheet.printf("The simulated %s in open loop, %.4g h.\n", simreport.Plant(s.Plant, s.Furnace), s.Hours)
	sheet.variations(s.Vary)
	sheet.outputs(s)
	_, err := io.WriteString(w, sheet.String())
	return err
}

func (t *scoreSheet) variations(vary map[string]float64) {
	var factors []string
	for _, name := range slices.Sorted(maps.Keys(vary)) {
		factors = append(factors, fmt.Sprintf("%s × %g", name, vary[name]))
	}
	if len(factors) > 0 {
		t.printf("Plant varied: %s.\n", strings.Join(factors, ", "))
	}
}

func (t *scoreSheet) errors(s *testbench.Score) {
	t.heading("Error from setpoint", "setpoint", "rms", "peak", "iae (×s)")
	for _, o := range s.Outputs {
		if setpoint, held := s.Setpoints[o.Name]; held {
			t.row(o.Name, o.Unit, setpoint, s.RMS[o.Name], s.Peak[o.Name], s.IAE[o.Name])
		}
	}
}

func (t *scoreSheet) outputs(s *testbench.Summary) {
	t.heading("True values", "min", "mean", "max", "std", "final")
	for _, o := range s.Outputs {
		t.row(o.Name, o.Unit, s.Min[o.Name], s.Mean[o.Name], s.Max[o.Name], s.Std[o.Name], s.Final[o.Name])
	}
}

func (t *scoreSheet) estimates(s *testbench.Score) {
	if s.Strategy == testbench.PLCAlone {
		return
	}
	t.heading("Error of the estimate", "rms")
	for _, o := range s.Outputs {
		if rms, estimated := s.EstimateRMS[o.Name]; estimated {
			t.row(o.Name, o.Unit, rms)
		}
	}
}

func (t *scoreSheet) travel(s *testbench.Score) {
	t.heading("Actuator travel", "ranges/h")
	for _, a := range s.Actuators {
		t.row(a.Name, "", s.TravelOf[a.Name])
	}
	total := "all"
	if s.PLC != "" {
		total = "roles' means"
	}
	t.row(total, "", s.Travel)
}

func (t *scoreSheet) events(events []testbench.Event) {
	const most, width = 60, 80
	if len(events) > 0 {
		t.printf("\nModes and alarms\n")
	}
	for _, e := range events[:min(len(events), most)] {
		line := fmt.Sprintf("  %8s  %-7s %s", report.Clock(e.Time), e.Kind, e.Name)
		switch {
		case e.Reason == "":
		case len(line)+len(": ")+len(e.Reason) <= width:
			line += ": " + e.Reason
		default:
			line += fmt.Sprintf(":\n%22s%s", "", e.Reason)
		}
		t.printf("%s\n", line)
	}
	if len(events) > most {
		t.printf("  and %d more, which --json lists\n", len(events)-most)
	}
}

func (t *scoreSheet) totals(s *testbench.Score) {
	var modes []string
	for _, mode := range loops.Modes() {
		if seconds := s.SecondsIn[mode.String()]; seconds > 0 {
			modes = append(modes, fmt.Sprintf("%s %d s", mode, seconds))
		}
	}
	line := func(label, text string) { t.printf("%-20s%s\n", label, text) }
	t.printf("\n")
	if f := s.FleetScore; f != nil {
		line("Steam error", report.Score(f.SteamRMS)+" % of full load, rms")
		line("Mean steam", report.Score(f.MeanSteam)+" % of the setpoint")
		line("In control", report.Score(100*f.InControl)+" % of the time")
	}
	line(fmt.Sprintf("Under %d °C", testbench.LegalTemp), fmt.Sprintf("%d s", s.SecondsUnderTemp))
	if s.Strategy != testbench.PLCAlone {
		line("Feed blocks", strconv.Itoa(s.FeedBlocks))
	}
	if s.HasNOx {
		line(fmt.Sprintf("NOx over %d", testbench.NOxLimit), report.Score(s.NOxExcess)+" mg/Nm³ on average")
	}
	line("Burner energy", report.Score(s.BurnerEnergy)+" MWh")
	if s.Strategy == testbench.PLCAlone {
		return
	}
	line("Modes", strings.Join(modes, ", "))
	for _, limit := range slices.Sorted(maps.Keys(s.SecondsLimited)) {
		line("Limit", fmt.Sprintf("%s, %d s", limit, s.SecondsLimited[limit]))
	}
	if s.Strategy == "mpc" {
		line("Failed solves", strconv.Itoa(s.Counts[cycle.FailedSolves]))
	}
	if s.Arith == cycle.Fixed {
		line("Overflows", fmt.Sprintf("%d, in fixed point", s.Counts[cycle.Overflows]))
	}
	line("Command digest", s.Digest)
}

func (t *scoreSheet) printf(format string, args ...any) { fmt.Fprintf(t, format, args...) }

func (t *scoreSheet) heading(title string, columns ...string) {
	t.printf("\n%-*s", len("  ")+nameWidth+t.wider+len(" ")+unitWidth+t.widerUnit, title)
	for _, column := range columns {
		t.printf(" %9s", column)
	}
	t.printf("\n")
}

func (t *scoreSheet) row(name, unit string, figures ...float64) {
	t.printf("  %-*s %-*s", nameWidth+t.wider, name, unitWidth+t.widerUnit, unit)
	for _, v := range figures {
		t.printf(" %9s", report.Score(v))
	}
	t.printf("\n")
}
