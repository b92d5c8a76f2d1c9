package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"stoker/internal/site/settings"
	"stoker/internal/study/designreport"
	"stoker/internal/study/report"
	"stoker/loops"
)

func (d design) print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "%s\n\n", strings.TrimSpace(report.Wrap(d.Text)+"\n"+report.Wrap(d.Advice)))
	fmt.Fprintf(w, "Design of %s for the %s, on the controller's model.\n\nOperating point\n", d.Strategy, d.Plant)
	for _, q := range append(d.Actuators, d.Outputs...) {
		fmt.Fprintf(w, "  %s\t%8.5g\t%s\n", q.Name, q.Value, q.Unit)
	}
	printAssumed(w, d.Assumed, d.Strategy, d.strategies)
	printLoops(w, d.Loops)
	printConstants(w, d.Constants)
	printGains(w, "Decoupler: an actuator's move per move that a loop asks for", d.Mixing)
	printGains(w, "Gains: each cycle an actuator moves by -K·z of its range. In z, a state's change\n"+
		"is in units of its spread, and an error in units of the acceptable one.", d.Gains)
	printTable(w, "Slowest closed-loop poles", designreport.PoleTable(d.Poles))
	printTable(w, "Margins, one loop at a time and without the observer", designreport.MarginTable(d.Margins, func(name string) string { return name }))
	printFixed(w, d.Fixed)
	return w.Flush()
}

// printAssumed lists the settings by table, and leaves out those of other strategies.
func printAssumed(w io.Writer, assumed []settings.Assumption, strategy string, strategies []string) {
	if len(assumed) == 0 {
		return
	}
	fmt.Fprint(w, "\nAssumed. Each can be set in the site file; * marks those that are, and + those from the model file.\n"+
		"The model and the strategies name a signal by its role, in t/h, Nm³/h, MW, °C and s.\n")
	var tables []string
	entries := map[string][]string{}
	for _, a := range assumed {
		top, _, _ := strings.Cut(a.Key, ".")
		dot := strings.LastIndex(a.Key, ".")
		if dot < 0 || top != strategy && slices.Contains(strategies, top) {
			continue
		}
		table, entry := a.Key[:dot], a.Key[dot+1:]+" = "+a.Value
		if a.Overridden {
			entry += " *"
		} else if a.Learnt {
			entry += " +"
		}
		if entries[table] == nil {
			tables = append(tables, table)
		}
		entries[table] = append(entries[table], entry)
	}
	for _, table := range tables {
		fmt.Fprintf(w, "  %s\t%s\n", table, fill(entries[table]))
	}
}

// fill joins entries into lines of a table's second column. A list of tables gets a line for each.
func fill(entries []string) string {
	const width, nextLine = 80, ",\n  \t"
	text, used := entries[0], len(entries[0])
	for _, entry := range entries[1:] {
		separator := ", "
		if used+len(entry) > width {
			separator, used = nextLine, 0
		}
		text, used = text+separator+entry, used+len(entry)+len(", ")
	}
	return strings.ReplaceAll(text, "}, {", "}"+nextLine+"  {")
}

func printLoops(w io.Writer, gains []loops.LoopGain) {
	if len(gains) > 0 {
		fmt.Fprint(w, "\nPI loops\n  holds\tmoves\tgain\treset\n")
	}
	for _, l := range gains {
		reset := "none"
		if l.Reset > 0 {
			reset = fmt.Sprintf("%.4g s", l.Reset)
		}
		fmt.Fprintf(w, "  %s\t%s\t%.4g\t%s\n", l.Holds, l.Moves, l.Gain, reset)
	}
}

func printConstants(w io.Writer, constants []loops.Constant) {
	if len(constants) > 0 {
		fmt.Fprint(w, "\nConstants\n")
	}
	for _, c := range constants {
		fmt.Fprintf(w, "  %s\t%.4g\t%s\n", c.Name, c.Value, c.Unit)
	}
}

func printGains(w io.Writer, title string, g *loops.GainTable) {
	if g == nil {
		return
	}
	fmt.Fprintf(w, "\n%s\n", title)
	fmt.Fprintf(w, "  \t%s\n", strings.Join(g.Actuators, "\t"))
	for j, term := range g.Terms {
		fmt.Fprintf(w, "  %s", term)
		for _, row := range g.K {
			fmt.Fprintf(w, "\t% .6f", row[j])
		}
		fmt.Fprintln(w)
	}
}

// printTable prints nothing of one that has only its head.
func printTable(w io.Writer, title string, table [][]string) {
	if len(table) < 2 {
		return
	}
	fmt.Fprintf(w, "\n%s\n", title)
	for _, row := range table {
		fmt.Fprintf(w, "  %s\n", strings.Join(row, "\t"))
	}
}

func printFixed(w io.Writer, r *loops.FixedReport) {
	if r == nil {
		return
	}
	fmt.Fprint(w, "\nFixed point: 32-bit words\n  signal\trange\tformat\tresolution\theadroom\n")
	for _, f := range r.Formats {
		fmt.Fprintf(w, "  %s\t±%.6g\tQ%d.%d\t%.1e\t×%.1f\n", f.Name, f.Range, 31-f.Fraction, f.Fraction, f.Resolution, f.Headroom)
	}
	printTable(w, "Closed-loop poles after rounding", designreport.PoleTable(r.Poles))
}
