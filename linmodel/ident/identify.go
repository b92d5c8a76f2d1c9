package ident

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Options steer an identification. The zero value fits all rows with the defaults.
type Options struct {
	Holdout    float64 // share of the rows, at the end, that are only scored
	Candidates int     // to try; 0 for DefaultCandidates
	Folds      int     // 0 for 5
	Seed       uint64
	Setpoint   string // an input whose major changes begin the experiments that folds keep whole

	// ClosedLoop is for data in which a controller moved the inputs in answer to
	// the output. A free-run fit would then describe the controller, so the fit is
	// to what the residual's own past cannot predict. Terms may also have a rate gain.
	ClosedLoop bool

	Progress func(done, total int) // of candidates; may be nil
}

const (
	// DefaultCandidates is enough for a handful of inputs.
	DefaultCandidates = 100
	// The search works on at most about so many rows, averaged from the data. The final fit has them all.
	searchRows = 16000
	longestLag = 1e4 // s; more for data that is sampled slowly
	mostCharge = 0.02
)

// Result is an identified model, with what speaks for and against it.
type Result struct {
	Model   Model
	Inputs  []Finding // for each term of the model
	Dropped []string  // the inputs that do not help
	Quality

	// CrossValidated is the share of the error without any input that the inputs remove, in the folds.
	CrossValidated float64
	Penalties      []float64 // by stage
	Candidates     int       // tried
}

// Finding is what is known of a term beyond its value.
type Finding struct {
	Doubt
	Stage int
	Share float64 // of the variance of all terms' outputs; the terms are ranked by it

	// Caveat is why the term may be off by far more than its bands, in a closed loop; "" if they hold.
	Caveat string
}

// Quality says how a model's free run, which never sees the output, follows it.
type Quality struct {
	Simulated   []float64 // for every row
	TrainRows   int
	Train, Test Score  // Test is NaN without a holdout
	Objection   string // why the data does not support the model; "" if it does
}

// Score compares a free run with the output.
type Score struct{ R2, RMSE float64 }

// TrainRows returns how many rows a holdout leaves to fit.
func (d *Data) TrainRows(holdout float64) (int, error) {
	if err := d.check(); err != nil {
		return 0, err
	}
	if !(holdout >= 0 && holdout <= 0.9) {
		return 0, fmt.Errorf("the holdout is %g: it must be from 0 to 0.9", holdout)
	}
	rows := int(float64(len(d.Output.Values))*(1-holdout) + 1e-9)
	if rows < fewestRows {
		return 0, fmt.Errorf("there are %d good rows to fit, and it takes at least %d", rows, fewestRows)
	}
	if y := d.Output.Values[:rows]; floats.Max(y) == floats.Min(y) {
		return 0, fmt.Errorf("%s never changes in the rows to fit, so there is nothing to explain", d.Output.Name)
	}
	return rows, nil
}

// leastR2 is what a model must explain of unseen data.
const leastR2 = 0.1

// judge scores a free run.
func (d *Data) judge(simulated []float64, trainRows int) Quality {
	score := func(s stretch) Score {
		y := s.of(d.Output.Values)
		if len(y) < 2 {
			return Score{math.NaN(), math.NaN()}
		}
		square := math.Pow(floats.Distance(y, s.of(simulated), 2), 2) / float64(len(y))
		return Score{1 - square/stat.PopVariance(y, nil), math.Sqrt(square)}
	}
	q := Quality{Simulated: simulated, TrainRows: trainRows, Train: score(stretch{0, trainRows}), Test: score(stretch{trainRows, len(simulated)})}
	switch held := d.Output.Values[trainRows:]; {
	case len(held) > 1 && floats.Max(held) == floats.Min(held) && q.Test.R2 < leastR2:
		q.Objection = "it never changes in the rows held out, so they cannot confirm a model"
	case q.Test.R2 < leastR2:
		q.Objection = fmt.Sprintf("on the rows held out its R² is %.2f", q.Test.R2)
	case !(q.Train.R2 >= leastR2):
		q.Objection = fmt.Sprintf("even on the rows fitted its R² is %.2f", q.Train.R2)
	}
	return q
}

// identification is the state of one Identify.
type identification struct {
	*Data
	Options
	limits
	timeline
	training int // rows
	full     *record
	output   scale
	scales   []scale
}

// Identify searches for the best model on all cores. Equal data and options give an equal result.
func Identify(ctx context.Context, d Data, o Options) (*Result, error) {
	rows, err := d.TrainRows(o.Holdout)
	if err != nil {
		return nil, err
	}
	o.Candidates, o.Folds = cmp.Or(o.Candidates, DefaultCandidates), cmp.Or(o.Folds, 5)
	if o.Candidates < 1 || o.Candidates > 2000 || o.Folds < 2 || o.Folds > 20 {
		return nil, fmt.Errorf("%d candidates in %d folds: it takes 1 to 2000, in 2 to 20", o.Candidates, o.Folds)
	}
	id := &identification{Data: &d, Options: o}
	id.prepare(rows, longestBridge)
	s, err := id.newSearch()
	if err != nil {
		return nil, err
	}
	best, err := s.run(ctx, o.Candidates)
	if err != nil {
		return nil, err
	}
	coarse := s.fitters[0].fit(best.candidate, startOf(best.candidate, s.screened.terms), s.all(), toKeep)
	r := id.finish(best.candidate, coarse)
	r.Candidates, r.CrossValidated = len(s.trials), 1-best.err/s.trials[0].err
	id.object(r)
	return r, nil
}

func (id *identification) prepare(rows, longestGuess int) {
	id.training, id.timeline = rows, id.Data.timeline(longestGuess)
	id.output = scaleOf(id.Output.Values[:rows])
	id.full = &record{period: id.Period, y: id.output.standardise(id.spread(id.Output, rows))}
	id.full.stretches, id.full.scored = stretchesOf(len(id.full.y), id.breaks), overlap(id.scored, id.full.all())
	for i, input := range id.Inputs {
		id.scales = append(id.scales, scaleOf(input.Values[:rows]))
		id.full.u = append(id.full.u, id.scales[i].standardise(id.spread(input, rows)))
	}
	length := float64(rows) * id.Period
	id.longestLag = min(max(longestLag, 200*id.Period), 2*length)
	id.longestDelay = min(id.longestLag/5, length/10)
	id.closedLoop = id.ClosedLoop
}

func (id *identification) newSearch() (*search, error) {
	s := &search{record: id.full.coarser(searchRows), limits: id.limits, random: rand.New(rand.NewPCG(id.Seed, 0))}
	var setpoint []float64
	if i := slices.IndexFunc(id.Inputs, func(s Series) bool { return s.Name == id.Setpoint }); i >= 0 && id.Setpoint != "" {
		setpoint = s.u[i]
	} else if id.Setpoint != "" {
		return nil, fmt.Errorf("the setpoint %s is not among the inputs", id.Setpoint)
	}
	s.folds, s.screened = s.record.folds(id.Folds, setpoint), screen(s.record, s.limits)
	s.progress = func(done int) {
		if id.Progress != nil {
			id.Progress(done, max(done, id.Candidates))
		}
	}

	// Correlated residuals are worth fewer rows, and leave more to luck.
	f, plain := newFitter(s.record, s.limits), s.opening()[1]
	f.fit(plain, startOf(plain, s.screened.terms), s.all(), toCompare)
	noise := describeNoise(f.residual, 1)
	slowShare := math.Pow(noise.Spread, 2) / (math.Pow(noise.Spread, 2) + math.Pow(noise.White, 2) + math.SmallestNonzeroFloat64)
	s.charge = min((1+2*noise.Memory*slowShare)/float64(len(s.y)), mostCharge)
	return s, nil
}

// finish fits a candidate to every training row, and takes it back into the signals' units.
func (id *identification) finish(c candidate, start fitted) *Result {
	f := newFitter(id.full, id.limits)
	f.hold(c, f.fit(c, start, f.all(), toKeep))
	r := &Result{Model: Model{Output: id.Output.Name, Unit: id.Output.Unit, Terms: []Term{}}}
	for i, role := range c.roles {
		if role.stage == 0 {
			r.Dropped = append(r.Dropped, id.Inputs[i].Name)
		}
		for len(r.Penalties) < role.stage {
			r.Penalties = append(r.Penalties, c.penalty(len(r.Penalties)+1))
		}
	}
	f.run(0)
	f.bias += floats.Sum(f.residual) / float64(id.training) // whitening says little of it
	r.Model.Offset = id.output.mean + f.bias*id.output.span
	r.Inputs = id.findings(f, c)

	for _, found := range r.Inputs {
		r.Model.Terms = append(r.Model.Terms, found.term)
	}
	r.Quality = id.judge(id.freeRun(&r.Model, len(id.Output.Values)), id.training)
	r.Model.Noise = describeNoise(floats.SubTo(f.residual[:id.training], id.Output.Values[:id.training], r.Simulated[:id.training]), id.Period)
	return r
}

// findings describes the terms in hand, the most important first.
func (id *identification) findings(f *fitter, c candidate) []Finding {
	var gainUnits []float64
	for _, s := range id.scales {
		gainUnits = append(gainUnits, id.output.span/cmp.Or(s.span, 1))
	}
	var all []Finding
	total := math.SmallestNonzeroFloat64
	for k, doubt := range f.doubts(gainUnits) {
		i, t := f.inputs[k], &doubt.term
		t.Input, t.Unit, t.Offset, t.Lags = id.Inputs[i].Name, id.Inputs[i].Unit, id.scales[i].mean, append([]float64{}, t.Lags...)
		f.terms[k].respond(f.part, nil, f.u[i], f.stretches, f.period)
		all = append(all, Finding{Doubt: doubt, Stage: c.roles[i].stage, Share: stat.Variance(f.part, nil), Caveat: id.caveat(doubt)})
		total += all[k].Share
	}
	for k := range all {
		all[k].Share /= total
	}
	slices.SortStableFunc(all, func(a, b Finding) int { return cmp.Compare(b.Share, a.Share) })
	return all
}

// object adds what cross-validation or a closed loop has against a model.
func (id *identification) object(r *Result) {
	if id.ClosedLoop {
		r.Objection = "" // a controller hides the disturbances from the output, but not from a free run
	}
	switch {
	case len(r.Inputs) == 0:
		r.Objection = "no input explains it better than chance"
	case id.ClosedLoop && !slices.ContainsFunc(r.Inputs, func(f Finding) bool { return f.clear() }):
		r.Objection = "no input's response stands clear of the noise, which takes a stronger test signal, a longer record or a shorter period"
	case !id.ClosedLoop && r.CrossValidated < leastR2:
		r.Objection = fmt.Sprintf("in cross-validation the inputs explain only %.0f%% of it", 100*r.CrossValidated)
	}
}
