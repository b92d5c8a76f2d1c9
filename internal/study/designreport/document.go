package designreport

import (
	"fmt"

	"stoker/internal/site"
	"stoker/internal/study/report"
	"stoker/loops"
)

// Design is a strategy as it was designed for a site.
type Design struct {
	*site.Site
	Report *loops.Report
}

// HTML simulates the step responses, and returns the page. The version is that of the program.
func (d *Design) HTML(version string) ([]byte, error) {
	sections, err := d.stepSections()
	if err != nil {
		return nil, err
	}
	model := "assumed from the site file"
	switch {
	case d.Control.Model != "":
		model = "learnt from " + d.Model.Source
	case d.Control.Furnace.Identified():
		model = "identified from data"
	}
	verdict := d.Verdict()
	document := report.Document{
		Title: fmt.Sprintf("Design of %s for %s", d.Report.Strategy, d.Line), Verdict: verdict.Text, Good: verdict.Sound,
		Advice:   verdict.Advice,
		Scope:    "Everything here is simulated on the controller's own model at the design point, which is " + model + ". Nothing is a measurement of a furnace.",
		Sections: sections,
	}
	if len(d.Report.Margins) > 0 {
		document.Sections = append(document.Sections, report.Section{Title: "Margins", Table: MarginTable(d.Report.Margins, report.Term), Text: []string{
			"How far the loop through one actuator may differ from the model before it turns unstable, with the others closed and without the observer.",
		}})
	}
	document.Sections = append(document.Sections, report.Section{Title: "Slowest closed-loop poles", Table: PoleTable(d.Report.Poles)})
	if fixed := d.Report.Fixed; fixed != nil {
		document.Sections = append(document.Sections, report.Section{Title: "Closed-loop poles after rounding", Table: PoleTable(fixed.Poles)})
	}
	return document.HTML(version)
}

// MarginTable has a head, and a row for each actuator under the name that is given to it.
func MarginTable(margins []loops.LoopMargin, name func(actuator string) string) [][]string {
	limit := func(format string, v *float64) string {
		if v == nil {
			return "no limit"
		}
		return fmt.Sprintf(format, *v)
	}
	table := [][]string{{"actuator", "gain down", "gain up", "phase", "dead time", "sensitivity peak"}}
	for _, m := range margins {
		table = append(table, []string{
			name(m.Actuator), fmt.Sprintf("×%.2f", m.GainDown), limit("×%.1f", m.GainUp), limit("%.0f°", m.Phase), limit("%.0f s", m.Delay), fmt.Sprintf("%.2f", m.SensitivityPeak),
		})
	}
	return table
}

// PoleTable has a head, and a row for each pole.
func PoleTable(poles []loops.Pole) [][]string {
	table := [][]string{{"z", "time constant", "damping"}}
	for _, p := range poles {
		z := fmt.Sprintf("%.6f", p.Real)
		if p.Imag != 0 {
			z += fmt.Sprintf(" ± %.6fi", p.Imag)
		}
		table = append(table, []string{z, fmt.Sprintf("%7.1f s", p.TimeConstant), fmt.Sprintf("%.2f", p.Damping)})
	}
	return table
}
