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
	"io"
	"io/fs"
	"os"
	"strings"

	"stoker/linmodel/ident"
)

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
	text, err = readSmall(name)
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

func readSmall(path string) ([]byte, error) {
	const largest = 4 << 20
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, largest+1))
	if len(text) > largest {
		return nil, fmt.Errorf("%s is not a model file: it is larger than 4 MiB", path)
	}
	return text, err
}
