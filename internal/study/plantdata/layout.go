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
	tagName     = regexp.MustCompile(`^(?:(?:var|tag|point|item|signal)(?:name|path|id)?|name|variable|sensor|channel)$`)
	valueName   = regexp.MustCompile(`^(?:var|tag|float)?(?:value|val|wert)$`)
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
	clocks  []*clock
	signals []*signal // with one tag a row, the one that all tags are modelled on
	tag     int       // the column with the tag's name
	unit    int       // the column with the tag's unit
	serial  int       // WinCC's column with the day number
}

func (s *Sheet) findLayout(o Options) (*layout, error) {
	l := &layout{tag: none, unit: s.column(unitName), serial: none}
	times, err := s.timeColumns(o)
	if err != nil {
		return nil, err
	}
	for _, i := range times {
		l.clocks = append(l.clocks, s.newClock(i))
	}
	if value := s.findTags(l); value != none {
		l.serial = slices.IndexFunc(s.Columns, func(c Column) bool { return c.key() == "timems" })
		l.signals = []*signal{{cell: value, clock: l.clocks[0], quality: s.qualityOfTags(l.tag)}}
		return l, nil
	}
	for i, c := range s.Columns {
		switch {
		case s.kinds[i] > numberCell || slices.Contains(times, i):
		case s.isQuality(i, o.GoodQuality) && len(l.signals) > 0:
			l.qualify(c)
		default:
			l.addSignal(c)
		}
	}
	return l, nil
}

func (s *Sheet) column(name *regexp.Regexp) int {
	return slices.IndexFunc(s.Columns, func(c Column) bool { return name.MatchString(c.key()) })
}

// addSignal gives a column the nearest clock on its left.
func (l *layout) addSignal(c Column) {
	g := &signal{Column: c, cell: c.Number - 1, clock: l.clocks[0], quality: none}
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
func (s *Sheet) qualityOfTags(tag int) int {
	for _, key := range []string{"validity", "opcquality", "qualitydetail", "quality", "qualitycode", "status"} {
		i := slices.IndexFunc(s.Columns, func(c Column) bool { return c.key() == key })
		if i != none && i != tag && (key != "status" || s.isQuality(i, "")) {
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

// findTags looks for a column of tag names, known by its header or by different
// names at one time. It returns the column of their values.
func (s *Sheet) findTags(l *layout) int {
	if len(l.clocks) > 1 || l.clocks[0].cell == none {
		return none
	}
	value := s.column(valueName)
	l.tag = s.column(tagName)
	if l.tag != none && value != none {
		return value
	}
	time := l.clocks[0]
	for i, k := range s.kinds {
		if value == none && k == numberCell && i != time.cell {
			value = i
		}
	}
	for i, k := range s.kinds {
		shared := 0
		for j := 1; j < len(s.head) && k == textCell; j++ {
			if a, b := s.head[j-1], s.head[j]; time.text(a) == time.text(b) && a.cell(i) != b.cell(i) {
				shared++
			}
		}
		if 3*shared > len(s.head) && value != none {
			l.tag = i
			return value
		}
	}
	l.tag = none
	return none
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
	all := slices.Sorted(slices.Values(append(paired, dated...)))
	for n, i := range all {
		if i+1 == len(s.Columns) || n > 0 && all[n-1] == i-1 {
			return dated[:1] // not pairs of time and value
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
