// Package forecast drives the models of a model file by planned inputs, and
// holds the model files that ship with stoker.
//
// A forecast starts at rest, and an input keeps each value until its next one.
// Time is in seconds from the start.
package forecast

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"stoker/internal/store/bounded"
	"stoker/linmodel/ident"
)

const largestFile = 4 * bounded.MiB

//go:embed models/*.json
var shipped embed.FS

// Shipped names the models that need no file.
func Shipped() (names []string) {
	entries, _ := shipped.ReadDir("models") // embedded, so it is there
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".json"))
	}
	return names
}

// Open reads the model file at a path or, if there is none, the shipped one of that name.
func Open(name string) (f ident.File, text []byte, err error) {
	text, err = bounded.ReadFile(name, largestFile)
	if errors.Is(err, fs.ErrNotExist) {
		text, err = shipped.ReadFile("models/" + name + ".json")
		if err != nil {
			return f, nil, fmt.Errorf("%s is neither a file nor a shipped model (%s)", name, strings.Join(Shipped(), ", "))
		}
	}
	if err != nil {
		return f, nil, err
	}
	f, err = ident.ParseFile(text)
	if err != nil {
		return f, nil, fmt.Errorf("%s: %w", name, err)
	}
	return f, text, nil
}
