package recording

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"stoker/internal/store/durable"
)

// retention is a recording's directory, kept within a size.
type retention struct {
	dir   string
	limit int64

	claimed  atomic.Bool
	reserved atomic.Int64 // of limit, for summaries

	lock    io.Closer
	files   []File
	total   int64
	removed int

	file  *os.File // the last of files, or nil
	dirty bool
}

func (s *retention) claim() error {
	if s.lock != nil {
		return nil
	}
	lock, err := durable.LockDir(s.dir)
	if err == nil {
		s.lock = lock
		s.claimed.Store(true)
		s.removeDrafts()
	}
	return err
}

// removeDrafts removes the files whose creation a power cut has interrupted. Their names never come again.
func (s *retention) removeDrafts() {
	drafts, _ := fs.Glob(os.DirFS(s.dir), "[0-9]*-*"+extension+".new") // the pattern is sound
	for _, name := range drafts {
		_ = os.Remove(filepath.Join(s.dir, name)) // the first write tells of a failing disk
	}
}

// create starts the next file. It lists the directory afresh, since a person
// may have taken files away.
func (s *retention) create(at time.Time, content []byte) (err error) {
	_ = s.closeFile() // a failure of the disk will show again below
	if err := durable.MakeDir(s.dir); err != nil {
		return err
	}
	s.files, err = List(s.dir)
	if err != nil {
		return err
	}
	next := File{Size: int64(len(content))}
	s.total, next.Number = 0, s.allowForSummaries()+1
	for _, f := range s.files {
		s.total, next.Number = s.total+f.Size, max(next.Number, f.Number+1)
	}
	if err := s.makeRoom(next.Size, 0); err != nil {
		return err
	}
	next.Path = filepath.Join(s.dir, fmt.Sprintf("%06d-%s%s", next.Number, at.UTC().Format(nameTime), extension))
	if err := durable.WriteFile(next.Path, content); err != nil {
		return err
	}
	s.files, s.total = append(s.files, next), s.total+next.Size
	s.file, err = os.OpenFile(next.Path, os.O_WRONLY|os.O_APPEND, 0)
	return err
}

// allowForSummaries returns the number of the last. In a run where nothing else
// keeps them, it leaves them their room, or a quarter of a limit that has shrunk.
func (s *retention) allowForSummaries() (last int64) {
	summaries, _ := ListSummaries(s.dir) // there need be none
	var size int64
	for _, f := range slices.Backward(summaries) {
		last = max(last, f.Number)
		if s.reserved.Load() > 0 {
			break
		}
		if size+f.Size <= s.limit/4 || os.Remove(f.Path) != nil {
			size += f.Size
		}
	}
	s.reserved.CompareAndSwap(0, size)
	return last
}

// hasFile reports whether there is a file to append to. A person may have
// deleted it, and writing on would then succeed and keep nothing.
func (s *retention) hasFile() bool {
	if s.file == nil {
		return false
	}
	_, err := os.Stat(s.file.Name())
	return err == nil
}

// append gives up a file that fails: it may end in half a frame.
func (s *retention) append(frame []byte) error {
	if err := s.makeRoom(int64(len(frame)), 1); err != nil {
		return err
	}
	n, err := s.file.Write(frame)
	s.files[len(s.files)-1].Size += int64(n)
	s.total, s.dirty = s.total+int64(n), true
	if err != nil {
		_ = s.closeFile() // the first error says more
	}
	return err
}

// makeRoom removes the oldest files, but for the last few. One of a later format
// is left for the stoker that can read it, and no longer counts towards the size.
func (s *retention) makeRoom(size int64, keep int) error {
	for s.total+size > s.limit-s.reserved.Load() && len(s.files) > keep {
		oldest := s.files[0]
		if !oldest.FromNewerStoker() {
			if err := os.Remove(oldest.Path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			s.removed++
		}
		s.total, s.files = s.total-oldest.Size, s.files[1:]
	}
	return nil
}

func (s *retention) sync() error {
	if s.file == nil || !s.dirty {
		return nil
	}
	s.dirty = false
	err := s.file.Sync()
	if err != nil {
		_ = s.closeFile() // the first error says more
	}
	return err
}

func (s *retention) closeFile() error {
	if s.file == nil {
		return nil
	}
	file := s.file
	s.file = nil
	return errors.Join(file.Sync(), file.Close())
}

func (s *retention) release() error {
	err := s.closeFile()
	if s.claimed.Swap(false) {
		err = errors.Join(err, s.lock.Close())
	}
	return err
}
