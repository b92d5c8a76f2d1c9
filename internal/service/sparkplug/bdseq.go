package sparkplug

import (
	"errors"
	"log/slog"
	"path/filepath"
	"time"

	"stoker/internal/store/durable"
)

const (
	bdSeqFile    = "bdseq.json"
	bdSeqVersion = 1
	diskPatience = time.Second
)

type savedBdSeq struct {
	Next uint8 `json:"next"`
}

// bdSeq numbers the connections, across restarts, so that a host can tell which birth a death belongs to.
type bdSeq struct {
	next uint8
	path string        // "" to keep nothing
	idle chan struct{} // holds a token while no write is under way
	log  *slog.Logger
}

func openBdSeq(dir string, log *slog.Logger) *bdSeq {
	b := &bdSeq{idle: make(chan struct{}, 1), log: log}
	b.idle <- struct{}{}
	if dir == "" {
		return b
	}
	b.path = filepath.Join(dir, bdSeqFile)
	saved, _ := durable.Recover[savedBdSeq](b.path, bdSeqVersion, log, "bdSeq starts again from 0")
	b.next = saved.Next
	return b
}

// take uses up the next number. A stalled disk holds it up for only a moment, and the spool raises the alarm.
func (b *bdSeq) take() uint8 {
	taken := b.next
	b.next++
	if b.path == "" {
		return taken
	}
	select {
	case <-b.idle:
	default: // the last write still hangs
		return taken
	}
	written := make(chan error, 1)
	go func(saved savedBdSeq) {
		err := errors.Join(durable.MakeDir(filepath.Dir(b.path)), durable.Save(b.path, bdSeqVersion, saved))
		b.idle <- struct{}{}
		written <- err
	}(savedBdSeq{b.next})
	select {
	case err := <-written:
		if err != nil {
			b.log.Warn("bdSeq cannot be saved", "error", err)
		}
	case <-time.After(diskPatience):
	}
	return taken
}
