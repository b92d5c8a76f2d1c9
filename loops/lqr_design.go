package loops

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/linmodel"
)

type lqrRecipe struct {
	goals  []goal
	movers []mover
	trims  []trim
	decay  float64 // time constant that no closed-loop pole may exceed, s
}

func readLQR(t *settings.Table, f *furnace.Furnace) recipe {
	r := lqrRecipe{
		goals:  readGoals(t.Table("error"), f),
		movers: readMovers(t.Table("move_per_minute"), f),
		decay:  t.Float("decay", 10, 1e7),
	}
	held := goalNames(r.goals)
	if len(r.goals) != len(r.movers) || len(r.goals) == 0 {
		t.Mistake("error", "must hold as many quantities as move_per_minute moves actuators, and at least one: it holds "+
			counted(held)+" with "+counted(moverNames(f, r.movers)))
		t.Skip()
		return r
	}
	readBands(t.Table("band"), f, func(b band, entry *settings.Table) {
		r.trims = append(r.trims, trim{
			band: b, goal: slices.Index(held, entry.Choice("shifts", held...)),
			gain: entry.Float("gain", -1e7, 1e7), most: entry.Float("most", 0, 1e7),
		})
	})
	return r
}

func (r lqrRecipe) design(w workshop) (designed, error) {
	f := w.furnace
	plant := linearPlant{f, r.movers}
	continuous, err := plant.linearise(r.goals)
	if err != nil {
		return nil, err
	}
	discrete, err := continuous.Discretise(f.Period)
	if err != nil {
		return nil, err
	}
	weights := linmodel.Weights{Decay: 1 / r.decay, Disturbances: plant.disturbances()}
	for _, m := range r.movers {
		weights.Error = append(weights.Error, 1)
		weights.Move = append(weights.Move, m.acceptable*f.Period/f.Actuators[m.actuator].Span())
	}
	regulator, err := linmodel.IntegralLQR(discrete, weights)
	if err != nil {
		return nil, plant.name(err, r.goals)
	}
	l := &lqr{
		furnace: f, load: newLoad(f), goals: r.goals, movers: r.movers, trims: slices.Clone(r.trims),
		regulator: regulator, z: make([]float64, plant.order()+len(r.goals)),
	}
	terms := l.terms()
	for i, m := range r.movers {
		a, gains := &f.Actuators[m.actuator], mat.Row(nil, i, regulator.K)
		floats.Scale(-a.Span(), gains)
		l.laws = append(l.laws, w.linear(gains, terms, commandOf(f, a.Name)))
	}
	return l, nil
}

// terms describes z. A state may cross its range in 20 s.
func (l *lqr) terms() []signal {
	const quickest = 20.0
	f := l.furnace
	var terms []signal
	for _, name := range moverNames(f, l.movers) {
		terms = append(terms, signal{name + " change", 1})
	}
	for _, s := range f.Model.States() {
		terms = append(terms, signal{s.Name + " change", (s.High - s.Low) / s.Spread * f.Period / quickest})
	}
	terms = append(terms, signal{"load change", f.Period / quickest})
	for _, g := range l.goals {
		terms = append(terms, signal{g.name + " error, scaled", errorOf(f, g.name).size / g.acceptable})
	}
	return terms
}

// report takes the gains from the laws, so it shows them as they were rounded.
func (l *lqr) report() (Report, error) {
	gains := &GainTable{Actuators: moverNames(l.furnace, l.movers)}
	for _, term := range l.terms() {
		gains.Terms = append(gains.Terms, term.name)
	}
	for i, m := range l.movers {
		row := l.laws[i].gains()
		floats.Scale(-1/l.furnace.Actuators[m.actuator].Span(), row)
		gains.K = append(gains.K, row)
	}
	regulator, err := l.regulator.WithGain(mat.NewDense(len(l.movers), len(l.z), slices.Concat(gains.K...)))
	if err != nil {
		return Report{}, err
	}
	report := Report{Strategy: "lqr", Gains: gains, Poles: describePoles(regulator.Poles(), l.furnace.Period)}
	margins, err := regulator.Margins()
	for i, m := range margins {
		report.Margins = append(report.Margins, describeMargins(gains.Actuators[i], m))
	}
	return report, err
}
