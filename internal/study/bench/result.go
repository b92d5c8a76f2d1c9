package bench

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"

	"stoker/testbench"
)

// Result is a finished benchmark.
type Result struct {
	Schema    int      `json:"schema"`    // the version of this document
	Simulated bool     `json:"simulated"` // always
	Short     bool     `json:"short"`
	Seeds     []uint64 `json:"seeds"`
	Met       int      `json:"met"`
	Missed    int      `json:"missed"`

	Targets     []Target           `json:"targets"`
	Comparisons []Comparison       `json:"comparisons"`
	Published   []Published        `json:"published"`
	Trials      []*testbench.Score `json:"trials"`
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
	Ratio   bool   `json:"ratio"` // to the baseline

	Low     Number `json:"low"`
	High    Number `json:"high"`
	Mean    Number `json:"mean"`
	Value   Number `json:"value"`              // what is judged: the worst trial, or else the mean
	WorstAt string `json:"worst_at,omitempty"` // that trial, if there are several
	Met     bool   `json:"met"`
}

// Comparison sets a subject's figures, as means over the seeds, beside the baseline's.
type Comparison struct {
	Subject
	Figures []Figure `json:"figures"`

	ours, baseline outcome // of the first seed
}

// Figure is one measure of a comparison.
type Figure struct {
	Name     string `json:"name"`
	Unit     string `json:"unit"`
	Value    Number `json:"value"`
	Baseline Number `json:"baseline"`
	Ratio    Number `json:"ratio"` // the mean of the seeds' ratios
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
	r := &Result{Schema: 1, Simulated: true, Short: p.options.Short, Seeds: p.options.Seeds, Targets: []Target{}}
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

func (o outcomes) judge(c claim) Target {
	t := Target{
		Subject: c.trials[0].subject(), Setting: c.setting, Figure: c.name, Ratio: c.rival != nil,
		Low: Number(c.low), High: Number(c.high),
	}
	var values []float64
	if c.rival != nil {
		values = o.ratios(c.measure, c.trials, c.rival)
	} else {
		values, t.Unit = o.values(c.measure, c.trials), c.unit(o.score(c.trials[0]))
	}
	t.Mean = average(values)
	t.Value = t.Mean
	if !c.pooled {
		i := worst(values, c.low, c.high)
		t.Value = Number(values[i])
		if len(values) > 1 && t.Value != t.Mean {
			t.WorstAt = c.trials[i].where()
		}
	}
	t.Met = t.Value >= t.Low && t.Value <= t.High
	return t
}

func (o outcomes) compare(trials []trial) Comparison {
	first := trials[0]
	c := Comparison{Subject: first.subject(), ours: o[first.key()], baseline: o[first.baseline().key()]}
	var baselines []trial
	for _, t := range trials {
		baselines = append(baselines, t.baseline())
	}
	for _, m := range compared(c.ours.score) {
		f := Figure{
			Name: m.name, Unit: m.unit(c.ours.score),
			Value: average(o.values(m, trials)), Baseline: average(o.values(m, baselines)),
			Ratio: average(o.ratios(m, trials, trial.baseline)),
		}
		if f.Baseline < negligible {
			f.Ratio = Number(math.NaN())
		}
		c.Figures = append(c.Figures, f)
	}
	return c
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

// worst finds a value that is missing, or else the largest; in a range above 0, the farthest from its middle.
func worst(values []float64, low, high float64) int {
	middle := 0.0
	if low > 0 {
		middle = (low + high) / 2
	}
	at := 0
	for i, v := range values {
		if math.Abs(v-middle) > math.Abs(values[at]-middle) || math.IsNaN(v) {
			at = i
		}
	}
	return at
}
