package recording

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Subdirectory is where a state directory keeps its recording.
const Subdirectory = "recording"

// unknownOutage stands for the time between two runs if the clock went back, as on a gateway that
// boots without a real-time clock. It is too long for any study to interpolate across.
const unknownOutage = 15 * time.Minute

// Entry is a row in its place in a recording.
type Entry struct {
	*Row
	Run     *Run
	Opening *Opening // nil unless a file starts with this row
	NewRun  bool     // the first row read of its run
	Lost    uint64   // cycles of its run that are missing just before it
	// PlantTime counts from the first row read. It skips over what is missing,
	// by one period at least.
	PlantTime time.Duration
}

// Recording is the files of a recording, oldest first.
type Recording struct {
	path  string
	Files []string
	Notes []string // what the last Walk had to skip
}

// IsRecording reports whether path is a directory, or a file of a recording.
func IsRecording(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() { // a look into a pipe would take from it
		return err == nil && info.IsDir()
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, len(signature))
	_, err = io.ReadFull(file, start)
	return err == nil && string(start) == signature
}

// Open takes a recording's directory, the state directory above it, or one file.
func Open(path string) (*Recording, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot read the recording: %w", err)
	case !IsRecording(path):
		return nil, fmt.Errorf("%s is not a recording by stoker", path)
	case !info.IsDir():
		return &Recording{path: path, Files: []string{path}}, nil
	}
	files, err := List(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the recording: %w", err)
	}
	if len(files) == 0 {
		files, _ = List(filepath.Join(path, Subdirectory)) // the error below says more
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s holds no recording: it has no numbered %s file", path, extension)
	}
	r := &Recording{path: path}
	for _, f := range files {
		r.Files = append(r.Files, f.Path)
	}
	return r, nil
}

// Walk shows visit every sound row, until visit returns an error. The entry is valid only during
// the call. What is damaged, or of a later format, is skipped with a note. It is an error if there is no row.
func (r *Recording) Walk(visit func(*Entry) error) error {
	r.Notes = nil
	w := walk{Recording: r, visit: visit}
	for _, path := range r.Files {
		if err := w.file(path); err != nil {
			return err
		}
	}
	if w.entry.Run == nil {
		return errors.New(strings.Join(append([]string{r.path + " holds no cycle that can be read"}, r.Notes...), "; "))
	}
	return nil
}

// walk is a Walk under way.
type walk struct {
	*Recording
	visit  func(*Entry) error
	frames Scanner

	entry     Entry
	lastCycle uint64
	lastTime  time.Time
}

func (w *walk) note(path, format string, args ...any) {
	const mostNotes = 50
	switch {
	case len(w.Notes) < mostNotes:
		w.Notes = append(w.Notes, filepath.Base(path)+" "+fmt.Sprintf(format, args...))
	case len(w.Notes) == mostNotes:
		w.Notes = append(w.Notes, "more of the recording is damaged than is listed here")
	}
}

// open returns a file and its header, or neither if it is to be skipped.
func (w *walk) open(path string) (*os.File, *Opening, error) {
	file, opening, err := w.frames.open(path)
	newer, isNewer := errors.AsType[newerError](err)
	switch {
	case err == nil:
	case isNewer:
		w.note(path, "is skipped: it is %v", newer) // after a rollback, the other files must stay readable
	case errors.Is(err, fs.ErrNotExist):
		w.note(path, "was removed while the recording was being read")
	case errors.Is(err, errHeader):
		w.note(path, "has a damaged header, and is skipped")
	case errors.Is(err, ErrUnreadable):
		w.note(path, "is empty or damaged at its start, and is skipped")
	default:
		return nil, nil, fmt.Errorf("cannot read the recording: %w", err)
	}
	return file, opening, nil
}

func (w *walk) file(path string) error {
	file, opening, err := w.open(path)
	if file == nil {
		return err
	}
	defer file.Close()
	for row := range w.frames.rows(opening) {
		if err := w.row(opening, row); err != nil {
			return err
		}
	}
	if err := w.frames.Err(); err != nil {
		return fmt.Errorf("cannot read the recording: %w", err)
	}
	if w.frames.within > 0 {
		w.note(path, "has %d damaged bytes, which are skipped", w.frames.within)
	}
	if torn := w.frames.Skipped - w.frames.within; torn > 0 {
		w.note(path, "ends in %d bytes that are torn or damaged, as after a power cut", torn)
	}
	return nil
}

func (w *walk) row(opening *Opening, row *Row) error {
	run, last := &opening.Run, w.entry
	e := Entry{Row: row, Run: run, NewRun: last.Run == nil || last.Run.ID != run.ID}
	if row.Cycle == opening.First {
		e.Opening = opening
	}
	switch period := run.period(); {
	case last.Run == nil:
	case e.NewRun && row.Time.Before(w.lastTime):
		e.PlantTime = last.PlantTime + max(unknownOutage.Round(period), 2*period)
	case e.NewRun:
		e.PlantTime = last.PlantTime + max(row.Time.Sub(w.lastTime).Round(period), 2*period)
	case row.Cycle <= w.lastCycle:
		return nil // written again, after a write that seemed to fail
	default:
		e.Lost = row.Cycle - w.lastCycle - 1
		e.PlantTime = last.PlantTime + time.Duration(1+e.Lost)*period
		if row.Inputs.Late && !run.Simulated {
			e.PlantTime = max(e.PlantTime+period, last.PlantTime+min(row.Time.Sub(w.lastTime).Round(period), time.Hour))
		}
	}
	w.entry, w.lastCycle, w.lastTime = e, row.Cycle, row.Time
	return w.visit(&w.entry)
}
