package tune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/site"
	"stoker/loops"
)

// A black box knows little of the slowest changes, so a trial on it is short, and starts from the data. Times are in s.
const (
	trialTime    = 2100.0
	handOverTime = 420.0  // at its start, which is not judged
	shadowTime   = 7200.0 // for the observer, before the first trial
	travelSample = 10.0

	leastTrials, mostTrials = 6, 16
)

// performance is what a strategy does to a black box. Each error is the geometric mean of the trials'
// rms, since there is no supervisor here to end a rare upset.
type performance struct {
	errors []float64 // by setpoint; 0 for one that no sensor shows
	travel float64
}

// trials are those of one model.
type trials struct {
	plant     *blackBox
	levels    []float64
	starts    []int     // rows
	observers [][]byte  // a checkpoint for each, from the row before
	fireEnds  []float64 // as the observer saw them meanwhile, on a grate
}

// trialStarts picks the last stretches of the data that are nearly whole.
func (b *blackBox) trialStarts() (starts []int) {
	length := int(trialTime / b.data.step)
	for start := b.data.rows() - length - 1; float64(start)*b.data.step > shadowTime && len(starts) < mostTrials; start-- {
		if b.residuals[start] == nil || b.residuals[start-1] == nil {
			continue
		}
		missing := 0
		for _, residuals := range b.residuals[start:][:length] {
			if residuals == nil {
				missing++
			}
		}
		if missing < length/10 {
			starts = append(starts, start)
			start -= length
		}
	}
	slices.Reverse(starts)
	return starts
}

// newTrials runs a site's observer through the data, up to the start of each trial.
func newTrials(plant *blackBox, starts []int, of *site.Site, levels []float64) *trials {
	t, data := &trials{plant: plant, levels: levels, starts: starts}, plant.data
	l, row := newClosedLoop(of, data.step, levels), 0
	for _, start := range starts {
		if first := start - int(shadowTime/data.step); row < first {
			l.ekf.Start(data.positions[start])
			row = first
		}
		for ; row < start-1; row++ {
			l.shadow(data, row)
			if output := l.furnace.Output(fireEnd); output >= 0 && row > starts[0]-int(shadowTime/2/data.step) {
				t.fireEnds = append(t.fireEnds, l.ekf.Output[output])
			}
		}
		saved, _ := new(checkpoint.Codec).Save(nil, l.ekf.Carried()) // one that is not sound fails its trial
		t.observers = append(t.observers, saved)
	}
	return t
}

// run tries a strategy of a site that has the trials' model.
func (t *trials) run(of *site.Site, strategy string) (p performance, err error) {
	l := newClosedLoop(of, t.plant.data.step, t.levels)
	if l.strategy, err = of.Control.Tuning.Design(strategy, l.furnace, nil); err != nil {
		return p, err
	}
	p.errors = make([]float64, len(l.furnace.Setpoints))
	for k, start := range t.starts {
		if err := checkpoint.Restore(t.observers[k], l.ekf.Carried()); err != nil {
			return p, err
		}
		squares, travel := t.runOne(l, start)
		for i, square := range squares {
			p.errors[i] += math.Log(square) / 2 / float64(len(t.starts))
		}
		p.travel += travel
	}
	for i, log := range p.errors {
		p.errors[i] = math.Exp(log)
	}
	return p, nil
}

// runOne returns the sum of the squares of each held reading's error.
func (t *trials) runOne(l *closedLoop, start int) (squares []float64, travel float64) {
	f, data := l.furnace, t.plant.data
	rows := int(trialTime / data.step)
	for i, sp := range f.Setpoints { // as in the data, where the black box holds
		value := sp.Value
		if sensor := f.Sensor(sp.Name); sensor >= 0 {
			value = stat.Mean(present(data.readings[start-t.plant.memory():start+rows], sensor), nil)
		}
		l.in.Setpoints[i] = loops.Ramp{Value: value, Target: value}
	}
	l.shadow(data, start-1)
	l.takeOver(data, start-1)
	copy(l.before, data.readings[start-1])
	plant, sampled := t.plant.rerun(start), slices.Clone(l.in.Positions)
	squares = make([]float64, len(f.Setpoints))
	for row := range rows {
		l.drive(plant)
		judged := float64(row)*data.step > handOverTime
		for i, sp := range f.Setpoints {
			if sensor := f.Sensor(sp.Name); sensor >= 0 && judged {
				squares[i] += math.Pow(plant.readings[sensor]-l.in.Setpoints[i].Value, 2)
			}
		}
		if row%int(math.Ceil(travelSample/data.step)) == 0 {
			if judged {
				travel += l.travelSince(sampled)
			}
			copy(sampled, l.in.Positions)
		}
	}
	return squares, travel
}

// present is the values that one signal has in some rows.
func present(rows [][]float64, signal int) (values []float64) {
	for _, row := range rows {
		if row != nil && !math.IsNaN(row[signal]) {
			values = append(values, row[signal])
		}
	}
	return values
}
