package compare

import (
	"math"
	"slices"

	"stoker/hal"
	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
	"stoker/internal/study/plantdata"
)

// Times are in s.
const (
	settling       = 1800.0 // after a switch or an outage, which counts for neither side
	shortestPeriod = 3600.0 // after that
	batchTime      = 3 * 3600.0
	shortestOutage = 120.0
	longestGap     = 600.0 // in the record of who drives, that does not end a period
)

// record is a table, and who drove in each of its rows.
type record struct {
	furnace *furnace.Furnace
	table   *plantdata.Table
	step    float64 // s
	on      []float64
	outages [2]float64 // s, by side
}

// batch is the rows from one up to another, under one side.
type batch struct {
	side, from, to int
}

func newRecord(f *furnace.Furnace, table *plantdata.Table, on []float64) *record {
	return &record{furnace: f, table: table, step: table.Period.Seconds(), on: on}
}

func (r *record) hours(b batch) float64 { return float64(b.to-b.from) * r.step / 3600 }

// sensor returns the readings of the sensor with a role, or nil. One that it cannot show is a historian's mark for a bad value.
func (r *record) sensor(role string) (s *furnace.Sensor, values []float64) {
	i := r.furnace.SensorFor(role)
	if i < 0 {
		return nil, nil
	}
	s = &r.furnace.Sensors[i]
	return s, r.column(s.Name, s.Min, s.Max)
}

// positions returns those of an actuator, or nil.
func (r *record) positions(a *furnace.Actuator) []float64 {
	return r.column(hal.Position(a.Name), a.Low-a.Span(), a.High+a.Span())
}

func (r *record) column(name string, low, high float64) []float64 {
	values := slices.Clone(r.table.Values(name))
	for row, value := range values {
		if value < low || value > high {
			values[row] = math.NaN()
		}
	}
	return values
}

// outOfOperation goes by limits far below any upset, so that an upset counts against whoever drove.
func (r *record) outOfOperation() func(row int) bool {
	const fireOut, leastLoad = 600.0, 0.2 // °C, and a share of full steam
	thermometer, temps := r.sensor(furnace.FurnaceTemp)
	_, steam := r.sensor(furnace.Steam)
	return func(row int) bool {
		return temps != nil && thermometer.Standard(temps[row]) < fireOut ||
			steam != nil && steam[row] < leastLoad*r.furnace.Setpoints[r.furnace.SetpointFor(furnace.Steam)].Nominal
	}
}

// periods lists the time that counts.
func (r *record) periods() (all []batch) {
	const nobody = -1
	open, out, outFor := batch{side: nobody}, r.outOfOperation(), 0.0
	end := func() {
		open.from += int(settling / r.step)
		if open.side != nobody && r.hours(open)*3600 >= shortestPeriod {
			all = append(all, open)
		}
	}
	for row, on := range r.on {
		if math.IsNaN(on) {
			continue
		}
		side := plant
		if math.Abs(on) >= 0.5 {
			side = stoker
		}
		switch filter.Lasting(&outFor, out(row), r.step); {
		case outFor > max(shortestOutage, r.step):
			r.outages[side] += r.step
			side = nobody
		case outFor > 0:
			continue
		}
		if side != open.side || float64(row-open.to)*r.step > longestGap {
			end()
			open = batch{side: side, from: row}
		}
		open.to = row + 1
	}
	end()
	return all
}

// split makes batches of equal length. Only a short period has one under batchTime.
func (b batch) split(step float64) (batches []batch) {
	rows := b.to - b.from
	n := max(int(float64(rows)*step/batchTime), 1)
	for k := range n {
		batches = append(batches, batch{b.side, b.from + k*rows/n, b.from + (k+1)*rows/n})
	}
	return batches
}
