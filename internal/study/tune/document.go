package tune

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"stoker/internal/study/chart"
	"stoker/internal/study/report"
)

// Document is the result for a person.
func (r *Result) Document() *report.Document {
	d := &report.Document{
		Title: "Tuning of " + r.Line, Good: r.Improved, Notes: r.Notes,
		Verdict: "The fitted model is better than the assumed one.",
		Scope:   fmt.Sprintf("From %s: %.1f hours of normal operation, at %s s.", r.Source, r.Hours, report.Figure(r.Period)),
	}
	if !r.Improved {
		d.Verdict = fmt.Sprintf("The assumed model is kept: %s.", r.Objection)
	}
	if r.Improved && len(r.Gains) > 0 {
		d.Sections = append(d.Sections, r.gainSection())
	}
	if len(r.Forecasts) > 0 {
		d.Sections = append(d.Sections, r.forecastSection())
	}
	if len(r.Responses) > 0 {
		d.Sections = append(d.Sections, r.responseSection(), r.untoldSection(), r.settingSection())
	}
	return d
}

func (r *Result) gainSection() report.Section {
	names := slices.Sorted(maps.Keys(r.Gains[0].Errors))
	head := []string{"tuned, as a share of untuned"}
	for _, name := range names {
		head = append(head, name+" error")
	}
	s := report.Section{Title: "The gain to expect", Table: [][]string{append(head, "travel")}, Text: []string{
		"These are simulated on a second model of the same data, which has no physics and no rare upsets. Measure the gain on the furnace with stoker compare.",
	}}
	for _, g := range r.Gains {
		if !isTuned(g.Strategy) {
			s.Text = append(s.Text, g.Strategy+" does not steer by the model, so it is the estimates that gain.")
		}
		row := []string{g.Strategy}
		for _, name := range names {
			row = append(row, fmt.Sprintf("%.2f", g.Errors[name]))
		}
		s.Table = append(s.Table, append(row, fmt.Sprintf("%.2f", g.Travel)))
	}
	return s
}

func (r *Result) forecastSection() report.Section {
	const shownHours = 4
	s := report.Section{
		Title: "Fit on held-out time", Table: [][]string{{"rms error", "assumed model", "fitted model"}},
		Text: []string{fmt.Sprintf("Each reading is foreseen %.0f s ahead, given the actuators' moves, over the last %.1f hours. The fit has not seen those.", horizon, r.HeldOutHours)},
	}
	for _, f := range r.Forecasts {
		s.Table = append(s.Table, []string{f.Sensor + ", " + f.Unit, report.Figure(f.Assumed), report.Figure(f.Fitted)})
		shown, _ := slices.BinarySearch(f.hours, f.hours[0]+shownHours)
		s.Charts = append(s.Charts, chart.Chart{Title: f.Sensor, Unit: f.Unit, XUnit: "h", Group: "fit", X: f.hours[:shown], Series: []chart.Series{
			{Name: "measured", Role: chart.Comparison, Values: f.measured[:shown]}, {Name: "foreseen", Values: f.foreseen[:shown]},
		}})
	}
	return s
}

func (r *Result) responseSection() report.Section {
	s := report.Section{Title: "Step responses", PageOnly: true, Text: []string{
		"Each actuator steps up by a tenth of its nominal position at time 0. The bands show what the data leave open within this model's form. " +
			"The furnace may lie outside them, above all after the first ten minutes, which data in closed loop say little of.",
	}}
	minutes := floats.Span(make([]float64, responseRows), 0, (responseRows-1)*responseStep/60)
	for _, step := range r.Responses {
		s.Charts = append(s.Charts, chart.Chart{Title: step.Actuator + " → " + step.Sensor, Unit: step.Unit, XUnit: "min", X: minutes, Series: []chart.Series{
			{Name: "assumed", Role: chart.Comparison, Values: step.Assumed},
			{Name: "95% low", Role: chart.Reference, Values: floats.SubTo(make([]float64, responseRows), step.Fitted, step.Band)},
			{Name: "95% high", Role: chart.Reference, Values: floats.AddTo(make([]float64, responseRows), step.Fitted, step.Band)},
			{Name: "fitted", Values: step.Fitted},
		}})
	}
	return s
}

func (r *Result) untoldSection() report.Section {
	var untold []string
	for _, s := range r.Settings {
		if !s.Told {
			untold = append(untold, strings.TrimPrefix(s.Key, "model."))
		}
	}
	text := fmt.Sprintf("The data have narrowed %d of the %d settings.", len(r.Settings)-len(untold), len(r.Settings))
	if untold != nil {
		text += " These stay near what was assumed: " + strings.Join(untold, ", ") + ". More time with the test signal tells more."
	}
	s := report.Section{Title: "What the data could not tell", Text: []string{text}}
	if r.Plant == "grate" {
		s.Text = append(s.Text, "No instrument measures the heating value or the ash, so their estimates rest on the design point. Check them against the laboratory's.")
	}
	return s
}

func (r *Result) settingSection() report.Section {
	s := report.Section{Title: "Settings", PageOnly: true, Table: [][]string{{"key in the site file", "assumed", "fitted", "95% band"}}}
	for _, p := range r.Settings {
		s.Table = append(s.Table, []string{p.Key, report.Figure(p.Assumed), report.Figure(p.Fitted), report.Figure(p.Low) + " to " + report.Figure(p.High)})
	}
	return s
}
