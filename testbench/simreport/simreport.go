// Package simreport makes the page of a simulated run: its verdict, its trends and its events.
// The page's size is bounded, however long the run.
package simreport

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"stoker/internal/site"
	"stoker/internal/study/report"
	"stoker/loops"
	"stoker/testbench"
)

const points = 1200 // of each line

// Run collects the samples of a run on a site.
type Run struct {
	site  *site.Site
	words report.Words
	names []string
	trend *report.Trend
}

// New starts with no sample.
func New(s *site.Site) *Run {
	return &Run{site: s, words: report.NewWords(s.Control.Furnace), trend: report.NewTrend(points)}
}

// Add takes the next sample.
func (r *Run) Add(s *testbench.Sample) {
	r.names = s.Names
	r.trend.Add(float64(s.Time)/3600, s.Values)
}

// Control names what drove the plant in a trial.
func Control(s *testbench.Score) string {
	if s.Strategy == testbench.PLCAlone {
		return "PLC " + s.PLC
	}
	return s.Strategy
}

// Plant names a simulated plant for a person.
func Plant(name string, number int) string {
	if number == 0 {
		return name
	}
	return fmt.Sprintf("%s (furnace %d)", name, number)
}

// ClosedLoop is the page of a trial.
func (r *Run) ClosedLoop(s *testbench.Score) *report.Document {
	events := r.events(s)
	d := r.document(&s.Summary, fmt.Sprintf("under %s: scenario %s, seed %d", Control(s), s.Scenario, s.Seed))
	d.Scope += " Times count from the end of the warm-up."
	d.Verdict, d.Good = verdict(s, events)
	shown := gravest(events)
	d.Sections = slices.Concat(
		[]report.Section{r.errorSection(s)}, r.trendSections(&s.Summary, marks(shown), s.Staged),
		eventSections(events, shown), []report.Section{r.valueSection(&s.Summary)})
	return d
}

// OpenLoop is the page of a script.
func (r *Run) OpenLoop(s *testbench.Summary) *report.Document {
	d := r.document(s, "in open loop, driven by a file")
	d.Verdict = "Simulated. No controller ran, so there are no modes and no alarms."
	d.Sections = append(r.trendSections(s, nil, nil), r.valueSection(s))
	return d
}

func (r *Run) document(s *testbench.Summary, how string) *report.Document {
	d := &report.Document{
		Title: "Simulation of " + r.site.Line,
		Scope: fmt.Sprintf("The simulated %s %s, %.4g h. Nothing here is a measurement of a real furnace.", Plant(s.Plant, s.Furnace), how, s.Hours),
	}
	for _, name := range slices.Sorted(maps.Keys(s.Vary)) {
		d.Notes = append(d.Notes, fmt.Sprintf("The plant is varied: %s × %g.", report.Term(name), s.Vary[name]))
	}
	return d
}

// verdict is good if the furnace kept its temperature, no alarm called for an operator, and stoker never gave up auto for a fault.
func verdict(s *testbench.Score, events []event) (text string, good bool) {
	heat := fmt.Sprintf("The furnace was never under %d °C.", testbench.LegalTemp)
	if s.SecondsUnderTemp > 0 {
		heat = fmt.Sprintf("The furnace was under %d °C for %s.", testbench.LegalTemp, report.Duration(float64(s.SecondsUnderTemp)))
	}
	if s.Strategy == testbench.PLCAlone {
		return "Simulated. The plant's own control drove alone. " + heat, s.SecondsUnderTemp == 0
	}
	var modes, alarms []string
	for _, mode := range loops.Modes() {
		if seconds := s.SecondsIn[mode.String()]; seconds > 0 {
			modes = append(modes, fmt.Sprintf("in %s for %s", mode, report.Duration(float64(seconds))))
		}
	}
	raised := map[loops.Severity]int{}
	for _, e := range events {
		if e.alarm != nil && e.Kind == "alarm" {
			raised[e.alarm.Severity]++
		}
	}
	for severity, noun := range [...]string{loops.Notice: "notice", loops.Warning: "warning", loops.Critical: "critical alarm"} {
		if n := raised[loops.Severity(severity)]; n > 0 {
			alarms = slices.Insert(alarms, 0, report.Count(n, noun))
		}
	}
	if alarms == nil {
		alarms = []string{"no alarm"}
	}
	good = s.SecondsUnderTemp+raised[loops.Warning]+raised[loops.Critical]+s.SecondsIn[loops.Fallback.String()]+s.SecondsIn[loops.Safe.String()] == 0
	return fmt.Sprintf("Simulated. Stoker was %s, and raised %s. %s", strings.Join(modes, ", "), strings.Join(alarms, ", "), heat), good
}

func (r *Run) errorSection(s *testbench.Score) report.Section {
	section := report.Section{Title: "Error from setpoint", Table: [][]string{{"", "setpoint", "rms", "peak"}}}
	for _, o := range s.Outputs {
		if setpoint, held := s.Setpoints[o.Name]; held {
			section.Table = append(section.Table, r.row(o.Name, o.Unit, setpoint, s.RMS[o.Name], s.Peak[o.Name]))
		}
	}
	section.Text = []string{fmt.Sprintf("Of the true values. The actuators travelled %s ranges an hour, and the burner used %s MWh.", report.Figure(s.Travel), report.Figure(s.BurnerEnergy))}
	return section
}

func (r *Run) valueSection(s *testbench.Summary) report.Section {
	section := report.Section{Title: "True values", Table: [][]string{{"", "least", "mean", "greatest", "standard deviation", "final"}}}
	for _, o := range s.Outputs {
		section.Table = append(section.Table, r.row(o.Name, o.Unit, s.Min[o.Name], s.Mean[o.Name], s.Max[o.Name], s.Std[o.Name], s.Final[o.Name]))
	}
	return section
}

func (r *Run) row(signal, unit string, figures ...float64) []string {
	cells := []string{strings.TrimSuffix(r.words.Title(signal)+", "+unit, ", ")}
	for _, value := range figures {
		cells = append(cells, report.Score(value))
	}
	return cells
}
