package plantdata

import (
	"fmt"
	"slices"
)

// tally counts the times that something happened, and keeps the first.
type tally struct {
	count   int
	line    int
	example string
}

func (t *tally) add(line int, example string) {
	t.count++
	if t.count == 1 {
		t.line, t.example = line, fmt.Sprintf("%.40s", fromWestern(example))
	}
}

// notes gathers what the user should know, each thing once.
type notes struct {
	order   []string
	tallies map[string]*tally
}

func (n *notes) entry(what string) *tally {
	if n.tallies[what] == nil {
		if n.tallies == nil {
			n.tallies = map[string]*tally{}
		}
		n.order, n.tallies[what] = append(n.order, what), &tally{}
	}
	return n.tallies[what]
}

func (n *notes) say(format string, args ...any) { n.entry(fmt.Sprintf(format, args...)) }

func (n *notes) add(what string, line int, example string) { n.entry(what).add(line, example) }

func (n *notes) merge(what string, t tally) {
	if t.count == 0 {
		return
	}
	if sum := n.entry(what); sum.count == 0 {
		*sum = t
	} else {
		sum.count += t.count
	}
}

func (n *notes) list() []string {
	list := slices.Clone(n.order)
	for i, what := range list {
		if t := n.tallies[what]; t.count > 0 {
			list[i] = fmt.Sprintf("%s: %d, first on line %d, %q", what, t.count, t.line, t.example)
		}
	}
	return Capped(list)
}

// Capped keeps the first 50 notes, and counts the rest in one more.
func Capped(notes []string) []string {
	const most = 50
	if len(notes) <= most+1 {
		return notes
	}
	return append(notes[:most:most], fmt.Sprintf("and %d more notes", len(notes)-most))
}
