package identreport

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"stoker/internal/study/chart"
	"stoker/internal/study/forecast"
	"stoker/linmodel/ident"
)

//go:embed page.html
var pageText string

type page struct {
	view
	Report                       *Report
	Version                      string
	Head                         template.HTML
	Runs, Steps, Residual, Moves []chart.Chart
}

// HTML returns a self-contained page. The version is that of the program.
func (r *Report) HTML(version string) ([]byte, error) {
	p := page{view: r.view(), Report: r, Version: version, Head: chart.Head()}
	measured := chart.Series{Name: "measured", Role: chart.Comparison, Values: r.Data.Output.Values}
	model, rows := chart.Series{Name: "free run", Values: r.Simulated}, len(r.Simulated)
	if rows-r.TrainRows > 1 {
		p.Runs = append(p.Runs, r.trend("Held out, unseen by the fit", r.Model.Unit, r.TrainRows, rows, measured, model))
	}
	p.Runs = append(p.Runs, r.trend("Fitted", r.Model.Unit, 0, r.TrainRows, measured, model))
	for i, t := range r.terms() {
		values := r.Data.Inputs[slices.IndexFunc(r.Data.Inputs, func(s ident.Series) bool { return s.Name == t.Input })].Values
		p.Steps = append(p.Steps, r.scaled(r.step(i, t), t, values))
		p.Moves = append(p.Moves, r.trend(t.Input, t.Unit, 0, rows, chart.Series{Name: t.Input, Values: values}))
	}
	residual := floats.SubTo(make([]float64, rows), r.Data.Output.Values, r.Simulated)
	p.Residual = []chart.Chart{
		r.trend("Measured less free run", r.Model.Unit, 0, rows, chart.Series{Name: "residual", Values: residual}),
		r.autocorrelation(residual[:r.TrainRows]),
	}
	var text bytes.Buffer
	err := template.Must(template.New("").Parse(pageText)).Execute(&text, p)
	return text.Bytes(), err
}

// timeUnit suits a span of seconds.
func timeUnit(span float64) (name string, seconds float64) {
	switch {
	case span > 5*3600:
		return "h", 3600
	case span > 600:
		return "min", 60
	}
	return "s", 1
}

// trend draws some rows, averaged in blocks if they are many, and leaves the gaps open.
func (r *Report) trend(title, unit string, from, to int, series ...chart.Series) chart.Chart {
	const mostPoints = 4000
	c, seconds := chart.Chart{Title: title, Unit: unit}, 1.0
	if r.Start == 0 {
		c.XUnit, seconds = timeUnit(float64(r.Rows[len(r.Rows)-1]) * r.Data.Period)
	}
	for _, s := range series {
		c.Series = append(c.Series, chart.Series{Name: s.Name, Role: s.Role})
	}
	point := func(row int, value func(chart.Values) float64) {
		c.X = append(c.X, r.Start+float64(row)*r.Data.Period/seconds)
		for i, s := range series {
			c.Series[i].Values = append(c.Series[i].Values, value(s.Values))
		}
	}
	block := (to-from)/mostPoints + 1
	for k := from; k < to; k += block {
		if k > from && r.Rows[k]-r.Rows[k-block] >= 2*block {
			point(r.Rows[k]-1, func(chart.Values) float64 { return math.NaN() })
		}
		point(r.Rows[k], func(v chart.Values) float64 { return stat.Mean(v[k:min(k+block, to)], nil) })
	}
	return c
}

// overTime is an empty chart of so many rows from time 0.
func overTime(title, unit string, rows int, period float64) chart.Chart {
	name, seconds := timeUnit(float64(rows) * period)
	return chart.Chart{Title: title, Unit: unit, XUnit: name, X: floats.Span(make([]float64, rows), 0, float64(rows-1)*period/seconds)}
}

func (r *Report) step(i int, t ident.Term) chart.Chart {
	const points, mostRows = 200, 20_000
	alone := ident.Model{Terms: []ident.Term{t}}
	if !r.searched() {
		d := *r.Model.Difference
		d.Inputs = d.Inputs[i : i+1]
		alone = ident.Model{Difference: &d}
	}
	length := max(forecast.Settling(ident.File{Models: []ident.Model{alone}}), 10*r.Data.Period)
	if !r.searched() {
		rows := int(min(length/r.Data.Period, mostRows))
		input := slices.Repeat([]float64{t.Offset + 1}, rows+1)
		input[0] = t.Offset
		c := overTime(t.Input, r.Model.Unit, rows, r.Data.Period)
		c.Series = []chart.Series{{Name: "response", Values: alone.Simulate([][]float64{input}, rows+1, r.Data.Period, nil)[1:]}}
		return c
	}
	response, band := t.Step(points, length/points), r.Inputs[i].Step(points, length/points)
	c := overTime(t.Input, r.Model.Unit, points, length/points)
	c.Series = []chart.Series{
		{Name: "95% low", Role: chart.Reference, Values: floats.SubTo(make([]float64, points), response, band)},
		{Name: "95% high", Role: chart.Reference, Values: floats.AddTo(band, response, band)},
		{Name: "response", Values: response},
	}
	if !r.banded(r.Inputs[i]) {
		c.Series = c.Series[2:]
	}
	return c
}

// scaled turns the answer to a unit step into that to a round step of the size by which the input moved.
func (r *Report) scaled(c chart.Chart, t ident.Term, input []float64) chart.Chart {
	size := math.Pow(10, math.Round(math.Log10(stat.StdDev(input, nil))))
	c.Title = strings.TrimSpace(fmt.Sprintf("%s +%s %s", t.Input, figure(size), t.Unit)) + " → " + r.Model.Output
	for _, s := range c.Series {
		floats.Scale(size, s.Values)
	}
	return c
}

// autocorrelation sets the residual's own beside that of the noise in the model file.
func (r *Report) autocorrelation(residual []float64) chart.Chart {
	const points = 100
	noise, e := r.Model.Noise, slices.Clone(residual)
	floats.AddConst(-stat.Mean(e, nil), e)
	reach := min(max(int(5*noise.Memory/r.Data.Period), 20), len(e)/2)
	stride, slowShare := reach/points+1, math.Pow(noise.Spread/math.Hypot(noise.Spread, noise.White), 2)
	found, described := chart.Values{1}, chart.Values{1}
	for k := stride; k <= reach; k += stride {
		found = append(found, floats.Dot(e[k:], e[:len(e)-k])/floats.Dot(e, e))
		described = append(described, slowShare*math.Exp(-float64(k)*r.Data.Period/noise.Memory))
	}
	c := overTime("Autocorrelation in the fitted rows", "", len(found), float64(stride)*r.Data.Period)
	c.Series = []chart.Series{{Name: "noise model", Role: chart.Reference, Values: described}, {Name: "residual", Values: found}}
	return c
}
