package plantdata

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// The head of a file, from which its shape is told, ends at either bound.
const (
	headLines = 300
	headBytes = 1 << 20
)

// Sheet is a file's cells, row by row, below its header. It is for callers to
// whom the rows are not samples on a grid; others use [Read].
type Sheet struct {
	Columns []Column // without values

	lines     *lineReader
	head      []row // read ahead, and not yet handed out
	separator byte
	kinds     []kind // by column
	named     bool   // the file has a header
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

// OpenSheet reads the head of a file and finds its columns.
func OpenSheet(r io.Reader, o Options) (*Sheet, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	text, err := openText(r, o.Encoding)
	if err != nil {
		return nil, err
	}
	s := &Sheet{lines: newLineReader(text), separator: o.separator()}
	if err := s.readHead(o.HeaderRow); err != nil {
		return nil, err
	}
	if err := s.readHeader(o); err != nil {
		return nil, err
	}
	s.numbers.given = decimalMarks[o.Decimal]
	if s.separator == ',' || s.separator == blank {
		s.numbers.usual = '.'
	}
	for _, r := range s.head {
		for i, k := range s.kinds {
			if n, ok := parseNumber(r.cell(i)); ok && k == numberCell {
				s.numbers.learn(n)
			}
		}
	}
	return s, nil
}

// readHead reads ahead from the given line, and settles the separator.
func (s *Sheet) readHead(from int) error {
	var lines []line
	for size, types := 0, false; len(lines) < 3 || len(lines) < headLines && size < headBytes; {
		l, err := s.lines.next()
		if err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		bare := strings.Trim(l.text, `"`)
		if len(bare) == len("sep=;") && strings.EqualFold(bare[:4], "sep=") {
			s.separator = cmp.Or(s.separator, bare[4])
		} else if l.number >= from && !types {
			lines, size = append(lines, l), size+len(l.text)
		}
		types = strings.HasPrefix(bare, "#TYPES") // Ignition lists them on the next line
	}
	if len(lines) == 0 && from > 1 {
		return fmt.Errorf("--header-row %d is past the end of the file", from)
	} else if len(lines) == 0 {
		return errors.New("the file is empty")
	}
	if s.separator == 0 {
		s.separator = detectSeparator(lines)
	}
	for _, l := range lines {
		if r := (row{l, split(nil, l.text, s.separator)}); r.width() > 0 {
			s.head = append(s.head, r)
		}
	}
	return nil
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
		case width > len(s.Columns):
			return fmt.Errorf("line %d has %d cells for %d columns: %.60q; check the quotes, or give --separator or --header-row", s.row.number, width, len(s.Columns), s.row.text)
		default:
			return nil
		}
	}
}

func (s *Sheet) advance() error {
	if len(s.head) > 0 {
		s.row, s.head = s.head[0], s.head[1:]
		return nil
	}
	l, err := s.lines.next()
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
