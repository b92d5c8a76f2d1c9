package cli

import (
	"fmt"
	"io"
)

// lateFile is a CSV file that is created at the first write, so a command that
// cannot start leaves an older file as it was.
type lateFile struct {
	path   string // "-" for stdout
	stdout io.Writer
	file   *outputFile
	err    error
}

func (f *lateFile) Write(p []byte) (n int, _ error) {
	if f.path != "-" && f.file == nil && f.err == nil {
		f.file, f.err = createOutput(f.path)
	}
	switch {
	case f.err != nil:
	case f.file != nil:
		n, f.err = f.file.Write(p)
	default:
		n, f.err = f.stdout.Write(p)
	}
	return n, f.err
}

// finish closes the file after a run that ended with outcome, and returns the
// command's error. A failure to write is the machine's; any other is the
// fault of the arguments.
func (f *lateFile) finish(outcome error) error {
	if f.file != nil {
		f.err = f.file.finish(f.err)
	} else if f.err != nil && f.path != "-" {
		return badInput(fmt.Errorf("cannot create the CSV file: %w", f.err))
	}
	if f.err != nil {
		return fmt.Errorf("the CSV file is incomplete: %w", f.err)
	}
	return badInput(outcome)
}
