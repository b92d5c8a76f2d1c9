// Package chart draws line charts in web pages that need no network.
//
// A page puts [Head] in its head, and [Chart.HTML] wherever a chart belongs.
// A server may offer [Style] and [Script] as files instead. A page with live
// data calls the script itself, with a [Chart] in its JSON form:
//
//	const plot = stokerChart(element, chart);
//	plot.setData([x, ...series]);
//	plot.annotate({ marks, limits });
//
// Dates are ISO and times 24-hour, in the browser's zone.
// The drawing is by uPlot 1.6.32, whose licence travels inside the script.
package chart

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"math"
	"strconv"
)

var (
	//go:embed uplot/LICENSE
	uplotLicence string
	//go:embed uplot/uPlot.iife.min.js
	uplotScript string
	//go:embed uplot/uPlot.min.css
	uplotStyle string
	//go:embed chart.js
	ownScript string
	//go:embed base.css
	baseStyle string
)

// Style is the stylesheet of the charts, and the base of every page: type,
// tables, marks and colours, light and dark.
func Style() string { return uplotStyle + "\n" + baseStyle }

// Script draws the charts of a page once it has loaded.
func Script() string { return "/*! uPlot\n" + uplotLicence + "*/\n" + uplotScript + "\n" + ownScript }

// Head is Style and Script as elements.
func Head() template.HTML {
	return template.HTML("<style>" + Style() + "</style>\n<script>" + Script() + "</script>")
}

// Role says what a line is, and so how it looks.
type Role string

// The roles. A later line is drawn over an earlier one.
const (
	Subject    Role = ""           // in colour
	Comparison Role = "comparison" // grey
	Reference  Role = "reference"  // dashed: a setpoint or a limit
)

// Chart is a set of lines over one axis.
type Chart struct {
	Title  string   `json:"title"`
	Unit   string   `json:"unit"`
	XUnit  string   `json:"x_unit"`          // "" if X is Unix time in seconds
	Group  string   `json:"group,omitempty"` // the charts of a group share cursor and zoom
	X      Values   `json:"x"`               // rising
	Series []Series `json:"series"`
	Limits []Limit  `json:"limits,omitempty"`
	Marks  []Mark   `json:"marks,omitempty"`
}

// Limit is a level line. The chart's range grows to hold it.
type Limit struct {
	Name     string  `json:"name"` // written on the line, before its value
	Value    float64 `json:"value"`
	Severity string  `json:"severity,omitempty"` // as of a Mark
}

// MarkKind gives a mark its shape.
type MarkKind string

// The kinds of mark. Any other is drawn as Event is.
const (
	Alarm   MarkKind = "alarm"   // a triangle
	Mode    MarkKind = "mode"    // a square
	Command MarkKind = "command" // a circle
	Event   MarkKind = "event"   // a diamond
)

// Mark is something that happened at X. Its text shows under a pointer or a finger.
type Mark struct {
	X        float64  `json:"x"`
	Kind     MarkKind `json:"kind"`
	Severity string   `json:"severity,omitempty"` // notice, warning or critical give it a colour
	Text     string   `json:"text"`
}

// Series is a line, with a value for each X.
type Series struct {
	Name   string `json:"name"`
	Role   Role   `json:"role,omitempty"`
	Values Values `json:"values"`
}

// Values are numbers to draw. One that is not finite leaves a gap.
type Values []float64

// MarshalJSON keeps five digits of the values' range, which is more than a screen shows.
func (values Values) MarshalJSON() ([]byte, error) {
	scale := math.Pow10(values.decimals())
	text := []byte{'['}
	for i, v := range values {
		if i > 0 {
			text = append(text, ',')
		}
		if finite(v * scale) {
			text = strconv.AppendFloat(text, math.Round(v*scale)/scale, 'f', -1, 64)
		} else {
			text = append(text, "null"...)
		}
	}
	return append(text, ']'), nil
}

func (values Values) decimals() int {
	const most = 9
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if finite(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	if !(high > low) {
		return most
	}
	return int(min(max(4-math.Floor(math.Log10(high-low)), 0), most))
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// HTML returns the chart as an element, which is drawn when it first has a width.
func (c Chart) HTML() (template.HTML, error) {
	for _, s := range c.Series {
		if len(s.Values) != len(c.X) {
			return "", fmt.Errorf("chart %s: %s has %d values for %d points", c.Title, s.Name, len(s.Values), len(c.X))
		}
	}
	data, err := json.Marshal(c) // which escapes < and >, so no text can end the script
	if err != nil {
		return "", err
	}
	return template.HTML(`<figure class="chart"><script type="application/json">` + string(data) + `</script></figure>`), nil
}
