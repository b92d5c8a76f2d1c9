package ident

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	highestOrder = 4
	longestShift = 240
	// A coefficient must take this share off the free run's squared error.
	coefficientCharge = 0.01
)

// FitARX fits a difference equation by least squares. The one-step error
// chooses the dead times, and the free run the orders and the inputs. Of each
// Finding only the Share is known, and nothing is cross-validated.
func FitARX(ctx context.Context, d Data, holdout float64) (*Result, error) {
	return fitDifference(ctx, d, holdout, false)
}

// FitARMAX is FitARX with a moving average of the noise, fitted recursively.
// Unlike ARX it is not biased by noise on the output's sensor.
func FitARMAX(ctx context.Context, d Data, holdout float64) (*Result, error) {
	return fitDifference(ctx, d, holdout, true)
}

// selection is the search for a difference equation's structure.
type selection struct {
	identification
	regression
	farthest int // shift
}

// equation is a fitted structure.
type equation struct {
	structure
	model Model
	score float64 // +Inf if it is unstable
}

func fitDifference(ctx context.Context, d Data, holdout float64, movingAverage bool) (*Result, error) {
	rows, err := d.TrainRows(holdout)
	if err != nil {
		return nil, err
	}
	s := newSelection(&d, rows)
	if count(s.rows) < fewestRows/2 {
		return nil, errors.New("the gaps leave too few rows in a run for a difference equation")
	}
	best := s.bestOrders(ctx, s.beyondChance(), false)
	best = s.dropInputs(ctx, best)
	if again := s.bestOrders(ctx, best.shifts, movingAverage); movingAverage || again.score < best.score {
		best = again
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return s.result(best), nil
}

func newSelection(d *Data, rows int) *selection {
	const longestGuess = 3 // rows: an equation is fitted to the very inputs that are guessed
	s := &selection{identification: identification{Data: d}}
	s.prepare(rows, longestGuess)
	s.farthest = min(max(len(s.full.y)/len(s.full.stretches)/20, 2), longestShift)
	ones := slices.Repeat([]float64{1}, len(s.full.y))
	s.signals = append([][]float64{ones, s.full.y}, s.full.u...)
	s.moments, s.measured = map[[2]regressor]float64{}, slices.Clone(ones)
	s.full.blank(s.measured)
	s.runs = after(s.full.stretches, s.farthest+highestOrder)
	all := overlap(s.runs, s.full.scored)
	s.rows = overlap(s.runs, after(s.full.scored, highestOrder))
	if count(s.rows) < count(all)/10 {
		s.rows = all // hardly any row has all its past outputs, so interpolated ones must do
	}
	return s
}

// after returns what follows the first rows of each stretch.
func after(stretches []stretch, first int) (rest []stretch) {
	for _, s := range stretches {
		if s.start+first < s.end {
			rest = append(rest, stretch{s.start + first, s.end})
		}
	}
	return rest
}

// beyondChance returns shifts for the inputs that predict what the output's own
// past does not. A free run cannot tell: any slow signal fits some slow disturbance.
func (s *selection) beyondChance() []int {
	// χ² with two degrees of freedom, which the best of 100 shifts passes by chance once in 600 times.
	const leastEvidence = 22.0
	kept := s.place(structure{highestOrder, 2, make([]int, len(s.Inputs))})
	for {
		_, with := s.leastSquares(kept)
		weakest, least := -1, leastEvidence
		for i, shift := range kept.shifts {
			_, without := s.leastSquares(kept.with(i, unused))
			if evidence := float64(count(s.rows)) * math.Log((without+1e-12)/(with+1e-12)); shift != unused && evidence < least {
				weakest, least = i, evidence
			}
		}
		if weakest < 0 {
			return kept.shifts
		}
		kept = kept.with(weakest, unused)
	}
}

// bestOrders tries every order on the inputs that are in use. If none is stable, there is no input.
func (s *selection) bestOrders(ctx context.Context, shifts []int, movingAverage bool) equation {
	best := s.fit(structure{shifts: slices.Repeat([]int{unused}, len(shifts))}, false)
	for i := 0; i < highestOrder*highestOrder && ctx.Err() == nil; i++ {
		placed := s.place(structure{1 + i/highestOrder, 1 + i%highestOrder, shifts})
		if e := s.fit(placed, movingAverage); e.score < best.score {
			best = e
		}
	}
	return best
}

// place moves each input in turn to the shift that predicts best.
func (s *selection) place(best structure) structure {
	_, least := s.leastSquares(best)
	try := func(input, shift int) {
		tried := best.with(input, min(max(shift, 0), s.farthest))
		if _, square := s.leastSquares(tried); square < least {
			best, least = tried, square
		}
	}
	for turn := range 2 * len(best.shifts) {
		i := turn % len(best.shifts)
		if best.shifts[i] == unused {
			continue
		}
		for shift := 0; shift <= s.farthest; shift += 1 + shift/5 {
			try(i, shift)
		}
		for near, j := best.shifts[i], 1; j <= near/5; j++ {
			try(i, near-j)
			try(i, near+j)
		}
	}
	return best
}

func (s *selection) dropInputs(ctx context.Context, best equation) equation {
	for ctx.Err() == nil {
		from := best
		for i, shift := range from.shifts {
			if shift == unused {
				continue
			}
			if e := s.fit(from.with(i, unused), false); e.score < best.score {
				best = e
			}
		}
		if best.score == from.score {
			break
		}
	}
	return best
}

func (s *selection) fit(st structure, movingAverage bool) equation {
	weights, _ := s.leastSquares(st)
	size := float64(len(weights))
	if movingAverage {
		weights = s.recursive(st)
	}
	e := equation{st, s.inUnits(st, weights), math.Inf(1)}
	if radius(e.model.Difference.A) < 1 {
		rows := s.training
		miss := floats.Distance(s.freeRun(&e.model, rows), s.Output.Values[:rows], 2) / s.output.span
		e.score = math.Log(miss*miss/float64(rows)+1e-12) + size*max(coefficientCharge, 2/float64(rows))
	}
	return e
}

// inUnits takes the regressors' weights back into the signals' units.
func (s *selection) inUnits(st structure, weights []float64) Model {
	take := func(n int, factor float64) []float64 {
		taken := floats.ScaleTo(make([]float64, n), factor, weights[:n])
		weights = weights[n:]
		return taken
	}
	constant := take(1, s.output.span)[0]
	d := &Difference{Period: s.Period, A: take(st.poles, -1)}
	for i, shift := range st.shifts {
		if shift != unused {
			input := Input{s.Inputs[i].Name, s.Inputs[i].Unit, s.scales[i].mean}
			d.Inputs = append(d.Inputs, Taps{input, shift, take(st.taps, s.output.span/cmp.Or(s.scales[i].span, 1))})
		}
	}
	d.C = take(len(weights), 1)
	return Model{Output: s.Output.Name, Unit: s.Output.Unit, Offset: s.output.mean + constant/(1+floats.Sum(d.A)), Difference: d}
}

func (s *selection) result(e equation) *Result {
	r, rows, d := &Result{Model: e.model}, s.training, e.model.Difference
	for i, shift := range e.shifts {
		if shift == unused {
			r.Dropped = append(r.Dropped, s.Inputs[i].Name)
		}
	}
	variance, total := map[string]float64{}, math.SmallestNonzeroFloat64
	for _, t := range d.Inputs {
		alone := Model{Difference: &Difference{A: d.A, Inputs: []Taps{t}}}
		variance[t.Name] = stat.Variance(s.freeRun(&alone, rows), nil)
		total += variance[t.Name]
	}
	slices.SortStableFunc(d.Inputs, func(a, b Taps) int { return cmp.Compare(variance[b.Name], variance[a.Name]) })
	for _, t := range d.Inputs {
		r.Inputs = append(r.Inputs, Finding{Share: variance[t.Name] / total})
	}
	r.Quality = s.judge(s.freeRun(&r.Model, len(s.Output.Values)), rows)
	r.Model.Noise = describeNoise(floats.SubTo(make([]float64, rows), s.Output.Values[:rows], r.Simulated[:rows]), s.Period)
	if len(d.Inputs) == 0 {
		r.Objection = "no input explains it better than chance, in a stable equation"
	}
	return r
}
