package spool

import (
	"os"
	"slices"
)

// countNext counts one of the segments that earlier runs have left. One at a
// time, a large backlog does not hold up the writes.
func (d *disk) countNext() error {
	i := slices.IndexFunc(d.segments, func(g *segment) bool { return !g.counted })
	if i < 0 {
		return nil
	}
	err := d.count(d.segments[i])
	if err == nil {
		signal(d.wake)
	}
	return err
}

func (d *disk) count(g *segment) error {
	if g.counted {
		return nil
	}
	waiting := 0
	if _, err := g.walk(d.reader, func(f frame, _ func() []byte) bool { waiting += f.count; return true }); err != nil {
		return err
	}
	g.counted, g.waiting = true, waiting
	d.spool.mu.Lock()
	defer d.spool.mu.Unlock()
	d.spool.waiting += waiting
	return nil
}

// load reads ahead in the backlog. It stops at the first batch that is still in memory.
func (d *disk) load() (err error) {
	s := d.spool
	room, inMemory := d.roomAhead()
	var batches []*Batch
	damaged, more, met := 0, false, false
	for _, g := range d.segments {
		if g.cursor == g.size {
			continue
		}
		more = room <= 0 || !g.counted
		if more {
			break
		}
		g.cursor, err = g.walk(d.reader, func(f frame, read func() []byte) bool {
			met = (place{g, f.offset}) == inMemory
			if met || room <= 0 {
				return false
			}
			if b := (&Batch{data: read(), count: f.count, place: place{g, f.offset}}); b.data != nil {
				batches, room = append(batches, b), room-b.cost()
			} else {
				damaged, g.waiting = damaged+f.count, g.waiting-f.count
			}
			return true
		})
		if g.cursor < g.size {
			more = !met
			break
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lose(damaged)
	s.loaded = append(s.loaded, batches...)
	s.backlogOnDisk = more || len(s.loaded) > 0
	signal(s.ready)
	return err
}

// roomAhead also returns the oldest place whose batch has not left memory since it was added.
func (d *disk) roomAhead() (room int, inMemory place) {
	s := d.spool
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.IndexFunc(s.held, func(b *Batch) bool { return b.stored() && b.place.segment != gone }); i >= 0 {
		inMemory = s.held[i].place
	}
	if s.offline {
		return 0, inMemory
	}
	room = 3 * portion
	for _, b := range s.loaded {
		room -= b.cost()
	}
	return room, inMemory
}

// settle notes acknowledgements on the disk, and removes the segments that are done with.
func (d *disk) settle() {
	marks, inUse := d.collectAcknowledged()
	d.segments = slices.DeleteFunc(d.segments, func(g *segment) bool {
		done := g.counted && !inUse[g] && (g.waiting == 0 || g.cursor == g.size)
		if (!done || os.Remove(g.path) != nil) && len(marks[g]) > 0 {
			g.mark(marks[g])
		}
		if done {
			d.retire(g)
		}
		return done
	})
}

// retire counts as dropped whatever the segment should have held but could not be found in it.
func (d *disk) retire(g *segment) {
	if g == d.current {
		d.current = nil
	}
	d.spool.mu.Lock()
	defer d.spool.mu.Unlock()
	d.spool.lose(g.waiting)
}

func (d *disk) collectAcknowledged() (marks map[*segment][]int64, inUse map[*segment]bool) {
	s := d.spool
	s.mu.Lock()
	defer s.mu.Unlock()
	marks, inUse = map[*segment][]int64{}, map[*segment]bool{}
	collect := func(b *Batch) bool {
		switch g := b.place.segment; {
		case g == nil || g == gone:
		case b.acked:
			g.waiting -= b.count
			marks[g] = append(marks[g], b.place.offset)
		default:
			inUse[g] = true
		}
		return b.acked
	}
	s.held, s.loaded = slices.DeleteFunc(s.held, collect), slices.DeleteFunc(s.loaded, collect)
	return marks, inUse
}
