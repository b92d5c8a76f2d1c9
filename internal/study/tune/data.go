package tune

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"stoker/hal"
	"stoker/internal/cycle/lumping"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/site/settings"
	"stoker/internal/study/plantdata"
	"stoker/internal/study/report"
)

const (
	// Step is the period that finer data are averaged to.
	Step = 5 * time.Second
	// leastLoad is the share of the nominal steam under which the furnace is too far from its design point.
	leastLoad = 0.5
	// longestGap is for how long the actuators' positions may be missing before the prediction starts afresh, in s.
	longestGap = 60.0
	// settling is how long after such a start it is not judged, in s.
	settling = 1200.0
)

// series is the lumped furnace's signals on an even grid.
type series struct {
	step      float64 // s
	readings  [][]float64
	positions [][]float64 // nil for a row that is of no use
	judged    []bool
}

func (s *series) rows() int { return len(s.judged) }

// hours counts the judged rows from one up to another.
func (s *series) hours(from, to int) (hours float64) {
	for _, judged := range s.judged[from:to] {
		if judged {
			hours += s.step / 3600
		}
	}
	return hours
}

// settlingBefore is the row at which a prediction starts that is to be judged from another.
func (s *series) settlingBefore(row int) int { return max(row-int(settling/s.step), 0) }

// rowAfter is the row by which so many hours have been judged.
func (s *series) rowAfter(hours float64) (row int) {
	for ; row < s.rows() && hours > 0; row++ {
		hours -= s.hours(row, row+1)
	}
	return row
}

// signals is a table's columns, in the order of a site's sensors and actuators.
type signals struct {
	furnace            *furnace.Furnace
	step               float64
	rows               int
	sensors, actuators [][]float64 // nil for a sensor that the table lacks
}

func findSignals(f *furnace.Furnace, table *plantdata.Table) (*signals, error) {
	s := &signals{furnace: f, step: table.Period.Seconds(), rows: table.Rows()}
	for _, sensor := range f.Sensors {
		values := table.Values(sensor.Name)
		if values == nil && !sensor.Optional {
			return nil, fmt.Errorf("the data have no good value of %s", sensor.Name)
		}
		s.sensors = append(s.sensors, values)
	}
	for _, a := range f.Actuators {
		values := table.Values(hal.Position(a.Name))
		if values == nil {
			return nil, fmt.Errorf("the data have no good value of %s", hal.Position(a.Name))
		}
		s.actuators = append(s.actuators, values)
	}
	return s, nil
}

// objection says why the data are too poor to fit, or is "". They hold so many hours of normal operation.
func (s *signals) objection(hours float64) string {
	switch {
	case s.step > longestStep:
		return fmt.Sprintf("samples %g s apart miss how the fire answers; export them every %g s at most, and best every 5", s.step, longestStep)
	case hours < leastHours:
		return fmt.Sprintf("%.1f hours of normal operation are too few; it takes %g, and two days are better", hours, leastHours)
	}
	stands := func(values []float64) bool {
		first := slices.IndexFunc(values, func(v float64) bool { return !math.IsNaN(v) })
		return !slices.ContainsFunc(values[first:], func(v float64) bool { return v != values[first] && !math.IsNaN(v) })
	}
	for i, sensor := range s.furnace.Sensors {
		if !sensor.Optional && stands(s.sensors[i]) {
			return sensor.Name + " never changes"
		}
		if good := within(s.sensors[i], sensor.Min, sensor.Max); !sensor.Optional && float64(len(good))*s.step < 0.7*3600*hours {
			return sensor.Name + " is missing or outside its range for much of the time"
		}
	}
	for i, a := range s.furnace.Actuators {
		const farOff = 3.0
		running := within(s.actuators[i], math.SmallestNonzeroFloat64, math.MaxFloat64)
		if mean := stat.Mean(running, nil); a.Nominal > 0 && !(mean > a.Nominal/farOff && mean < a.Nominal*farOff) {
			return fmt.Sprintf("%s is about %s in the data, and nominally %g %s: %s", a.Name, report.Figure(mean), a.Nominal, a.Unit, checkTheSignals)
		}
	}
	for _, role := range []string{furnace.PrimaryAir, furnace.Feed} {
		if i := s.furnace.ActuatorFor(role); s.furnace.Movable(i) && stands(s.actuators[i]) {
			return s.furnace.Actuators[i].Name + " never moves, so the data cannot tell what it does"
		}
	}
	return ""
}

func within(values []float64, low, high float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !(v >= low && v <= high) })
}

// lump passes every row through a site's lumping, and then to visit. burning says that the furnace was in normal operation.
func (s *signals) lump(of *furnace.Furnace, visit func(row int, lumped *lumping.Sensors, burning bool)) {
	f := *of
	f.Period = s.step
	lumped := lumping.NewSensors(&f)
	readings, positions := make([]hal.Reading, len(f.Sensors)), f.Nominal()
	missing := make([]float64, len(positions))
	for row := range s.rows {
		for i, values := range s.sensors {
			readings[i] = hal.Reading{Value: math.NaN()}
			if values != nil && values[row] >= f.Sensors[i].Min && values[row] <= f.Sensors[i].Max {
				readings[i] = hal.Reading{Value: values[row], Quality: hal.Good}
			}
		}
		for i, values := range s.actuators {
			if missing[i] += s.step; !math.IsNaN(values[row]) {
				positions[i], missing[i] = f.Actuators[i].Clamp(values[row]), 0
			}
		}
		burning := slices.Max(missing) <= max(longestGap, s.step) && isBurning(&f, readings)
		if burning {
			lumped.Step(readings, positions, true)
		}
		visit(row, lumped, burning)
	}
}

func isBurning(f *furnace.Furnace, readings []hal.Reading) bool {
	const fireOut = 800.0 // °C
	if steam := f.SensorFor(furnace.Steam); steam >= 0 && readings[steam].Usable() < leastLoad*f.Setpoints[f.SetpointFor(furnace.Steam)].Nominal {
		return false
	}
	temp := f.SensorFor(furnace.FurnaceTemp)
	return !(f.Sensors[temp].Standard(readings[temp].Usable()) < fireOut)
}

// instruments is what the cycle would learn of the probes and the burn-out thermocouple, as a mean over all the data.
func (s *signals) instruments(page *site.Site) map[string]float64 {
	f, sums, counts := page.Control.Furnace, map[string]float64{}, map[string]float64{}
	add := func(sensor, name string, given, value float64) {
		if key := settings.Key("sensors", sensor, name); given == 0 && value > 0 {
			sums[key], counts[key] = sums[key]+value, counts[key]+1
		}
	}
	every := max(int(3600/s.step), 1)
	s.lump(f, func(row int, lumped *lumping.Sensors, _ bool) {
		if (row+1)%every == 0 {
			for _, c := range lumped.Learnt(nil) {
				given := &f.Sensors[f.Sensor(c.Sensor)]
				add(c.Sensor, "usual", given.Usual, c.Usual)
				add(c.Sensor, "exponent", given.Exponent, c.Exponent)
			}
		}
	})
	for key := range sums {
		sums[key] /= counts[key]
	}
	return sums
}

func (s *signals) series(f *furnace.Furnace) *series {
	d := &series{step: s.step, readings: make([][]float64, s.rows), positions: make([][]float64, s.rows), judged: make([]bool, s.rows)}
	running := 0.0
	s.lump(f, func(row int, lumped *lumping.Sensors, burning bool) {
		if running += s.step; !burning {
			running = 0
			return
		}
		d.positions[row], d.judged[row] = slices.Clone(lumped.Positions), running > settling
		d.readings[row] = make([]float64, len(lumped.Readings))
		for i, r := range lumped.Readings {
			d.readings[row][i] = r.Usable()
		}
	})
	return d
}
