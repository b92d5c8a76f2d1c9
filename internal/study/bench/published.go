package bench

// Published is a ratio from a paper, beside the nearest of ours.
type Published struct {
	Subject
	Source string `json:"source"`
	Figure string `json:"figure"` // ours
	Theirs Number `json:"published"`
	Ours   Number `json:"ours"`     // to the baseline
	Rival  string `json:"rival"`    // our strategy that is most like the paper's point of comparison
	ToThat Number `json:"to_rival"` // null if the rival was not run
}

// paper is a source of ratios. Its plant and disturbances are not ours, so the
// ratios give a scale and no more.
type paper struct {
	plant, strategy       string
	short, credit, method string
	rival                 string
	ratios                []printed
}

type printed struct {
	scenario string
	measure
	ratio Number
}

var papers = []paper{
	{
		plant: "fluidbed", strategy: "decoupling",
		short:  "Kozek and Voigt",
		credit: "M. Kozek and A. Voigt, “Model Based Decoupling Control for Waste Incineration Plants”",
		method: "Standard deviations on a real 38 MW plant, as ratios to its earlier control. Ours are rms errors.",
		rival:  "static",
		ratios: []printed{
			{"waste", rms("steam"), 0.39}, {"waste", rms("o2"), 0.48},
			{"waste", rms("furnace_temp"), 0.32}, {"waste", rms("bed_temp"), 0.46},
		},
	},
	{
		plant: "sludge", strategy: "nox",
		short:  "Li",
		credit: "S. Li, “Modélisation d'un incinérateur de boues en lit fluidisé en vue de la maîtrise des émissions de NOx”, thesis defence",
		method: "The iae of NOx and of O2 in one simulated feed disturbance, as ratios to a single O2 loop. " +
			"Ours for NOx counts only what exceeds the limit, in a nitrogen step, since our feed step stays under it.",
		rival:  "pid",
		ratios: []printed{{"nitrogen-step", noxExcess, 0.22}, {"feed-step", iae("o2"), 0.59}},
	},
}

func (o outcomes) published(comparisons [][]trial) []Published {
	all := []Published{}
	for _, trials := range comparisons {
		for _, p := range papers {
			all = append(all, o.beside(p, trials)...)
		}
	}
	return all
}

// beside finds the paper's ratios that the trials have a counterpart of.
func (o outcomes) beside(p paper, trials []trial) []Published {
	rival := func(t trial) trial {
		t.strategy = p.rival
		return t
	}
	var rows []Published
	for _, r := range p.ratios {
		subject := Subject{p.plant, p.strategy, r.scenario}
		if subject != trials[0].subject() {
			continue
		}
		rows = append(rows, Published{
			Subject: subject, Source: p.short, Figure: r.name, Theirs: r.ratio, Rival: p.rival,
			Ours:   average(o.shownRatios(r.measure, trials, trial.baseline)),
			ToThat: average(o.shownRatios(r.measure, trials, rival)),
		})
	}
	return rows
}

// credits names each paper in full, with what it measured.
func credits() []string {
	var lines []string
	for _, p := range papers {
		lines = append(lines, p.credit+". "+p.method)
	}
	return append(lines, "F. Falconi, H. Guillard, S. Capitaneanu and T. Raïssi, “Control strategy for the combustion optimization "+
		"for waste-to-energy incineration plant”, 2020, is the source of the grate's lqr. We have no ratio from it.")
}
