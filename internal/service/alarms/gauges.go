package alarms

import (
	"fmt"
	"slices"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/service/emissions"
	"stoker/internal/store/journal"
	"stoker/loops"
)

// subject is what an alarm concerns, and how that stands.
type subject struct {
	tag   string // the signal's name; "" if it concerns none
	label string
	journal.Reading
}

// gauge reads an alarm's subject from a record.
type gauge func(l *Line, a *alarm, r *cycle.Record) subject

var (
	furnaceTemp = sensorFor(furnace.FurnaceTemp)
	bedTemp     = sensorFor(furnace.BedTemp)
	oxygen      = sensorFor(furnace.O2)
)

var qualityWords = map[hal.Quality]string{
	hal.Missing: "no reading", hal.Fault: "fault", hal.Stale: "no answer", hal.OutOfRange: "out of range", hal.Frozen: "frozen",
	hal.Jump: "jumped", hal.Disagree: "disagree", hal.Contradicted: "left out",
}

// signal reads the first column that a signal has: its reading, its position or its estimate.
func (l *Line) signal(name string, r *cycle.Record) subject {
	s := subject{tag: name, label: l.label(name)}
	if i := slices.IndexFunc(l.Columns, func(c cycle.Column) bool { return c.Signal == name && c.Kind != cycle.Setpoint }); i >= 0 {
		s.Value, s.Unit, s.State = journal.Number(r.Values[i]), l.Columns[i].Unit, qualityWords[r.Quality[i]]
		if s.Value == nil {
			s = s.against("last good", journal.Number(l.lastGood[i]))
		}
	}
	return s
}

func (l *Line) value(signal string, kind cycle.Kind, r *cycle.Record) *float64 {
	if i := slices.IndexFunc(l.Columns, func(c cycle.Column) bool { return c.Signal == signal && c.Kind == kind }); i >= 0 {
		return journal.Number(r.Values[i])
	}
	return nil
}

func (s subject) against(what string, limit *float64) subject {
	if limit != nil {
		s.Against, s.Limit = what, limit
	}
	return s
}

func (l *Line) limitOf(a *alarm) (furnace.Limit, bool) {
	if i := slices.IndexFunc(l.Limits, func(limit furnace.Limit) bool { return limit.Alarm == a.Name }); i >= 0 {
		return l.Limits[i], true
	}
	return furnace.Limit{}, false
}

// sensorFor reads the sensor with a role, beside the alarm's limit if it has one.
func sensorFor(role string) gauge {
	return func(l *Line, a *alarm, r *cycle.Record) subject {
		s := l.signal(l.Furnace.Sensors[l.Furnace.SensorFor(role)].Name, r)
		if limit, found := l.limitOf(a); found {
			return s.against("limit", &limit.Value)
		}
		return s
	}
}

func ownSensor(l *Line, a *alarm, r *cycle.Record) subject { return l.signal(a.signal, r) }

func heldSensor(l *Line, a *alarm, r *cycle.Record) subject { return l.held(a.signal, r) }

func steamFlow(l *Line, _ *alarm, r *cycle.Record) subject {
	f := l.Furnace
	s := l.signal(f.Sensors[f.SensorFor(furnace.Steam)].Name, r)
	return s.against("setpoint", journal.Number(r.Setpoints[f.SetpointFor(furnace.Steam)].Target))
}

func (l *Line) held(sensor string, r *cycle.Record) subject {
	f := l.Furnace
	setpoint := f.Setpoints[f.SetpointFor(f.Sensors[f.Sensor(sensor)].Role)].Name
	return l.signal(sensor, r).against("setpoint", l.value(setpoint, cycle.Setpoint, r))
}

func ownActuator(l *Line, a *alarm, r *cycle.Record) subject {
	s := l.signal(a.signal, r).against("command", l.value(a.signal, cycle.Command, r))
	if a.row == "position_lost" && a.active { // what the record has stands in for it
		s.Value, s.State = nil, "unknown"
	}
	return s
}

func burnerPower(l *Line, _ *alarm, r *cycle.Record) subject {
	return l.signal(l.Furnace.Actuators[l.Furnace.ActuatorFor(furnace.Burner)].Name, r)
}

// feedRate blames none of several feeders.
func feedRate(l *Line, a *alarm, r *cycle.Record) subject {
	if len(l.Furnace.ActuatorsFor(furnace.Feed)) > 1 {
		return part("Chute", "little waste")(l, a, r)
	}
	return l.signal(l.Furnace.Actuators[l.Furnace.ActuatorFor(furnace.Feed)].Name, r)
}

// bedDepth goes by the first probe, as the alarm does, and not by the observer.
func bedDepth(l *Line, a *alarm, r *cycle.Record) subject {
	limit, _ := l.limitOf(a)
	s, lumped := l.signal(limit.Signal, r), l.Furnace.Lumped
	if probe := lumped.SensorFor(furnace.BedPressure); probe >= 0 {
		positions := make([]float64, len(l.Furnace.Actuators))
		for i := range positions {
			if position := l.value(l.Furnace.Actuators[i].Name, cycle.Position, r); position != nil {
				positions[i] = *position
			}
		}
		if pressure := l.signal(lumped.Sensors[probe].Name, r).Value; pressure != nil {
			s.Value = journal.Number(lumped.ProbedDepth(*pressure, positions))
		}
	}
	if setpoint := l.value(limit.Signal, cycle.Setpoint, r); setpoint != nil {
		return s.against("limit", new(limit.Value**setpoint))
	}
	return s
}

func burnOut(l *Line, a *alarm, r *cycle.Record) subject {
	limit, found := l.limitOf(a)
	if !found {
		return subject{label: "Grate"}
	}
	return l.signal(limit.Signal, r).against("limit", &limit.Value)
}

// fireOut reads the bed if that has gone out, and else the furnace. It stays with the one that raised the alarm.
func fireOut(l *Line, a *alarm, r *cycle.Record) subject {
	f := l.Furnace
	read := func(role string, limit float64) subject {
		s := &f.Sensors[f.SensorFor(role)]
		return l.signal(s.Name, r).against("limit", new(s.Own(limit)))
	}
	if f.SensorFor(furnace.BedTemp) >= 0 {
		if bed := read(furnace.BedTemp, furnace.BedOutTemp); a.then.tag == bed.tag || a.then.tag == "" && bed.Value != nil && *bed.Value < *bed.Limit {
			return bed
		}
	}
	return read(furnace.FurnaceTemp, furnace.FireOutTemp)
}

// heatOf reads the temperature that stoker cannot bring back.
func heatOf(l *Line, a *alarm, r *cycle.Record) subject {
	var s subject
	for _, name := range []string{"cold_bed", "low_temp"} {
		if limit, found := l.limitOf(&alarm{Alarm: loops.Alarm{Name: name}}); found {
			s = l.signal(limit.Signal, r).against("limit", &limit.Value)
			if a.then.tag == s.tag || a.then.tag == "" && s.Value != nil && *s.Value < limit.Value {
				break
			}
		}
	}
	return s
}

func worded(label, state string) subject {
	return subject{label: label, Reading: journal.Reading{State: state}}
}

func modeOf(_ *Line, _ *alarm, r *cycle.Record) subject { return worded("Controller", r.Mode.String()) }

func strategyOf(_ *Line, _ *alarm, r *cycle.Record) subject {
	return worded("Strategy", r.Strategy+", "+r.Mode.String())
}

func sensorCount(l *Line, _ *alarm, r *cycle.Record) subject {
	good, all := 0, 0
	for i, c := range l.Columns {
		if c.Kind == cycle.Sensor {
			all++
			if r.Quality[i] == hal.Good {
				good++
			}
		}
	}
	return worded("Bus", fmt.Sprintf("%d of %d read", good, all))
}

// part is for what has no value but the alarm itself.
func part(label, state string) gauge {
	return func(_ *Line, a *alarm, _ *cycle.Record) subject {
		if a.active {
			return worded(label, state)
		}
		return worded(label, "normal")
	}
}

func input(label string) gauge { return part(label, "on") }

func emissionHeading(l *Line, a *alarm, _ *cycle.Record) subject {
	return l.emission(a, func(c *emissions.Channel) (bool, *emissions.Mean, *float64) {
		return c.Heading, &c.HalfHour.Running, c.HalfHour.Limit
	})
}

func emissionOver(l *Line, a *alarm, _ *cycle.Record) subject {
	return l.emission(a, func(c *emissions.Channel) (bool, *emissions.Mean, *float64) {
		if half, day := c.HalfHour.Last, c.Day.Last; c.Over && (half == nil || !half.Over) && day != nil && day.Over {
			return true, day, c.Day.Limit
		}
		return c.Over, c.HalfHour.Last, c.HalfHour.Limit
	})
}

// emission reads the pollutant that raised the alarm, or another once only that one keeps it up.
func (l *Line) emission(a *alarm, judge func(*emissions.Channel) (alarming bool, mean *emissions.Mean, limit *float64)) subject {
	s, best := subject{label: "Emissions"}, 0
	for _, c := range l.Emissions().Channels {
		alarming, mean, limit := judge(&c)
		fit := 0
		if alarming {
			fit += 2
		}
		if c.Name == a.then.tag {
			fit++
		}
		if fit > best && mean != nil {
			s, best = subject{c.Name, l.label(c.Name), journal.Reading{Value: mean.Value, Unit: c.Unit}}.against("limit", limit), fit
		}
	}
	return s
}
