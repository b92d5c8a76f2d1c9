package spool

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"
)

// syncPatience is long, because a healthy SD card can pause for seconds.
const syncPatience = 30 * time.Second

// syncer makes writes survive a power cut. It works beside the writer, which
// must not wait for the card.
type syncer struct {
	work  activity
	mu    sync.Mutex
	dirty []string
}

func (s *syncer) note(path string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !slices.Contains(s.dirty, path) {
		s.dirty = append(s.dirty, path)
	}
}

func (s *syncer) run(closing <-chan struct{}) {
	for tick := time.Tick(syncInterval); ; {
		select {
		case <-tick:
			s.work.do(s.flush)
		case <-closing:
			return
		}
	}
}

func (s *syncer) flush() (failure error) {
	s.mu.Lock()
	paths := s.dirty
	s.dirty = nil
	s.mu.Unlock()
	for _, path := range paths {
		if err := syncPath(path, os.O_WRONLY); err != nil && !errors.Is(err, os.ErrNotExist) {
			failure = err
		}
	}
	if len(paths) > 0 {
		_ = syncPath(filepath.Dir(paths[0]), os.O_RDONLY) // not every system can sync a directory
	}
	return failure
}

func syncPath(path string, flags int) error {
	file, err := os.OpenFile(path, flags, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
