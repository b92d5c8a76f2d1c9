package plantdata

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// The head of a file, from which its shape is told, ends at any of these bounds.
const (
	headLines = 300 // with values
	headBytes = 1 << 20
	// Lines without values are read past, and kept until their turn comes.
	aheadLines = 2_000_000
	aheadBytes = 128 << 20
)

// worth is what a line tells of a file's shape, whatever its separator is.
type worth uint8

const (
	placeholder worth = iota // nothing but marks for missing values
	vacant                   // a time, and no value
	wordy                    // a title, a comment or a header
	telling
)

func worthOf(text string) worth {
	var count [kinds]int
	cells := strings.Split(anySeparator.Replace(text), ";")
	for _, cell := range cells {
		cell = strings.Trim(cell, `" `)
		if strings.Trim(cell, "-*.") != "" {
			count[kindOf(cell)]++
		}
	}
	first := strings.Trim(cells[0], `" `)
	switch {
	case strings.HasPrefix(first, "#") && kindOf(first) == textCell:
		return wordy
	case strings.HasPrefix(first, "$RT_"), count[numberCell] == 0 && count[dateCell]+count[clockCell] > 0:
		return vacant
	case count[numberCell] == 1 && count[textCell] == 0 && len(cells) > 1 && kindOf(first) == numberCell:
		return vacant // if that number counts the time
	case count[numberCell] > 0, count[textCell] > 0 && slices.ContainsFunc(strings.Fields(text), func(word string) bool { return kindOf(word) == numberCell }):
		return telling
	case count[textCell] > 0:
		return wordy
	}
	return placeholder
}

var anySeparator = strings.NewReplacer("\t", ";", "|", ";", ",", ";")

// sampler picks the lines of the head, so that no run of lines without values crowds out those with.
type sampler struct {
	lines []line
	seen  map[string]worth
	count [telling + 1]int
	size  int // of the telling lines
}

func (p *sampler) add(l line) worth {
	const mostIdle = 40
	if w, again := p.seen[l.text]; again && (w != telling || len(p.lines) > mostIdle) {
		return w
	}
	w := worthOf(l.text)
	switch {
	case w == telling:
		p.size += len(l.text)
	case w == wordy && p.count[wordy] >= mostIdle && p.count[telling]+p.count[vacant] == 0:
		p.lines = slices.Delete(p.lines, mostIdle/2, mostIdle/2+1) // the header is among the first or the last
	case p.count[w] >= mostIdle:
		return w
	}
	p.seen[l.text] = w
	p.count[w]++
	if w != placeholder {
		p.lines = append(p.lines, l)
	}
	return w
}

func (p *sampler) isFull() bool {
	return p.count[telling] >= headLines || p.count[telling] >= 3 && p.size >= headBytes
}

// readHead reads ahead from the header's line, if that is given, and settles the separator.
func (s *Sheet) readHead(o Options) error {
	sample := sampler{seen: map[string]worth{}}
	for size, types := 0, false; !sample.isFull() && len(s.ahead) < aheadLines && size < aheadBytes; {
		l, err := s.lines.next()
		if err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		bare := strings.Trim(l.text, `"`)
		switch {
		case len(bare) == len("sep=;") && strings.EqualFold(bare[:4], "sep="):
			s.separator = cmp.Or(s.separator, bare[4])
		case l.number < o.HeaderRow || types || s.separator != 0 && strings.Trim(bare, string(s.separator)) == "":
		case sample.add(l) != placeholder || o.Period > 0: // where rows are counted, it stands for a sample
			s.ahead, size = append(s.ahead, l), size+len(l.text)
		}
		types = strings.HasPrefix(bare, "#TYPES") // Ignition lists them on the next line
	}
	if len(sample.lines) == 0 && o.HeaderRow > 1 {
		return fmt.Errorf("--header-row %d is past the end of the file", o.HeaderRow)
	} else if len(sample.lines) == 0 {
		return errors.New("the file is empty")
	}
	if s.separator == 0 {
		s.separator = detectSeparator(sample.lines)
	}
	for _, l := range sample.lines {
		if r := (row{l, split(nil, l.text, s.separator)}); r.width() > 0 {
			s.head = append(s.head, r)
		}
	}
	return nil
}

// skipHead drops the first rows of the head, and every line up to the last of them.
func (s *Sheet) skipHead(rows int) {
	for len(s.ahead) > 0 && s.ahead[0].number <= s.head[rows-1].number {
		s.ahead = s.ahead[1:]
	}
	s.head = s.head[rows:]
}
