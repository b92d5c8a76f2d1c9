package plantdata

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// label is one part of a series' name.
type label struct {
	key, value string
	names      bool // its value can stand alone, as a tag's name does and a line's number does not
}

// series is the wanted signals of the rows that have the same labels. They share a clock.
type series []*signal

// takeSeries reads a row that holds one sample of one series.
func (c *collector) takeSeries() error {
	first := c.row.cell(c.labels[0])
	key := cellsOf(c.row, c.labels)
	if strings.Trim(key, "\x00") == "" || strings.HasPrefix(first, "$RT_") {
		c.takeMarker(first)
		return nil
	}
	signals, known := c.series[key]
	if !known {
		var err error
		signals, err = c.newSeries()
		if err != nil {
			return err
		}
		c.series[strings.Clone(key)] = signals
	}
	if signals != nil && c.tick(signals[0].clock) {
		for _, g := range signals {
			c.sample(g)
		}
	}
	return nil
}

// takeMarker ends every tag's value when WinCC says that it stopped logging.
func (c *collector) takeMarker(name string) {
	c.notes.add("rows that name no tag were skipped", c.row.number, name)
	if name != "$RT_OFF$" && name != "$RT_DIS$" {
		return
	}
	at, ok := parseStamp(c.clocks[0].text(c.row))
	if !ok {
		return
	}
	at.line = int32(c.row.number)
	for _, g := range c.kept {
		if k := g.clock; len(k.stamps) == len(g.Values) {
			k.stops, k.stamps = append(k.stops, len(k.stamps)), append(k.stamps, at)
		}
		g.Values, g.empty = append(g.Values, math.NaN()), append(g.empty, false)
		c.values += stampCost
	}
}

// newSeries returns nil if none of the row's signals can be wanted.
func (c *collector) newSeries() (series, error) {
	if len(c.series) >= 2*maxSeries || len(c.seen) >= maxSeries {
		return nil, fmt.Errorf("line %d: more than %d tags; if a wrong column was taken for a label, give --series-column", c.row.number, maxSeries)
	}
	labels, err := c.rowLabels()
	if err != nil {
		return nil, err
	}
	key := "\x01" + strings.ToLower(norm.NFKC.String(fmt.Sprint(labels))) // historians ignore the case of tags
	if same, known := c.series[key]; known {
		return same, nil
	}
	var wanted series
	k := *c.clocks[0]
	for _, field := range c.signals {
		g := *field
		g.clock, g.Number = &k, len(c.seen)+1
		if !c.oneValue {
			g.Number = field.Number + len(c.seen)/len(c.signals)*len(c.Columns)
		}
		g.labels = append(slices.Clone(labels), label{value: field.Name})
		if g.Unit == "" {
			g.Unit = fromWestern(c.row.cell(c.unit))
		}
		c.seen = append(c.seen, g.Column)
		if c.o.wantsAll() || slices.ContainsFunc(slices.Concat(c.o.Columns, c.o.Optional), g.mayBe) {
			wanted = append(wanted, &g)
		}
	}
	c.kept, c.series[key] = append(c.kept, wanted...), wanted
	return wanted, nil
}

// rowLabels lists the row's labels, those that are meant as names first.
func (c *collector) rowLabels() ([]label, error) {
	var tags, others []label
	for _, i := range c.labels {
		text, err := c.decodeName(c.row.cell(i), c.row.number)
		if err != nil {
			return nil, err
		}
		l := label{key: c.Columns[i].Name, value: tidyName(strings.Trim(text, "\x00"))}
		isTag, isPlace := tagName.MatchString(c.Columns[i].key()), labelName.MatchString(c.Columns[i].key())
		l.names = isTag || c.oneValue || len(c.signals) == 1 && c.kinds[i] == textCell && !isPlace
		if isTag {
			tags = append(tags, l)
		} else {
			others = append(others, l)
		}
	}
	return append(tags, others...), nil
}

// nameSeries names each signal by as few labels as tell it from the others:
// steam, or beside another line's, steam line=1.
func (c *collector) nameSeries() {
	base, namesakes := baseLabel(c.seen, len(c.signals) == 1), map[string][]Column{}
	for _, column := range c.seen {
		name := column.labels[base].value
		namesakes[name] = append(namesakes[name], column)
	}
	named := map[int]Column{}
	for _, group := range namesakes {
		var differing []int
		for at := range group[0].labels {
			if varies(group, at) {
				differing = append(differing, at)
			}
		}
		for _, column := range group {
			named[column.Number] = c.rename(column, base, differing)
		}
	}
	for i, column := range c.seen {
		c.seen[i] = named[column.Number]
	}
	for _, g := range c.kept {
		column := named[g.Number]
		g.Name, g.Unit, g.labels = column.Name, cmp.Or(column.Unit, g.Unit), column.labels
	}
}

// rename joins some labels to a name. The first of several fields goes without saying.
func (c *collector) rename(old Column, base int, differing []int) Column {
	column := newColumn(old.labels[base].value, old.Number)
	for _, at := range differing {
		if l := old.labels[at]; l.key != "" || l.value != c.signals[0].Name {
			column.Name = column.Label() + " " + l.String()
		}
	}
	column.labels = slices.Concat(column.labels, old.labels[base:base+1], old.labels[:base], old.labels[base+1:])
	return column
}

// baseLabel picks the label that a name starts with. The last is the column of the values.
func baseLabel(all []Column, oneField bool) int {
	labels := all[0].labels
	hasTag := tagName.MatchString(letters(labels[0].key))
	for at, l := range labels {
		isMeasurement := !oneField && letters(l.key) == "name" // InfluxDB's, beside its fields
		isPlace := hasTag && labelName.MatchString(letters(l.key))
		if l.names && !isMeasurement && !isPlace && varies(all, at) {
			return at
		}
	}
	if oneField && hasTag {
		return 0
	}
	return len(labels) - 1
}

func varies(columns []Column, at int) bool {
	return slices.ContainsFunc(columns, func(c Column) bool { return c.labels[at].value != columns[0].labels[at].value })
}

func (l label) String() string {
	if l.key == "" || strings.Contains(l.value, "=") {
		return l.value
	}
	return l.key + "=" + l.value
}

// mayBe reports whether a name could mean the signal, once the whole file has settled what that is called.
func (g *signal) mayBe(name string) bool {
	var all []label
	for _, l := range g.labels {
		column := newColumn(l.value, g.Number)
		if matches([]Column{column}, name) != nil {
			return true
		}
		all = slices.Concat(all, []label{l}, column.labels)
	}
	return spelledBy(bare(name), all)
}

// hasLabels reports whether a name is the column's first label and any of the others, as in steam{line="1"}.
func (c Column) hasLabels(name string) bool {
	return c.labels != nil && spelledBy(bare(name), c.labels) && !spelledBy(bare(name), c.labels[1:])
}

// spelledBy reports whether a bare name consists of labels, in any order.
func spelledBy(name string, labels []label) bool {
	for i, l := range labels {
		for _, start := range l.spellings() {
			if rest, starts := strings.CutPrefix(name, start); starts && start != "" && spelledBy(rest, slices.Delete(slices.Clone(labels), i, i+1)) {
				return true
			}
		}
	}
	return name == ""
}

func (l label) spellings() []string {
	short := bare(Column{Name: l.value}.Label())
	if l.key != "" && kindOf(l.value) == numberCell && !l.names {
		return []string{bare(l.String())} // or bed_dp_1 would be bed_dp of line 1
	}
	return slices.Compact([]string{bare(l.String()), bare(l.value), short})
}

var labelMarks = strings.NewReplacer("{", "", "}", "", `"`, "", ",", "")

func bare(name string) string { return letters(labelMarks.Replace(name)) }

var (
	braced    = regexp.MustCompile(`^([^{}]*)\{(.*)\}$`)
	labelPair = regexp.MustCompile(`(\w+)(?:=|: )"?([^",]*)`)
)

// labelsIn reads a name as Prometheus and Grafana write one, such as steam{line="1"}. It returns nil for any other.
func labelsIn(name string) []label {
	const most = 30
	m := braced.FindStringSubmatch(name)
	if m == nil {
		return nil
	}
	labels := []label{{value: strings.TrimSpace(m[1])}}
	for _, pair := range labelPair.FindAllStringSubmatch(m[2], most) {
		if pair[1] == "__name__" {
			labels[0].value = pair[2]
		} else {
			labels = append(labels, label{key: pair[1], value: pair[2]})
		}
	}
	return labels
}
