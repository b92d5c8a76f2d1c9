package bench

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"stoker/loops"
	"stoker/sim"
)

// table is what the terminal, the report and the manual each lay out in their own way.
type table struct {
	Head    []string
	Numeric []bool // by column
	Rows    []row
}

type row struct {
	Cells  []string
	Missed bool
}

// newTable takes the columns' names. One that begins with > holds numbers.
func newTable(columns ...string) table {
	var t table
	for _, column := range columns {
		name, numeric := strings.CutPrefix(column, ">")
		t.Head, t.Numeric = append(t.Head, name), append(t.Numeric, numeric)
	}
	return t
}

func (t *table) add(cells ...string) { t.Rows = append(t.Rows, row{Cells: cells}) }

// plants names the plants that were run.
func (r *Result) plants() []string {
	var plants []string
	for _, c := range r.Comparisons {
		plants = append(plants, c.Plant)
	}
	return slices.Compact(plants)
}

// scope says in a sentence what was run.
func (r *Result) scope() string {
	var seeds []string
	for _, seed := range r.Seeds {
		seeds = append(seeds, strconv.FormatUint(seed, 10))
	}
	form, noun := "", "seed"
	if r.Short {
		form = ", short form"
	}
	if len(r.Furnaces) > 0 {
		form += fmt.Sprintf("; fleet furnaces %s on seed %s", furnaceList(r.Furnaces), seeds[0])
	}
	if len(seeds) > 1 {
		noun = "seeds"
	}
	return fmt.Sprintf("%d simulated trials, %s %s%s.", len(r.Trials), noun, strings.Join(seeds, ", "), form)
}

// legend says what a plant's comparisons are.
func legend(plant string) string {
	if plant == sim.Fleet {
		return "mean of the furnaces (median of the ratios to " + plcACC + ", the baseline)"
	}
	return "mean of the seeds (ratio to " + loops.Baseline + ", the baseline)"
}

func (r *Result) verdict() string {
	if len(r.Targets) == 0 {
		return "No target applies."
	}
	return fmt.Sprintf("%d of %d targets met.", r.Met, len(r.Targets))
}

// comparisonTable has a row for each subject, with its ratios to the baseline in brackets.
func (r *Result) comparisonTable(plant string) table {
	var t table
	for _, c := range r.shown(plant) {
		if t.Head == nil {
			columns := []string{"Scenario", "Strategy"}
			for _, f := range c.Figures {
				columns = append(columns, ">"+f.Name+", "+f.Unit)
			}
			if plant == sim.Fleet {
				columns = append(columns, ">steam rms, to "+plcPI)
			}
			t = newTable(columns...)
		}
		cells := []string{c.Scenario, c.Strategy}
		for _, f := range c.Figures {
			cell := f.Value.String()
			if c.Strategy != baselineOf(plant) && f.Ratio.exists() {
				cell += fmt.Sprintf(" (%.2f)", float64(f.Ratio))
			}
			cells = append(cells, cell)
		}
		if toPI := c.Figures[0].RatioToPI; toPI != nil {
			cells = append(cells, fmt.Sprintf("%.2f", float64(*toPI)))
		}
		t.add(cells...)
	}
	return t
}

// targetTable lists the targets that keep accepts.
func (r *Result) targetTable(keep func(Target) bool) table {
	t := newTable("Strategy", "Scenario", "Figure", ">Limit", ">Result", "Target", "Worst trial")
	for _, target := range r.Targets {
		if keep(target) {
			t.Rows = append(t.Rows, row{Missed: !target.Met, Cells: []string{
				target.Strategy, target.conditions(), target.label(), target.limit(), target.Value.String(), target.mark(), target.WorstAt,
			}})
		}
	}
	return t
}

// variationTable lists the ranges over which the built-in plants are varied.
func variationTable() table {
	t := newTable("Plant", "Constant", ">Least factor", ">Greatest factor")
	spans := map[string][]span{"grate": grateSpans, "fluidbed": fluidbedSpans, "sludge": sludgeSpans}
	for _, plant := range sim.Names() {
		for _, s := range spans[plant] {
			t.add(plant, s.name, fmt.Sprint(s.low), fmt.Sprint(s.high))
		}
	}
	return t
}

func on(plant string) func(Target) bool { return func(t Target) bool { return t.Plant == plant } }

func (r *Result) publishedTable() table {
	t := newTable("Source", "Strategy", "Scenario", "Figure", ">Published", ">Ours, to pid", ">Ours, to its rival")
	for _, p := range r.Published {
		toRival := ""
		if p.Rival != loops.Baseline && p.ToThat.exists() {
			toRival = fmt.Sprintf("%.2f of %s", float64(p.ToThat), p.Rival)
		}
		t.add(p.Source, p.Strategy, p.Scenario, p.Figure, fmt.Sprintf("%.2f", float64(p.Theirs)), fmt.Sprintf("%.2f", float64(p.Ours)), toRival)
	}
	return t
}

// Name tells the target from every other.
func (t Target) Name() string {
	return fmt.Sprintf("%s %s, %s: %s", t.Plant, t.Strategy, t.conditions(), t.label())
}

func (t Target) conditions() string {
	if t.Setting == "" {
		return t.Scenario
	}
	return t.Scenario + ", " + t.Setting
}

func (t Target) label() string {
	switch {
	case t.Median:
		return t.Figure + ", median ratio to " + t.Rival
	case t.Floor > 0:
		return fmt.Sprintf("%s, ratio to %s or %s", t.Figure, t.Rival, t.Floor)
	case t.Rival != "" && t.Ratio:
		return t.Figure + ", ratio to " + t.Rival
	case t.Rival != "":
		return fmt.Sprintf("%s, %s more than %s", t.Figure, t.Unit, t.Rival)
	case t.Ratio:
		return t.Figure + ", ratio"
	case t.Unit == "":
		return t.Figure
	}
	return t.Figure + ", " + t.Unit
}

func (t Target) limit() string {
	if t.Low > 0 {
		return fmt.Sprintf("%s to %s", t.Low, t.High)
	}
	return fmt.Sprintf("≤ %.4g", float64(t.High))
}

func (t Target) mark() string {
	if t.Met {
		return "met"
	}
	return "MISSED"
}
