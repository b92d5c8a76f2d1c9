package plantdata

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// takeTag reads a row that holds one sample of one tag.
func (c *collector) takeTag() error {
	name := c.row.cell(c.tag)
	if name == "" || strings.HasPrefix(name, "$RT_") {
		c.takeMarker(name)
		return nil
	}
	g, known := c.tags[name]
	if !known {
		var err error
		g, err = c.newTag(name)
		if err != nil {
			return err
		}
		c.tags[strings.Clone(name)] = g
	}
	if g != nil && c.tick(g.clock) {
		c.sample(g)
	}
	return nil
}

// takeMarker ends every tag's value when WinCC says that it stopped logging.
func (c *collector) takeMarker(name string) {
	c.notes.add("rows that name no tag were skipped", c.row.number, name)
	if name != "$RT_OFF$" && name != "$RT_DIS$" {
		return
	}
	if at, ok := parseStamp(c.clocks[0].text(c.row)); ok {
		at.line = int32(c.row.number)
		for _, g := range c.kept {
			g.clock.stops = append(g.clock.stops, len(g.clock.stamps))
			g.clock.stamps = append(g.clock.stamps, at)
			g.Values, g.empty = append(g.Values, math.NaN()), append(g.empty, false)
			c.values += stampCost
		}
	}
}

// newTag returns nil for a tag that is not wanted.
func (c *collector) newTag(name string) (*signal, error) {
	if len(c.tags) >= 2*maxTags {
		return nil, fmt.Errorf("line %d: more than %d tags", c.row.number, maxTags)
	}
	name, err := c.decodeName(name, c.row.number)
	if err != nil {
		return nil, err
	}
	name = strings.Clone(strings.Trim(name, "\x00"))
	key := "\x00" + strings.ToLower(norm.NFKC.String(tidyName(name))) // historians ignore the case of tags
	if same, known := c.tags[key]; known {
		return same, nil
	}
	g, k := *c.signals[0], *c.clocks[0]
	g.Column, g.clock, c.tags[key] = newColumn(name, len(c.seen)+1), &k, nil
	if g.Unit == "" {
		g.Unit = fromWestern(c.row.cell(c.unit))
	}
	c.seen = append(c.seen, g.Column)
	asks := func(name string) bool { return matches([]Column{g.Column}, name) != nil }
	if !c.o.wantsAll() && !slices.ContainsFunc(slices.Concat(c.o.Columns, c.o.Optional), asks) {
		return nil, nil
	}
	c.kept, c.tags[key] = append(c.kept, &g), &g
	return &g, nil
}
