// Package settings reads TOML files in which a setting's bounds are declared
// where it is read.
//
// A getter never fails. It notes what is wrong and returns a value within the
// bounds, so that reading goes on and [File.Err] can report every mistake at
// once. There is no schema to keep in step with the code: a key is known if
// some code asked for it, and any other key is a mistake.
package settings

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"stoker/internal/store/bounded"
)

// The limits of a file, within which it is read in about a second.
const (
	LargestFile = bounded.MiB
	mostKeys    = 25_000
	longestKey  = 256 // bytes, with the keys of the tables around it
)

// File is a parsed file and the mistakes found in it so far.
type File struct {
	name     string
	places   map[string]place // by dotted key
	root     *Table
	mistakes Mistakes
	faulty   map[string]bool // the keys of the mistakes

	assumptions     []Assumption
	learnt, numbers map[string]float64
}

// Parse parses a TOML file; name labels its mistakes. The error, of type
// [Mistakes], is for text that is not TOML at all, or beyond the limits.
func Parse(name string, data []byte) (*File, error) {
	text, err := toUTF8(name, data)
	if err != nil {
		return nil, err
	}
	places, err := locate(name, text) // first, because decoding is slow beyond its limits
	if err != nil {
		return nil, err
	}
	var values map[string]any
	if err := toml.Unmarshal(text, &values); err != nil {
		return nil, Mistakes{syntaxMistake(name, text, err)}
	}
	f := &File{name: name, places: places, faulty: map[string]bool{}, numbers: map[string]float64{}}
	f.root = &Table{file: f, values: values}
	return f, nil
}

// Root returns the table of the whole file.
func (f *File) Root() *Table { return f.root }

// Err returns nil, or [Mistakes] in the order of their lines, up to a limit. Call
// it after reading, because every key that has not been read counts as unknown.
func (f *File) Err() error {
	unknown := f.root.unknownKeys()
	meant := map[string]bool{}
	for _, m := range unknown {
		meant[m.meant] = true
	}
	all := slices.DeleteFunc(slices.Clone(f.mistakes), func(m Mistake) bool {
		// A misspelt key is one mistake, not an unknown key and a missing one.
		return m.missing && meant[m.Key]
	})
	all = append(all, unknown...)
	if len(all) == 0 {
		return nil
	}
	slices.SortStableFunc(all, func(a, b Mistake) int { return cmp.Compare(a.Line, b.Line) })
	return all.capped()
}

func syntaxMistake(name string, text []byte, err error) Mistake {
	m := Mistake{File: name, Problem: "not valid TOML: " + strings.TrimPrefix(err.Error(), "toml: ")}
	decode, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return m
	}
	m.Line, _ = decode.Position()
	if lines := strings.Split(string(text), "\n"); m.Line >= 1 && m.Line <= len(lines) {
		if hint := syntaxHint(lines[m.Line-1]); hint != "" {
			m.Problem += "; " + hint
		}
	}
	return m
}
