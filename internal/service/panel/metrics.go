package panel

import (
	"bufio"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"strings"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/daemon/periodic"
	"stoker/internal/service/mqtt"
	"stoker/loops"
)

// exposition writes Prometheus's text format. Every sample is labelled with the line.
type exposition struct {
	*bufio.Writer
	line, name string
}

var labelEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

// family starts the samples of a metric. A name that ends in _total is a counter's.
func (e *exposition) family(name, help string) *exposition {
	kind := "gauge"
	if strings.HasSuffix(name, "_total") {
		kind = "counter"
	}
	e.name = "stoker_" + name
	fmt.Fprintf(e, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", e.name, help, kind)
	return e
}

// sample takes labels as name, value, name, value. It leaves out a value that there is not.
func (e *exposition) sample(value float64, labels ...string) {
	if math.IsNaN(value) {
		return
	}
	fmt.Fprintf(e, `%s{line="%s"`, e.name, labelEscapes.Replace(e.line))
	for i := 0; i < len(labels); i += 2 {
		fmt.Fprintf(e, `,%s="%s"`, labels[i], labelEscapes.Replace(labels[i+1]))
	}
	fmt.Fprintf(e, "} %s\n", strconv.FormatFloat(value, 'g', -1, 64))
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func (s *Server) serveMetrics(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	l := &s.line
	e := &exposition{Writer: bufio.NewWriter(w), line: l.Name}
	defer e.Flush()
	e.family("info", "What is running.").sample(1, "version", l.Version, "furnace", l.Furnace.Type, "board", l.Board)
	e.family("signal_info", "The role of a sensor or an actuator.")
	for _, c := range l.Columns {
		if c.Wired() && c.Role != "" {
			e.sample(1, "name", c.Signal, "role", c.Role)
		}
	}
	e.family("cycling", "1 while the control loop completes cycles.").sample(oneIf(s.cycling()))
	e.timing(l.Loop.Timing())
	if l.Broker != "" {
		e.client("mqtt", l.MQTT())
	}
	if l.Sparkplug != nil {
		e.client("sparkplug", l.Sparkplug())
	}
	if r := s.latest(); !s.stale(&r) { // old values would pass for new ones
		e.control(l, &r)
		e.values(l.Columns, &r)
		e.alarms(l.Alarms, &r)
		e.emissions(l.Emissions())
	}
}

func (e *exposition) timing(t periodic.Timing) {
	e.family("cycles_total", "Completed cycles.").sample(float64(t.Cycles))
	e.family("missed_cycles_total", "Cycles that could not start within their period.").sample(float64(t.Missed))
	e.family("wake_seconds", "From a deadline to the loop's waking, since the start.").spread(t.Wake)
	e.family("step_seconds", "The work of a cycle, since the start.").spread(t.Step)
}

func (e *exposition) spread(s periodic.Spread) {
	e.sample(s.P50/1e6, "stat", "p50")
	e.sample(s.P99/1e6, "stat", "p99")
	e.sample(s.Max/1e6, "stat", "max")
}

func (e *exposition) client(name string, state mqtt.State) {
	e.family(name+"_connected", "1 while the broker is connected.").sample(oneIf(state.Connected))
	e.family(name+"_published_total", "Telemetry messages that the broker has taken.").sample(float64(state.Published))
	e.family(name+"_spooled", "Messages that wait for the broker.").sample(float64(state.Spooled))
	e.family(name+"_dropped_total", "Messages given up for want of room.").sample(float64(state.Dropped))
}

func (e *exposition) control(l *Line, r *cycle.Record) {
	e.family("mode", "1 for the mode that the controller is in.")
	for _, mode := range loops.Modes() {
		e.sample(oneIf(mode == r.Mode), "mode", mode.String())
	}
	e.family("strategy", "1 for the chosen strategy.")
	for _, strategy := range l.Strategies {
		e.sample(oneIf(strategy == r.Strategy), "strategy", strategy)
	}
}

func (e *exposition) values(columns []cycle.Column, r *cycle.Record) {
	e.family("value", "A value of the latest cycle, by its name in telemetry.")
	for i, c := range columns {
		e.sample(r.Values[i], "name", c.Name, "kind", kindNames[c.Kind], "unit", c.Unit)
	}
	e.family("sensor_good", "1 while a sensor is fit for control.")
	for i, c := range columns {
		if c.Kind == cycle.Sensor {
			e.sample(oneIf(r.Quality[i] == hal.Good), "name", c.Name)
		}
	}
}

func (e *exposition) alarms(alarms []loops.Alarm, r *cycle.Record) {
	unacknowledged := 0.0
	e.family("alarm_active", "1 while an alarm is active.")
	for i, a := range alarms {
		e.sample(oneIf(r.Alarms[i].Active), "alarm", a.Name, "severity", a.Severity.String())
		unacknowledged += oneIf(r.Alarms[i].Unacknowledged)
	}
	e.family("alarms_unacknowledged", "Alarms that wait for an operator.").sample(unacknowledged)
}
