package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"stoker/internal/furnace"
	"stoker/internal/study/chart"
	"stoker/internal/study/report"
)

var titles = map[string]string{
	"steam_spread": "steam spread", "o2_spread": "O2 spread", "steam_mean": "mean steam", "o2_mean": "mean O2", "feed_mean": "mean feed",
	"co_mean": "mean CO", "nox_mean": "mean NOx", "burner_mean": "burner fuel", "travel": "travel",
}

// Document is the result for a person.
func (r *Result) Document() *report.Document {
	side := func(s Side) string {
		return fmt.Sprintf("%.1f hours in %d %s", s.Hours, s.Periods, map[bool]string{true: "period", false: "periods"}[s.Periods == 1])
	}
	return &report.Document{
		Title: "Comparison on " + r.Line, Verdict: r.verdict(), Good: r.Gain && !r.Loss, Notes: r.Notes,
		Scope: fmt.Sprintf("From %s: %s under stoker, and %s under the plant's own control. The first %g minutes of each are left out.",
			r.Source, side(r.Stoker), side(r.Plant), settling/60),
		Sections: []report.Section{r.figureSection(), r.trendSection(), r.batchSection()},
	}
}

func (r *Result) verdict() string {
	var parts []string
	for _, verdict := range []string{Better, Worse, Higher, Lower} {
		var names []string
		for _, f := range r.Figures {
			if f.Verdict == verdict {
				names = append(names, titles[f.Name])
			}
		}
		if names != nil {
			parts = append(parts, fmt.Sprintf("%s%s under stoker: %s.", strings.ToUpper(verdict[:1]), verdict[1:], strings.Join(names, ", ")))
		}
	}
	if parts == nil {
		return "The data show no clear difference between stoker and the plant's own control."
	}
	return strings.Join(parts, " ")
}

func (r *Result) figureSection() report.Section {
	s := report.Section{Title: "Figures", Table: [][]string{{"", "plant's own", "stoker", "change", "95% interval", ""}}, Text: []string{
		"A spread is the standard deviation of the error within a batch of hours. The intervals hold for all figures at once. " +
			"A feeder's position is only a guide to the throughput: check it against the crane's weights.",
	}}
	for _, f := range r.Figures {
		change := func(by float64) string {
			if f.Plant > 0 && f.Name != "burner_mean" {
				return fmt.Sprintf("%+.1f%%", 100*by/f.Plant)
			}
			return report.Figure(by)
		}
		interval := "none"
		if f.Low != nil {
			interval = change(*f.Low) + " to " + change(*f.High)
		}
		s.Table = append(s.Table, []string{titles[f.Name] + ", " + f.Unit, report.Figure(f.Plant), report.Figure(f.Stoker), change(f.Stoker - f.Plant), interval, f.Verdict})
	}
	return s
}

// bySide draws a value for each of some rows, in the colour of who drove.
func (r *Result) bySide(title, unit string, every int, value func(batch, row int) float64) chart.Chart {
	table := r.record.table
	c := chart.Chart{Title: title, Unit: unit, Group: "time", Series: []chart.Series{plant: {Name: "plant's own", Role: chart.Comparison}, stoker: {Name: "stoker"}}}
	if table.Start.IsZero() {
		c.XUnit = "h"
	}
	for row := 0; row < table.Rows(); row += every {
		x := float64(row) * r.record.step / 3600
		if c.XUnit == "" {
			x = float64(table.Start.Unix()) + 3600*x
		}
		values := [2]float64{math.NaN(), math.NaN()}
		if k := slices.IndexFunc(r.batches, func(b batch) bool { return row >= b.from && row < b.to }); k >= 0 {
			values[r.batches[k].side] = value(k, row)
		}
		c.X = append(c.X, x)
		for side, value := range values {
			c.Series[side].Values = append(c.Series[side].Values, value)
		}
	}
	return c
}

func (r *Result) trendSection() report.Section {
	const points = 3000
	s := report.Section{Title: "Trends", PageOnly: true}
	for _, role := range []string{furnace.Steam, furnace.O2, furnace.FurnaceTemp} {
		if sensor, values := r.record.sensor(role); values != nil {
			s.Charts = append(s.Charts, r.bySide(sensor.Name, sensor.Unit, len(values)/points+1, func(_, row int) float64 { return values[row] }))
		}
	}
	return s
}

func (r *Result) batchSection() report.Section {
	const points = 500
	s := report.Section{Title: "Figures by batch", PageOnly: true}
	for _, f := range r.Figures {
		s.Charts = append(s.Charts, r.bySide(titles[f.Name], f.Unit, r.record.table.Rows()/points+1, func(batch, _ int) float64 { return f.byBatch[batch] }))
	}
	return s
}
