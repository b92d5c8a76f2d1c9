package settings

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Float returns a required finite number from low to high.
func (t *Table) Float(key string, low, high float64) float64 { return number(low, high).get(t, key) }

// FloatOr is like Float, with a default.
func (t *Table) FloatOr(key string, def, low, high float64) float64 {
	return number(low, high).getOr(t, key, def)
}

// Floats returns a required list of numbers, each from low to high.
func (t *Table) Floats(key string, low, high float64) []float64 {
	return listOf(number(low, high)).get(t, key)
}

// Int returns a required whole number from low to high.
func (t *Table) Int(key string, low, high int) int { return whole(low, high).get(t, key) }

// IntOr is like Int, with a default.
func (t *Table) IntOr(key string, def, low, high int) int { return whole(low, high).getOr(t, key, def) }

// BoolOr returns a switch, with a default.
func (t *Table) BoolOr(key string, def bool) bool { return boolean.getOr(t, key, def) }

// String returns required text.
func (t *Table) String(key string) string { return text.get(t, key) }

// StringOr is like String, with a default.
func (t *Table) StringOr(key, def string) string { return text.getOr(t, key, def) }

// IsText reports whether the file gives key as text. That alone does not read it.
func (t *Table) IsText(key string) bool {
	_, isText := t.values[key].(string)
	return isText
}

// Strings returns a required list of texts.
func (t *Table) Strings(key string) []string { return listOf(text).get(t, key) }

// Choice returns one of the allowed words; after a mistake, the first.
func (t *Table) Choice(key string, allowed ...string) string { return choice(allowed).get(t, key) }

// ChoiceOr is like Choice, with a default.
func (t *Table) ChoiceOr(key, def string, allowed ...string) string {
	return choice(allowed).getOr(t, key, def)
}

// Duration returns a required time from low to high, written like "1m30s".
func (t *Table) Duration(key string, low, high time.Duration) time.Duration {
	return duration(low, high).get(t, key)
}

// DurationOr is like Duration, with a default.
func (t *Table) DurationOr(key string, def, low, high time.Duration) time.Duration {
	return duration(low, high).getOr(t, key, def)
}

// kind is a type of setting with its bounds.
type kind[T any] struct {
	allowed string
	standIn T // for a required setting that is missing or wrong
	convert func(raw any) (value T, problem string)
}

func (k kind[T]) get(t *Table, key string) T {
	if !t.Has(key) {
		t.require(key, k.allowed)
	}
	return k.getOr(t, key, k.standIn)
}

func (k kind[T]) getOr(t *Table, key string, def T) T {
	raw := t.take(key)
	if raw == nil {
		return def
	}
	value, problem := k.convert(raw)
	if problem != "" {
		t.reject(key, show(raw)+" "+problem, k.allowed)
		return def
	}
	return value
}

var (
	text    = plain[string]("text in quotes", "is not text")
	boolean = plain[bool]("true or false, without quotes", "is not a switch")
)

func plain[T any](allowed, problem string) kind[T] {
	return kind[T]{allowed: allowed, convert: func(raw any) (T, string) {
		value, ok := raw.(T)
		if !ok {
			return value, problem
		}
		return value, ""
	}}
}

func number(low, high float64) kind[float64] {
	return kind[float64]{span(low, high), min(max(1, low), high), func(raw any) (float64, string) {
		switch value := raw.(type) {
		case int64:
			return within(float64(value), low, high)
		case float64:
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return 0, "is not a finite number"
			}
			return within(value, low, high)
		case string:
			return 0, "is text, not a number"
		}
		return 0, "is not a number"
	}}
}

func whole(low, high int) kind[int] {
	n := number(float64(low), float64(high))
	return kind[int]{n.allowed, min(max(1, low), high), func(raw any) (int, string) {
		value, problem := n.convert(raw)
		if problem == "" && value != math.Trunc(value) {
			problem = "is not a whole number"
		}
		return int(value), problem
	}}
}

func duration(low, high time.Duration) kind[time.Duration] {
	allowed := fmt.Sprintf("%q to %q", brief(low), brief(high))
	return kind[time.Duration]{allowed, min(max(time.Second, low), high), func(raw any) (time.Duration, string) {
		written, _ := raw.(string)
		value, err := time.ParseDuration(strings.ReplaceAll(written, " ", ""))
		if err != nil {
			return 0, `is not a duration: write it in quotes with a unit (ms, s, m or h), such as "30s"`
		}
		return within(value, low, high)
	}}
}

func choice(allowed []string) kind[string] {
	k := kind[string]{allowed: strings.Join(allowed, ", ")}
	if len(allowed) > 0 {
		k.standIn = allowed[0]
	}
	k.convert = func(raw any) (string, string) {
		word, problem := text.convert(raw)
		if problem != "" || slices.Contains(allowed, word) {
			return word, problem
		}
		if meant := closest(word, allowed); meant != "" {
			return "", fmt.Sprintf("is unknown; did you mean %q?", meant)
		}
		return "", "is unknown"
	}
	return k
}

func listOf[T any](item kind[T]) kind[[]T] {
	return kind[[]T]{allowed: "a list in [ ], each " + item.allowed, convert: func(raw any) ([]T, string) {
		items, isList := raw.([]any)
		if !isList {
			return nil, "is not a list"
		}
		values := make([]T, len(items))
		for i := range items {
			var problem string
			if values[i], problem = item.convert(items[i]); problem != "" {
				return nil, fmt.Sprintf("holds %s, which %s", show(items[i]), problem)
			}
		}
		return values, ""
	}}
}

func within[T float64 | time.Duration](value, low, high T) (T, string) {
	switch {
	case value < low:
		return low, "is too low"
	case value > high:
		return high, "is too high"
	}
	return value, ""
}

func span(low, high float64) string {
	switch {
	case math.IsInf(low, 0) && math.IsInf(high, 0):
		return "any number"
	case math.IsInf(high, 0):
		return "at least " + show(low)
	case math.IsInf(low, 0):
		return "at most " + show(high)
	case low == high:
		return show(low)
	}
	return show(low) + " to " + show(high)
}

// brief writes 1h rather than 1h0m0s.
func brief(d time.Duration) string {
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(d.String())
}

// show quotes a decoded value in a message.
func show(raw any) string {
	switch value := raw.(type) {
	case string:
		return strconv.Quote(value)
	case float64:
		return strconv.FormatFloat(value, 'g', 10, 64)
	case []any:
		return "a list"
	case map[string]any:
		return "a table"
	}
	return fmt.Sprint(raw)
}
