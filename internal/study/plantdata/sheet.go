package plantdata

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// Sheet is a file's cells, row by row, below its header. It is for callers to
// whom the rows are not samples on a grid; others use [Read].
type Sheet struct {
	Columns []Column // without values

	lines     *lineReader
	ahead     []line // read, and not yet handed out
	head      []row  // those of them that show the file's shape
	separator byte
	kinds     []kind // by column
	named     bool   // the file has a header
	ragged    bool   // remarks may stand beside the table, as in a workbook
	repeats   bool   // some time was found to come twice in a series
	numbers   numberReader
	row       row
	notes     notes
}

// row is a line cut into cells.
type row struct {
	line
	cells []string
}

func (r row) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

// width returns the number of cells up to the last that is filled.
func (r row) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// OpenSheet reads the head of a file, or of a workbook's first sheet, and finds its columns.
func OpenSheet(r io.Reader, o Options) (*Sheet, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	in := bufio.NewReader(r)
	book, err := openWorkbook(in, o)
	if err != nil {
		return nil, err
	} else if book == nil {
		return openTextSheet(in, o)
	}
	sheets, err := sheetsToTry(book, o.Sheet)
	if err != nil {
		return nil, err
	}
	return openWorksheet(book, sheets[0], o)
}

func openTextSheet(r io.Reader, o Options) (*Sheet, error) {
	text, err := openText(r, o.Encoding)
	if err != nil {
		return nil, err
	}
	s := &Sheet{lines: newLineReader(text), separator: o.separator()}
	return s, s.open(o)
}

func (s *Sheet) open(o Options) error {
	if err := s.readHead(o); err != nil {
		return err
	}
	if err := s.readHeader(o); err != nil {
		return err
	}
	s.numbers.given = decimalMarks[o.Decimal]
	if s.separator == ',' || s.separator == blank {
		s.numbers.usual = '.'
	}
	s.numbers.ungrouped = s.isRawExport()
	for _, r := range s.head {
		for i, k := range s.kinds {
			if n, ok := parseNumber(r.cell(i)); ok && k == numberCell {
				s.numbers.learn(n)
			}
		}
	}
	return nil
}

var isoTime = regexp.MustCompile(`\d{4}-\d\d-\d\dT\d\d:`)

// isRawExport reports whether a program wrote the file for other programs: with times
// in ISO 8601, or under Grafana's header. A spreadsheet formats both times and numbers.
func (s *Sheet) isRawExport() bool {
	return isoTime.MatchString(s.head[len(s.head)-1].text) || s.Columns[0].Name == "Series"
}

// Next moves to the next row, past empty rows, comments and repeats of the
// header. It returns io.EOF after the last, unless the spelling of a number was
// left open by the whole file.
func (s *Sheet) Next() error {
	for {
		if err := s.advance(); err == io.EOF {
			return cmp.Or(s.numbers.err(), err)
		} else if err != nil {
			return err
		}
		switch width := s.row.width(); {
		case width == 0 || isComment(s.row) || s.repeatsHeader():
		case width > len(s.Columns) && s.ragged:
			s.notes.add("cells to the right of the table were ignored", s.row.number, s.row.cell(width-1))
			s.row.cells = s.row.cells[:len(s.Columns)]
			return nil
		case width > len(s.Columns) && worthOf(s.row.text) == placeholder:
		case width > len(s.Columns):
			return fmt.Errorf("line %d has %d cells for %d columns: %.60q; check the quotes, or give --separator or --header-row", s.row.number, width, len(s.Columns), s.row.text)
		default:
			return nil
		}
	}
}

func (s *Sheet) advance() (err error) {
	var l line
	if len(s.ahead) > 0 {
		l, s.ahead = s.ahead[0], s.ahead[1:]
	} else {
		l, err = s.lines.next()
	}
	s.row = row{l, split(s.row.cells[:0], l.text, s.separator)}
	return err
}

func isComment(r row) bool {
	return strings.HasPrefix(r.cell(0), "#") && kindOf(r.cell(0)) == textCell
}

func (s *Sheet) repeatsHeader() bool {
	return s.named && !slices.ContainsFunc(s.Columns, func(c Column) bool {
		cell := s.row.cell(c.Number - 1)
		return cell != "" && tidyName(fromWestern(cell)) != c.Name
	})
}

// Line returns the number of the row's line in the file.
func (s *Sheet) Line() int { return s.row.number }

// Cells returns the row's cells, which may be fewer than the columns. They are
// valid until the next row.
func (s *Sheet) Cells() []string { return s.row.cells }

// Number returns the row's cell at an index from 0, and whether it is a finite number.
func (s *Sheet) Number(i int) (float64, bool) {
	return s.numbers.read(s.row.cell(i), s.row.number)
}
