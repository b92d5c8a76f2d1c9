package state

import (
	"sync/atomic"

	"stoker/internal/cycle"
)

// unread marks the middle buffer as newer than the reader's.
const unread = 1 << 2

// mailbox passes the newest memory from one writer to one reader. Each owns one
// of three buffers and swaps it for the middle one, so neither ever waits.
type mailbox struct {
	buffers          [3]cycle.Memory
	writing, reading uint32
	middle           atomic.Uint32
	received         bool // the reader has had a post
}

func newMailbox() *mailbox { return &mailbox{writing: 1, reading: 2} }

// draft is the writer's to fill, until post.
func (m *mailbox) draft() *cycle.Memory { return &m.buffers[m.writing] }

func (m *mailbox) post() { m.writing = m.middle.Swap(m.writing|unread) &^ unread }

// collect returns the newest post, valid until the next call, or nil before the first.
func (m *mailbox) collect() *cycle.Memory {
	if m.middle.Load()&unread != 0 {
		m.reading, m.received = m.middle.Swap(m.reading)&^unread, true
	}
	if !m.received {
		return nil
	}
	return &m.buffers[m.reading]
}
