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
	Learnt     bool   `json:"learnt,omitempty"` // from a model file
}

// Learn gives numbers to assume in place of the usual ones, by dotted key. An item of a list is key[1] and so on.
func (f *File) Learn(numbers map[string]float64) { f.learnt = numbers }

// AssumedNumbers are those in force that the file itself leaves out, under the keys of Learn.
func (f *File) AssumedNumbers() map[string]float64 { return f.numbers }

// Given reports whether the file itself gives a dotted key.
func (f *File) Given(key string) bool {
	_, given := f.places[key]
	return given
}

// AssumeLearnt assumes key only if a number has been learnt for it.
func (t *Table) AssumeLearnt(key string) {
	if t.Learnt(key) {
		t.assume(key, 0.0)
	}
}

// Learnt reports whether a model file has a number for key.
func (t *Table) Learnt(key string) bool {
	_, learnt := t.file.learnt[join(t.path, key)]
	return learnt
}

// Key joins the parts of a dotted key.
func Key(parts ...string) (key string) {
	for _, part := range parts {
		key = join(key, part)
	}
	return key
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
	places, _ := locate("", []byte(document)) // our own is within the limits
	t.assumeTable(values, "", places)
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
	a := Assumption{Key: join(t.path, key), Overridden: t.values[key] != nil}
	if !a.Overridden {
		t.create()
		t.values[key], a.Learnt = t.file.withLearnt(a.Key, value)
		t.assumed = append(t.assumed, key)
	}
	a.Value = asTOML(t.values[key])
	t.file.assumptions = append(t.file.assumptions, a)
}

// withLearnt puts what has been learnt in place of the numbers of an assumed value.
func (f *File) withLearnt(key string, value any) (result any, changed bool) {
	switch v := value.(type) {
	case int64:
		return f.withLearnt(key, float64(v))
	case float64:
		if learnt, ok := f.learnt[key]; ok {
			v, changed = learnt, true
		}
		f.numbers[key] = v
		return v, changed
	case []any:
		for i := range v {
			item, learnt := f.withLearnt(element(key, i+1), v[i])
			v[i], changed = item, changed || learnt
		}
	case map[string]any:
		for name := range v {
			item, learnt := f.withLearnt(join(key, name), v[name])
			v[name], changed = item, changed || learnt
		}
	}
	return value, changed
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
