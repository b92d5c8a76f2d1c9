// Package report lays out a study's findings once, for a terminal and for a web page that needs no network.
package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"stoker/internal/furnace"
	"stoker/internal/study/chart"
)

// Colours is how many lines a chart can tell apart.
const Colours = 4

// Document leads with a verdict in words.
type Document struct {
	Title, Verdict string
	Good           bool
	Advice         string // what to do about it; on the page alone
	Scope          string // what it rests on
	Notes          []string
	Sections       []Section
}

// Section is a table with its explanation. Charts are on the page alone.
type Section struct {
	Title    string
	Table    [][]string // the first row is its head
	Text     []string
	Charts   []chart.Chart
	PageOnly bool
	Worded   bool // the table's cells are words, and not numbers
}

// Text is for a terminal.
func (d *Document) Text() string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "%s\n%s\n", Wrap(d.Verdict), Wrap(d.Scope))
	for _, note := range d.Notes {
		fmt.Fprintln(w, Wrap("note: "+note))
	}
	for _, s := range d.Sections {
		if s.PageOnly {
			continue
		}
		fmt.Fprintf(w, "\n%s\n", s.Title)
		for _, row := range s.Table {
			fmt.Fprintf(w, "  %s\n", strings.Join(row, "\t"))
		}
		for _, paragraph := range s.Text {
			fmt.Fprintln(w, Wrap(paragraph))
		}
	}
	w.Flush() // a strings.Builder takes everything
	return text.String()
}

// Wrap breaks sentences into lines for a terminal.
func Wrap(sentences string) string {
	const width = 100
	var lines []string
	for word := range strings.FieldsSeq(sentences) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

//go:embed page.html
var pageText string

// HTML returns the page. The version is that of the program.
func (d *Document) HTML(version string) ([]byte, error) {
	var text bytes.Buffer
	err := template.Must(template.New("").Parse(pageText)).Execute(&text, struct {
		*Document
		Version string
		Head    template.HTML
	}{d, version, chart.Head()})
	return text.Bytes(), err
}

// Figure writes three significant digits, without an exponent.
func Figure(value float64) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return "none"
	}
	return strconv.FormatFloat(furnace.Significant(value, 3), 'f', -1, 64)
}

// Score gives four digits, or three decimals at most, and no exponent.
func Score(v float64) string {
	whole := int(math.Log10(max(math.Abs(v), 1))) + 1
	return strconv.FormatFloat(v, 'f', max(4-whole, 0), 64)
}

// Count writes a number of things, whose plural takes an s.
func Count(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return fmt.Sprint(n, " ", thing)
}
