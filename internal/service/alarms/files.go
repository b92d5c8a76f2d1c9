package alarms

import (
	"log/slog"
	"path/filepath"
	"time"

	"stoker/internal/store/durable"
)

// diskPatience is how long an operator's request, or a stop, waits for the disk.
const diskPatience = time.Second

// stateFile is a document in the state directory. Without a directory it reads as empty, and keeps nothing.
type stateFile[T any] struct {
	dir, name string
	version   int
}

// load gives nothing of a file that it cannot read, and then logs loss.
func (f stateFile[T]) load(log *slog.Logger, loss string) (document T) {
	if f.dir != "" {
		document, _ = durable.Recover[T](filepath.Join(f.dir, f.name), f.version, log, loss)
	}
	return document
}

// startWriter asks for the document at each write, also if there is no directory.
func (f stateFile[T]) startWriter(what string, log *slog.Logger, document func() T) *durable.Writer {
	return durable.StartWriter(what, durable.Pace{}, log, func() error {
		if d := document(); f.dir != "" {
			return durable.Save(filepath.Join(f.dir, f.name), f.version, d)
		}
		return nil
	})
}
