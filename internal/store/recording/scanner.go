package recording

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strconv"
	"strings"

	"stoker/internal/store/bounded"
)

const (
	largestFile = 16 * longestFile
	scanBuffer  = 256 << 10 // several times the largest header or block
	scanStep    = 32 << 10
)

// ErrUnreadable means that a file is damaged at its start, or is of another version.
var ErrUnreadable = errors.New("damaged at its start, or from a newer stoker")

var errHeader = fmt.Errorf("its header is %w", ErrUnreadable)

// newerError is the version of a file.
type newerError int

func (newerError) Unwrap() error { return ErrUnreadable }

func (e newerError) Error() string {
	return fmt.Sprintf("a recording of version %d, from a newer stoker; this one reads version %d", int(e), formatVersion)
}

// Scanner reads one file after another through a small buffer, as a running
// controller must. Its zero value is ready.
type Scanner struct {
	buffer, data []byte
	from         io.Reader
	err          error

	Skipped int // bytes since Begin that were in no sound frame
	within  int // those of them that came before one
}

// Begin starts on a stream of frames, which must open with firstLine.
func (s *Scanner) Begin(from io.Reader, firstLine string) error {
	if s.buffer == nil {
		s.buffer = make([]byte, scanBuffer)
	}
	s.from, s.data, s.err, s.Skipped, s.within = from, nil, nil, 0, 0
	line := s.buffer[:len(firstLine)]
	_, err := io.ReadFull(from, line)
	if err == io.EOF || err == io.ErrUnexpectedEOF || err == nil && string(line) != firstLine {
		return ErrUnreadable
	}
	return err
}

// Next returns the next sound frame, which is valid until the next call. At the end kind is 0.
func (s *Scanner) Next() (kind byte, payload []byte) {
	for {
		kind, payload, skipped := nextFrame(s.data)
		switch {
		case kind != 0:
			s.data, s.Skipped = s.data[skipped+frameHead+len(payload):], s.Skipped+skipped
			s.within = s.Skipped
			return kind, payload
		case s.err != nil:
			s.data, s.Skipped = nil, s.Skipped+len(s.data)
			return 0, nil
		case len(s.data) == scanBuffer:
			s.data, s.Skipped = s.data[scanBuffer/2:], s.Skipped+scanBuffer/2
		}
		kept := copy(s.buffer, s.data)
		n, err := s.from.Read(s.buffer[kept:min(kept+scanStep, scanBuffer)])
		s.data, s.err = s.buffer[:kept+n], err
	}
}

// Err is the failure of the disk that ended the frames, if one did.
func (s *Scanner) Err() error {
	if s.err == io.EOF {
		return nil
	}
	return s.err
}

// OpenRegular is os.Open, but refuses a pipe or a device, which could block for ever.
func OpenRegular(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, ErrUnreadable
	}
	return bounded.Open(path, largestFile)
}

// open starts on a file of rows, and reads its header.
func (s *Scanner) open(path string) (*os.File, *Opening, error) {
	file, err := OpenRegular(path)
	if err != nil {
		return nil, nil, err
	}
	opening, err := s.header(file)
	if err != nil {
		file.Close()
		return nil, nil, err
	}
	return file, opening, nil
}

func (s *Scanner) header(file *os.File) (*Opening, error) {
	if err := s.Begin(file, fmt.Sprintf("%s%d\n", signature, formatVersion)); err != nil {
		return nil, cmp.Or(newer(file), err)
	}
	opening := new(Opening)
	if kind, payload := s.Next(); kind != headerFrame || json.Unmarshal(payload, opening) != nil || opening.Run.period() <= 0 {
		return nil, cmp.Or(s.Err(), errHeader)
	}
	return opening, nil
}

// newer returns an error if the first line names a later version.
func newer(file *os.File) error {
	start := make([]byte, 2*len(signature))
	n, _ := file.ReadAt(start, 0) // it may be shorter
	line, _, _ := strings.Cut(string(start[:n]), "\n")
	digits, signed := strings.CutPrefix(line, signature)
	if version, err := strconv.Atoi(digits); signed && err == nil && version > formatVersion {
		return newerError(version)
	}
	return nil
}

// rows gives the sound rows that follow a header, and gives that its checkpoint. A row is valid only until the next.
func (s *Scanner) rows(opening *Opening) iter.Seq[*Row] {
	return func(yield func(*Row) bool) {
		rows := newDecoder(&opening.Run)
		for kind, payload := s.Next(); kind != 0; kind, payload = s.Next() {
			switch kind {
			case checkpointFrame:
				opening.Checkpoint = bytes.Clone(payload)
			case blockFrame:
				for rows.begin(payload); rows.next(); {
					if !yield(&rows.row) {
						return
					}
				}
			}
		}
	}
}

// Rows gives begin the run of a file, and what that returns each sound row. A row is valid only during the call.
func (s *Scanner) Rows(path string, begin func(*Run) func(*Row)) error {
	file, opening, err := s.open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	visit := begin(&opening.Run)
	for row := range s.rows(opening) {
		visit(row)
	}
	return s.Err()
}
