package plantdata

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// calendar reads a file's dates and works out the order of day and month.
type calendar struct {
	first    [shortYear + 1]ambiguity // the first date of each form
	ruledOut [3]ambiguity             // by dateOrders: the first date that is none in that order
	hint     string                   // the order that a day number beside a date confirms

	lastText string // tags often share a time
	last     stamp
}

func (c *calendar) read(text string, line int) (stamp, bool) {
	if text != "" && text == c.lastText {
		return c.last, true
	}
	s, ok := parseStamp(text)
	if !ok {
		return s, false
	}
	if c.first[s.form].line == 0 {
		c.first[s.form] = ambiguity{line, text}
	}
	if s.form > yearFirst && (s.date != c.last.date || s.form != c.last.form) {
		for i, order := range dateOrders {
			if _, ok := s.day(order); !ok && c.ruledOut[i].line == 0 {
				c.ruledOut[i] = ambiguity{line, text}
			}
		}
	}
	c.lastText, c.last = text, s
	return s, true
}

// serialEpoch is day 0 of spreadsheets.
var serialEpoch = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)

// takeHint compares a date with its spreadsheet day number.
func (c *calendar) takeHint(s stamp, serial float64) {
	fits := slices.DeleteFunc(slices.Clone(dateOrders), func(order string) bool {
		day, ok := s.day(order)
		return !ok || math.Abs(day.Add(s.clock).Sub(serialEpoch).Hours()/24-serial) > 0.9
	})
	if len(fits) == 1 || s.form == yearFirst {
		c.hint = append(fits, "ymd")[0]
	}
}

// order returns the one order that fits all dates, unless one is given.
func (c *calendar) order(given string) (string, error) {
	var fits []string
	for i, order := range dateOrders {
		if d := c.ruledOut[i]; d.line == 0 {
			fits = append(fits, order)
		} else if order == given {
			return "", fmt.Errorf("line %d: %q is no date with --date-order %s", d.line, d.cell, given)
		}
	}
	open := c.first[yearLast]
	if open.line == 0 {
		open = c.first[shortYear]
	}
	switch {
	case given != "":
		return given, nil
	case len(fits) == 0:
		a, b := c.ruledOut[0], c.ruledOut[1]
		return "", fmt.Errorf("the dates are in more than one order: line %d has %q, and line %d has %q", a.line, a.cell, b.line, b.cell)
	case slices.Contains(fits, c.hint):
		return c.hint, nil
	case len(fits) == 1 || open.line == 0: // with dots, the day comes first
		return fits[0], nil
	}
	return "", fmt.Errorf("line %d: the date %q can be read in more than one order, and no other date settles it: give --date-order %s", open.line, open.cell, strings.Join(fits, " or --date-order "))
}
