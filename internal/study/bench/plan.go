package bench

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"stoker/internal/site"
	"stoker/loops"
	"stoker/sim"
	"stoker/testbench"
)

const (
	shortSweepHours = 5
	fewestToPool    = 3 // seeds: the mean of fewer says little
)

// Options narrow the benchmark. An empty list means all.
type Options struct {
	Plants, Strategies, Scenarios []string

	Seeds []uint64 // none for 1 to 5, or for 1 in the short form
	Short bool     // fewer and shorter plant variations, and shorter days on the fleet

	// Furnaces are those of the fleet: none for 1 to 20, or for 1 to 3 in the short form. Without Plants, only they are run.
	Furnaces []int
}

// Plan is a benchmark that is ready to run.
type Plan struct {
	options     Options
	comparisons [][]trial // each differs only by seed
	claims      []claim

	trials  []trial         // each once
	plotted map[string]bool // by key, for every trial
}

// claim is a limit on the trials of one strategy.
type claim struct {
	limit
	setting string
	trials  []trial
}

// NewPlan lists what the options ask for. Its errors are about the options.
func NewPlan(o Options) (*Plan, error) {
	if len(o.Seeds) == 0 {
		o.Seeds = []uint64{1, 2, 3, 4, 5}
		if o.Short {
			o.Seeds = o.Seeds[:1]
		}
	}
	if len(o.Furnaces) > 0 && len(o.Plants) == 0 {
		o.Plants = []string{sim.Fleet}
	}
	subjects, err := o.subjects()
	if err != nil {
		return nil, err
	}
	if err := o.chooseFurnaces(subjects); err != nil {
		return nil, err
	}
	p := &Plan{options: o, plotted: map[string]bool{}}
	for _, subject := range subjects {
		p.compare(subject)
		for _, g := range requirements {
			if g.covers(subject) {
				p.claim(subject, g)
			}
		}
	}
	// The long trials go first, so that the cores finish together.
	slices.SortStableFunc(p.trials, func(a, b trial) int { return rank(a) - rank(b) })
	return p, nil
}

func rank(t trial) int {
	if t.random() || t.plant == sim.Fleet {
		return 0
	}
	return 1
}

// chooseFurnaces leaves none if the fleet is not run.
func (o *Options) chooseFurnaces(subjects []trial) error {
	runsFleet := slices.ContainsFunc(subjects, func(t trial) bool { return t.plant == sim.Fleet })
	switch {
	case !runsFleet && len(o.Furnaces) > 0:
		return errors.New("furnaces are those of the fleet, of which nothing is to be run")
	case len(o.Furnaces) > 0:
		_, errFirst := sim.FleetSite(slices.Min(o.Furnaces))
		_, errLast := sim.FleetSite(slices.Max(o.Furnaces))
		return cmp.Or(errFirst, errLast)
	case runsFleet && o.Short:
		o.Furnaces = firstFurnaces(shortFleetSize)
	case runsFleet:
		o.Furnaces = firstFurnaces(fleetSize)
	}
	return nil
}

// baselines names what a plant's strategies are set beside, first the one that the ratios are to.
func baselines(plant string) []string {
	if plant == sim.Fleet {
		return []string{plcACC, plcPI}
	}
	return []string{loops.Baseline}
}

// withBaselines lists the baselines of a plant, and then those that its site offers. On the fleet, the PLC's pi stands for pid.
func withBaselines(plant string, offered []string) []string {
	return append(baselines(plant), slices.DeleteFunc(slices.Clone(offered), func(name string) bool { return name == loops.Baseline })...)
}

// Strategies names those that can be run on a plant, the baselines first.
func Strategies(plant string) (names []string) {
	all, _ := everything() // NewPlan tells of a built-in site that cannot be read
	for _, t := range all {
		if t.plant == plant && !slices.Contains(names, t.strategy) {
			names = append(names, t.strategy)
		}
	}
	return names
}

// everything lists each plant's strategies, the baseline first, in each of its scenarios.
func everything() ([]trial, error) {
	var all []trial
	for _, plant := range sim.Names() {
		s, err := site.Builtin(plant)
		if err != nil {
			return nil, err
		}
		all = append(all, crossed(plant, withBaselines(plant, s.Control.Tuning.Strategies()), s.Control.Strategy)...)
	}
	fleet, err := fleetSubjects()
	return append(all, fleet...), err
}

func crossed(plant string, strategies []string, byDefault string) (all []trial) {
	for _, scenario := range testbench.Scenarios(plant) {
		for _, strategy := range strategies {
			all = append(all, trial{plant: plant, strategy: strategy, scenario: scenario, isDefault: strategy == byDefault})
		}
	}
	return all
}

// subjects is what the options leave of everything, the fleet first.
func (o Options) subjects() ([]trial, error) {
	all, err := everything()
	if err == nil {
		all, err = narrow(all, "plant", o.Plants, func(t trial) string { return t.plant })
	}
	if err != nil {
		return nil, err
	}
	all, errStrategy := narrow(all, "strategy", o.Strategies, func(t trial) string { return t.strategy })
	all, errScenario := narrow(all, "scenario", o.Scenarios, func(t trial) string { return t.scenario })
	fleet := slices.IndexFunc(all, func(t trial) bool { return t.plant == sim.Fleet })
	if fleet > 0 {
		all = slices.Concat(all[fleet:], all[:fleet])
	}
	return all, errors.Join(errStrategy, errScenario)
}

// narrow keeps the trials with a wanted name, or all of them if one is unknown.
func narrow(trials []trial, kind string, wanted []string, nameOf func(trial) string) ([]trial, error) {
	var known []string
	for _, t := range trials {
		if !slices.Contains(known, nameOf(t)) {
			known = append(known, nameOf(t))
		}
	}
	for _, name := range wanted {
		if !slices.Contains(known, name) {
			return trials, fmt.Errorf("no %s %q to run; choose from %s", kind, name, strings.Join(known, ", "))
		}
	}
	return slices.DeleteFunc(trials, func(t trial) bool { return len(wanted) > 0 && !slices.Contains(wanted, nameOf(t)) }), nil
}

func (p *Plan) compare(subject trial) {
	trials := p.expand(subject, setting{})
	p.comparisons = append(p.comparisons, trials)
	for i, t := range trials {
		p.need(t.baseline(), i == 0)
		p.need(t, i == 0)
		if t.plant == sim.Fleet {
			p.need(t.underPI(), false)
		}
	}
}

func (p *Plan) claim(subject trial, g requirement) {
	trials := p.expand(subject, g.under)
	for _, l := range g.limits {
		if len(trials) == 0 || l.pooled && trials[0].random() && len(trials) < fewestToPool {
			continue
		}
		if l.median && p.options.Short {
			continue // it is a target for whole days on the fleet, and a few hours on three furnaces are no sample of those
		}
		p.addClaim(claim{l, g.under.name, trials})
		for _, t := range trials {
			p.need(t, false)
			if l.rival != nil {
				p.need(l.rival(t), false)
			}
		}
	}
}

// addClaim leaves out a looser limit on the same median, which the default strategy may have under its name.
func (p *Plan) addClaim(c claim) {
	implied := slices.ContainsFunc(p.claims, func(other claim) bool {
		return c.median && other.median && other.name == c.name && other.high <= c.high && other.trials[0].key() == c.trials[0].key()
	})
	if !implied {
		p.claims = append(p.claims, c)
	}
}

// expand gives a subject each condition of a setting, and each seed or furnace that matters.
func (p *Plan) expand(subject trial, s setting) []trial {
	conditions := s.conditions
	if len(conditions) == 0 {
		conditions = []condition{{}}
	}
	shortened := s.sweep && p.options.Short
	if shortened {
		conditions = conditions[:s.short]
	}
	var trials []trial
	for _, subject.condition = range conditions {
		if subject.plant == sim.Fleet {
			trials = append(trials, p.overFurnaces(subject)...)
			continue
		}
		if shortened && subject.random() {
			subject.hours = shortSweepHours
		}
		seeds := p.options.Seeds
		if s.sweep || !subject.random() {
			seeds = seeds[:1]
		}
		for _, subject.seed = range seeds {
			trials = append(trials, subject)
		}
	}
	return trials
}

func (p *Plan) need(t trial, plot bool) {
	plotted, listed := p.plotted[t.key()]
	if !listed {
		p.trials = append(p.trials, t)
	}
	p.plotted[t.key()] = plotted || plot
}
