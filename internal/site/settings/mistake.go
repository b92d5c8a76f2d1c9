package settings

import (
	"fmt"
	"slices"
	"strings"
)

// Mistake is one thing wrong with a file.
type Mistake struct {
	File    string `json:"file"`
	Line    int    `json:"line,omitempty"` // 0 if no line is to blame
	Key     string `json:"key,omitempty"`  // dotted
	Problem string `json:"problem"`
	Allowed string `json:"allowed,omitempty"`

	missing bool   // Key is required and absent
	meant   string // the dotted key of which Key seems a misspelling
	others  int    // how many more it stands for
}

// Error gives the mistake on one line, in the form that editors jump to.
func (m Mistake) Error() string {
	text := m.File
	if m.Line > 0 {
		text += fmt.Sprintf(":%d", m.Line)
	}
	if m.Key != "" {
		text += ": " + m.Key
	}
	text += ": " + m.Problem
	if m.Allowed != "" {
		text += " (allowed: " + m.Allowed + ")"
	}
	return text
}

// Mistakes is everything wrong with a file.
type Mistakes []Mistake

// Error gives one mistake a line.
func (ms Mistakes) Error() string {
	lines := make([]string, len(ms))
	for i, m := range ms {
		lines[i] = m.Error()
	}
	return strings.Join(lines, "\n")
}

// capped keeps the first mistakes, and counts the others in a last one.
func (ms Mistakes) capped() Mistakes {
	const most = 50
	if len(ms) <= most+1 {
		return ms
	}
	more := len(ms) - most
	return append(ms[:most], Mistake{File: ms[0].File, Problem: fmt.Sprintf("and %d more mistakes", more), others: more - 1})
}

// Count is the number of mistakes, listed or not.
func (ms Mistakes) Count() (n int) {
	for _, m := range ms {
		n += 1 + m.others
	}
	return n
}

// shorten takes the middle out of a text that quotes a huge value, or lists thousands.
func shorten(text string) string {
	const kept = 1000 // bytes at either end
	if len(text) <= 2*kept {
		return text
	}
	return strings.ToValidUTF8(text[:kept]+" … "+text[len(text)-kept:], "")
}

// unknownKeys reports the keys in or under t that nobody read.
func (t *Table) unknownKeys() Mistakes {
	if t.skipped {
		return nil
	}
	var found Mistakes
	for _, key := range t.Keys() {
		if !t.read[key] && !slices.Contains(t.assumed, key) {
			found = append(found, t.unknownKey(key))
		}
		for _, child := range t.children[key] {
			found = append(found, child.unknownKeys()...)
		}
	}
	return found
}

func (t *Table) unknownKey(key string) Mistake {
	const mostKnown = 100 // more are names that the file has given, not settings
	known := slices.DeleteFunc(slices.Clone(t.known[:min(len(t.known), mostKnown)]), func(k string) bool { return k == key })
	m := t.describe(key, "unknown key", strings.Join(known, ", "))
	absent := slices.DeleteFunc(known, func(k string) bool { return t.values[k] != nil })
	if meant := closest(key, absent); meant != "" {
		m.Problem += fmt.Sprintf("; did you mean %q?", meant)
		m.meant = join(t.path, meant)
	}
	return m
}

// closest returns the candidate of which word may be a misspelling, or "".
func closest(word string, candidates []string) string {
	best, limit := "", min(1+len(word)/4, 3)
	for _, candidate := range candidates {
		if max(len(word)-len(candidate), len(candidate)-len(word)) > limit {
			continue
		}
		if d := editDistance(strings.ToLower(word), strings.ToLower(candidate)); d <= limit && d < len(word) {
			best, limit = candidate, d-1
		}
	}
	return best
}

// editDistance is Levenshtein's.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
