// Package tune learns a furnace from its data.
//
// It always starts from the assumed model, and takes four steps. If one fails, the assumed model is kept.
//
//  1. Fit (fit.go, parameters.go). The model's constants, the sensors' lags and the statistics of the waste are
//     parameters with priors. They maximise the likelihood of a Kalman predictor's innovations, which is valid in
//     closed loop. A grate's burn rate also gains a chain of lags from feed, speed and air, and two resonances for
//     the grate's strokes. Both are factors on the burn rate, so mass and heat still balance.
//  2. Validate (validate.go) on the last quarter of the time, which the fit has not seen.
//  3. Tune the strategies (tuning.go) by trials on a second model of the data (blackbox.go), with the recorded waste.
//  4. Judge the site's strategy in the same trials. The gain that they show has no rare upsets in it, and is
//     understated most where the data are short or came from the same strategy.
package tune

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"time"

	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/study/plantdata"
)

const (
	leastHours  = 12.0
	heldOut     = 0.25 // of the hours, at the end
	longestStep = 30.0 // s
)

var errNoFit = errors.New("the fit does not converge")

// Result is what came of the data.
type Result struct {
	Schema int    `json:"schema"`
	Line   string `json:"line"`
	Plant  string `json:"plant"`
	Source string `json:"source"`
	// Improved is false if the assumed model is kept, for the Objection. Model then changes nothing.
	Improved  bool        `json:"improved"`
	Objection string      `json:"objection,omitempty"`
	Model     *site.Model `json:"-"`

	Period       float64  `json:"period_s"`
	Hours        float64  `json:"hours"` // of normal operation
	HeldOutHours float64  `json:"held_out_hours"`
	Notes        []string `json:"notes"`

	Forecasts []Forecast `json:"forecasts"`
	Settings  []Setting  `json:"settings"`
	Gains     []Gain     `json:"gains"` // the site's own strategy first
	Responses []Response `json:"-"`
}

// Check refuses a site that has no assumed model.
func Check(of *site.Site) error {
	if f := of.Control.Furnace; f.Version < 2 || f.Identified() {
		return errors.New("tune corrects the model that a version 2 site file assumes: describe the furnace in one (stoker init --throughput), without model.identified")
	}
	return nil
}

// Tune learns the furnace of a site that has passed Check, from a table whose columns have the names of its sensors and positions.
// Poor data are no error: the result then keeps the assumed model, and says why. progress is told of each stage.
func Tune(of *site.Site, table *plantdata.Table, source string, progress func(stage string)) (*Result, error) {
	page, err := of.With(nil)
	if err != nil {
		return nil, err
	}
	f := page.Control.Furnace
	signals, err := findSignals(f, table)
	if err != nil {
		return nil, err
	}
	instruments := signals.instruments(page)
	instrumented, err := page.With(instruments)
	if err != nil {
		return nil, err
	}
	data := signals.series(instrumented.Control.Furnace)
	r := &Result{
		Schema: 1, Line: page.Line, Plant: f.Type, Source: source, Period: data.step, Hours: data.hours(0, data.rows()),
		Notes: append([]string{}, table.Notes...), Forecasts: []Forecast{}, Settings: []Setting{}, Gains: []Gain{},
	}
	if all := float64(data.rows()) * data.step / 3600; r.Hours < 0.95*all {
		r.Notes = append(r.Notes, fmt.Sprintf("%.1f of %.1f hours are left out: gaps, a low load or a cold furnace, and the 20 minutes after each", all-r.Hours, all))
	}
	numbers := map[string]float64{}
	if r.Objection = signals.objection(r.Hours); r.Objection == "" {
		numbers, err = r.learn(newFit(newFamily(page, instruments, data.step), data), progress)
		if err != nil {
			r.Objection = err.Error()
		}
	}
	if r.Improved = r.Objection == ""; !r.Improved {
		numbers = map[string]float64{}
	}
	r.Model = page.NewModel(numbers)
	r.Model.Source, r.Model.Hours = source, furnace.Significant(r.Hours, 3)
	if start := table.Start.UTC().Truncate(time.Second); !start.IsZero() {
		r.Model.From, r.Model.To = start, start.Add(time.Duration(table.Rows())*table.Period).Truncate(time.Second)
	}
	return r, nil
}

// learn returns the settings of the model file, or as an error why there are none.
func (r *Result) learn(f *fit, progress func(string)) (map[string]float64, error) {
	data, split := f.data, f.data.rowAfter((1-heldOut)*r.Hours)
	r.HeldOutHours = data.hours(split, data.rows())
	if err := f.converge(split, progress); err != nil {
		return nil, fmt.Errorf("%w: %w", errNoFit, err)
	}

	progress("checking on the held-out time")
	assumed, fitted, err := f.predictors()
	if err != nil {
		return nil, err
	}
	forecasts, objection := validate(f.page.Control.Furnace, assumed, fitted, data, split)
	r.Forecasts = append(r.Forecasts, forecasts...)
	if r.Settings, err = f.findings(); err != nil {
		return nil, err
	}
	if r.Responses, err = f.responses(); err != nil {
		return nil, err
	}
	if objection = cmp.Or(f.strained(), contradicted(f.page.Control.Furnace, fitted, data, split), objection, unphysical(r.Responses)); objection != "" {
		return nil, errors.New(objection)
	}

	progress("tuning the strategies in closed loop")
	numbers, err := r.tuneStrategies(f)
	for key, value := range numbers {
		numbers[key] = furnace.Significant(value, 5)
	}
	return numbers, err
}

// predictors are those of the assumed model and of the fitted one. So that only the models
// differ, both have the fitted noise of the sensors and the fitted levels of the probes.
func (f *fit) predictors() (assumed, fitted *predictor, err error) {
	d, err := f.dynamicsWith(f.instruments, f.at, f.data.step)
	if err != nil {
		return nil, nil, err
	}
	if assumed, err = newPredictor(d); err != nil {
		return nil, nil, err
	}
	fitted, err = f.predictor(f.at, f.data.step)
	return assumed, fitted, err
}

// tuneStrategies returns the settings of the model file. It objects if the site's own strategy would do worse with them.
func (r *Result) tuneStrategies(f *fit) (map[string]float64, error) {
	control, numbers := f.page.Control, f.settings(f.at)
	names := []string{control.Strategy}
	for _, name := range control.Tuning.Strategies() {
		if isTuned(name) && name != control.Strategy {
			names = append(names, name)
		}
	}
	with, err := f.page.With(numbers)
	if err != nil {
		return nil, err
	}
	plant, err := newBlackBox(control.Furnace.Lumped, f.data)
	if err != nil {
		return nil, err
	}
	starts := plant.trialStarts()
	if len(starts) < leastTrials {
		return nil, errors.New("the data have too many gaps to try the strategies on")
	}
	var assumed, fitted *trials
	inParallel(2, func(k int) {
		if k == 0 {
			assumed = newTrials(plant, starts, f.page, f.levels(make([]float64, len(f.at))))
		} else {
			fitted = newTrials(plant, starts, with, f.levels(f.at))
		}
	})
	settings, gains, failures := make([]map[string]float64, len(names)), make([]Gain, len(names)), make([]error, len(names))
	inParallel(len(names), func(k int) { settings[k], gains[k], failures[k] = f.tuneStrategy(assumed, fitted, names[k]) })
	if err := errors.Join(failures...); err != nil {
		return nil, fmt.Errorf("no strategy can be designed for the fitted model: %w", err)
	}
	var objection error
	for k, gain := range gains {
		maps.Copy(numbers, settings[k])
		if gain.isFinite() {
			r.Gains = append(r.Gains, gain)
		}
		switch {
		case gain.isNoWorse() && objection != nil:
			r.Notes = append(r.Notes, fmt.Sprintf("%s would gain from it: make that the site's strategy, and tune again", names[k]))
		case gain.isNoWorse():
		case k == 0:
			objection = fmt.Errorf("simulated on the waste of the data, %s does no better with the fitted model than with the assumed one", names[k])
		case objection == nil:
			r.Notes = append(r.Notes, fmt.Sprintf("%s does no better with the fitted model than with the assumed one: keep to %s", names[k], names[0]))
		}
	}
	return numbers, objection
}
