package plantdata

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// number is what one cell says by itself.
type number struct {
	value float64
	mark  byte // the decimal mark that it shows; 0 if none
	open  bool // like 1.234 or 1,234, where the mark may group thousands instead
}

// overRange is where values stop being measurements: devices write the largest
// float32 for "no value".
const overRange = 1e30

// parseNumber reads a number in any usual spelling.
func parseNumber(cell string) (number, bool) {
	if n, ok := parsePlain(cell); ok {
		return n, true
	}
	if len(cell) > 40 {
		return number{}, false
	}
	cell = strings.ToLower(signs.Replace(norm.NFKC.String(fromWestern(cell))))
	switch last := len(cell) - 1; {
	case cell == "true" || cell == "on":
		return number{value: 1}, true
	case cell == "false" || cell == "off":
		return number{}, true
	case last > 1 && cell[0] == '(' && cell[last] == ')':
		cell = "-" + cell[1:last]
	case last > 0 && cell[last] == '-':
		cell = "-" + cell[:last]
	}
	if n, ok := parsePlain(cell); ok {
		return n, true
	}
	return parseGrouped(cell)
}

var signs = strings.NewReplacer("−", "-", "–", "-", "’", "'", "\x00", "")

// parsePlain reads a number with at most one mark.
func parsePlain(cell string) (n number, ok bool) {
	at, exponent := -1, false
	for i := range len(cell) {
		switch c := cell[i]; {
		case c >= '0' && c <= '9', c == '-', c == '+':
		case c == 'e' || c == 'E':
			exponent = true
		case (c == '.' || c == ',') && at < 0:
			at, n.mark = i, c
		default:
			return n, false
		}
	}
	if at >= 0 && len(cell)-at == 4 && !exponent {
		whole := strings.TrimLeft(cell[:at], "+-")
		n.open = whole != "" && len(whole) <= 3 && whole[0] != '0'
	}
	if n.mark == ',' {
		if at == 0 || at == len(cell)-1 {
			return n, false
		}
		cell = cell[:at] + "." + cell[at+1:]
	}
	var err error
	n.value, err = strconv.ParseFloat(cell, 64)
	return n, err == nil && math.Abs(n.value) < overRange
}

var grouped = regexp.MustCompile(`^([-+]?[1-9]\d{0,2})((?:,\d{3})+|(?:\.\d{3})+|(?:[ ']\d{3})+)(?:([.,])(\d+))?$`)

// parseGrouped reads a number whose thousands are set apart.
func parseGrouped(cell string) (n number, ok bool) {
	m := grouped.FindStringSubmatch(cell)
	if m == nil || m[2][:1] == m[3] {
		return n, false
	}
	switch group := m[2][0]; {
	case m[3] != "":
		n.mark = m[3][0]
	case group == ',':
		n.mark = '.'
	case group == '.':
		n.mark = ','
	}
	var err error
	n.value, err = strconv.ParseFloat(m[1]+strings.ReplaceAll(m[2], m[2][:1], "")+"."+m[4], 64)
	return n, err == nil
}

// numberReader reads a file's numbers, and settles the open ones by the decimal
// mark that the others show.
type numberReader struct {
	given        byte // by the user
	usual        byte // holds unless a number shows the other mark
	ungrouped    bool // the writer sets no thousands apart, so a mark that nothing contradicts is decimal
	point, comma bool // shown so far
	ambiguities  [2]ambiguity
}

// ambiguity is the first open number that was read in a certain way.
type ambiguity struct {
	line int
	cell string
}

func (r *numberReader) learn(n number) {
	if !n.open {
		r.point = r.point || n.mark == '.'
		r.comma = r.comma || n.mark == ','
	}
}

// mark returns the file's decimal mark, or 0 while that is open.
func (r *numberReader) mark() byte {
	switch {
	case r.given != 0:
		return r.given
	case r.point && r.comma:
		return 0
	case r.point:
		return '.'
	case r.comma:
		return ','
	}
	return r.usual
}

func (r *numberReader) read(cell string, line int) (float64, bool) {
	n, ok := parseNumber(cell)
	if !ok {
		return math.NaN(), false
	}
	r.learn(n)
	if !n.open {
		return n.value, true
	}
	mark := r.mark()
	if mark == 0 {
		mark = n.mark // on trial: err checks it
	}
	if d := &r.ambiguities[strings.IndexByte(".,", mark)]; d.line == 0 {
		*d = ambiguity{line, cell}
	}
	if mark != n.mark {
		return math.Round(n.value * 1000), true
	}
	return n.value, true
}

// err reports an open number that the whole file has not borne out.
func (r *numberReader) err() error {
	if r.ungrouped && r.mark() == 0 && !r.point && (r.ambiguities[0].line == 0 || r.ambiguities[1].line == 0) {
		return nil
	}
	for i, d := range r.ambiguities {
		if d.line > 0 && r.mark() != ".,"[i] {
			return fmt.Errorf("line %d: the mark in %q may be a decimal mark or set thousands apart, and the other numbers do not settle it: give --decimal point or --decimal comma", d.line, d.cell)
		}
	}
	return nil
}
