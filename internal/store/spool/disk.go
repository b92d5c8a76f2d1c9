package spool

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"
)

const (
	writeInterval  = 250 * time.Millisecond // and how old a batch must be to be written
	syncInterval   = 5 * time.Second
	probeInterval  = 10 * time.Second
	largestSegment = 1 << 20
)

var errStalled = errors.New("the disk does not answer")

// disk is the goroutine that owns the files.
type disk struct {
	spool               *Spool
	dir                 string
	limit, segmentLimit int64

	listed   bool
	segments []*segment // oldest first
	current  *segment   // the last of them, if this run may append to it
	serial   uint64     // of the newest
	proven   time.Time  // when a write last succeeded
	reader   *bufio.Reader
	frames   []byte
	syncer   syncer

	work                activity
	wake, closing, done chan struct{}
}

// activity shows other goroutines, without a lock, whether work on the disk fails or hangs.
type activity struct {
	began atomic.Pointer[time.Time]
	err   atomic.Pointer[error]
}

func (a *activity) do(work func() error) {
	a.began.Store(new(time.Now()))
	a.err.Store(new(work()))
	a.began.Store(nil)
}

func (a *activity) fault(patience time.Duration) error {
	if began := a.began.Load(); began != nil && time.Since(*began) > patience {
		return errStalled
	}
	if err := a.err.Load(); err != nil {
		return *err
	}
	return nil
}

func newDisk(s *Spool, dir string, size int64) *disk {
	return &disk{
		spool: s, dir: dir, limit: size, segmentLimit: min(largestSegment, size/16), reader: bufio.NewReaderSize(nil, 16<<10),
		wake: make(chan struct{}, 1), closing: make(chan struct{}), done: make(chan struct{}),
	}
}

func (d *disk) fault() error {
	if err := d.work.fault(stallAfter); err != nil {
		return err
	}
	return d.syncer.work.fault(syncPatience)
}

func (d *disk) run() {
	defer close(d.done)
	go d.syncer.run(d.closing)
	for tick := time.Tick(writeInterval); ; {
		d.work.do(func() error { return d.round(writeInterval) })
		select {
		case <-tick:
		case <-d.wake:
		case <-d.closing:
			d.work.do(func() error { return errors.Join(d.round(0), d.syncer.flush()) })
			return
		}
	}
}

// round stores the batches of at least that age, and does a bounded share of the other work.
func (d *disk) round(age time.Duration) error {
	if !d.listed {
		if err := d.list(); err != nil {
			return err
		}
	}
	d.settle()
	err := d.store(age)
	if err == nil && time.Since(d.proven) > probeInterval {
		err = d.probe()
	}
	if err != nil {
		d.proven = time.Time{}
	}
	d.release()
	return errors.Join(err, d.countNext(), d.load())
}

// list finds what earlier runs have left. Nothing is touched until it has succeeded.
func (d *disk) list() error {
	if err := os.MkdirAll(d.dir, 0o750); err != nil {
		return err
	}
	entries, err := os.ReadDir(d.dir)
	if err != nil {
		return err
	}
	var found []*segment
	for _, entry := range entries {
		var serial uint64
		if _, err := fmt.Sscanf(entry.Name(), segmentName, &serial); err != nil || entry.Name() != fmt.Sprintf(segmentName, serial) {
			continue
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		g := &segment{path: filepath.Join(d.dir, entry.Name()), size: max(firstFrame, info.Size()), cursor: firstFrame}
		if err := g.checkVersion(); err != nil {
			return err
		}
		found, d.serial = append(found, g), serial
	}
	d.segments, d.listed = found, true
	return nil
}

// probe finds a full or read-only disk before an outage needs it. The file is
// gone before the system would write it out.
func (d *disk) probe() error {
	path := filepath.Join(d.dir, "probe")
	err := os.WriteFile(path, make([]byte, 4096), 0o640)
	_ = os.Remove(path) // the next probe overwrites it
	if err == nil {
		d.proven = time.Now()
	}
	return err
}
