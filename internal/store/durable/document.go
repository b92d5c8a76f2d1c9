package durable

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"

	"stoker/internal/store/bounded"
)

const largestDocument = 16 * bounded.MiB

// envelope is the file around a document.
type envelope struct {
	Version  int             `json:"version"`
	Checksum string          `json:"crc32"` // of Content, byte for byte
	Content  json.RawMessage `json:"content"`
}

// newerError is a file that a later release has written.
type newerError struct{ version, newest int }

func (e newerError) Error() string {
	return fmt.Sprintf("the file is of version %d, from a newer stoker; this one reads up to %d", e.version, e.newest)
}

func checksum(content []byte) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(content)) }

// Save replaces a file with a document in JSON. Versions count from 1.
func Save[T any](path string, version int, document T) error {
	content, err := json.Marshal(document)
	if err != nil {
		return err
	}
	file, err := json.Marshal(envelope{version, checksum(content), content})
	if err != nil {
		return err
	}
	return WriteFile(path, append(file, '\n'))
}

// Load reads what Save wrote, in a version up to newest. With an error, which
// is fs.ErrNotExist for a missing file, the document is the zero value.
func Load[T any](path string, newest int) (T, error) {
	var document, none T
	file, err := bounded.ReadFile(path, largestDocument)
	if err != nil {
		return none, err
	}
	content, err := unwrap(file, newest)
	if err != nil {
		return none, err
	}
	if err := json.Unmarshal(content, &document); err != nil {
		return none, fmt.Errorf("the file holds something else: %w", err)
	}
	return document, nil
}

func unwrap(file []byte, newest int) (content []byte, err error) {
	var e envelope
	err = json.Unmarshal(file, &e)
	switch {
	case len(file) == 0:
		return nil, errors.New("the file is empty")
	case e.Version > newest:
		return nil, newerError{e.Version, newest}
	case err != nil || e.Version < 1:
		return nil, errors.New("the file is cut short or garbled")
	case e.Checksum != checksum(e.Content):
		return nil, errors.New("the file does not match its checksum")
	}
	return e.Content, nil
}
