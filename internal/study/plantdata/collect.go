package plantdata

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
)

// collector streams a sheet's rows into the wanted signals.
type collector struct {
	*Sheet
	*layout
	o          Options
	calendar   calendar
	kept       []*signal
	series     map[string]series // by the labels in the file, and by their folded form; nil if not wanted
	seen       []Column          // all that could be asked for
	validity   []bool            // by column: it holds WinCC's codes
	values     int
	lastUnread string // the last row without a readable time
}

func collect(s *Sheet, o Options, labels []int) (*collector, error) {
	l, err := s.findLayout(o, labels)
	if err != nil {
		return nil, err
	}
	c := &collector{Sheet: s, layout: l, o: o, series: map[string]series{}}
	for _, column := range s.Columns {
		c.validity = append(c.validity, strings.HasSuffix(column.key(), "validity"))
	}
	take := c.takeSeries
	if len(l.labels) == 0 {
		take = c.takeRow
		for _, g := range l.signals {
			c.seen = append(c.seen, g.Column)
		}
		if err := c.keepWanted(l.signals); err != nil {
			return nil, err
		}
	}
	for err = s.Next(); err == nil; err = s.Next() {
		if c.cutShort() {
			s.notes.add("rows with too few cells were dropped", s.row.number, s.row.text)
			s.row.cells = s.row.cells[:0]
		}
		if err := take(); err != nil {
			return nil, err
		}
		if c.values > maxValues {
			return nil, fmt.Errorf("line %d: more than %d million values: ask for fewer columns, or export a shorter span", s.row.number, maxValues/1_000_000)
		}
	}
	if err != io.EOF {
		return nil, err
	}
	if len(l.labels) > 0 {
		if len(c.seen) == 0 {
			return nil, fmt.Errorf("no row has a number for a series that %q names", c.Columns[l.labels[0]].Name)
		}
		c.nameSeries()
		return c, c.keepWanted(c.kept)
	}
	return c, nil
}

// cutShort reports whether cells are missing in a way that leaves the others in doubt.
func (c *collector) cutShort() bool {
	return len(c.row.cells) < len(c.Columns) && (c.row.open || c.separator == blank)
}

// keepWanted keeps those of the signals that the options ask for.
func (c *collector) keepWanted(signals []*signal) error {
	wanted := map[int]bool{}
	for i, name := range slices.Concat(c.o.Columns, c.o.Optional) {
		if i >= len(c.o.Columns) && matches(c.seen, name) == nil {
			continue
		}
		at, err := find(c.seen, name)
		if err != nil {
			return err
		}
		wanted[c.seen[at].Number] = true
	}
	c.kept = slices.DeleteFunc(signals, func(g *signal) bool { return !c.o.wantsAll() && !wanted[g.Number] && !c.isMarked(g) })
	return nil
}

func (c *collector) isMarked(g *signal) bool { return c.o.Marked != "" && g.Name == c.o.Marked }

var summaryRow = regexp.MustCompile(`(?i)^(?:(?:grand )?totals?|sum|summe|average|avg|mean|min|max|minimum|maximum):?$`)

// takeRow reads a row with a column for each signal.
func (c *collector) takeRow() error {
	for _, k := range c.clocks {
		if k.cell == none && slices.ContainsFunc(c.row.cells[:min(len(c.row.cells), 1)], summaryRow.MatchString) {
			c.notes.add("rows of totals were dropped", c.row.number, c.row.text)
			return nil
		}
		if k.cell == none && len(k.stamps) > 0 && c.row.number > int(k.stamps[len(k.stamps)-1].line)+1 {
			c.notes.add("rows after a line without data were taken to follow without a gap", c.row.number, c.row.text)
		}
		k.ticked = c.tick(k)
	}
	for _, g := range c.kept {
		if g.clock.ticked {
			c.sample(g)
		}
	}
	return nil
}

// tick adds the row's time to a clock, and reports whether it has one.
func (c *collector) tick(k *clock) bool {
	text := k.text(c.row)
	at, ok := stamp{count: float64(len(k.stamps))}, true
	switch {
	case k.cell == none:
	case k.counts:
		at.count, ok = c.Number(k.cell)
	default:
		at, ok = c.calendar.read(text, c.row.number)
	}
	if !ok {
		if text != "" || len(c.clocks) == 1 && len(c.row.cells) > 0 {
			k.unread.add(c.row.number, text)
			if c.row.text != c.lastUnread && worthOf(c.row.text) != placeholder {
				k.strange++
			}
			c.lastUnread = c.row.text
		}
		return false
	}
	if c.serial != none && c.calendar.hint == "" {
		if n, ok := parseNumber(c.row.cell(c.serial)); ok {
			c.calendar.takeHint(at, n.value/1e6)
		}
	}
	at.line = int32(c.row.number)
	k.stamps = append(k.stamps, at)
	c.values += stampCost
	return true
}

func (c *collector) sample(g *signal) {
	value, cell := math.NaN(), c.row.cell(g.cell)
	if g.orCell != none && kindOf(cell) <= badCell {
		cell = cmp.Or(c.row.cell(g.orCell), cell)
	}
	if c.isMarked(g) && cell == c.o.Mark {
		cell = "1"
	} else if c.isMarked(g) && cell != "" {
		cell = "0"
	}
	if code := c.row.cell(g.quality); g.quality != none && !c.isGood(code, g.quality) {
		g.refused.add(c.row.number, code)
	} else if cell != "" {
		var ok bool
		value, ok = c.numbers.read(cell, c.row.number)
		if !ok {
			value, ok = c.withUnit(g, cell)
		}
		if ok {
			g.good++
		} else {
			g.bad.add(c.row.number, cell)
		}
	}
	g.Values = append(g.Values, value)
	g.empty = append(g.empty, cell == "" && !c.oneValue && len(c.clocks) == 1 && c.row.cell(g.quality) == "")
	c.values++
}

var quantity = regexp.MustCompile(`^(.*\d)[ \x{a0}]?([\pL%°℃][\pL%°²³/]*)$`)

// withUnit reads a cell such as "40.5 t/h". The unit must be the column's, or
// the first value gives the column its unit.
func (c *collector) withUnit(g *signal, cell string) (float64, bool) {
	if cell[0] > '9' {
		return math.NaN(), false
	}
	m := quantity.FindStringSubmatch(fromWestern(cell))
	if m == nil || m[2] != g.Unit && (g.Unit != "" || g.good > 0 || !unitPattern.MatchString(m[2])) {
		return math.NaN(), false
	}
	g.Unit = m[2]
	return c.numbers.read(m[1], c.row.number)
}

func (c *collector) isGood(code string, column int) bool {
	if c.o.GoodQuality != "" {
		return strings.EqualFold(code, c.o.GoodQuality)
	}
	return isGood(code, c.validity[column])
}
