package plantdata

import (
	"errors"
	"fmt"
	"slices"
)

// signal is a column's samples, one for each stamp of its clock.
type signal struct {
	Column
	cell    int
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
		if g.good > 0 && g.clock.unread.count <= len(g.clock.stamps) {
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

func (g *signal) whyUseless() error {
	switch k := g.clock; {
	case k.unread.count > len(k.stamps):
		return fmt.Errorf("line %d: cannot read %q as the time of %q: give another --time-column, or --time-column none with --period", k.unread.line, k.unread.example, g.Name)
	case g.refused.count > 0:
		return fmt.Errorf("%q has no good sample: line %d has the quality %q; if that means good, give it as --good-quality", g.Name, g.refused.line, g.refused.example)
	case g.bad.count > 0:
		return fmt.Errorf("%q holds no numbers: line %d has %q", g.Name, g.bad.line, g.bad.example)
	}
	return fmt.Errorf("%q is empty", g.Name)
}
