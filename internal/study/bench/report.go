package bench

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"

	"stoker/internal/study/chart"
	"stoker/sim"
	"stoker/testbench"
)

//go:embed report.html
var reportTemplate string

type reportPage struct {
	Head                    template.HTML
	Version, Scope, Verdict string
	Published               table
	Credits                 []string
	Variations              table
	Plants                  []plantSection
}

type plantSection struct {
	Name, Legend                 string
	Plotted                      string // which trials
	Furnaces                     table  // of the fleet, in FurnacesOn
	FurnacesOn                   string
	Comparisons, Targets, Missed table
	Plots                        []plot
}

// plot is a strategy over the baseline in one scenario.
type plot struct {
	Subject
	Open   bool
	Charts []chart.Chart
}

// Report returns one HTML page that needs no other file. Version is the program's.
func (r *Result) Report(version string) ([]byte, error) {
	page := reportPage{
		Head: chart.Head(), Version: version, Scope: r.scope(), Verdict: r.verdict(),
		Published: r.publishedTable(), Credits: credits(), Variations: variationTable(),
	}
	for _, plant := range r.plants() {
		section := plantSection{
			Name: plant, Legend: legend(plant), Plotted: fmt.Sprint("seed ", r.Seeds[0]),
			Comparisons: r.comparisonTable(plant), Plots: r.plots(plant),
			Targets: r.targetTable(on(plant)),
			Missed:  r.targetTable(func(t Target) bool { return t.Plant == plant && !t.Met }),
		}
		if plant == sim.Fleet {
			section.Plotted += fmt.Sprint(", furnace ", r.Furnaces[0])
			section.FurnacesOn, section.Furnaces = r.furnaceTable()
		}
		page.Plants = append(page.Plants, section)
	}
	layout, err := template.New("report").Parse(reportTemplate)
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	err = layout.Execute(&html, page)
	return html.Bytes(), err
}

// plots shows the baseline alone only if no other strategy ran.
func (r *Result) plots(plant string) []plot {
	var ours, baselines []plot
	for _, c := range r.Comparisons {
		switch {
		case c.Plant != plant:
		case c.Strategy == baselineOf(plant) || c.Strategy == plcPI:
			baselines = append(baselines, c.plot())
		default:
			ours = append(ours, c.plot())
		}
	}
	if ours == nil {
		ours = baselines
	}
	ours[0].Open = true
	return ours
}

func (c Comparison) plot() plot {
	p, trend := plot{Subject: c.Subject}, c.ours.trend
	for _, signal := range trend.signals {
		values := trend.column(signal)
		if values == nil {
			continue
		}
		var lines []chart.Series
		if c.Strategy != baselineOf(c.Plant) {
			lines = append(lines, chart.Series{Name: baselineOf(c.Plant), Role: chart.Comparison, Values: c.baseline.trend.column(signal)})
		}
		lines = append(lines, chart.Series{Name: c.Strategy, Values: values})
		p.Charts = append(p.Charts, chart.Chart{
			Title: signal, Unit: unitOf(c.ours.score, signal), XUnit: "h", X: trend.hours,
			Group: c.Plant + " " + c.Scenario + " " + c.Strategy, Series: append(lines, references(trend, signal)...),
		})
	}
	return p
}

// references is a signal's setpoint, or else its legal limit, if it has either.
func references(t *trend, signal string) []chart.Series {
	if setpoint := t.column(signal + "_setpoint"); setpoint != nil {
		return []chart.Series{{Name: "setpoint", Role: chart.Reference, Values: setpoint}}
	}
	legal, limited := map[string]float64{"furnace_temp": testbench.LegalTemp, "nox": testbench.NOxLimit}[signal]
	if !limited {
		return nil
	}
	level := make(chart.Values, len(t.hours))
	for i := range level {
		level[i] = legal
	}
	return []chart.Series{{Name: "limit", Role: chart.Reference, Values: level}}
}
