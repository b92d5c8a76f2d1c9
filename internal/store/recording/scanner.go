package recording

import (
	"errors"
	"fmt"
	"io"
	"os"
)

const (
	scanBuffer = 256 << 10 // several times the largest header or block
	scanStep   = 32 << 10
)

// ErrUnreadable means that a file is damaged at its start, or is of another version.
var ErrUnreadable = errors.New("damaged at its start, or from a newer stoker")

// Scanner reads one file after another through a small buffer, as a running
// controller must. Its zero value is ready.
type Scanner struct {
	buffer, data []byte
	from         io.Reader
	err          error

	Skipped int // bytes since Begin that were in no sound frame
}

// Begin starts on a stream of frames, which must open with firstLine.
func (s *Scanner) Begin(from io.Reader, firstLine string) error {
	if s.buffer == nil {
		s.buffer = make([]byte, scanBuffer)
	}
	s.from, s.data, s.err, s.Skipped = from, nil, nil, 0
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
	return os.Open(path)
}

// Rows gives begin the run of a file, and what that returns each sound row. A row is valid only during the call.
func (s *Scanner) Rows(path string, begin func(*Run) func(*Row)) error {
	file, err := OpenRegular(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := s.Begin(io.LimitReader(file, largestFile), fmt.Sprintf("%s%d\n", signature, formatVersion)); err != nil {
		return err
	}
	opening := parseOpening(s.Next())
	if opening == nil {
		return errors.Join(s.Err(), ErrUnreadable)
	}
	rows, visit := newDecoder(&opening.Run), begin(&opening.Run)
	for kind, payload := s.Next(); kind != 0; kind, payload = s.Next() {
		if kind != blockFrame {
			continue
		}
		for rows.begin(payload); rows.next(); {
			visit(&rows.row)
		}
	}
	return s.Err()
}
