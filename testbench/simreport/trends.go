package simreport

import (
	"slices"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/study/chart"
	"stoker/internal/study/report"
	"stoker/sim"
	"stoker/testbench"
)

// line is a value of the samples, as a chart draws it.
type line struct {
	column, name string
	role         chart.Role
}

// chart leaves out the lines that the samples lack.
func (r *Run) chart(title, unit string, marks []chart.Mark, lines ...line) chart.Chart {
	c := chart.Chart{Title: title, Unit: unit, XUnit: "h", Group: "time", X: r.trend.X(), Marks: marks}
	for _, l := range lines {
		if i := slices.Index(r.names, l.column); i >= 0 {
			c.Series = append(c.Series, chart.Series{Name: l.name, Role: l.role, Values: r.trend.Values(i)})
		}
	}
	return c
}

func (r *Run) trendSections(s *testbench.Summary, marks []chart.Mark, staged []testbench.Event) []report.Section {
	readings := report.Section{Title: "Readings", Text: []string{"Drag to zoom, and double-click to zoom out."}}
	if marks != nil {
		readings.Text[0] += " Point at a mark for its event: ▼ alarm, ■ mode, ● operator, ◆ scenario or fault."
	}
	if r.trend.Thinned() {
		readings.Text[0] += " Each short stretch is drawn by its least and its greatest value; --csv gives every sample."
	}
	hidden := report.Section{Title: "What no instrument shows"}
	f := r.site.Control.Furnace
	for _, o := range s.Outputs {
		i := f.Sensor(o.Name)
		faulty := slices.ContainsFunc(staged, func(e testbench.Event) bool { return e.Kind == testbench.ByFault && e.Name == o.Name })
		switch {
		case !slices.Contains(r.names, o.Name+"_measured"):
			hidden.Charts = append(hidden.Charts, r.outputChart(o, marks, line{o.Name + "_estimate", "stoker's estimate", chart.Subject}))
		case faulty || i < 0 || f.Sensors[i].Role != "" && f.Sensors[i].Role != furnace.BedPressure:
			readings.Charts = append(readings.Charts, r.outputChart(o, marks, line{o.Name + "_measured", "reading", chart.Subject}))
		}
	}
	for _, d := range s.Disturbances {
		if c := r.chart(report.Capital(report.Term(d.Name)), "", marks, line{d.Name, "true", chart.Comparison}); varies(c) {
			hidden.Charts = append(hidden.Charts, c)
		}
	}
	return []report.Section{readings, {Title: "Actuators", Charts: r.actuatorCharts(marks)}, hidden}
}

func varies(c chart.Chart) bool {
	return len(c.Series) > 0 && slices.Min(c.Series[0].Values) != slices.Max(c.Series[0].Values)
}

// outputChart draws what stoker has of an output, with the truth, its setpoint and its alarms' limits.
func (r *Run) outputChart(o sim.Output, marks []chart.Mark, seen line) chart.Chart {
	c := r.chart(r.words.Title(o.Name), o.Unit, marks, line{o.Name, "true", chart.Comparison}, seen, line{o.Name + "_setpoint", "setpoint", chart.Reference})
	control := &r.site.Control
	for _, limit := range control.Protection.Limits(control.Furnace) {
		if limit.Signal != o.Name {
			continue
		}
		name := map[bool]string{false: "low", true: "high"}[limit.High]
		if !limit.OfSetpoint {
			c.Limits = append(c.Limits, chart.Limit{Name: name, Value: limit.Value})
		} else if last := c.Series[len(c.Series)-1]; last.Role == chart.Reference {
			c.Limits = append(c.Limits, chart.Limit{Name: name, Value: limit.Value * last.Values[0]})
		}
	}
	return c
}

// actuatorCharts draws the positions of each role together, and a single actuator with its command.
func (r *Run) actuatorCharts(marks []chart.Mark) (charts []chart.Chart) {
	var groups [][]furnace.Actuator
	for _, a := range r.site.Control.Furnace.Actuators {
		i := slices.IndexFunc(groups, func(g []furnace.Actuator) bool {
			return g[0].Role == a.Role && g[0].Unit == a.Unit && len(g) < report.Colours
		})
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], a)
	}
	for _, group := range groups {
		first := &group[0]
		title, lines := r.words.Title(first.Name), []line{{first.Name, "command", chart.Comparison}, {hal.Position(first.Name), "position", chart.Subject}}
		if len(group) > 1 {
			title, lines = report.Capital(report.Term(first.Role)), nil
			for _, a := range group {
				l := line{hal.Position(a.Name), r.words.Name(a.Name), chart.Subject}
				if !slices.Contains(r.names, l.column) { // in open loop
					l.column = a.Name
				}
				lines = append(lines, l)
			}
		}
		if c := r.chart(title, first.Unit, marks, lines...); c.Series != nil {
			charts = append(charts, c)
		}
	}
	return charts
}
