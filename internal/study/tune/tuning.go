package tune

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"stoker/internal/site"
)

// moreTravel is how much more a tuned strategy may move the actuators than the untuned one.
const moreTravel = 1.13

// isOptimal reports whether a strategy's gains follow from the model and from weights.
func isOptimal(strategy string) bool { return strategy == "lqr" || strategy == "mpc" }

// searchedKeys are settings that go with a model, but do not follow from it.
var searchedKeys = map[string][]string{"decoupling": {
	"decoupling.lead", "decoupling.heat_lead", "decoupling.steam.gain", "decoupling.steam.reset",
	"decoupling.o2.gain", "decoupling.furnace_temp.gain", "decoupling.bed_temp.gain",
}}

// isTuned is false for a strategy that does not use the model.
func isTuned(strategy string) bool { return isOptimal(strategy) || searchedKeys[strategy] != nil }

// fittedGrate has factors on the settings of lqr and mpc that suit a grate's fitted model. The assumed ones allow for a model that
// may be far off. A law that holds steam tighter must be kept from pushing waste off the grate unburnt.
var fittedGrate = map[string]float64{
	"error.steam": 0.62, "error.o2": 0.8, "move_per_minute.primary_air": 1.2, "highest.grate_speed": 0.82,
	"move_per_minute.burnout_air": 0.4, // or it trembles within its damper's backlash, and its probe seems to be at fault
	"band.fire_end[1].low":        0.96, "band.fire_end[1].high": 0.96, "band.fire_end[2].high": 0.93,
	"band.fire_end[4].high": 0.92, "band.fire_end[5].high": 0.92,
}

// Gain is what a strategy is expected to do, by simulation on the black box.
type Gain struct {
	Strategy string `json:"strategy"`
	// Each is a ratio of the tuned strategy to the untuned one: of the rms errors, by setpoint, and of the actuators' travel.
	Errors map[string]float64 `json:"errors"`
	Travel float64            `json:"travel"`
}

func newGain(of *site.Site, strategy string, p, to performance) Gain {
	r := Gain{Strategy: strategy, Errors: map[string]float64{}, Travel: p.travel / to.travel}
	for i, sp := range of.Control.Furnace.Setpoints {
		if to.errors[i] != 0 {
			r.Errors[sp.Name] = p.errors[i] / to.errors[i]
		}
	}
	return r
}

// mean is the geometric one of the errors' ratios.
func (r Gain) mean() float64 {
	logs := 0.0
	for _, name := range slices.Sorted(maps.Keys(r.Errors)) {
		logs += math.Log(r.Errors[name])
	}
	return math.Exp(logs / float64(len(r.Errors)))
}

func (r Gain) worst() float64 { return slices.Max(slices.Collect(maps.Values(r.Errors))) }

func (r Gain) isFinite() bool {
	return !math.IsNaN(r.mean()+r.Travel) && !math.IsInf(r.mean()+r.Travel, 0)
}

// isNoWorse asks an optimal law for a clear gain, since the black box errs too.
func (r Gain) isNoWorse() bool {
	const clear, level, worst = 0.97, 1.02, 1.1
	return r.isFinite() && (r.mean() < clear || r.mean() < level && !isOptimal(r.Strategy)) && r.Travel < worst*moreTravel && r.worst() < worst
}

// tuner finds a strategy's settings for the fitted model.
type tuner struct {
	*fit
	strategy string
	trials   *trials
	untuned  performance
	band     map[string]float64
}

func (f *fit) tuneStrategy(assumed, fitted *trials, name string) (settings map[string]float64, gain Gain, err error) {
	t := &tuner{fit: f, strategy: name, trials: fitted, band: steamBand(f.page, name, f.settings(f.at)["model.bed.fire_end"], assumed.fireEnds, fitted.fireEnds)}
	if t.untuned, err = assumed.run(f.page, name); err != nil {
		return nil, gain, err
	}
	if isOptimal(name) {
		return t.spendTravel()
	}
	return t.search(searchedKeys[name])
}

func (t *tuner) try(settings map[string]float64) (Gain, error) {
	numbers := t.settings(t.at)
	maps.Copy(numbers, settings)
	with, err := t.page.With(numbers)
	if err != nil {
		return Gain{}, err
	}
	p, err := t.trials.run(with, t.strategy)
	if err != nil {
		return Gain{}, err
	}
	return newGain(t.page, t.strategy, p, t.untuned), nil
}

// spendTravel scales the moves that lqr or mpc may make, until it travels moreTravel times as far as
// untuned. Where a controlled variable does worse than untuned, it lowers the acceptable error of that one.
func (t *tuner) spendTravel() (settings map[string]float64, gain Gain, err error) {
	const (
		least, most = 0.5, 2.2
		elasticity  = 0.65 // of the travel, as a power of the factor
		tighter     = 0.8
	)
	factor, tightened := 1.2, map[string]float64{}
	for try := 1; ; try++ {
		settings = t.scaled(t.strategy, factor, tightened)
		maps.Copy(settings, t.band)
		if gain, err = t.try(settings); err != nil {
			return nil, gain, err
		}
		next := min(max(factor*math.Pow(moreTravel/gain.Travel, 1/elasticity), least), most)
		settled := !(math.Abs(next/factor-1) > 0.04)
		for _, sp := range t.page.Control.Furnace.Setpoints {
			if key := "error." + sp.Role; gain.Errors[sp.Name] > 1 && try < 3 {
				tightened[key], settled = tighter*cmp.Or(tightened[key], 1), false
			}
		}
		if try == 4 || settled {
			return settings, gain, nil
		}
		factor = next
	}
}

// search steps one setting at a time, and allows no more travel: a black box misses the swing that a high gain causes within its rows.
func (t *tuner) search(keys []string) (settings map[string]float64, gain Gain, err error) {
	cost := func(g Gain) float64 { return g.mean() + 2*max(g.worst()-1, 0) + 3*max(g.Travel-1, 0) }
	settings = map[string]float64{}
	if gain, err = t.try(settings); err != nil {
		return nil, gain, err
	}
	for _, step := range []float64{1.25, 1.25, 1.12} {
		for _, key := range keys {
			value, assumed := t.page.Assumed[key]
			if !assumed { // the site file gives it
				continue
			}
			for _, factor := range []float64{step, 1 / step} {
				next := maps.Clone(settings)
				next[key] = factor * cmp.Or(settings[key], value)
				if g, err := t.try(next); err == nil && cost(g) < cost(gain)-0.005 {
					settings, gain = next, g
					break
				}
			}
		}
	}
	return settings, gain, nil
}

// scaled gives a strategy's assumed settings, with its acceptable moves multiplied by factor, and the keys of further by their own factors.
func (f *fit) scaled(strategy string, factor float64, further map[string]float64) map[string]float64 {
	numbers := map[string]float64{}
	for key, assumed := range f.page.Assumed {
		own, isOwn := strings.CutPrefix(key, strategy+".")
		by := cmp.Or(further[own], 1)
		if f.page.Control.Furnace.WasteCoolsFirst {
			by *= cmp.Or(fittedGrate[own], 1)
		}
		if strings.HasPrefix(own, "move_per_minute.") && !strings.Contains(own, "burnout") {
			by *= factor
		}
		if isOwn && by != 1 {
			numbers[key] = by * assumed
		}
	}
	return numbers
}
