package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"stoker/internal/study/chart"
	"stoker/internal/study/report"
)

var titles = map[string]string{
	"steam_spread": "steam spread", "o2_spread": "O2 spread", "steam_mean": "mean steam", "o2_mean": "mean O2", "feed_mean": "mean feed",
	"co_mean": "mean CO", "nox_mean": "mean NOx", "burner_mean": "burner fuel", "travel": "travel",
}

// Title is the figure's name in words.
func (f *Figure) Title() string { return titles[f.Name] }

// Relative reports whether a change is best told as a share of the plant's figure.
func (f *Figure) Relative() bool { return f.Plant > 0 && f.Name != "burner_mean" }

// Document is the result for a person.
func (r *Result) Document() *report.Document {
	side := func(s Side) string {
		return fmt.Sprintf("%.1f hours in %s", s.Hours, report.Count(s.Periods, "period"))
	}
	source := r.Source
	if r.Simulated {
		source += ", of a simulated furnace"
	}
	return &report.Document{
		Title: "Comparison on " + r.Line, Verdict: r.Verdict(), Good: r.Gain && !r.Loss, Notes: r.Notes,
		Scope: fmt.Sprintf("From %s: %s under stoker, and %s under the plant's own control. The first %g minutes of each are left out.",
			source, side(r.Stoker), side(r.Plant), settling/60),
		Sections: []report.Section{r.figureSection(), r.trendSection(), r.batchSection()},
	}
}

// Verdict says in words what the figures show.
func (r *Result) Verdict() string {
	var parts []string
	for _, verdict := range []string{Better, Worse, Higher, Lower} {
		var names []string
		for _, f := range r.Figures {
			if f.Verdict == verdict {
				names = append(names, f.Title())
			}
		}
		if names != nil {
			parts = append(parts, fmt.Sprintf("%s under stoker: %s.", report.Capital(verdict), strings.Join(names, ", ")))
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
			if f.Relative() {
				return fmt.Sprintf("%+.1f%%", 100*by/f.Plant)
			}
			return report.Figure(by)
		}
		interval := "none"
		if f.Low != nil {
			interval = change(*f.Low) + " to " + change(*f.High)
		}
		s.Table = append(s.Table, []string{f.Title() + ", " + f.Unit, report.Figure(f.Plant), report.Figure(f.Stoker), change(f.Stoker - f.Plant), interval, f.Verdict})
	}
	return s
}

// bySide draws values in the colour of who drove, and none outside the batches.
func (r *Result) bySide(title, unit string, times []float64, value func(batch, point int) float64) chart.Chart {
	c := chart.Chart{Title: title, Unit: unit, Group: "time", Series: []chart.Series{plant: {Name: "plant's own", Role: chart.Comparison}, stoker: {Name: "stoker"}}}
	for point, at := range times {
		values := [2]float64{math.NaN(), math.NaN()}
		if k := slices.IndexFunc(r.batches, func(b batch) bool { return at >= b.from && at <= b.to }); k >= 0 {
			values[r.batches[k].side] = value(k, point)
		}
		if !r.tally.dated {
			c.XUnit, at = "h", at/3600
		}
		c.X = append(c.X, at)
		for side, value := range values {
			c.Series[side].Values = append(c.Series[side].Values, value)
		}
	}
	return c
}

func (r *Result) trendSection() report.Section {
	s, t := report.Section{Title: "Trends", PageOnly: true}, r.tally
	for i, g := range []gauge{t.steam, t.o2, t.temp} {
		if values := t.trend.Values(i); slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) {
			s.Charts = append(s.Charts, r.bySide(report.NewWords(t.furnace).Title(g.Name), g.Unit, t.trend.X(), func(_, point int) float64 { return values[point] }))
		}
	}
	return s
}

func (r *Result) batchSection() report.Section {
	const points = 500
	s, all := report.Section{Title: "Figures by batch", PageOnly: true}, r.tally.trend.X()
	var times []float64
	for some := range slices.Chunk(all, len(all)/points+1) {
		times = append(times, some[0])
	}
	for _, f := range r.Figures {
		s.Charts = append(s.Charts, r.bySide(report.Capital(f.Title()), f.Unit, times, func(batch, _ int) float64 { return f.byBatch[batch] }))
	}
	return s
}
