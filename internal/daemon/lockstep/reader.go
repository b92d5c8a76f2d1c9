package lockstep

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"stoker/hal"
)

// longestLine is in bytes, without the line's end.
const longestLine = 64 << 10

const (
	byteOrderMark = "\ufeff"
	blanks        = " \t"
)

// InputError is a fault in what the simulator sent.
type InputError struct {
	Line    int // from 1
	Column  int // from 1; 0 if the fault is the whole line's
	Problem string
}

func (e *InputError) Error() string {
	if e.Column == 0 {
		return fmt.Sprintf("input line %d: %s", e.Line, e.Problem)
	}
	return fmt.Sprintf("input line %d, column %d: %s", e.Line, e.Column, e.Problem)
}

// reader splits the input into lines and cells. Unlike encoding/csv it
// allocates nothing, bounds a line, and never waits for a quote to be closed.
type reader struct {
	in    *bufio.Reader
	line  int
	cells [][]byte // of the last line, valid until the next
}

func newReader(in io.Reader) *reader {
	return &reader{in: bufio.NewReaderSize(in, longestLine+len("\r\n"))}
}

func (r *reader) errorf(column int, format string, args ...any) error {
	return &InputError{r.line, column, fmt.Sprintf(format, args...)}
}

// next reads the next line that is not blank. After the last it returns io.EOF.
func (r *reader) next() error {
	for {
		text, err := r.in.ReadSlice('\n')
		r.line++
		text = bytes.TrimRight(text, "\r\n")
		if r.line == 1 {
			text = bytes.TrimPrefix(text, []byte(byteOrderMark))
		}
		switch {
		case errors.Is(err, bufio.ErrBufferFull) || len(text) > longestLine:
			return r.errorf(0, "the line is longer than the limit of %d bytes", longestLine)
		case err != nil && err != io.EOF:
			return fmt.Errorf("cannot read the input: %w", err)
		case r.line == 1 && bytes.IndexByte(text, 0) >= 0:
			return r.errorf(0, "the header holds a zero byte, as UTF-16 does; send UTF-8")
		case r.line == 1 && bytes.IndexByte(text, '\r') >= 0:
			return r.errorf(0, "a carriage return alone ends no line; end each with a line feed")
		case len(bytes.Trim(text, blanks)) > 0:
			return r.split(text)
		case err == io.EOF:
			return io.EOF
		}
	}
}

func (r *reader) split(text []byte) error {
	r.cells = r.cells[:0]
	for more := true; more; {
		var cell []byte
		text = bytes.TrimLeft(text, blanks)
		if len(text) > 0 && text[0] == '"' {
			end := closingQuote(text)
			if end < 0 {
				return r.errorf(len(r.cells)+1, "a quote is not closed on its line")
			}
			var beyond []byte
			cell = text[1:end]
			beyond, text, more = bytes.Cut(text[end+1:], []byte{','})
			if len(bytes.Trim(beyond, blanks)) > 0 {
				return r.errorf(len(r.cells)+1, "%.40q follows the closing quote", beyond)
			}
		} else {
			cell, text, more = bytes.Cut(text, []byte{','})
		}
		r.cells = append(r.cells, bytes.Trim(cell, blanks))
	}
	return nil
}

// closingQuote returns the end of the quoted cell that starts text, or -1. A doubled quote is part of the cell.
func closingQuote(text []byte) int {
	for i := 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i+1 == len(text) || text[i+1] != '"' {
			return i
		}
		i++
	}
	return -1
}

// readings parses the last line into one reading for each of the header's inputs.
func (r *reader) readings(h *header, into []hal.Reading) error {
	switch have, want := len(r.cells), len(h.names); {
	case have < want:
		return r.errorf(have+1, "the row ends before %q: it has %d cells, and the header has %d", h.names[have], have, want)
	case have > want:
		return r.errorf(want+1, "the row has %d cells, and the header has only %d", have, want)
	}
	for i, column := range h.columns {
		var ok bool
		into[i], ok = parseReading(r.cells[column])
		if !ok {
			return r.errorf(column+1, "%s is %.40q, which is not a number; an empty cell is a missing reading", h.names[column], r.cells[column])
		}
	}
	return nil
}

// parseReading takes an infinity for a failed instrument, as a driver does.
func parseReading(cell []byte) (r hal.Reading, ok bool) {
	if len(cell) == 0 {
		return hal.Reading{Quality: hal.Missing}, true
	}
	value, err := strconv.ParseFloat(string(cell), 64)
	switch {
	case err != nil && !errors.Is(err, strconv.ErrRange):
		return hal.Reading{}, false
	case math.IsNaN(value):
		return hal.Reading{Quality: hal.Missing}, true
	case math.IsInf(value, 0):
		return hal.Reading{Quality: hal.Fault}, true
	}
	return hal.Reading{Value: value, Quality: hal.Good}, true
}
