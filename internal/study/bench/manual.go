package bench

import (
	"fmt"
	"slices"
	"strings"

	"stoker/sim"
	"stoker/testbench"
)

// UpdateManual rewrites the generated blocks of a Markdown page, which hold the headline figures
// and each missed target. A block lies between the lines <!-- begin NAME --> and <!-- end NAME -->.
func (r *Result) UpdateManual(page string) (string, error) {
	for _, block := range []struct{ name, text string }{
		{"summary", r.summary()},
		{"day", r.dayTable().markdown()},
		{"scenarios", r.scenarioTable().markdown()},
		{"built-in", r.builtinTable().markdown()},
	} {
		begin, end := "<!-- begin "+block.name+" -->\n", "<!-- end "+block.name+" -->"
		before, rest, _ := strings.Cut(page, begin)
		_, after, found := strings.Cut(rest, end)
		if !found {
			return "", fmt.Errorf("the page has no block %q", block.name)
		}
		page = before + begin + "\n" + strings.TrimSpace(block.text) + "\n\n" + end + after
	}
	return page, nil
}

func (r *Result) summary() string {
	text := r.scope() + " " + r.verdict() + "\n\n"
	for _, t := range r.Targets {
		if t.Met {
			continue
		}
		text += fmt.Sprintf("- Missed: %s is %s, not %s", t.Name(), t.Value, t.limit())
		if t.WorstAt != "" {
			text += " (" + t.WorstAt + ")"
		}
		text += ".\n"
	}
	return text
}

// dayTable has the fleet's strategies in its default scenario.
func (r *Result) dayTable() table {
	t := newTable("Strategy", ">Mean steam error, % of full load", ">Steam error", ">On the worst furnace", ">O2 error", ">Unburnt", ">Travel")
	var baseline []float64
	for _, c := range r.shown(sim.Fleet) {
		if c.Scenario != testbench.Scenarios(sim.Fleet)[0] {
			continue
		}
		if c.Strategy == c.Baseline {
			baseline = c.steamByFurnace
		}
		worst := 0.0
		for i, steam := range c.steamByFurnace {
			worst = max(worst, steam/baseline[i])
		}
		t.add("`"+c.Strategy+"`", average(c.steamByFurnace).String(), c.ratio(fleetSteam), fmt.Sprintf("%.2f", worst),
			c.ratio(fleetO2), c.ratio(fleetUnburnt), c.ratio(travel))
	}
	return t
}

// scenarioTable has the ratios of the steam error in the fleet's other scenarios.
func (r *Result) scenarioTable() table {
	columns, rows := []string{"Steam error in"}, map[string][]string{}
	for _, c := range r.shown(sim.Fleet) {
		if c.Strategy == c.Baseline {
			continue
		}
		if column := ">`" + c.Strategy + "`"; !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
		rows[c.Scenario] = append(rows[c.Scenario], c.ratio(fleetSteam))
	}
	t := newTable(columns...)
	for _, scenario := range testbench.Scenarios(sim.Fleet)[1:] {
		if ratios := rows[scenario]; ratios != nil {
			t.add(append([]string{"`" + scenario + "`"}, ratios...)...)
		}
	}
	return t
}

// builtinTable has the built-in plants' strategies on random waste.
func (r *Result) builtinTable() table {
	t := newTable("Plant", "Strategy", ">Steam error", ">O2 error", ">Furnace temperature error", ">NOx over its limit", ">Travel")
	for _, c := range r.Comparisons {
		if c.Scenario != testbench.DefaultScenario || c.Strategy == c.Baseline {
			continue
		}
		nox := ""
		if c.Plant == "sludge" { // the grate hardly ever reaches the limit
			nox = c.ratio(noxExcess)
		}
		t.add("`"+c.Plant+"`", "`"+c.Strategy+"`", c.ratio(rms("steam")), c.ratio(rms("o2")), c.ratio(rms("furnace_temp")), nox, c.ratio(travel))
	}
	return t
}

// ratio is empty if the comparison has none for the measure.
func (c Comparison) ratio(m measure) string {
	i := slices.IndexFunc(c.Figures, func(f Figure) bool { return f.Name == m.name })
	if i < 0 || !c.Figures[i].Ratio.exists() {
		return ""
	}
	return fmt.Sprintf("%.2f", float64(c.Figures[i].Ratio))
}

func (t table) markdown() string {
	line := func(cells []string) string { return "| " + strings.Join(cells, " | ") + " |\n" }
	text := line(t.Head) + "|"
	for i := range t.Head {
		if t.Numeric[i] {
			text += "-:|"
		} else {
			text += "-|"
		}
	}
	text += "\n"
	for _, r := range t.Rows {
		text += line(r.Cells)
	}
	return text
}
