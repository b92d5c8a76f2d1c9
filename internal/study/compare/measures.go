package compare

import (
	"math"

	"stoker/hal"
	"stoker/internal/furnace"
)

// measure is a way to take a figure from a batch.
type measure struct {
	name, unit string
	of         func(row []float64) float64 // NaN without good values
	spread     bool                        // the figure is the standard deviation of that, and not its mean
	relative   bool                        // it is positive and skewed, so its logarithm is averaged
	more       bool                        // more is better
	neutral    bool                        // neither is
	least      float64                     // share of the plant's figure under which a difference is of no account
}

// signals are the inputs of a site that the measures read. A row has a value for each.
type signals struct {
	furnace *furnace.Furnace
	step    float64 // s between rows
	names   []string
	units   []string // "" where it follows from another
	given   []bool   // the data have it
}

// reader returns what reads a signal from a row. A value that it cannot show is a historian's mark for a bad one.
func (s *signals) reader(name, unit string, low, high float64) (read func(row []float64) float64, place int) {
	place = len(s.names)
	s.names, s.units, s.given = append(s.names, name), append(s.units, unit), append(s.given, false)
	return func(row []float64) float64 {
		if row[place] < low || row[place] > high {
			return math.NaN()
		}
		return row[place]
	}, place
}

// gauge reads a sensor. Its Sensor is nil if the furnace has none of the role.
type gauge struct {
	*furnace.Sensor
	read func(row []float64) float64
}

func (s *signals) gauge(role string) gauge {
	i := s.furnace.SensorFor(role)
	if i < 0 {
		return gauge{read: func([]float64) float64 { return math.NaN() }}
	}
	sensor := &s.furnace.Sensors[i]
	read, _ := s.reader(sensor.Name, sensor.Unit, sensor.Min, sensor.Max)
	return gauge{sensor, read}
}

func (s *signals) position(a *furnace.Actuator) (read func(row []float64) float64, place int) {
	return s.reader(hal.Position(a.Name), a.Unit, a.Low-a.Span(), a.High+a.Span())
}

// measures lists those that the furnace has the signals for.
func (s *signals) measures(steam, o2 gauge) (all []measure) {
	add := func(g gauge, m measure) {
		if g.Sensor != nil {
			m.unit = g.Unit
			all = append(all, m)
		}
	}
	add(steam, measure{name: "steam_spread", of: s.lessSetpoint(furnace.Steam, steam), spread: true, relative: true})
	add(o2, measure{name: "o2_spread", of: s.lessSetpoint(furnace.O2, o2), spread: true, relative: true})
	add(steam, measure{name: "steam_mean", of: steam.read, more: true, least: 0.005})
	add(o2, measure{name: "o2_mean", of: o2.read, neutral: true, least: 0.005})
	if total, unit := s.total(furnace.Feed); total != nil {
		all = append(all, measure{name: "feed_mean", unit: unit, of: total, more: true, least: 0.005})
	}
	for _, role := range []string{furnace.CO, furnace.NOx} {
		g := s.gauge(role)
		add(g, measure{name: role + "_mean", of: g.read})
	}
	if total, unit := s.total(furnace.Burner); total != nil {
		all = append(all, measure{name: "burner_mean", unit: unit, of: total})
	}
	return append(all, measure{name: "travel", unit: "ranges/h", of: s.moves(), relative: true})
}

// lessSetpoint keeps a change of load out of the spread.
func (s *signals) lessSetpoint(role string, g gauge) func([]float64) float64 {
	i := s.furnace.SetpointFor(role)
	if i < 0 {
		return g.read
	}
	setpoint, place := s.reader(s.furnace.Setpoints[i].Name+"_setpoint", "", math.Inf(-1), math.Inf(1))
	return func(row []float64) float64 {
		if !s.given[place] {
			return g.read(row)
		}
		return g.read(row) - setpoint(row)
	}
}

// total adds up the positions of the actuators with a role, in the unit of the first. It is nil if there are none.
func (s *signals) total(role string) (total func([]float64) float64, unit string) {
	members := s.furnace.ActuatorsFor(role)
	if len(members) == 0 {
		return nil, ""
	}
	first := &s.furnace.Actuators[members[0]]
	var positions []func([]float64) float64
	for _, i := range members {
		read, _ := s.position(&s.furnace.Actuators[i])
		positions = append(positions, read)
	}
	return func(row []float64) (sum float64) {
		for k, i := range members {
			sum += s.furnace.Actuators[i].Scale / first.Scale * positions[k](row)
		}
		return sum
	}, first.Unit
}

// moves must see every row, and gives the travel since the one before, in ranges an hour.
func (s *signals) moves() func([]float64) float64 {
	type drive struct {
		read         func([]float64) float64
		place        int
		weight, last float64
	}
	var drives []drive
	for i := range s.furnace.Actuators {
		if weight := s.furnace.TravelWeight(i); weight > 0 {
			read, place := s.position(&s.furnace.Actuators[i])
			drives = append(drives, drive{read, place, 3600 * weight, math.NaN()})
		}
	}
	return func(row []float64) float64 {
		sum, some := 0.0, false
		for k := range drives {
			d := &drives[k]
			now := d.read(row)
			if s.given[d.place] {
				sum, some = sum+d.weight/s.step*math.Abs(now-d.last), true
			}
			d.last = now
		}
		if !some {
			return math.NaN()
		}
		return sum
	}
}
