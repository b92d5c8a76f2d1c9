package recording

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	nameTime = "20060102T150405Z"

	// Package trend keeps a summary of each file under the same name, within the recording's size.
	summaryDir       = "summaries"
	summaryExtension = ".sum"
)

// File is a file of a recording, named NUMBER-TIME.rec, or its summary. The
// number gives the order, because a gateway's clock may be set back.
type File struct {
	Path         string
	Number, Size int64
}

// List returns the files of the recording in dir, oldest first.
func List(dir string) ([]File, error) { return list(dir, extension) }

// ListSummaries returns the summaries of the recording in dir, oldest first.
func ListSummaries(dir string) ([]File, error) { return list(SummaryDir(dir), summaryExtension) }

// SummaryDir is where the recording in dir has its summaries.
func SummaryDir(dir string) string { return filepath.Join(dir, summaryDir) }

func list(dir, extension string) ([]File, error) {
	entries, err := os.ReadDir(dir)
	var files []File
	for _, entry := range entries {
		digits, _, _ := strings.Cut(entry.Name(), "-")
		number, notNumber := strconv.ParseInt(digits, 10, 64)
		info, gone := entry.Info()
		if notNumber == nil && gone == nil && !entry.IsDir() && filepath.Ext(entry.Name()) == extension {
			files = append(files, File{filepath.Join(dir, entry.Name()), number, info.Size()})
		}
	}
	slices.SortStableFunc(files, func(a, b File) int { return cmp.Compare(a.Number, b.Number) })
	return files, err
}

// Stem is what the names of a file and of its summary share.
func (f File) Stem() string { return strings.TrimSuffix(filepath.Base(f.Path), filepath.Ext(f.Path)) }

// SummaryPath is where the summary of a file belongs.
func (f File) SummaryPath() string {
	return filepath.Join(SummaryDir(filepath.Dir(f.Path)), f.Stem()+summaryExtension)
}

// Begun is the time of the first row, to the second, if the name still has it.
func (f File) Begun() (at time.Time, known bool) {
	_, text, _ := strings.Cut(f.Stem(), "-")
	at, err := time.Parse(nameTime, text)
	return at, err == nil
}

// FromNewerStoker reports whether a file of rows is in a later format, as it may be after a rollback.
func (f File) FromNewerStoker() bool {
	file, err := OpenRegular(f.Path)
	if err != nil {
		return false
	}
	defer file.Close()
	return newer(file) != nil
}
