// Package modbusserver is the register map of stoker's Modbus server: the
// status that it shows beside the wired signals, and the whole map as CSV.
package modbusserver

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"stoker/hal"
	"stoker/hal/modbus"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/mbserver"
	"stoker/loops"
)

// Status turns records into registers.
type Status struct {
	order     modbus.Order
	items     []item
	registers []byte
}

// item is a value that this site has.
type item struct {
	mbserver.Signal
	unit  string
	value func(*cycle.Record) float64
}

// NewStatus lays out what a controller reports.
func NewStatus(columns []cycle.Column, siteAlarms []loops.Alarm, order modbus.Order) *Status {
	s := &Status{order: order, registers: make([]byte, 2*statusSize)}
	s.addSummary(columns, siteAlarms)
	s.addAlarms(siteAlarms)
	s.addNumbers(columns)
	s.addStations(columns)
	for at := setpointsAt; at < statusSize; at += 2 {
		s.putNaN(s.point(at, modbus.Float32))
	}
	return s
}

// Registers returns a record as on the wire, valid until the next call.
func (s *Status) Registers(record *cycle.Record) []byte {
	for _, it := range s.items {
		if it.Point.Encode(s.registers, mbserver.StatusStart, it.value(record)) != nil {
			s.putNaN(it.Point) // only a float32 can fail
		}
	}
	return s.registers
}

func (s *Status) putNaN(p modbus.Point) {
	const quietNaN = 0x7FC00000
	p.Format = modbus.Uint32
	p.Encode(s.registers, mbserver.StatusStart, quietNaN) // which fits
}

func (s *Status) point(at int, format modbus.Format) modbus.Point {
	return modbus.Point{Table: modbus.Holding, Address: uint16(mbserver.StatusStart + at), Format: format, Order: s.order}
}

func bitPoint(at, bit int) modbus.Point {
	return modbus.Point{Address: uint16(mbserver.StatusStart + at + bit/16), Format: modbus.Bit, Bit: uint8(bit % 16)}
}

func (s *Status) add(p modbus.Point, name, unit, meaning string, value func(*cycle.Record) float64) {
	s.items = append(s.items, item{mbserver.Signal{Name: name, Meaning: meaning, Point: p}, unit, value})
}

func (s *Status) addSummary(columns []cycle.Column, siteAlarms []loops.Alarm) {
	word := func(at int, name, meaning string, value func(*cycle.Record) int) {
		s.add(s.point(at, modbus.Uint16), name, "", meaning, func(r *cycle.Record) float64 { return float64(value(r)) })
	}
	flag := func(name string) func(*cycle.Record) int {
		i := slices.IndexFunc(columns, func(c cycle.Column) bool { return c.Kind == cycle.Flag && c.Name == name })
		return func(r *cycle.Record) int { return int(r.Values[i]) }
	}
	word(versionAt, "map_version", fmt.Sprint("always ", mapVersion), func(*cycle.Record) int { return mapVersion })
	word(modeAt, "mode", legend(modes), func(r *cycle.Record) int { return 1 + slices.Index(modes, r.Mode.String()) })
	word(strategyAt, "strategy", legend(strategies), func(r *cycle.Record) int { return 1 + slices.Index(strategies, r.Strategy) })
	word(cycleAt, "cycle", "counts in every mode, so it is no heartbeat", func(r *cycle.Record) int { return int(r.Cycle & math.MaxUint16) })
	word(enableAt, "enabled", "1: stoker sees Enable", flag(hal.Enable))
	word(writingAt, "writing", "1: stoker gives commands", flag("writing"))
	word(severityAt, "alarm_severity", "of the worst active alarm: 0 none; 1 notice; 2 warning; 3 critical", func(r *cycle.Record) (worst int) {
		for i, state := range r.Alarms {
			if state.Active {
				worst = max(worst, 1+int(siteAlarms[i].Severity))
			}
		}
		return worst
	})
	word(activeCountAt, "alarms_active", "how many", func(r *cycle.Record) int { return count(r.Alarms, isActive) })
	word(unacknowledgedCountAt, "alarms_unacknowledged", "how many", func(r *cycle.Record) int { return count(r.Alarms, isUnacknowledged) })
	word(manualCountAt, "actuators_in_manual", "how many are in a manual of their own", func(r *cycle.Record) int {
		return count(r.Stations, func(s cycle.Station) bool { return s.Manual })
	})
	word(biasedCountAt, "actuators_biased", "how many", func(r *cycle.Record) int {
		return count(r.Stations, func(s cycle.Station) bool { return s.Bias != 0 })
	})
	word(overriddenAt, "overridden", "1: a failsafe or a protection acts on the commands", func(r *cycle.Record) int { return min(len(r.Override), 1) })
}

func legend(names []string) string {
	codes := make([]string, len(names))
	for i, name := range names {
		codes[i] = fmt.Sprint(i+1, " ", name)
	}
	return strings.Join(codes, "; ")
}

func isActive(a loops.AlarmState) bool         { return a.Active }
func isUnacknowledged(a loops.AlarmState) bool { return a.Unacknowledged }

func count[T loops.AlarmState | cycle.Station](states []T, is func(T) bool) (n int) {
	for _, state := range states {
		if is(state) {
			n++
		}
	}
	return n
}

func (s *Status) addAlarms(siteAlarms []loops.Alarm) {
	for bit, name := range alarms {
		var members []int
		for i, alarm := range siteAlarms {
			if family, _, _ := strings.Cut(alarm.Name, "."); family == name {
				members = append(members, i)
			}
		}
		if len(members) == 0 {
			continue
		}
		add := func(at int, name, meaning string, is func(loops.AlarmState) bool) {
			s.add(bitPoint(at, bit), name, "", meaning, func(r *cycle.Record) float64 {
				if slices.ContainsFunc(members, func(i int) bool { return is(r.Alarms[i]) }) {
					return 1
				}
				return 0
			})
		}
		first := siteAlarms[members[0]]
		meaning := fmt.Sprintf("%v: %s", first.Severity, first.Text)
		if len(members) > 1 {
			meaning += ", or the like for another signal"
		}
		add(activeAt, "alarm."+name, meaning, isActive)
		add(unacknowledgedAt, "unacknowledged."+name, "raised since an operator last acknowledged it", isUnacknowledged)
	}
}

func (s *Status) addNumbers(columns []cycle.Column) {
	number := func(at int, list []string, c cycle.Column, name, meaning string, value func(*cycle.Record) float64) {
		if i := slices.Index(list, roleOf(c)); i >= 0 {
			s.add(s.point(at+2*i, modbus.Float32), name, c.Unit, meaning, value)
		}
	}
	loop := 0 // the setpoints' columns are in the order of their states
	for i, c := range columns {
		value := func(r *cycle.Record) float64 { return r.Values[i] }
		switch c.Kind {
		case cycle.Setpoint:
			own := loop
			loop++
			number(setpointsAt, setpoints, c, c.Name, "the setpoint in force", value)
			number(targetsAt, setpoints, c, c.Signal+"_target", "what the setpoint ramps to", func(r *cycle.Record) float64 { return r.Setpoints[own].Target })
		case cycle.Estimate:
			number(estimatesAt, estimates, c, c.Name, "the observer's estimate", value)
		case cycle.Soft:
			number(balancesAt, balances, c, c.Name, "worked out from the readings", value)
		}
	}
}

func (s *Status) addStations(columns []cycle.Column) {
	for i, a := range cycle.Actuators(columns) {
		s.add(bitPoint(manualAt, i), "manual."+a.Signal, "", "it is in a manual of its own", func(r *cycle.Record) float64 {
			if r.Station(i).Manual {
				return 1
			}
			return 0
		})
		s.add(s.point(manualValuesAt+2*i, modbus.Float32), "manual_value."+a.Signal, a.Unit, "the operator's, while it is in that manual", func(r *cycle.Record) float64 {
			return r.ManualTarget(i)
		})
		s.add(s.point(biasesAt+2*i, modbus.Float32), "bias."+a.Signal, a.Unit, "added to what the loops ask", func(r *cycle.Record) float64 { return r.Station(i).Bias })
	}
}

// roleOf tells the two probes of a version 1 grate apart by their names, which are fixed.
func roleOf(c cycle.Column) string {
	if c.Role == furnace.BedPressure {
		return c.Signal
	}
	return c.Role
}
