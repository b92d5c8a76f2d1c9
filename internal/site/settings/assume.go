package settings

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// Assumption is a setting that a file may leave out.
type Assumption struct {
	Key        string `json:"key"`   // dotted
	Value      string `json:"value"` // in force, as TOML
	Overridden bool   `json:"overridden,omitempty"`
}

// Assume gives key a value, unless the file does. It is then read like any other.
func (t *Table) Assume(key string, value float64) { t.assume(key, value) }

// AssumeText is like Assume, for text.
func (t *Table) AssumeText(key, value string) { t.assume(key, value) }

// AssumeAll assumes every setting of a TOML document.
func (t *Table) AssumeAll(document string) error {
	var values map[string]any
	if err := toml.Unmarshal([]byte(document), &values); err != nil {
		return err
	}
	t.assumeTable(values, "", locate([]byte(document)))
	return nil
}

// Assumptions lists what has been assumed anywhere in the file, in that order.
func (t *Table) Assumptions() []Assumption { return t.file.assumptions }

func (t *Table) assumeTable(values map[string]any, path string, places map[string]place) {
	inOrder := func(a, b string) int { return cmp.Compare(places[join(path, a)].offset, places[join(path, b)].offset) }
	for _, key := range slices.SortedFunc(maps.Keys(values), inOrder) {
		if inner, isTable := values[key].(map[string]any); isTable {
			t.Table(key).assumeTable(inner, join(path, key), places)
		} else {
			t.assume(key, values[key])
		}
	}
}

func (t *Table) assume(key string, value any) {
	given := t.values[key] != nil
	if !given {
		t.create()
		t.values[key] = value
		t.assumed = append(t.assumed, key)
	}
	t.file.assumptions = append(t.file.assumptions, Assumption{join(t.path, key), asTOML(t.values[key]), given})
}

// create makes a table that the file lacks.
func (t *Table) create() {
	if t.values != nil {
		return
	}
	t.values, t.absent = map[string]any{}, false
	if t.parent != nil && t.parent.values[t.key] == nil {
		t.parent.create()
		t.parent.values[t.key] = t.values
	}
}

func asTOML(raw any) string {
	var parts []string
	switch value := raw.(type) {
	case float64:
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 4, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	case []any:
		for _, item := range value {
			parts = append(parts, asTOML(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			parts = append(parts, fmt.Sprintf("%s = %s", key, asTOML(value[key])))
		}
		return "{ " + strings.Join(parts, ", ") + " }"
	}
	return show(raw)
}
