package bench

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"

	"stoker/sim"
	"stoker/testbench"
)

// Result is a finished benchmark.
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
	Trials    []*testbench.Score `json:"trials"`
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
	Ratio     Number  `json:"ratio"`                 // the mean of the seeds' ratios, or the median of the furnaces'
	RatioToPI *Number `json:"ratio_to_pi,omitempty"` // on the fleet, likewise to the PLC's pi
}

// A figure under negligible is shown as 0, and has no ratio to it.
const negligible = 0.00005

// Number is a figure that may not exist, such as a ratio to nothing.
type Number float64

func (n Number) exists() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// MarshalJSON writes null for a number that does not exist.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.exists() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// String gives three digits, four decimals at most, and no exponent.
func (n Number) String() string {
	v := float64(n)
	switch {
	case !n.exists():
		return "-"
	case math.Abs(v) < negligible:
		return "0"
	case v == math.Trunc(v):
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	decimals := 2 - int(math.Floor(math.Log10(math.Abs(v))))
	return strconv.FormatFloat(v, 'f', min(max(decimals, 0), 4), 64)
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

func (o outcomes) judge(c claim) Target {
	t := Target{
		Subject: c.trials[0].subject(), Setting: c.setting, Figure: c.name, Ratio: c.rival != nil && !c.excess,
		Low: Number(c.low), High: Number(c.high), Floor: Number(c.floor), Median: c.median,
	}
	if !t.Ratio {
		t.Unit = c.unit(o.score(c.trials[0]))
	}
	if c.rival != nil && t.Plant == sim.Fleet {
		t.Rival = c.rival(c.trials[0]).strategy
	}
	values := o.judged(c)
	t.Mean = average(values)
	t.Value = t.Mean
	if c.median {
		t.Value = median(values)
	} else if !c.pooled {
		i := worst(values, c.low, c.high)
		t.Value = Number(values[i])
		if len(values) > 1 && t.Value != t.Mean {
			t.WorstAt = c.trials[i].where()
		}
	}
	t.Met = (c.excess || t.Value >= t.Low) && t.Value <= t.High
	return t
}

// judged is what a claim's limit is about, for each of its trials.
func (o outcomes) judged(c claim) []float64 {
	if c.rival != nil && !c.excess && c.floor == 0 {
		return o.ratios(c.measure, c.trials, c.rival)
	}
	values := o.values(c.measure, c.trials)
	for i, t := range c.trials {
		switch {
		case c.excess:
			values[i] -= c.of(o.score(c.rival(t)))
		case c.floor > 0:
			values[i] /= max(c.of(o.score(c.rival(t))), c.floor)
		}
	}
	return values
}

func (o outcomes) compare(trials []trial) Comparison {
	first := trials[0]
	c := Comparison{Subject: first.subject(), Baseline: baselineOf(first.plant), ours: o[first.key()], baseline: o[first.baseline().key()]}
	var rivals []trial
	for _, t := range trials {
		rivals = append(rivals, t.baseline())
	}
	for _, m := range compared(c.ours.score) {
		f := Figure{
			Name: m.name, Unit: m.unit(c.ours.score),
			Value: average(o.values(m, trials)), Baseline: average(o.values(m, rivals)),
			Ratio: average(o.ratios(m, trials, trial.baseline)),
		}
		if first.plant == sim.Fleet {
			f.Ratio, f.RatioToPI = o.medianRatio(m, trials, trial.baseline), new(o.medianRatio(m, trials, trial.underPI))
		}
		if f.Baseline < negligible {
			f.Ratio = Number(math.NaN())
		}
		c.Figures = append(c.Figures, f)
	}
	if first.plant == sim.Fleet {
		c.steamByFurnace = o.values(fleetSteam, trials)
	}
	return c
}

// medianRatio does not exist if a rival has none of the figure on some furnace.
func (o outcomes) medianRatio(m measure, trials []trial, rival func(trial) trial) Number {
	if slices.ContainsFunc(trials, func(t trial) bool { return m.of(o.score(rival(t))) < negligible }) {
		return Number(math.NaN())
	}
	return median(o.ratios(m, trials, rival))
}

func (o outcomes) values(m measure, trials []trial) []float64 {
	var values []float64
	for _, t := range trials {
		values = append(values, m.of(o.score(t)))
	}
	return values
}

// ratios divides each trial's figure by its rival's. None of something is 0 of
// any amount, even of none. A rival that was not run gives NaN.
func (o outcomes) ratios(m measure, trials []trial, rival func(trial) trial) []float64 {
	ratios := o.values(m, trials)
	for i, t := range trials {
		if other := o.score(rival(t)); other == nil {
			ratios[i] = math.NaN()
		} else if ratios[i] != 0 {
			ratios[i] /= m.of(other)
		}
	}
	return ratios
}

func average(values []float64) Number {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return Number(sum / float64(len(values)))
}

// median does not exist if a value does not.
func median(values []float64) Number {
	sorted := slices.Sorted(slices.Values(values)) // NaN comes first
	if math.IsNaN(sorted[0]) {
		return Number(math.NaN())
	}
	return Number(sorted[len(sorted)/2]+sorted[(len(sorted)-1)/2]) / 2
}

// worst finds a value that is missing, or else the largest; in a range above 0, the farthest from its middle.
func worst(values []float64, low, high float64) int {
	badness := func(v float64) float64 {
		if low > 0 {
			return math.Abs(v - (low+high)/2)
		}
		return v
	}
	at := 0
	for i, v := range values {
		if badness(v) > badness(values[at]) || math.IsNaN(v) {
			at = i
		}
	}
	return at
}
