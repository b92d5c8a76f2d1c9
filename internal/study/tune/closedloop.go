package tune

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/loops"
	"stoker/observer"
)

// closedLoop is a site's observer and one of its strategies, on the lumped furnace and without a supervisor.
type closedLoop struct {
	own, furnace *furnace.Furnace // the latter is lumped
	cycles       int              // in a row of the data
	levels       []float64        // by sensor: what the site takes off the data's readings

	ekf                    *observer.EKF
	strategy               loops.Strategy
	in                     loops.Inputs
	commands, mean, before []float64
}

// newClosedLoop has no strategy yet. step is that of the data, in s.
func newClosedLoop(of *site.Site, step float64, levels []float64) *closedLoop {
	f := *of.Control.Furnace.Lumped
	l := &closedLoop{own: of.Control.Furnace, furnace: &f, cycles: max(int(step/max(f.Period, 1)), 1), levels: levels, mean: f.Nominal(), commands: f.Nominal()}
	f.Period = step / float64(l.cycles)
	l.ekf = observer.New(&f)
	l.in = loops.NewInputs(&f, &l.ekf.Estimate)
	return l
}

// shadow steps the observer through a row of the data.
func (l *closedLoop) shadow(data *series, row int) {
	if data.positions[row] == nil || data.positions[row-1] == nil {
		return
	}
	l.before = append(l.before[:0], data.readings[row-1]...)
	copy(l.in.Positions, data.positions[row])
	for cycle := range l.cycles {
		l.sense(data.readings[row], cycle)
	}
}

// takeOver goes on from a row that the observer has just seen.
func (l *closedLoop) takeOver(data *series, row int) {
	for _, positions := range [][]float64{l.in.Expected, l.in.Last, l.commands} {
		copy(positions, data.positions[row])
	}
	l.limit()
	l.strategy.TakeOver(&l.in)
}

// drive controls a black box through one row.
func (l *closedLoop) drive(plant *rerun) {
	if grate, ok := l.furnace.Model.(*furnace.ZonedGrate); ok && plant.data.positions[plant.row] != nil {
		grate.TimeRipples(plant.data.positions[plant.row])
	}
	clear(l.mean)
	for cycle := range l.cycles {
		floats.AddScaled(l.mean, 1/float64(l.cycles), l.in.Positions)
		l.sense(plant.readings, cycle)
		l.act()
	}
	copy(l.before, plant.readings)
	plant.advance(l.mean)
}

// sense steps the observer. A row's readings are means, so they belong to its middle.
func (l *closedLoop) sense(readings []float64, cycle int) {
	past := (float64(cycle)+0.5)/float64(l.cycles) - 0.5
	for i, value := range readings {
		l.in.Readings[i] = hal.Reading{Value: value + past*(value-l.before[i]) - l.levels[i]}
		if !math.IsNaN(l.in.Readings[i].Value) {
			l.in.Readings[i].Quality = hal.Good
		}
	}
	l.ekf.Step(l.in.Readings, l.in.Positions)
}

// travelSince is how far the lumped actuators are from some positions, in ranges.
// Each counts by the share of its role's actuators that it stands for.
func (l *closedLoop) travelSince(positions []float64) (travel float64) {
	for i, a := range l.furnace.Actuators {
		if members := len(a.Members); l.furnace.Movable(i) {
			travel += math.Abs(l.in.Positions[i]-positions[i]) / a.Span() * float64(members) / float64(max(len(l.own.ActuatorsFor(a.Role)), members))
		}
	}
	return travel
}

func (l *closedLoop) limit() {
	for i := range l.furnace.Actuators {
		a, position := &l.furnace.Actuators[i], l.in.Positions[i]
		l.in.Floor[i], l.in.Ceiling[i] = a.Low, a.High
		l.in.Low[i], l.in.High[i] = a.Clamp(position-a.Lead(l.furnace.Period)), a.Clamp(position+a.Lead(l.furnace.Period))
	}
}

func (l *closedLoop) act() {
	f, in := l.furnace, &l.in
	l.limit()
	l.strategy.Step(in, l.commands)
	tie(f, l.commands)
	for i := range f.Actuators {
		in.Last[i] = in.Clamp(i, l.commands[i])
		in.Positions[i] += (in.Last[i] - in.Positions[i]) * f.Period / max(f.Actuators[i].Lag, f.Period)
		in.Expected[i] = in.Positions[i]
	}
}
