package plantdata

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// The names of the columns of a file with one series a row, in the form of [Column.key].
var (
	tagName   = regexp.MustCompile(`^(?:(?:var|variable|tag|point|pipoint|item|signal|series|metric|field|entity|attribute|node|parameter)(?:name|path|id|index)?|name|path|valueid|sensor|channel|topic|messstelle)$`)
	labelName = regexp.MustCompile(`^(?:measurement|tags|labels?|host|instance|job|device|line|linie|zone|plant|site|area|location|asset|equipment|furnace|boiler)(?:name|id|no)?$`)
	valueName = regexp.MustCompile(`^(?:var|tag|float|real|int|double|numeric|mess)?(?:value|val|wert|valeur|valor|valore|waarde)$`)
	// remarkName is for what may change within a series.
	remarkName = regexp.MustCompile(`quality|validity|status|state|flag|comment|remark|note|annot|marker|user|operator|mode|alarm|event|message|error|reason|shift|value|text|string|milli|msec|^ms$|^timems$|timezone|^tz$|^dst$|offset|weekday`)
)

// findLabels settles which columns tell one series from another: those that are
// given, or else those that their names mark. The columns in also are added.
func (s *Sheet) findLabels(l *layout, o Options, also []int) error {
	if len(l.clocks) > 1 || l.clocks[0].cell == none || slices.Equal(o.SeriesColumns, []string{"none"}) {
		return nil
	}
	for _, name := range o.SeriesColumns {
		i, err := find(s.Columns, name)
		if err != nil {
			return fmt.Errorf("--series-column: %w", err)
		}
		l.labels = append(l.labels, i)
	}
	if len(l.labels) == 0 {
		l.spare = s.spareColumns(l.clocks[0])
		l.labels = append(s.namedLabels(l.spare), also...)
		l.labels = append(l.labels, s.splittingColumns(l, s.head)...)
		slices.Sort(l.labels)
	}
	return nil
}

// spareColumns are those that could be labels.
func (s *Sheet) spareColumns(k *clock) (spare []int) {
	for i, c := range s.Columns {
		isRemark := remarkName.MatchString(c.key()) && !tagName.MatchString(c.key()) || valueName.MatchString(c.key())
		if i != k.cell && i != k.second && s.kinds[i] <= numberCell && !isRemark && !slices.ContainsFunc(s.head, func(r row) bool { return isFraction(r.cell(i)) }) {
			spare = append(spare, i)
		}
	}
	return spare
}

func isFraction(cell string) bool {
	n, isNumber := parsePlain(cell)
	return isNumber && n.mark != 0
}

// namedLabels goes by the header. Beside one column of values, any text is a label.
func (s *Sheet) namedLabels(spare []int) (labels []int) {
	several := s.measurements(nil) > 1
	oneValue := s.column(valueName) != none && (!several || s.column(tagName) != none)
	for _, i := range spare {
		key, isText := s.Columns[i].key(), s.kinds[i] == textCell
		isNamed := tagName.MatchString(key) || labelName.MatchString(key)
		switch {
		case oneValue && (isNamed || isText && !unitName.MatchString(key)):
			labels = append(labels, i)
		case isNamed && isText && !(several && key == "name"): // which may be that of a batch
			labels = append(labels, i)
		}
	}
	return labels
}

// cellsOf joins some cells of a row.
func cellsOf(r row, columns []int) string {
	if len(columns) == 1 {
		return r.cell(columns[0])
	}
	var joined strings.Builder
	for _, i := range columns {
		joined.WriteString(r.cell(i))
		joined.WriteByte(0)
	}
	return joined.String()
}

// splittingColumns finds further labels, whatever their names: columns that tell apart the rows which share a time.
func (s *Sheet) splittingColumns(l *layout, rows []row) (found []int) {
	series := map[string][]row{}
	for _, r := range rows {
		key := cellsOf(r, l.labels)
		series[key] = append(series[key], r)
	}
	for _, key := range slices.Sorted(maps.Keys(series)) {
		if all := slices.Concat(l.labels, found); len(all) < len(l.spare) {
			found = append(found, s.partingColumns(l, all, series[key])...)
		}
	}
	return found
}

// partingColumns returns nothing unless many rows clash, and a few columns part nearly all of them
// into about as many series as share a time. A measurement in whole numbers does not.
func (s *Sheet) partingColumns(l *layout, labels []int, rows []row) (found []int) {
	const mostLabels = 4
	before, deepest := clashes(rows, l.clocks[0], labels)
	if 4*before < len(rows) {
		return nil
	}
	mostSeries := deepest * distinct(rows, labels)
	for left := before; 20*left > before; {
		best, fewest := none, left
		for _, i := range l.spare {
			tried := slices.Concat(labels, found, []int{i})
			after, _ := clashes(rows, l.clocks[0], tried)
			series := distinct(rows, tried)
			isLabel := s.kinds[i] == textCell && 2*series <= len(rows) || series <= mostSeries && 4*series <= len(rows)
			if after < fewest && isLabel {
				best, fewest = i, after
			}
		}
		if best == none || len(found) == mostLabels {
			return nil
		}
		found, left = append(found, best), fewest
	}
	return found
}

// clashes counts the rows that have the time and the labels of an earlier one, and the most that have the same.
func clashes(rows []row, k *clock, labels []int) (count, deepest int) {
	seen := map[[2]string]int{}
	for _, r := range rows {
		key := [2]string{k.text(r), cellsOf(r, labels)}
		seen[key]++
		deepest = max(deepest, seen[key])
	}
	return len(rows) - len(seen), deepest
}

func distinct(rows []row, columns []int) int {
	seen := map[string]bool{}
	for _, r := range rows {
		seen[cellsOf(r, columns)] = true
	}
	return len(seen)
}

// surveyLabels reads a whole file for the labels that its head does not show, as
// when one series follows another. It looks at every row of a sample of the times.
func (s *Sheet) surveyLabels(o Options) []int {
	const firstTimes, everyRow, mostCells = 200, 500, 1_000_000
	l, err := s.findLayout(o, nil)
	if err != nil || len(l.spare) <= len(l.labels) {
		return nil
	}
	var rows []row
	sampled := map[string]bool{}
	for n := 0; len(rows)*len(s.Columns) < mostCells && s.Next() == nil; n++ {
		at := l.clocks[0].text(s.row)
		if len(sampled) < firstTimes || n%everyRow == 0 {
			sampled[at] = true
		}
		if sampled[at] {
			rows = append(rows, row{cells: slices.Clone(s.row.cells)})
		}
	}
	return s.splittingColumns(l, rows)
}
