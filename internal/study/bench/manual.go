package bench

import (
	"fmt"
	"strings"

	"stoker/sim"
)

// UpdateManual rewrites the generated blocks of a Markdown page. A block lies
// between the lines <!-- begin NAME --> and <!-- end NAME -->.
func (r *Result) UpdateManual(page string) (string, error) {
	var comparisons, targets strings.Builder
	for _, plant := range r.plants() {
		fmt.Fprintf(&comparisons, "### %s\n\nThe %s.\n\n%s\n", plant, legend(plant), r.comparisonTable(plant).markdown())
		if plant == sim.Fleet {
			scenario, furnaces := r.furnaceTable()
			fmt.Fprintf(&comparisons, "Steam rms on `%s`, in %% of full load:\n\n%s\n", scenario, furnaces.markdown())
		}
		fmt.Fprintf(&targets, "### Targets of %s\n\n%s\n", plant, r.targetTable(on(plant)).withoutLastColumn().markdown())
	}
	summary := r.scope() + " " + r.verdict() + "\n\n"
	for _, t := range r.Targets {
		if !t.Met {
			summary += strings.TrimSpace(fmt.Sprintf("- Missed: %s is %s, not %s. %s", t.Name(), t.Value, t.limit(), worstTrial(t))) + "\n"
		}
	}
	for _, block := range []struct{ name, text string }{
		{"summary", summary},
		{"comparisons", comparisons.String()},
		{"published", r.publishedTable().markdown() + "\n- " + strings.Join(credits(), "\n- ")},
		{"targets", targets.String()},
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

func worstTrial(t Target) string {
	if t.WorstAt == "" {
		return ""
	}
	return "Worst trial: " + t.WorstAt + "."
}

func (t table) markdown() string {
	line := func(cells []string) string { return "| " + strings.Join(cells[:len(t.Head)], " | ") + " |\n" }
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
