package settings

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// place is where a key first appears.
type place struct{ line, offset int }

// join extends a dotted key.
func join(path, key string) string {
	if key == "" || strings.ContainsAny(key, ".[]\" \t\n") {
		key = strconv.Quote(key)
	}
	if path == "" {
		return key
	}
	return path + "." + key
}

// element names one table of an array, counting from 1 as people do.
func element(path string, number int) string { return fmt.Sprintf("%s[%d]", path, number) }

// locator walks the syntax tree, because decoding to values loses the lines.
type locator struct {
	text    []byte
	last    place
	places  map[string]place
	lengths map[string]int // of each [[array]] so far
	excess  string         // the limit that the text has passed, if any
}

// locate finds every dotted key, up to the first mistake of syntax.
func locate(name string, text []byte) (map[string]place, error) {
	l := locator{text: text, last: place{line: 1}, places: map[string]place{}, lengths: map[string]int{}}
	var parser unstable.Parser
	parser.Reset(text)
	table := ""
	for l.excess == "" && parser.NextExpression() {
		switch node := parser.Expression(); node.Kind {
		case unstable.Table, unstable.ArrayTable:
			table = l.key("", node)
		case unstable.KeyValue:
			l.value(l.key(table, node), node.Value())
		}
	}
	if l.excess != "" {
		return nil, Mistakes{{File: name, Line: l.last.line, Problem: l.excess}}
	}
	return l.places, nil
}

func (l *locator) key(path string, node *unstable.Node) string {
	for parts := node.Key(); l.excess == "" && parts.Next(); {
		path = join(path, string(parts.Node().Data))
		l.note(path, parts.Node())
		if node.Kind == unstable.ArrayTable && parts.IsLast() {
			l.lengths[path]++
		}
		if n := l.lengths[path]; n > 0 {
			path = element(path, n)
			l.note(path, parts.Node())
		}
	}
	return path
}

func (l *locator) value(path string, node *unstable.Node) {
	switch node.Kind {
	case unstable.InlineTable:
		l.note(path, node)
		for entries := node.Children(); l.excess == "" && entries.Next(); {
			l.value(l.key(path, entries.Node()), entries.Node().Value())
		}
	case unstable.Array:
		l.check(path)
		for n, items := 1, node.Children(); l.excess == "" && items.Next(); n++ {
			l.value(element(path, n), items.Node())
		}
	}
}

func (l *locator) note(path string, node *unstable.Node) {
	if offset := int(node.Raw.Offset); offset > l.last.offset {
		l.last = place{l.last.line + bytes.Count(l.text[l.last.offset:offset], []byte("\n")), offset}
	}
	if _, seen := l.places[path]; !seen {
		l.places[path] = l.last
	}
	l.check(path)
}

func (l *locator) check(path string) {
	switch {
	case len(l.places) > mostKeys:
		l.excess = fmt.Sprintf("the file has more keys than the limit of %d", mostKeys)
	case len(path) > longestKey:
		l.excess = fmt.Sprintf("a key, with the tables and lists around it, is longer than the limit of %d bytes", longestKey)
	}
}
