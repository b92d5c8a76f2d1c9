package plantdata

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// none stands for a column that the file does not have.
const none = -1

var (
	timeName    = regexp.MustCompile(`^(?:plant|elapsed|local|utc|unix|sample)?(?:t|time|timestamp|tstamp|timestring|date|datetime|zeit|zeitstempel|datum|uhrzeit|temps|tijd|tid|elapsed|epoch|seconds|secs|minutes|hours)(?:s|sec|ms|min|h|utc)?$`)
	qualityName = regexp.MustCompile(`(?:quality|qualitycode|qualitydetail|validity|status)$`)
	unitName    = regexp.MustCompile(`^(?:eng)?units?$`)
	pairSuffix  = regexp.MustCompile(`(?i)(?:^|[ _.])(?:value ?y?|y value|time|timestamp)$`)
)

// key returns a column's name in the form that the patterns above expect.
func (c Column) key() string { return letters(c.Label()) }

func isTimeName(name string) bool {
	return newColumn(fromWestern(name), 0).isTime()
}

// isTime reports whether the name says so. T is a temperature unless its unit is one of time.
func (c Column) isTime() bool {
	if _, ok := timeUnits[strings.ToLower(c.Unit)]; !ok && (c.key() == "t" || c.key() == "temps" || c.key() == "ts" || c.key() == "th") {
		return c.Name == "t"
	}
	return timeName.MatchString(c.key())
}

// layout says which cells of a row hold what.
type layout struct {
	clocks   []*clock
	signals  []*signal // with labels, those that each series' own are modelled on
	labels   []int     // the columns that tell one series from another
	spare    []int     // those that could
	oneValue bool      // a row holds one value, and the labels say of what
	unit     int       // the column with the series' unit
	serial   int       // WinCC's column with the day number
}

func (s *Sheet) findLayout(o Options, labels []int) (*layout, error) {
	l := &layout{unit: s.column(unitName), serial: none}
	times, err := s.timeColumns(o)
	if err != nil {
		return nil, err
	}
	for _, i := range times {
		l.clocks = append(l.clocks, s.newClock(i))
	}
	if err := s.findLabels(l, o, labels); err != nil {
		return nil, err
	}
	if value := s.valueOfSeries(l); value != nil {
		l.serial = slices.IndexFunc(s.Columns, func(c Column) bool { return c.key() == "timems" })
		l.signals, l.oneValue = []*signal{value}, true
		return l, nil
	}
	for i, c := range s.Columns {
		switch {
		case s.kinds[i] > numberCell || slices.Contains(times, i) || slices.Contains(l.labels, i):
		case s.isQuality(i, o.GoodQuality) && len(l.signals) > 0:
			l.qualify(c)
		case len(l.labels) == 0 || s.kinds[i] != textCell:
			l.addSignal(c)
		}
	}
	return l, nil
}

// valueOfSeries returns the signal of a file with one value a row, or nil if the
// other columns are fields of their own. Ignition has a column for each type of value.
func (s *Sheet) valueOfSeries(l *layout) *signal {
	var values []int
	for i, c := range s.Columns {
		isFirstNumber := !s.named && values == nil && s.kinds[i] == numberCell && i != l.clocks[0].cell
		if (valueName.MatchString(c.key()) || isFirstNumber) && !slices.Contains(l.labels, i) {
			values = append(values, i)
		}
	}
	hasTag := slices.ContainsFunc(l.labels, func(i int) bool { return tagName.MatchString(s.Columns[i].key()) })
	if len(l.labels) == 0 || values == nil || s.named && !hasTag && s.measurements(l.labels) > 1 {
		return nil
	}
	g := &signal{Column: s.Columns[values[0]], cell: values[0], orCell: none, clock: l.clocks[0], quality: s.qualityOfTags()}
	if len(values) > 1 {
		g.orCell = values[1]
	}
	return g
}

// measurements counts the columns of numbers that are no time, quality or label.
func (s *Sheet) measurements(labels []int) (n int) {
	for i, c := range s.Columns {
		if s.kinds[i] == numberCell && !c.isTime() && !qualityName.MatchString(c.key()) && !slices.Contains(labels, i) {
			n++
		}
	}
	return n
}

func (s *Sheet) column(name *regexp.Regexp) int {
	return slices.IndexFunc(s.Columns, func(c Column) bool { return name.MatchString(c.key()) })
}

// addSignal gives a column the nearest clock on its left.
func (l *layout) addSignal(c Column) {
	g := &signal{Column: c, cell: c.Number - 1, orCell: none, clock: l.clocks[0], quality: none}
	for _, k := range l.clocks {
		if k.cell < g.cell {
			g.clock = k
		}
	}
	if len(l.clocks) > 1 {
		name := pairSuffix.ReplaceAllString(c.Name, "")
		if name == "" {
			name = pairSuffix.ReplaceAllString(g.clock.column.Name, "")
		}
		if name != c.Name {
			g.Column = newColumn(name, c.Number)
		}
	}
	l.signals = append(l.signals, g)
}

// qualify gives a column of quality codes to the signal that it names, or else
// to those before it that have none.
func (l *layout) qualify(c Column) {
	owner := qualityName.ReplaceAllString(c.key(), "")
	named := slices.IndexFunc(l.signals, func(g *signal) bool { return g.key() == owner || g.key() == owner+"value" })
	if named >= 0 {
		l.signals[named].quality = c.Number - 1
		return
	}
	for _, g := range slices.Backward(l.signals) {
		if g.quality != none {
			break
		}
		g.quality = c.Number - 1
	}
}

// isQuality tells a column of quality codes from a measurement such as "Steam quality".
func (s *Sheet) isQuality(i int, good string) bool {
	key := s.Columns[i].key()
	return qualityName.MatchString(key) && slices.ContainsFunc(s.head, func(r row) bool {
		cell := strings.ToLower(r.cell(i))
		n, _ := parsePlain(cell)
		return n.value == 192 || strings.HasPrefix(cell, "good") || strings.HasPrefix(cell, "bad") && !strings.Contains(cell, " ") ||
			strings.HasSuffix(key, "validity") || good != "" && strings.EqualFold(cell, good)
	})
}

// qualityOfTags picks the most telling quality column of a file with one tag a row.
func (s *Sheet) qualityOfTags() int {
	for _, key := range []string{"validity", "opcquality", "qualitydetail", "quality", "qualitycode", "dataintegrity", "good", "isgood", "status"} {
		i := slices.IndexFunc(s.Columns, func(c Column) bool { return c.key() == key })
		if i != none && (key != "status" || s.isQuality(i, "")) {
			return i
		}
	}
	return none
}

// isGood reads a quality code: WinCC's validity 1, OPC's 192 to 255, or a word.
func isGood(code string, validity bool) bool {
	if n, ok := parsePlain(code); ok {
		return validity && n.value == 1 || !validity && n.value >= 192 && n.value <= 255
	}
	code = strings.ToLower(code)
	return code == "" || strings.HasPrefix(code, "good") || code == "ok" || code == "true"
}

// timeColumns returns the column of each clock: one, or one for every tag.
func (s *Sheet) timeColumns(o Options) ([]int, error) {
	if o.TimeColumn != "" && o.TimeColumn != "none" {
		i, err := find(s.Columns, o.TimeColumn)
		if err != nil {
			return nil, fmt.Errorf("--time-column: %w", err)
		}
		return []int{i}, nil
	}
	if found := s.detectTimes(); len(found) > 0 && o.TimeColumn == "" {
		return found, nil
	}
	if o.Period > 0 {
		return []int{none}, nil
	}
	if o.TimeColumn == "" && !s.named && len(s.Columns) > 1 && s.rises(0) {
		return []int{0}, nil
	}
	return nil, errors.New("no column holds the time: give --period, the time between rows, or name the column with --time-column")
}

func (s *Sheet) detectTimes() []int {
	var dated, named, paired []int
	for i, c := range s.Columns {
		switch k := s.kinds[i]; {
		case c.key() == "planttime" && k == numberCell:
			return []int{i} // beside it, the wall clock may have run faster
		case k == dateCell, k == clockCell && !slices.Contains(s.kinds, dateCell):
			dated = append(dated, i)
		case k == emptyCell && strings.HasSuffix(c.key(), "time") && len(dated) > 0:
			paired = append(paired, i) // of a tag that has logged nothing yet
		case c.isTime() && k != clockCell:
			named = append(named, i)
		}
	}
	if len(dated) == 0 {
		return slices.DeleteFunc(slices.Clone(named), func(i int) bool { return s.Columns[i].Name != s.Columns[named[0]].Name })
	}
	// A file with one series a row has one clock, whatever other dates it gives.
	first := max(slices.IndexFunc(dated, func(i int) bool { return s.Columns[i].isTime() }), 0)
	if s.column(tagName) != none && s.column(valueName) != none {
		return dated[first : first+1]
	}
	all := slices.Sorted(slices.Values(append(paired, dated...)))
	for n, i := range all {
		if i+1 == len(s.Columns) || n > 0 && all[n-1] == i-1 {
			return dated[first : first+1] // not pairs of time and value
		}
	}
	return all
}

// rises reports whether a column's numbers grow from row to row.
func (s *Sheet) rises(i int) bool {
	for j := 1; j < len(s.head); j++ {
		a, _ := parseNumber(s.head[j-1].cell(i))
		if b, ok := parseNumber(s.head[j].cell(i)); !ok || b.value <= a.value {
			return false
		}
	}
	return true
}
