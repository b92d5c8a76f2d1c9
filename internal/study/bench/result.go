package bench

import (
	"slices"

	"stoker/testbench"
)

// Result is a finished benchmark. In its JSON, a figure that does not exist is null.
type Result struct {
	Schema    int      `json:"schema"`    // the version of this document
	Simulated bool     `json:"simulated"` // always
	Short     bool     `json:"short"`
	Seeds     []uint64 `json:"seeds"`
	Furnaces  []int    `json:"furnaces,omitempty"` // of the fleet
	Met       int      `json:"met"`
	Missed    int      `json:"missed"`

	Targets     []Target     `json:"targets"`
	Comparisons []Comparison `json:"comparisons"`
	// Baselines are the comparisons of the baselines themselves, in each scenario that was run, whichever strategies were asked for.
	Baselines []Comparison       `json:"baselines"`
	Published []Published        `json:"published"`
	Trials    []*testbench.Score `json:"trials"` // each as stoker sim --json prints it
}

// Subject is a strategy in a scenario.
type Subject struct {
	Plant    string `json:"plant"`
	Strategy string `json:"strategy"`
	Scenario string `json:"scenario"`
}

func (t trial) subject() Subject { return Subject{t.plant, t.strategy, t.scenario} }

// Target is a limit, and how a subject did against it.
type Target struct {
	Subject
	Setting string `json:"setting,omitempty"` // how the trials depart from the scenario
	Figure  string `json:"figure"`
	Unit    string `json:"unit"`
	Ratio   bool   `json:"ratio"` // to the baseline, or to Rival

	// On the fleet:
	Rival  string `json:"rival,omitempty"`  // what it is a ratio to, or else an excess over
	Floor  Number `json:"floor,omitempty"`  // the least that the rival's figure counts as
	Median bool   `json:"median,omitempty"` // of the furnaces; if not, it must hold on every one

	Low     Number `json:"low"`
	High    Number `json:"high"`
	Mean    Number `json:"mean"`
	Value   Number `json:"value"`              // what is judged: the worst trial, the median or the mean
	WorstAt string `json:"worst_at,omitempty"` // that trial, if there are several
	Met     bool   `json:"met"`
}

// Comparison sets a subject's figures, as means over the seeds or the furnaces, beside the baseline's.
type Comparison struct {
	Subject
	Baseline string   `json:"baseline"` // the strategy that its ratios are to
	Figures  []Figure `json:"figures"`

	ours, baseline outcome // of the first seed and furnace
	steamByFurnace []float64
}

// Figure is one measure of a comparison.
type Figure struct {
	Name      string  `json:"name"`
	Unit      string  `json:"unit"`
	Value     Number  `json:"value"`
	Baseline  Number  `json:"baseline"`
	Ratio     Number  `json:"ratio"`                 // the mean of the seeds' ratios, or the median of the furnaces'; null if the baseline's figure is ever 0
	RatioToPI *Number `json:"ratio_to_pi,omitempty"` // on the fleet, likewise to the PLC's pi
}

func (p *Plan) result(o outcomes) *Result {
	r := &Result{Schema: 1, Simulated: true, Short: p.options.Short, Seeds: p.options.Seeds, Furnaces: p.options.Furnaces, Targets: []Target{}}
	for _, c := range p.claims {
		target := o.judge(c)
		r.Targets = append(r.Targets, target)
		if target.Met {
			r.Met++
		} else {
			r.Missed++
		}
	}
	for _, trials := range p.comparisons {
		r.Comparisons = append(r.Comparisons, o.compare(trials))
		r.addBaselines(o, trials)
	}
	r.Published = o.published(p.comparisons)
	for _, t := range p.trials {
		r.Trials = append(r.Trials, o.score(t))
	}
	if !slices.ContainsFunc(p.trials, trial.random) {
		r.Seeds = r.Seeds[:1] // the others were not needed
	}
	return r
}

// addBaselines adds those of a comparison's trials, unless they are there.
func (r *Result) addBaselines(o outcomes, trials []trial) {
	for _, name := range baselines(trials[0].plant) {
		under := slices.Clone(trials)
		for i := range under {
			under[i].strategy = name
		}
		if !slices.ContainsFunc(r.Baselines, func(c Comparison) bool { return c.Subject == under[0].subject() }) {
			r.Baselines = append(r.Baselines, o.compare(under))
		}
	}
}

// shown lists a plant's comparisons by scenario, in each the baselines first.
func (r *Result) shown(plant string) (all []Comparison) {
	names := baselines(plant)
	for _, b := range r.Baselines {
		if b.Plant != plant {
			continue
		}
		all = append(all, b)
		for _, c := range r.Comparisons {
			if b.Strategy == names[len(names)-1] && c.Plant == plant && c.Scenario == b.Scenario && !slices.Contains(names, c.Strategy) {
				all = append(all, c)
			}
		}
	}
	return all
}
