package plantdata

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// readHeader names the columns, and drops what stands above the data from the head.
func (s *Sheet) readHeader(o Options) error {
	s.kinds = columnKinds(s.head[len(s.head)/2:])
	at := -1
	switch {
	case len(s.head) == 0:
		return errors.New("the file is empty")
	case o.HeaderRow > 0:
		at = 0
	case !o.NoHeader:
		at = s.findHeader()
	}
	var header, units row
	s.named = at >= 0
	if s.named {
		header = s.head[at]
		s.skipHead(at + 1)
		if len(s.head) > 0 && !s.isData(s.head[0]) && isUnits(s.head[0]) {
			units = s.head[0]
			s.skipHead(1)
		}
	}
	for len(s.head) > 0 && (isComment(s.head[0]) || !s.named && s.isTitle(s.head[0])) {
		s.notes.add("lines above the data were skipped", s.head[0].number, s.head[0].text)
		s.skipHead(1)
	}
	if len(s.head) == 0 {
		return errors.New("the file has no rows of data")
	}
	s.kinds = columnKinds(s.head)
	return s.nameColumns(header, units)
}

func (s *Sheet) nameColumns(header, units row) error {
	header.cells = s.names(header)
	width := max(header.width(), usualWidth(s.head))
	if s.named && !s.ragged && len(header.cells) < width || s.named && s.separator == blank && len(header.cells) != usualWidth(s.head) {
		return fmt.Errorf("line %d: the names %.60q do not fit rows of %d cells: give --separator, --header-row or --no-header", header.number, header.text, usualWidth(s.head))
	}
	if !s.named {
		width = len(s.kinds)
	}
	for i := range max(width, min(len(header.cells), len(s.kinds))) {
		name, err := s.decodeName(header.cell(i), header.number)
		if err != nil {
			return err
		}
		c := newColumn(name, i+1)
		if unit := strings.Trim(fromWestern(units.cell(i)), "()[]"); c.Unit == "" && unit != "-" {
			c.Unit = unit
		}
		s.Columns = append(s.Columns, c)
	}
	s.kinds = append(s.kinds, make([]kind, len(s.Columns))...)[:len(s.Columns)]
	return nil
}

var (
	wideBlank = regexp.MustCompile(`\s{2,}|\t`)
	blankName = regexp.MustCompile(`"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?`)
)

// names returns the cells of a header, which may be written as a comment.
// Between blanks, a name may itself hold one.
func (s *Sheet) names(header row) []string {
	text := header.text
	if rest, ok := strings.CutPrefix(text, "#"); ok && !strings.HasPrefix(rest, string(s.separator)) || s.separator == blank {
		text = strings.TrimSpace(rest)
	}
	if s.separator != blank {
		return split(nil, text, s.separator)
	}
	names := wideBlank.Split(text, -1)
	clock := slices.Index(s.kinds, clockCell)
	if len(names) != len(s.kinds) && (clock < 1 || len(names) != len(s.kinds)-1) {
		names = blankName.FindAllString(text, -1)
	}
	if clock > 0 && len(names) == len(s.kinds)-1 {
		names = slices.Insert(names, clock, "") // one name for the date and the time of day
	}
	for i := range names {
		names[i] = strings.Trim(names[i], `"`)
	}
	return names
}

// findHeader returns the index of the row that best names the columns, among
// those above the first full row of data, or -1.
func (s *Sheet) findHeader() int {
	best, most := -1, 0
	for i, r := range s.head {
		if s.isFullData(r) {
			break
		}
		if s.isData(r) || i > 0 && best == i-1 && isUnits(r) && r.width() <= s.head[best].width() && !slices.ContainsFunc(r.cells, isTimeName) {
			continue
		}
		score := 0
		for _, cell := range r.cells[:min(len(r.cells), len(s.kinds))] {
			if cell != "" {
				score++
			}
		}
		if 2*score < len(s.kinds) || r.width() == 1 && len(s.kinds) > 1 && strings.ContainsAny(r.text, " ,;\t#") {
			continue // a title
		}
		if slices.ContainsFunc(r.cells, isTimeName) {
			score++
		}
		if score >= most {
			best, most = i, score
		}
		if !slices.ContainsFunc(s.kinds, kind.isValue) {
			break
		}
	}
	return best
}

// isFullData reports whether a row has a value wherever the columns have values.
func (s *Sheet) isFullData(r row) bool {
	for i, k := range s.kinds {
		if k.isValue() && kindOf(r.cell(i)) != k {
			return false
		}
	}
	return slices.ContainsFunc(s.kinds, kind.isValue)
}

// isTitle reports whether a row has words where the columns have values.
func (s *Sheet) isTitle(r row) bool {
	for i, k := range s.kinds {
		if k.isValue() && kindOf(r.cell(i)) == textCell {
			return true
		}
	}
	return !s.isData(r) && slices.ContainsFunc(s.kinds, kind.isValue)
}

// isData reports whether a row is more like data than like names.
func (s *Sheet) isData(r row) bool {
	var values, words int
	for i, want := range s.kinds {
		switch k := kindOf(r.cell(i)); {
		case !want.isValue():
		case k == want && k != numberCell:
			return true
		case k == want || k == badCell:
			values++
		case k == textCell && (want != numberCell || isTimeName(r.cell(i))):
			return false
		case k == textCell:
			words++
		}
	}
	return values > 0 && values >= words
}

var unitPattern = regexp.MustCompile(`(?i)[/%°℃²³]|^[(\[].*[)\]]$|^(?:-|units?|m?s|sec|min|h|deg ?[cf]|[cfk]|m?bar[ag]?|[hkm]?pa|psi[ag]?|[km]?w|m?[av]|[mck]?m|kg|t|l|hz|rpm|ppm|pcs|(?:yy|dd|mm|hh)[ymdhs :.-]*)$`)

// isUnits reports whether at least half of a row's words are units.
func isUnits(r row) bool {
	balance := 0
	for _, cell := range r.cells {
		if unitPattern.MatchString(fromWestern(cell)) {
			balance++
		} else if cell != "" {
			balance--
		}
	}
	return balance >= 0
}

// columnKinds returns what each column mostly holds, leaving gaps aside.
func columnKinds(rows []row) []kind {
	var counts [][kinds]int
	for _, r := range rows {
		for i, cell := range r.cells[:r.width()] {
			if i == len(counts) {
				counts = append(counts, [kinds]int{})
			}
			counts[i][kindOf(cell)]++
		}
	}
	found := make([]kind, len(counts))
	for i, count := range counts {
		count[emptyCell] = 0
		for k := textCell; k < kinds; k++ {
			if count[k] > 0 && count[k] >= count[found[i]] {
				found[i] = k
			}
		}
	}
	return found
}

// usualWidth returns the median width of the rows.
func usualWidth(rows []row) int {
	widths := make([]int, len(rows))
	for i, r := range rows {
		widths[i] = r.width()
	}
	slices.Sort(widths)
	return widths[len(widths)/2]
}
