package mqtt

import (
	"encoding/json"
	"math"
	"strconv"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
)

const (
	schema     = 1 // the version of every payload
	timeLayout = "2006-01-02T15:04:05.000Z07:00"
	digits     = 7 // significant: more than any instrument has
)

// encoder writes telemetry payloads. It appends to a buffer, because
// encoding/json would need a map for each record and refuses NaN.
type encoder struct {
	boot      string
	columns   []cycle.Column
	keys      []string // each column's name, quoted, with its colon
	alarms    []loops.Alarm
	actuators []cycle.Column
}

func newEncoder(boot string, columns []cycle.Column, alarms []loops.Alarm) encoder {
	e := encoder{boot: boot, columns: columns, alarms: alarms, actuators: cycle.Actuators(columns)}
	for _, column := range columns {
		e.keys = append(e.keys, string(appendString(nil, column.Name))+":")
	}
	return e
}

func (e encoder) appendRecord(b []byte, seq uint64, r *cycle.Record) []byte {
	b = strconv.AppendInt(append(b, `{"schema":`...), schema, 10)
	b = append(append(b, `,"boot":"`...), e.boot...)
	b = strconv.AppendUint(append(b, `","seq":`...), seq, 10)
	b = r.Time.UTC().AppendFormat(append(b, `,"time":"`...), timeLayout)
	b = append(append(b, `","mode":"`...), r.Mode.String()...)
	b = appendString(append(b, `","reason":`...), r.Reason)
	if r.Limit != "" {
		b = appendString(append(b, `,"limit":`...), r.Limit)
	}
	if r.Override != "" {
		b = appendString(append(b, `,"override":`...), r.Override)
	}
	b = e.appendStations(b, r)
	b = e.appendValues(append(b, `,"values":{`...), r)
	b = e.appendQuality(append(b, `},"quality":{`...), r)
	b = e.appendActiveAlarms(append(b, `},"alarms":[`...), r)
	return append(b, "]}"...)
}

func appendString(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always marshals
	return append(b, quoted...)
}

// appendStations leaves out those that are in auto without a bias, and the field if all are.
func (e encoder) appendStations(b []byte, r *cycle.Record) []byte {
	start, before := len(b), `,"stations":{`
	for i, a := range e.actuators {
		s := r.Station(i)
		if !s.Manual && s.Bias == 0 {
			continue
		}
		b = appendString(append(b, before...), a.Signal)
		b = strconv.AppendBool(append(b, `:{"manual":`...), s.Manual)
		if s.Manual {
			b = strconv.AppendFloat(append(b, `,"target":`...), s.Target, 'g', digits, 64)
		}
		b = append(strconv.AppendFloat(append(b, `,"bias":`...), s.Bias, 'g', digits, 64), '}')
		before = ","
	}
	if len(b) > start {
		b = append(b, '}')
	}
	return b
}

func (e encoder) appendActiveAlarms(b []byte, r *cycle.Record) []byte {
	for i, alarm := range e.alarms {
		if !r.Alarms[i].Active {
			continue
		}
		if b[len(b)-1] != '[' {
			b = append(b, ',')
		}
		b = appendString(b, alarm.Name)
	}
	return b
}

// appendValues leaves out what is not finite.
func (e encoder) appendValues(b []byte, r *cycle.Record) []byte {
	for i, value := range r.Values[:len(e.keys)] {
		switch {
		case math.IsNaN(value) || math.IsInf(value, 0):
		case e.columns[i].Kind == cycle.Counter:
			b = strconv.AppendFloat(e.appendKey(b, i), value, 'f', 0, 64)
		default:
			b = strconv.AppendFloat(e.appendKey(b, i), value, 'g', digits, 64)
		}
	}
	return b
}

// appendQuality leaves out what is good.
func (e encoder) appendQuality(b []byte, r *cycle.Record) []byte {
	for i, quality := range r.Quality[:len(e.keys)] {
		if quality != hal.Good {
			b = append(e.appendKey(b, i), '"')
			b = append(append(b, quality.String()...), '"')
		}
	}
	return b
}

func (e encoder) appendKey(b []byte, column int) []byte {
	if b[len(b)-1] != '{' {
		b = append(b, ',')
	}
	return append(b, e.keys[column]...)
}

// status is the retained message that says whether the controller is there.
type status struct {
	Schema   int               `json:"schema"`
	State    string            `json:"state"` // online or offline
	Boot     string            `json:"boot"`
	Time     string            `json:"time,omitempty"`   // of an online status
	Reason   string            `json:"reason,omitempty"` // of the mode, or of being offline
	Mode     string            `json:"mode,omitempty"`
	Strategy string            `json:"strategy,omitempty"`
	Manual   []string          `json:"manual,omitempty"` // the actuators in a manual of their own
	Biased   []string          `json:"biased,omitempty"`
	Version  string            `json:"version,omitempty"`
	Units    map[string]string `json:"units,omitempty"`
	Roles    map[string]string `json:"roles,omitempty"` // of the sensors and actuators
	Spooled  uint64            `json:"spooled,omitempty"`
	Dropped  uint64            `json:"dropped,omitempty"`
}

func (e encoder) online(version string, h headline, s State) status {
	units, roles := map[string]string{}, map[string]string{}
	for _, column := range e.columns {
		if column.Unit != "" {
			units[column.Name] = column.Unit
		}
		if column.Wired() && column.Role != "" {
			roles[column.Signal] = column.Role
		}
	}
	return status{
		Schema: schema, State: "online", Boot: e.boot, Version: version,
		Mode: h.mode.String(), Reason: h.reason, Strategy: h.strategy, Manual: h.manual, Biased: h.biased, Units: units, Roles: roles,
		Spooled: s.Spooled, Dropped: s.Dropped, Time: time.Now().UTC().Format(timeLayout),
	}
}

func (e encoder) offline(reason string) []byte {
	return status{Schema: schema, State: "offline", Boot: e.boot, Reason: reason}.marshal()
}

func (s status) marshal() []byte {
	payload, _ := json.Marshal(s) // strings and integers always marshal
	return payload
}
