// Package checkpoint copies the state of a controller without allocating, and
// puts it into another that was built from the same site.
//
// Each stateful part lists its state in one method, which serves both ways:
//
//	func (l *loop) State(c *checkpoint.Codec) {
//		c.Float("integral", &l.integral)
//		c.Part("filter", &l.filter)
//	}
//
// State is whatever one cycle leaves for the next; constants and workspace are
// not. The names and their order are a stored format, so a change to either
// needs a new [Version]. Package cycle keeps samples of it in its testdata.
package checkpoint

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Version is that of the checkpoints made here. Version 1 was an image of the
// memory of one build, and no other can use it.
const Version = 2

// Part is anything that has state.
type Part interface {
	State(c *Codec)
}

type direction uint8

const (
	saving direction = iota
	sizing           // saving, with everything at its longest
	restoring
)

// Codec takes state into a checkpoint, or out of one. The zero value is ready.
//
// A checkpoint is a list of entries: a kind, a name after its length, and a value.
type Codec struct {
	direction direction
	data      []byte // written so far, or yet to be read
	err       error
}

// Room is a capacity that holds any checkpoint of a part.
func Room(p Part) int {
	c := Codec{direction: sizing}
	p.State(&c)
	return len(c.data)
}

// Save appends a part's state to a buffer, without allocating if that has
// [Room]. It reports false if the state could not be restored.
func (c *Codec) Save(to []byte, p Part) (checkpoint []byte, ok bool) {
	*c = Codec{data: to}
	p.State(c)
	return c.data, c.err == nil
}

// Restore puts a checkpoint into a part. After an error the part is of no use.
func Restore(checkpoint []byte, p Part) error {
	c := Codec{direction: restoring, data: checkpoint}
	p.State(&c)
	if c.err == nil && len(c.data) > 0 {
		return errors.New("it holds more state than this controller has")
	}
	return c.err
}

// Restoring reports whether state is coming in, for a part that derives something from it.
func (c *Codec) Restoring() bool { return c.direction == restoring }

// Part lists the state of a part under a name.
func (c *Codec) Part(name string, p Part) {
	if !c.entry(partEntry, name) {
		return
	}
	p.State(c)
	if c.err != nil && c.Restoring() {
		c.err = fmt.Errorf("%s: %w", name, c.err)
	}
}

// Optional reports whether to list a part that a checkpoint holds only while it is
// in use. Such a part can be added without a new [Version].
func (c *Codec) Optional(name string, inUse bool) bool {
	if !c.Restoring() {
		return inUse || c.direction == sizing
	}
	ahead := *c
	return ahead.entry(partEntry, name)
}

// entry writes the head of an entry or checks it, and reports whether all is well.
func (c *Codec) entry(kind byte, name string) bool {
	if !c.Restoring() {
		c.data = append(binary.AppendUvarint(append(c.data, kind), uint64(len(name))), name...)
		return true
	}
	if c.err != nil {
		return false
	}
	if len(c.data) == 0 {
		c.fail("it ends before %s", name)
		return false
	}
	storedKind := c.take(1)[0]
	length, size := binary.Uvarint(c.data)
	if size <= 0 || length > uint64(len(c.data)-size) {
		c.fail("it is damaged at %s", name)
		return false
	}
	switch stored := c.take(size + int(length))[size:]; {
	case string(stored) != name:
		c.fail("it has %q where this controller has %s", string(stored), name)
	case storedKind != kind:
		c.fail("its %s is another kind of value", name)
	}
	return c.err == nil
}

// take returns the next bytes, or nil after the end.
func (c *Codec) take(n int) []byte {
	if n > len(c.data) {
		c.fail("it is cut short")
		return nil
	}
	taken := c.data[:n]
	c.data = c.data[n:]
	return taken
}

func (c *Codec) fail(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf(format, args...)
	}
}
