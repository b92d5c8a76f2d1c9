package sparkplug

import (
	"math"
	"slices"
	"strings"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/service/mqtt"
)

// The names of the metrics that the node treats apart.
const (
	bdSeqName   = "bdSeq"
	rebirthName = "Node Control/Rebirth"
	cycleName   = "Controller/Cycle"
	requestName = "Commands/Request"
	replyName   = "Commands/Reply"
)

// sample is what a tag shows in one cycle.
type sample struct {
	value
	quality properties // "" for a tag that has none
}

// tag is a metric that the birth certificate declares.
type tag struct {
	name       string
	dataType   dataType
	properties properties // of the birth
	read       func(*cycle.Record) sample
	sampled    bool // it is reported at the period, and not at each change

	action, subject string // of the command that a write to it gives
}

// tags is all of them. A tag's alias is its place, from 1.
type tags struct {
	list   []tag
	byName map[string]int
}

func newTags(line mqtt.Line, allowed []string) tags {
	list := slices.Concat(controllerTags(line), valueTags(line), alarmTags(line), commandTags(line), stationTags(line))
	ts := tags{list: list, byName: map[string]int{}}
	for i := range list {
		t := &list[i]
		writable := slices.Contains(allowed, t.action) || t.name == requestName && len(allowed) > 0
		if t.action != "" || t.name == requestName {
			t.properties += booleanProperty("readOnly", !writable)
		}
		ts.byName[t.name] = i
	}
	return ts
}

// find returns the tag that a command's metric names, or nil.
func (ts tags) find(m metric) *tag {
	if i, known := ts.byName[m.name]; known {
		return &ts.list[i]
	}
	if m.name == "" && m.alias >= 1 && m.alias <= uint64(len(ts.list)) {
		return &ts.list[m.alias-1]
	}
	return nil
}

func textTag(name string, read func(*cycle.Record) string) tag {
	return tag{name: name, dataType: typeString, read: func(r *cycle.Record) sample { return sample{value: textValue(read(r))} }}
}

func booleanTag(name string, read func(*cycle.Record) bool) tag {
	return tag{name: name, dataType: typeBoolean, read: func(r *cycle.Record) sample { return sample{value: booleanValue(read(r))} }}
}

func numberTag(name string, t dataType, unit string, read func(*cycle.Record) float64) tag {
	return tag{name: name, dataType: t, properties: textProperty("engUnit", unit), read: func(r *cycle.Record) sample {
		return sample{value: t.valueOf(read(r))}
	}}
}

// valueOf rounds a number to the type, and gives null for one that it cannot hold.
func (t dataType) valueOf(n float64) value {
	switch {
	case !(math.Abs(n) <= math.MaxFloat32):
		return value{}
	case t == typeBoolean:
		return booleanValue(n != 0)
	case t == typeFloat:
		return numberValue(float64(float32(n)))
	}
	return numberValue(n)
}

func mode(r *cycle.Record) string     { return r.Mode.String() }
func strategy(r *cycle.Record) string { return r.Strategy }
func blank(*cycle.Record) string      { return "" }
func released(*cycle.Record) bool     { return false }

func controllerTags(line mqtt.Line) []tag {
	return []tag{
		numberTag(cycleName, typeInt64, "", func(r *cycle.Record) float64 { return float64(r.Cycle) }),
		textTag("Controller/Mode", mode),
		textTag("Controller/Reason", func(r *cycle.Record) string { return r.Reason }),
		textTag("Controller/Strategy", strategy),
		textTag("Controller/Limit", func(r *cycle.Record) string { return r.Limit }),
		textTag("Controller/Version", func(*cycle.Record) string { return line.Version }),
		numberTag("Controller/Unacknowledged", typeInt64, "", func(r *cycle.Record) (n float64) {
			for _, alarm := range r.Alarms {
				if alarm.Unacknowledged {
					n++
				}
			}
			return n
		}),
	}
}

func valueTags(line mqtt.Line) (list []tag) {
	for i, column := range line.Columns {
		t := typeFloat
		switch column.Kind {
		case cycle.Flag:
			t = typeBoolean
		case cycle.Counter:
			t = typeInt64
		}
		list = append(list, tag{
			name: "Values/" + column.Name, dataType: t, properties: textProperty("engUnit", column.Unit), sampled: true,
			read: func(r *cycle.Record) sample { return judged(t.valueOf(r.Values[i]), r.Quality[i]) },
		})
	}
	return list
}

func judged(v value, q hal.Quality) sample {
	switch {
	case q == hal.Stale:
		return sample{v, stale}
	case q != hal.Good || v.form == null:
		return sample{v, bad}
	}
	return sample{v, good}
}

// alarmTags puts an alarm's signal in a folder, because hosts take no dot in a name.
func alarmTags(line mqtt.Line) (list []tag) {
	for i, alarm := range line.Alarms {
		list = append(list, booleanTag("Alarms/"+strings.Replace(alarm.Name, ".", "/", 1), func(r *cycle.Record) bool { return r.Alarms[i].Active }))
	}
	return list
}

func commandTags(line mqtt.Line) []tag {
	list := []tag{
		textTag(requestName, blank), textTag(replyName, blank),
		textTag("Commands/mode", mode).gives("mode", ""),
		textTag("Commands/strategy", strategy).gives("strategy", ""),
		textTag("Commands/adaptation", blank).gives("adaptation", ""),
		textTag("Commands/acknowledge", blank).gives("acknowledge", ""),
		booleanTag("Commands/acknowledge_all", released).gives("acknowledge", ""),
		booleanTag("Commands/reset", released).gives("reset", ""),
	}
	setpoints := 0
	for _, c := range line.Columns {
		switch i := setpoints; c.Kind {
		case cycle.Setpoint:
			target := numberTag("Commands/setpoint/"+c.Signal, typeFloat, c.Unit, func(r *cycle.Record) float64 { return r.Setpoints[i].Target })
			target.sampled = true // the plant may give it
			plain := booleanTag("Commands/plain/"+c.Signal, func(r *cycle.Record) bool { return r.Setpoints[i].Plain })
			list = append(list, target.gives("setpoint", c.Signal), plain.gives("plain", c.Signal))
			setpoints++
		case cycle.Command:
			manual := numberTag("Commands/manual/"+c.Signal, typeFloat, c.Unit, func(*cycle.Record) float64 { return math.NaN() })
			list = append(list, manual.gives("manual", c.Signal))
		}
	}
	return list
}

// stationTags are about the actuators that an operator has put in manual, or given a bias.
func stationTags(line mqtt.Line) []tag {
	list := []tag{
		textTag("Controller/Override", func(r *cycle.Record) string { return r.Override }),
		numberTag("Controller/InManual", typeInt64, "", func(r *cycle.Record) (n float64) {
			for _, s := range r.Stations {
				if s.Manual {
					n++
				}
			}
			return n
		}),
		textTag("Commands/actuator_manual", blank).gives("actuator_manual", ""),
		textTag("Commands/actuator_auto", blank).gives("actuator_auto", ""),
	}
	for i, a := range cycle.Actuators(line.Columns) {
		target := numberTag("Stations/target/"+a.Signal, typeFloat, a.Unit, func(r *cycle.Record) float64 { return r.ManualTarget(i) })
		target.sampled = true // it follows the plant in shadow
		list = append(list,
			booleanTag("Stations/manual/"+a.Signal, func(r *cycle.Record) bool { return r.Station(i).Manual }), target,
			numberTag("Commands/bias/"+a.Signal, typeFloat, a.Unit, func(r *cycle.Record) float64 { return r.Station(i).Bias }).gives("bias", a.Signal))
	}
	return list
}

func (t tag) gives(action, subject string) tag {
	t.action, t.subject = action, subject
	return t
}
