package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"stoker/internal/store/recording"
)

// checkTargets finds, before any work, a file that cannot be written or must not be. An empty path is no file.
func checkTargets(sources []string, targets ...string) error {
	for i, target := range targets {
		if target == "" {
			continue
		}
		for _, source := range sources {
			if isSameFile(source, target) || isInRecording(target, source) {
				return fmt.Errorf("writing %s would destroy the input", target)
			}
		}
		for _, other := range targets[:i] {
			if filepath.Base(other) == filepath.Base(target) && isSameFile(filepath.Dir(other), filepath.Dir(target)) || isSameFile(other, target) {
				return fmt.Errorf("two results cannot both go to %s", target)
			}
		}
		if err := checkWritable(target); err != nil {
			return fmt.Errorf("cannot write %s: %w", target, err)
		}
	}
	return nil
}

// isInRecording reports whether a path is a file of the recording in dir, or in the state directory dir.
func isInRecording(path, dir string) bool {
	parent := filepath.Dir(path)
	return (isSameFile(parent, dir) || isSameFile(parent, filepath.Join(dir, recording.Subdirectory))) && recording.IsRecording(path)
}

// checkWritable leaves the file as it is, or absent.
func checkWritable(path string) error {
	if info, err := os.Stat(path); err == nil && info.Mode()&os.ModeNamedPipe != 0 {
		return nil // a trial would wait for its reader, and then end it
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if errors.Is(err, os.ErrNotExist) {
		file, err = os.CreateTemp(filepath.Dir(path), ".stoker")
		if err == nil {
			defer os.Remove(file.Name())
		}
	}
	if err != nil {
		return errors.Unwrap(err) // the cause, without the path
	}
	return file.Close()
}

// writeReport writes the page of --report. An empty path asks for none.
func writeReport(path string, render func(version string) ([]byte, error)) error {
	if path == "" {
		return nil
	}
	page, err := render(version())
	if err == nil {
		err = writeOutput(path, page)
	}
	if err != nil {
		return fmt.Errorf("cannot write the report: %w", err)
	}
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

// isSameFile reports whether two paths lead to one existing file.
func isSameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}
