package recording

import (
	"fmt"
	"io"
)

// Stream is Walk through a Scanner, which a running controller has the memory for. An Opening comes without its Checkpoint.
func (r *Recording) Stream(visit func(*Entry) error) error {
	r.Notes = nil
	w, frames := walk{Recording: r, visit: visit}, new(Scanner)
	for _, path := range r.Files {
		if err := w.stream(path, frames); err != nil {
			return err
		}
	}
	if w.entry.Run == nil {
		return r.Walk(visit) // which says why there is no row
	}
	return nil
}

// stream leaves a file that does not open as it should to Walk's way, which says what is wrong with it.
func (w *walk) stream(path string, frames *Scanner) error {
	file, err := OpenRegular(path)
	if err != nil {
		return w.file(path)
	}
	defer file.Close()
	var opening *Opening
	if frames.Begin(io.LimitReader(file, largestFile), fmt.Sprintf("%s%d\n", signature, formatVersion)) == nil {
		opening = parseOpening(frames.Next())
	}
	if opening == nil {
		return w.file(path)
	}
	rows := newDecoder(&opening.Run)
	for kind, payload := frames.Next(); kind != 0; kind, payload = frames.Next() {
		if kind != blockFrame {
			continue
		}
		for rows.begin(payload); rows.next(); {
			if err := w.row(opening, &rows.row); err != nil {
				return err
			}
		}
	}
	if err := frames.Err(); err != nil {
		return fmt.Errorf("cannot read the recording: %w", err)
	}
	if frames.Skipped > 0 {
		w.note(path, "has %d bytes that are torn or damaged, which are skipped", frames.Skipped)
	}
	return nil
}
