package lqr

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/linmodel"
	"stoker/loops/internal/analysis"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
	"stoker/loops/internal/mimo"
)

type config struct {
	controlled  []mimo.Controlled
	manipulated []mimo.Manipulated
	trims       mimo.Trims
	decay       float64 // time constant that no closed-loop pole may exceed, s
}

// Read reads the [lqr] table.
func Read(t *settings.Table, f *furnace.Furnace) control.Config {
	r := config{
		controlled:  mimo.ReadControlled(t.Table("error"), f),
		manipulated: mimo.ReadManipulated(t, f),
		decay:       t.Float("decay", 10, 1e7),
	}
	held := mimo.ControlledNames(r.controlled)
	if len(r.controlled) != len(r.manipulated) || len(r.controlled) == 0 {
		t.Mistake("error", "must hold as many quantities as move_per_minute moves actuators, and at least one: it holds "+
			mimo.Counted(held)+" with "+mimo.Counted(mimo.ManipulatedNames(f, r.manipulated)))
		t.Skip()
		return r
	}
	r.trims = mimo.ReadTrims(t, f, r.controlled)
	return r
}

func (r config) Design(designer control.Designer) (control.Designed, error) {
	f := designer.Furnace
	plant := mimo.Plant{Furnace: f, Manipulated: r.manipulated}
	continuous, err := plant.Linearise(r.controlled)
	if err != nil {
		return nil, err
	}
	discrete, err := continuous.Discretise(f.Period)
	if err != nil {
		return nil, err
	}
	weights := linmodel.Weights{Decay: 1 / r.decay, Disturbances: plant.Disturbances()}
	for _, mv := range r.manipulated {
		weights.Error = append(weights.Error, 1)
		weights.Move = append(weights.Move, mv.Acceptable*f.Period/f.Actuators[mv.Actuator].Span())
	}
	regulator, err := linmodel.IntegralLQR(discrete, weights)
	if err != nil {
		return nil, plant.Name(err, r.controlled)
	}
	l := &controller{
		furnace: f, load: control.NewLoad(f), controlled: r.controlled, manipulated: r.manipulated, trims: slices.Clone(r.trims),
		regulator: regulator, z: make([]float64, plant.Order()+len(r.controlled)),
	}
	terms := l.terms()
	for i, mv := range r.manipulated {
		a, gains := &f.Actuators[mv.Actuator], mat.Row(nil, i, regulator.K)
		floats.Scale(-a.Span(), gains)
		l.laws = append(l.laws, designer.Linear(gains, terms, blocks.CommandOf(f, a.Name)))
	}
	return l, nil
}

// terms describes z. A state may cross its range in 20 s.
func (l *controller) terms() []blocks.Signal {
	const quickest = 20.0
	f := l.furnace
	var terms []blocks.Signal
	for _, name := range mimo.ManipulatedNames(f, l.manipulated) {
		terms = append(terms, blocks.Signal{Name: name + " change", Size: 1})
	}
	for _, s := range f.Model.States() {
		terms = append(terms, blocks.Signal{Name: s.Name + " change", Size: (s.High - s.Low) / s.Spread * f.Period / quickest})
	}
	terms = append(terms, blocks.Signal{Name: "load change", Size: f.Period / quickest})
	for _, cv := range l.controlled {
		terms = append(terms, blocks.Signal{Name: cv.Name + " error, scaled", Size: blocks.ErrorOf(f, cv.Name).Size / cv.Acceptable})
	}
	return terms
}

// Report takes the gains from the laws, so it shows them as they were rounded.
func (l *controller) Report() (control.Report, error) {
	gains := &control.GainTable{Actuators: mimo.ManipulatedNames(l.furnace, l.manipulated)}
	for _, term := range l.terms() {
		gains.Terms = append(gains.Terms, term.Name)
	}
	for i, mv := range l.manipulated {
		row := l.laws[i].Gains()
		floats.Scale(-1/l.furnace.Actuators[mv.Actuator].Span(), row)
		gains.K = append(gains.K, row)
	}
	regulator, err := l.regulator.WithGain(mat.NewDense(len(l.manipulated), len(l.z), slices.Concat(gains.K...)))
	if err != nil {
		return control.Report{}, err
	}
	report := control.Report{Strategy: "lqr", Gains: gains, Poles: analysis.Poles(regulator.Poles(), l.furnace.Period)}
	margins, err := regulator.Margins()
	for i, m := range margins {
		report.Margins = append(report.Margins, analysis.Margins(gains.Actuators[i], m))
	}
	return report, err
}
