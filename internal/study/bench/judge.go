package bench

import (
	"math"

	"stoker/sim"
)

// judge holds the trials of a claim to its limit.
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

// compare sets trials that differ only by seed or furnace beside the baseline's.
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
			Ratio: average(o.shownRatios(m, trials, trial.baseline)),
		}
		if first.plant == sim.Fleet {
			f.Ratio, f.RatioToPI = median(o.shownRatios(m, trials, trial.baseline)), new(median(o.shownRatios(m, trials, trial.underPI)))
		}
		c.Figures = append(c.Figures, f)
	}
	if first.plant == sim.Fleet {
		c.steamByFurnace = o.values(fleetSteam, trials)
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

// ratios divides each trial's figure by its rival's. A figure of 0 gives 0 even if the
// rival's is 0 too, so that it meets a limit. A rival that was not run gives NaN.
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

// shownRatios are those of a comparison. None exists where the rival has none of the
// figure: counted as 0, a trial in which neither used the burner would pass for a gain.
func (o outcomes) shownRatios(m measure, trials []trial, rival func(trial) trial) []float64 {
	ratios := o.ratios(m, trials, rival)
	for i, t := range trials {
		if other := o.score(rival(t)); other != nil && m.of(other) < negligible {
			ratios[i] = math.NaN()
		}
	}
	return ratios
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
