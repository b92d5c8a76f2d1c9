package settings

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Table is one table of a file. It remembers which keys were asked for.
type Table struct {
	file     *File
	parent   *Table
	key      string          // in its parent
	path     string          // dotted
	values   map[string]any  // as go-toml decodes them
	known    []string        // keys asked for, present or not
	assumed  []string        // keys that the file leaves out
	asked    map[string]bool // known, as a set
	read     map[string]bool
	children map[string][]*Table
	absent   bool // the file has no such table
	misfit   bool // the file has a value in its place
	faulty   bool // there is a mistake in or under it
	skipped  bool
}

// Has reports whether the file gives key. That alone does not read it.
func (t *Table) Has(key string) bool {
	if t.asked == nil {
		t.asked = map[string]bool{}
	}
	if !t.asked[key] {
		t.asked[key], t.known = true, append(t.known, key)
	}
	return t.values[key] != nil
}

// Keys returns the table's keys in the file's order.
func (t *Table) Keys() []string {
	offsets := map[string]int{}
	for key := range t.values {
		offsets[key] = t.file.places[join(t.path, key)].offset
	}
	return slices.SortedFunc(maps.Keys(t.values), func(a, b string) int { return cmp.Or(cmp.Compare(offsets[a], offsets[b]), cmp.Compare(a, b)) })
}

// Table returns the table under key, which is empty if the file has none.
func (t *Table) Table(key string) *Table {
	if children := t.children[key]; len(children) > 0 {
		return children[0]
	}
	raw := t.take(key)
	values, isTable := raw.(map[string]any)
	child := t.adopt(key, join(t.path, key), values)
	child.absent = !isTable
	if raw != nil && !isTable {
		child.faulty, child.misfit = true, true
		t.reject(key, show(raw)+" is not a table", "["+child.path+"] with keys under it")
	}
	return child
}

// Given returns the table at a path of keys, or nil if the file has none there.
func (t *Table) Given(path ...string) *Table {
	for _, key := range path {
		if _, isTable := t.values[key].(map[string]any); !isTable {
			return nil
		}
		t = t.Table(key)
	}
	return t
}

// Tables returns the one table under key, or each of an array of tables, or
// none if the file lacks the key.
func (t *Table) Tables(key string) []*Table {
	raw := t.take(key)
	items, isList := raw.([]any)
	switch {
	case raw == nil:
		return nil
	case !isList:
		return []*Table{t.Table(key)}
	case t.children[key] != nil:
		return t.children[key]
	}
	for i, item := range items {
		if values, isTable := item.(map[string]any); isTable {
			t.adopt(key, element(join(t.path, key), i+1), values)
		} else {
			t.reject(key, show(item)+" is not a table", "a table or a list of tables")
		}
	}
	return t.children[key]
}

// Mistake notes what a cross-check found wrong with key, or with the table
// itself if key is empty. A key's first mistake is the one that is reported.
func (t *Table) Mistake(key, message string) {
	if key != "" {
		t.take(key)
	}
	t.reject(key, message, "")
}

// OK reports whether no mistake has been noted so far in or under the table.
func (t *Table) OK() bool { return !t.faulty }

// Skip treats everything under the table as read. It spares the user a flood
// of unknown keys when the setting that decides their meaning is wrong.
func (t *Table) Skip() { t.skipped = true }

// Path returns the table's dotted key, for messages.
func (t *Table) Path() string { return t.path }

// take marks key as read and returns its value, or nil.
func (t *Table) take(key string) any {
	t.Has(key)
	if t.read == nil {
		t.read = map[string]bool{}
	}
	t.read[key] = true
	return t.values[key]
}

func (t *Table) adopt(key, path string, values map[string]any) *Table {
	child := &Table{file: t.file, parent: t, key: key, path: path, values: values}
	if t.children == nil {
		t.children = map[string][]*Table{}
	}
	t.children[key] = append(t.children[key], child)
	return child
}

func (t *Table) reject(key, problem, allowed string) { t.note(t.describe(key, problem, allowed)) }

// require notes that key is missing, or else the outermost table that is.
func (t *Table) require(key, allowed string) {
	if t.misfit {
		t.explainMisfit(key)
		return
	}
	m := t.describe(key, "missing", allowed)
	for outer := t; outer.absent; outer = outer.parent {
		m = outer.describe("", "missing table; it needs at least "+strings.TrimPrefix(join(t.path, key), outer.path+"."), "")
	}
	m.missing = true
	t.note(m)
}

// explainMisfit adds a required key to the one mistake of a value that should be a table.
func (t *Table) explainMisfit(key string) {
	for i := range t.file.mistakes {
		m := &t.file.mistakes[i]
		switch {
		case m.Key != t.path:
		case strings.Contains(m.Problem, "; it needs "):
			m.Problem += ", " + key
		default:
			m.Problem += "; it needs " + key
		}
	}
}

func (t *Table) note(m Mistake) {
	for outer := t; outer != nil; outer = outer.parent {
		outer.faulty = true
	}
	if !t.file.faulty[m.Key] {
		t.file.faulty[m.Key] = true
		t.file.mistakes = append(t.file.mistakes, m)
	}
}

// describe places a mistake on its key's line, or on that of the nearest
// table that the file has.
func (t *Table) describe(key, problem, allowed string) Mistake {
	m := Mistake{File: t.file.name, Key: t.path, Problem: shorten(problem), Allowed: shorten(allowed)}
	if key != "" {
		m.Key = join(t.path, key)
	}
	if slices.Contains(t.assumed, key) {
		m.Problem = fmt.Sprintf("assumed to be %s from the other figures, but that %s; correct them, or set this one", asTOML(t.values[key]), strings.TrimPrefix(problem, show(t.values[key])+" "))
	}
	m.Line = t.file.places[m.Key].line
	for outer := t; m.Line == 0 && outer != nil; outer = outer.parent {
		m.Line = t.file.places[outer.path].line
	}
	return m
}
