package bench

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"stoker/sim"
)

// Text lays the result out for a terminal. The misses come last, where they are seen.
func (r *Result) Text() string {
	var b strings.Builder
	fmt.Fprintln(&b, r.scope())
	for _, plant := range r.plants() {
		fmt.Fprintf(&b, "\n%s: %s\n\n%s", plant, legend(plant), r.comparisonTable(plant).text())
		if plant == sim.Fleet {
			scenario, furnaces := r.furnaceTable()
			fmt.Fprintf(&b, "\n%s: steam rms on %s, %%\n\n%s", plant, scenario, furnaces.text())
		}
		if targets := r.targetTable(on(plant)); len(targets.Rows) > 0 {
			fmt.Fprintf(&b, "\n%s: targets\n\n%s", plant, targets.withoutLastColumn().text())
		}
	}
	if len(r.Published) > 0 {
		fmt.Fprintf(&b, "\nBeside the papers, whose plants and disturbances differ\n\n%s", r.publishedTable().text())
	}
	fmt.Fprintf(&b, "\n%s\n", r.verdict())
	for _, t := range r.Targets {
		if t.Met {
			continue
		}
		fmt.Fprintf(&b, "Missed: %s is %s, not %s\n", t.Name(), t.Value, t.limit())
		if t.WorstAt != "" {
			fmt.Fprintf(&b, "        with %s\n", t.WorstAt)
		}
	}
	return b.String()
}

func (t table) withoutLastColumn() table {
	t.Head = t.Head[:len(t.Head)-1]
	return t
}

// text aligns the columns. To stay narrow, it sets a heading's unit on a second line.
func (t table) text() string {
	names, units := make([]string, len(t.Head)), make([]string, len(t.Head))
	for i, head := range t.Head {
		names[i], units[i], _ = strings.Cut(head, ", ")
	}
	lines := [][]string{names}
	if slices.Max(units) != "" {
		lines = append(lines, units)
	}
	for _, r := range t.Rows {
		lines = append(lines, r.Cells[:len(t.Head)])
	}
	widths := make([]int, len(t.Head))
	for _, cells := range lines {
		for i, cell := range cells {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var b strings.Builder
	for _, cells := range lines {
		line := ""
		for i, cell := range cells {
			if t.Numeric[i] {
				line += fmt.Sprintf("  %*s", widths[i], cell)
			} else {
				line += fmt.Sprintf("  %-*s", widths[i], cell)
			}
		}
		b.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return b.String()
}
