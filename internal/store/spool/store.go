package spool

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// store writes the batches of at least that age, and younger ones if they pile up.
func (d *disk) store(age time.Duration) error {
	for range 2 * memoryLimit / min(portion, d.segmentLimit) { // all that can be there, but not what comes meanwhile
		batches := d.claim(age)
		if len(batches) == 0 {
			break
		}
		err := d.append()
		d.placed(batches, err == nil)
		if err != nil {
			return err
		}
	}
	return nil
}

// claim frames the next batches to write.
func (d *disk) claim(age time.Duration) (batches []*Batch) {
	s := d.spool
	s.mu.Lock()
	defer s.mu.Unlock()
	d.frames = d.frames[:0]
	for _, b := range s.held {
		if b.stored() || b.acked {
			continue
		}
		if int64(len(d.frames)) >= min(portion, d.segmentLimit) || time.Since(b.added) < age && s.unstored <= 4*portion {
			break
		}
		b.storing, b.place.offset = true, int64(len(d.frames))
		d.frames = appendFrame(d.frames, b.data, b.count)
		batches = append(batches, b)
	}
	return batches
}

// append writes the claimed frames to the current segment.
func (d *disk) append() error {
	if d.current == nil || d.current.size >= d.segmentLimit {
		d.serial++
		path := filepath.Join(d.dir, fmt.Sprintf(segmentName, d.serial))
		d.current = &segment{path: path, size: firstFrame, cursor: firstFrame, counted: true}
		d.segments = append(d.segments, d.current)
	}
	if err := d.makeRoom(int64(len(d.frames))); err != nil {
		return err
	}
	err := d.current.write(d.frames)
	if errors.Is(err, os.ErrNotExist) { // somebody has cleared the spool away
		d.current = nil
		_ = os.MkdirAll(d.dir, 0o750) // the next write tells
	}
	if err == nil {
		d.proven = time.Now()
		d.syncer.note(d.current.path)
	}
	return err
}

// placed ends the claim on batches.
func (d *disk) placed(batches []*Batch, written bool) {
	s := d.spool
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range batches {
		b.storing = false
		if !written {
			continue
		}
		b.place = place{d.current, d.current.size + b.place.offset}
		d.current.waiting += b.count
		if !b.acked {
			s.unstored -= b.cost()
		}
	}
	if written {
		d.current.size += int64(len(d.frames))
	}
}

// makeRoom drops the oldest segments.
func (d *disk) makeRoom(needed int64) error {
	for _, g := range d.segments {
		needed += g.size
	}
	for needed > d.limit && len(d.segments) > 1 {
		g := d.segments[0]
		if err := d.count(g); err != nil {
			return err
		}
		if err := os.Remove(g.path); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
		needed, d.segments = needed-g.size, d.segments[1:]
		d.forget(g)
	}
	return nil
}

// forget counts a removed segment's messages as dropped, but for those that memory has too.
func (d *disk) forget(g *segment) {
	s := d.spool
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range slices.Concat(s.held, s.loaded) {
		if b.place.segment == g {
			g.waiting -= b.count
			b.place.segment = gone
		}
	}
	s.overflow(g.waiting)
}

// gone stands for a removed segment, so that its batches in memory are not written again.
var gone = &segment{}

// release frees the memory of stored batches, which join the backlog. The newest live ones stay.
func (d *disk) release() {
	s := d.spool
	s.mu.Lock()
	defer s.mu.Unlock()
	excess := -liveLimit
	for _, b := range s.held {
		if b.stored() {
			excess += b.cost()
		}
	}
	s.held = slices.DeleteFunc(s.held, func(b *Batch) bool {
		if !b.stored() || b.taken || b.acked || b.live && excess <= 0 {
			return false
		}
		excess -= b.cost()
		if b.place.segment == gone {
			s.overflow(b.count)
		} else {
			s.backlogOnDisk = true
		}
		return true
	})
}
