package plantdata

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// signal is a column's samples, one for each stamp of its clock.
type signal struct {
	Column
	cell    int
	orCell  int // where the value is if cell is empty, or none
	quality int
	clock   *clock
	empty   []bool // by sample: nothing was logged
	good    int
	bad     tally // words in place of numbers
	refused tally // by their quality code
}

// dropUseless removes the signals without one good sample, and notes what the
// others lost. It is an error if one was asked for, or none is left.
func (c *collector) dropUseless() error {
	var useful []*signal
	var first error
	for _, g := range c.kept {
		if g.good > 0 && g.clock.strange <= len(g.clock.stamps) {
			c.notes.merge(fmt.Sprintf("%s: cells without a number were left out", g.Name), g.bad)
			c.notes.merge(fmt.Sprintf("%s: samples of bad quality were left out", g.Name), g.refused)
			useful = append(useful, g)
			continue
		}
		err := g.whyUseless()
		if slices.ContainsFunc(c.o.Columns, func(name string) bool { return c.seen[matches(c.seen, name)[0]].Number == g.Number }) {
			return err
		}
		if g.good+g.bad.count+g.refused.count+g.clock.unread.count > 0 || len(c.o.Optional) > 0 {
			c.notes.say("%v", err)
		}
		if first == nil {
			first = err
		}
	}
	c.kept = useful
	if len(useful) > 0 {
		return nil
	} else if first != nil {
		return first
	} else if !c.o.wantsAll() {
		return fmt.Errorf("none of the wanted columns is there: the file has %s", listNames(c.seen))
	}
	return errors.New("the file has no column of numbers")
}

// checkOneSeries refuses a signal that goes over the same times again with other values. A
// logger that is faster than its clock repeats a time in the next row, and overlapping exports agree.
func (g *signal) checkOneSeries() error {
	k, count, first := g.clock, 0, 0
	for i := 1; i < len(k.times); i++ {
		a, b := k.rows[i-1], k.rows[i]
		if k.times[i] == k.times[i-1] && max(a-b, b-a) > 1 && math.Abs(g.Values[a]-g.Values[b]) > 0 {
			count, first = count+1, cmp.Or(first, i)
		}
	}
	if 5*count < len(k.times) || count == 0 {
		return nil
	}
	return fmt.Errorf("lines %d and %d give %q different values at one time, as %d more pairs do, so it holds more than one series: give --series-column, or export them apart",
		k.line(first-1), k.line(first), g.Name, count-1)
}

func (g *signal) whyUseless() error {
	switch k := g.clock; {
	case k.strange > len(k.stamps):
		return fmt.Errorf("line %d: cannot read %q as the time of %q: give another --time-column, or --time-column none with --period", k.unread.line, k.unread.example, g.Name)
	case g.refused.count > 0:
		return fmt.Errorf("%q has no good sample: line %d has the quality %q; if that means good, give it as --good-quality", g.Name, g.refused.line, g.refused.example)
	case g.bad.count > 0:
		return fmt.Errorf("%q holds no numbers: line %d has %q", g.Name, g.bad.line, g.bad.example)
	}
	return fmt.Errorf("%q is empty", g.Name)
}
