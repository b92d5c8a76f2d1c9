package cli

import (
	"fmt"
	"io"

	"stoker/internal/store/recording"
)

type exportCmd struct {
	Recording string           `arg:"" help:"A recording: its directory, the state directory above it, or one file."`
	Columns   []string         `placeholder:"A,B" help:"The columns, beside time, plant_time and mode. A role stands for all of its signals. Default: all."`
	From      recording.Moment `placeholder:"TIME" help:"Start at a time such as 2026-03-01T14:00, local unless it names a zone, or at a plant time such as 90m."`
	To        recording.Moment `placeholder:"TIME" help:"End before this time."`
	CSV       string           `name:"csv" default:"-" placeholder:"FILE" help:"Where to write. Default: standard output."`
}

func (c *exportCmd) Run(out streams) error {
	opened, err := recording.Open(c.Recording)
	if err != nil {
		return badInput(err)
	}
	if err := checkOutput(c.CSV, opened.Files...); err != nil {
		return err
	}
	file := &lateFile{path: c.CSV, stdout: out.stdout}
	if err := file.finish(opened.Export(file, recording.Selection{Columns: c.Columns, From: c.From, To: c.To})); err != nil {
		return err
	}
	printNotes(out.stderr, opened.Notes)
	return nil
}

// checkOutput refuses a --csv that is one of the files to be read.
func checkOutput(path string, sources ...string) error {
	for _, source := range sources {
		if isSameFile(source, path) {
			return badInput(fmt.Errorf("--csv would overwrite %s, which this run reads: choose another file", source))
		}
	}
	return nil
}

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
