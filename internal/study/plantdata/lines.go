package plantdata

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"stoker/internal/store/bounded"
)

// line is one record of the file, which quotes may spread over several lines.
type line struct {
	number int
	text   string
	open   bool // no line end follows, so it may have been cut short
}

// lineReader yields the lines that hold more than blanks, separators and rules.
type lineReader struct {
	scanner *bufio.Scanner
	number  int
	size    bounded.Size
	open    bool
}

func newLineReader(r io.Reader) *lineReader {
	l := &lineReader{scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(make([]byte, 64<<10), maxLineBytes)
	l.scanner.Split(l.cut)
	return l
}

// cut ends a line at LF, CR LF, CR CR LF or a lone CR.
func (l *lineReader) cut(data []byte, atEOF bool) (int, []byte, error) {
	end := bytes.IndexByte(data, '\n')
	if end < 0 {
		end = len(data)
	}
	if cr := bytes.IndexByte(data[:end], '\r'); cr >= 0 {
		if end-cr > 2 || cr+1 < end && data[cr+1] != '\r' || end == len(data) && atEOF {
			return cr + 1, data[:cr], nil
		} else if end < len(data) {
			return end + 1, data[:cr], nil
		}
	}
	if end < len(data) {
		return end + 1, data[:end], nil
	}
	if atEOF && len(data) > 0 {
		l.open = true
		return len(data), data, nil
	}
	return 0, nil, nil
}

// next returns io.EOF after the last line.
func (l *lineReader) next() (line, error) {
	for {
		text, err := l.scan()
		if err != nil {
			return line{}, err
		}
		if isBlank(text) || strings.HasPrefix(text, "```") {
			continue
		}
		first := l.number
		for endsInQuotes(text) {
			more, err := l.scan()
			if err == io.EOF || l.number-first > maxQuotedLines {
				return line{}, fmt.Errorf("line %d: a quote is never closed in %.60q", first, text)
			} else if err != nil {
				return line{}, err
			}
			text += "\n" + more
		}
		return line{first, text, l.open}, nil
	}
}

func isBlank(text string) bool {
	const filling = " \t\x00\x1a\u00a0,;|\""
	if strings.Trim(text, filling+"-=+_:") != "" {
		return false
	}
	return strings.Trim(text, filling) == "" || rule.MatchString(text)
}

// rule tells a ruled line from a row of dashes that stand for missing values.
var rule = regexp.MustCompile(`----|===|\|--`)

func (l *lineReader) scan() (string, error) {
	if !l.scanner.Scan() {
		switch err := l.scanner.Err(); {
		case err == nil:
			return "", io.EOF
		case errors.Is(err, bufio.ErrTooLong):
			return "", fmt.Errorf("line %d is longer than %d MiB", l.number+1, maxLineBytes>>20)
		default:
			return "", fmt.Errorf("cannot read past line %d: %w", l.number, err)
		}
	}
	l.number++
	l.size += bounded.Size(len(l.scanner.Bytes())) + 1
	if l.size > LargestFile {
		return "", fmt.Errorf("the file holds more than %v of text: export a shorter span or fewer tags", LargestFile)
	}
	return strings.TrimPrefix(l.scanner.Text(), "\ufeff"), nil
}

// endsInQuotes reports whether a quoted cell is still open. The inch mark in
// 6" valve opens none.
func endsInQuotes(text string) bool {
	if strings.Count(text, `"`)%2 == 0 {
		return false
	}
	for i := 0; i < len(text); i++ {
		if text[i] == '"' && (i == 0 || strings.IndexByte(",;|\t ", text[i-1]) >= 0) {
			n := closingQuote(text[i:])
			if n < 0 {
				return true
			}
			i += n
		}
	}
	return false
}

// closingQuote returns the index of the quote that closes the one at text[0], or -1.
func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}

// blank, as a separator, stands for any run of spaces and tabs.
const blank = ' '

// split appends a line's cells, unquoted and trimmed, to cells.
func split(cells []string, text string, separator byte) []string {
	if separator == blank {
		text = strings.TrimSpace(strings.ReplaceAll(text, "\t", " "))
	}
	for {
		for text != "" && text[0] == ' ' {
			text = text[1:]
		}
		closed := 0
		if text != "" && text[0] == '"' {
			closed = max(closingQuote(text), 0)
		}
		end := closed
		for end < len(text) && text[end] != separator {
			end++
		}
		cell := text[:end]
		if closed > 0 {
			cell = strings.ReplaceAll(cell[1:closed], `""`, `"`) + cell[closed+1:]
		}
		cells = append(cells, strings.TrimSpace(cell))
		if end == len(text) {
			return cells
		}
		text = text[end+1:]
	}
}

// detectSeparator lets each line vote for the separator that finds the most
// numbers and dates in it.
func detectSeparator(lines []line) byte {
	votes := map[byte]int{}
	for _, l := range lines[:min(len(lines), 100)] {
		best, most, rest := byte(0), 0, 0
		for _, separator := range []byte("\t;|,") {
			if values, others := countValues(l.text, separator); values > most && strings.IndexByte(l.text, separator) >= 0 {
				best, most, rest = separator, values, others
			}
		}
		values, others := countValues(l.text, blank)
		if best == 0 && values > 0 || best == ',' && rest > 0 && others == 0 && values > 1 && !strings.Contains(l.text, ":") {
			best = blank
		}
		votes[best]++
	}
	winner := byte(',')
	for _, separator := range []byte("\t;| ") {
		if votes[separator] > votes[winner] {
			winner = separator
		}
	}
	return winner
}

func countValues(text string, separator byte) (values, others int) {
	for _, cell := range split(nil, text, separator) {
		if k := kindOf(cell); k.isValue() {
			values++
		} else if k == textCell {
			others++
		}
	}
	return values, others
}
