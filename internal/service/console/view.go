// Package console shows a running controller to a person at a terminal.
//
// A View turns records into lines of text. It knows no furnace: what it shows,
// and where, follows from the kinds of the record's columns. A Screen puts the
// lines on a terminal. As in a control room, colour is kept for the abnormal.
package console

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/daemon/periodic"
	"stoker/internal/service/mqtt"
	"stoker/loops"
)

const (
	stopHint          = "  Ctrl-C stops"
	leastMeasuredRows = 3 // a title, a sensor, and the count of the rest
)

// The room for names, which grows with the site's.
const (
	leastNameWidth, leastRightNameWidth = 14, 17
	besideName                          = 26 // an actuator's two values and its unit
	rightWidth                          = 39
)

// Health is what the view shows beside the records.
type Health struct {
	Panel   string // its address; "" without one
	Timing  periodic.Timing
	Broker  string // empty for none
	MQTT    mqtt.State
	Warning string // the latest in the log
}

// View is the picture of one line.
type View struct {
	title   string
	period  time.Duration // plant time of one cycle
	columns []cycle.Column
	alarms  []loops.Alarm
	held    []*held
	longest int // name of a sensor or an actuator
	record  cycle.Record
}

// held is a value that has a setpoint.
type held struct {
	value, setpoint int // columns
	trend           trend
}

// NewView returns the view of records with the given columns, each of which
// stands for period of plant time.
func NewView(title string, columns []cycle.Column, period time.Duration) *View {
	v := &View{title: title, period: period, columns: columns}
	for _, column := range columns {
		if column.Wired() {
			v.longest = max(v.longest, utf8.RuneCountInString(column.Signal))
		}
	}
	for _, setpoint := range v.ofKind(cycle.Setpoint) {
		if value := v.find(columns[setpoint].Signal, cycle.Sensor, cycle.Estimate, cycle.Soft); value >= 0 {
			v.held = append(v.held, &held{value, setpoint, newTrend(period)})
		}
	}
	return v
}

// SetTitle replaces the title.
func (v *View) SetTitle(title string) { v.title = title }

// Add takes in the next record.
func (v *View) Add(r *cycle.Record) {
	v.record.Set(r)
	for _, h := range v.held {
		h.trend.add(r.Values[h.value])
	}
}

// Lines draws the view within a terminal's size.
func (v *View) Lines(width, height int, health Health) []string {
	lines := []line{plain(v.title), plain("Starting")}
	if v.record.Cycle > 0 {
		names := max(leastNameWidth, min(v.longest, width-besideName))
		top, bottom := slices.Concat(v.heading(), v.alarmList(height), v.controlled(names)), v.footer(health)
		lines = slices.Concat(top, v.values(names, width, height-len(top)-len(bottom)), bottom)
	}
	var text []string
	for _, l := range lines[:min(len(lines), height)] {
		text = append(text, l.render(width))
	}
	return text
}

// values sets the plant's signals beside the observer's, or above them where long names leave
// no room. If the actuators fill their side, the sensors go to the other.
func (v *View) values(names, width, height int) []line {
	actuators, measured := v.actuators(names), v.others("Measured", cycle.Sensor, names, 7)
	estimated, computed := v.others("Estimated", cycle.Estimate, leastRightNameWidth, 6), v.others("Computed", cycle.Soft, leastRightNameWidth, 6)
	leftWidth := names + besideName
	switch {
	case names > leastNameWidth && leftWidth+rightWidth > width:
		return sideBySide(slices.Concat(actuators, measured, estimated, computed), nil, leftWidth, height)
	case len(actuators)+leastMeasuredRows > height:
		measured = v.others("Measured", cycle.Sensor, max(names, leastRightNameWidth), 6)
		return sideBySide(actuators, slices.Concat(estimated, measured, computed), leftWidth, height)
	}
	return sideBySide(slices.Concat(actuators, measured), slices.Concat(estimated, computed), leftWidth, height)
}

func (v *View) heading() []line {
	r := &v.record
	mode := span{strings.ToUpper(r.Mode.String()), strong}
	if r.Mode == loops.Fallback || r.Mode == loops.Safe {
		mode.style = abnormal
	}
	reason := r.Reason
	binds := r.Override
	if binds == "" && r.Limit != "" {
		binds = "at the limit: " + r.Limit
	}
	switch {
	case binds == "":
	case mode.style == abnormal: // why it is in that mode matters more
		reason += "; " + binds
	default:
		reason = binds
	}
	seconds := int64(time.Duration(r.Cycle) * v.period / time.Second)
	elapsed := fmt.Sprintf("  plant time %d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	return []line{
		append(line{{v.title, strong}}.fit(pageWidth-len(elapsed)), span{text: elapsed}),
		{mode, {text: fmt.Sprintf(" (%s)  %s", r.Strategy, reason)}},
		append(slices.Concat(v.alarmCount(), v.stationCount()).fit(pageWidth-len(stopHint)), span{text: stopHint}),
	}
}

func (v *View) controlled(names int) []line {
	const layout = "%s %7s %8s %-7s %s"
	lines := []line{{{fmt.Sprintf(layout, name("Controlled", names), "value", "setpoint", "", trendTitle), strong}}}
	for _, h := range v.held {
		column := v.columns[h.value]
		text := fmt.Sprintf(layout, name(column.Signal, names), v.number(h.value), v.number(h.setpoint), column.Unit, h.trend.String())
		lines = append(lines, line{{text, v.style(h.value)}})
	}
	return append(lines, nil)
}

func (v *View) actuators(names int) []line {
	const layout = "%s %7s %8s %s"
	lines := []line{{{fmt.Sprintf(layout, name("Actuators", names), "is at", "command", ""), strong}}}
	for i, command := range v.ofKind(cycle.Command) {
		column := v.columns[command]
		position := v.number(v.find(column.Signal, cycle.Position))
		mark := ""
		switch station := v.record.Station(i); {
		case station.Manual:
			mark = " MAN"
		case station.Bias != 0:
			mark = " BIAS"
		}
		values := fmt.Sprintf(layout, "", position, v.number(command), column.Unit)
		lines = append(lines, line{{text: name(column.Signal, names-len(mark))}, {mark, strong}, {text: values}})
	}
	return lines
}

// stationCount is in the heading, since a small screen may not reach the actuator's row.
func (v *View) stationCount() (l line) {
	var manual, biased int
	for _, station := range v.record.Stations {
		if station.Manual {
			manual++
		} else if station.Bias != 0 {
			biased++
		}
	}
	if manual > 0 {
		l = append(l, span{fmt.Sprintf("  %d in manual", manual), strong})
	}
	if biased > 0 {
		l = append(l, span{fmt.Sprintf("  %d biased", biased), strong})
	}
	return l
}

// others lists the values of a kind, but for estimates of what is measured and
// for the values that have a setpoint and no uncertainty to add.
func (v *View) others(title string, kind cycle.Kind, names, digits int) []line {
	var lines []line
	for _, i := range v.ofKind(kind) {
		column := v.columns[i]
		text := fmt.Sprintf("%s %*s ", name(column.Signal, names), digits, v.number(i))
		sigma := v.find(column.Signal, cycle.Uncertainty)
		switch {
		case kind == cycle.Estimate && sigma >= 0:
			text += "± " + formatLike(v.record.Values[sigma], v.record.Values[i]) + " "
		case kind == cycle.Estimate, v.find(column.Signal, cycle.Setpoint) >= 0:
			continue
		}
		lines = append(lines, line{{text + column.Unit, v.style(i)}})
	}
	if lines == nil {
		return nil
	}
	return slices.Insert(lines, 0, line{{title, strong}})
}

func (v *View) footer(h Health) []line {
	lines := []line{labelled("Sensors", v.sensorHealth()), labelled("MQTT", brokerHealth(h)), labelled("Timing", timingHealth(h.Timing))}
	if h.Panel != "" {
		lines = append(lines, labelled("Panel", span{text: h.Panel}))
	}
	if h.Warning != "" {
		lines = append(lines, labelled("Warning", span{text: h.Warning}))
	}
	return lines
}

func (v *View) sensorHealth() span {
	var bad []string
	for i, column := range v.columns {
		if quality := v.record.Quality[i]; column.Wired() && quality != hal.Good {
			bad = append(bad, column.Name+" "+quality.String())
		}
	}
	if bad == nil {
		return span{text: "all good"}
	}
	return span{fmt.Sprintf("%d bad: %s", len(bad), strings.Join(bad, ", ")), abnormal}
}

func brokerHealth(h Health) span {
	switch {
	case h.Broker == "":
		return span{text: "no broker configured"}
	case h.MQTT.Refusal != "":
		return span{fmt.Sprintf("%s refuses %s", h.Broker, h.MQTT.Refusal), abnormal}
	case h.MQTT.Connected:
		return span{text: fmt.Sprintf("connected to %s, %d published", h.Broker, h.MQTT.Published)}
	case h.MQTT.Problem == "":
		return span{text: "connecting to " + h.Broker}
	}
	causes := strings.Split(h.MQTT.Problem, ": ") // the innermost says most
	text := fmt.Sprintf("retrying %s: %s", h.Broker, causes[len(causes)-1])
	if h.MQTT.Spooled > 0 {
		text = fmt.Sprintf("%d spooled; %s", h.MQTT.Spooled, text)
	}
	return span{text, abnormal}
}

func timingHealth(t periodic.Timing) span {
	s := span{text: fmt.Sprintf("%d cycles, %d missed; 99%% wake in %.0f µs, step in %.0f µs", t.Cycles, t.Missed, t.Wake.P99, t.Step.P99)}
	if t.Missed > 0 {
		s.style = abnormal
	}
	return s
}

func (v *View) ofKind(kind cycle.Kind) []int {
	var found []int
	for i, column := range v.columns {
		if column.Kind == kind {
			found = append(found, i)
		}
	}
	return found
}

// find returns a signal's column of the first of the kinds that it has, or -1.
func (v *View) find(signal string, kinds ...cycle.Kind) int {
	for _, kind := range kinds {
		if i := slices.IndexFunc(v.columns, func(c cycle.Column) bool { return c.Signal == signal && c.Kind == kind }); i >= 0 {
			return i
		}
	}
	return -1
}

func (v *View) number(column int) string {
	if column < 0 {
		return noValue
	}
	return format(v.record.Values[column])
}

func (v *View) style(column int) style {
	if v.record.Quality[column] != hal.Good {
		return abnormal
	}
	return normal
}
