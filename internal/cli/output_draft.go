package cli

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// outputFile is a result on its way to a path. It is drafted beside that, so
// the path holds the older file or the whole new one, whenever the command ends.
type outputFile struct {
	*os.File
	target string // "" for what can only be written in place, such as a pipe
}

func createOutput(path string) (*outputFile, error) {
	target, info := replaceable(path)
	if target != "" {
		if draft, err := drafts.create(filepath.Dir(target)); err == nil {
			if info != nil {
				draft.Chmod(info.Mode().Perm()) // not every file system has modes
			}
			return &outputFile{draft, target}, nil
		}
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return nil, err
	}
	return &outputFile{File: file}, nil
}

// replaceable returns the file that a path leads to, and what is there now. The
// target is "" unless that is nothing, or a regular file that may be written.
func replaceable(path string) (target string, info fs.FileInfo) {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return path, nil
	}
	info, err := os.Stat(path)
	isDescriptor := strings.HasPrefix(path, "/dev/std") || strings.Contains(path, "/fd/")
	if err != nil || !info.Mode().IsRegular() || isDescriptor || checkWritable(path) != nil {
		return "", nil
	}
	target, _ = filepath.EvalSymlinks(path) // "" on an error
	return target, info
}

// finish puts the file in its place, unless writing it failed. It returns that failure, or its own.
func (f *outputFile) finish(failure error) error {
	if f.target == "" {
		return errors.Join(failure, f.Close())
	}
	defer drafts.remove(f.Name())
	if err := errors.Join(failure, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), f.target)
}

// writeOutput is os.WriteFile by way of a draft.
func writeOutput(path string, content []byte) error {
	file, err := createOutput(path)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return file.finish(err)
}

// drafts belong to the process, as the signal does that ends it.
var drafts = draftSet{files: map[string]*os.File{}}

type draftSet struct {
	mu    sync.Mutex
	files map[string]*os.File
}

func (d *draftSet) create(dir string) (*os.File, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	file, err := os.OpenFile(filepath.Join(dir, ".stoker-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		d.files[file.Name()] = file
	}
	return file, err
}

func (d *draftSet) remove(path string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	os.Remove(path) // it is gone if it was renamed
	delete(d.files, path)
}

// abandon removes every draft, and lets nobody start another.
func (d *draftSet) abandon() {
	d.mu.Lock()
	for path, file := range d.files {
		file.Close() // or Windows would keep it
		os.Remove(path)
	}
}
