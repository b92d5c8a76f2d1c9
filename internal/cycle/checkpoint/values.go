package checkpoint

import (
	"encoding/binary"
	"errors"
	"math"
)

// The kinds of entry. All numbers are little-endian words of 64 bits.
const (
	partEntry   = 'P' // no value: its entries follow
	floatEntry  = 'F'
	floatsEntry = 'V' // their count, then each
	wholeEntry  = 'I'
	textEntry   = 'T' // its length, then its bytes
)

const longestText = 2 << 10

var errLongText = errors.New("a text is too long")

// word stores a word, or returns the stored one.
func (c *Codec) word(value uint64) uint64 {
	if !c.Restoring() {
		c.data = binary.LittleEndian.AppendUint64(c.data, value)
	} else if stored := c.take(8); stored != nil {
		return binary.LittleEndian.Uint64(stored)
	}
	return value
}

func (c *Codec) float(value float64) float64 {
	return math.Float64frombits(c.word(math.Float64bits(value)))
}

// Float lists a number, bit for bit.
func (c *Codec) Float(name string, at *float64) {
	if c.entry(floatEntry, name) {
		*at = c.float(*at)
	}
}

// Floats lists a vector, whose length a checkpoint must match.
func (c *Codec) Floats(name string, values []float64) {
	if !c.entry(floatsEntry, name) {
		return
	}
	if n := c.word(uint64(len(values))); n != uint64(len(values)) {
		c.fail("its %s has %d values, and this controller's has %d", name, n, len(values))
		return
	}
	for i, value := range values {
		values[i] = c.float(value)
	}
}

// Same lists a constant that the state means nothing without. A checkpoint must match it.
func (c *Codec) Same(name string, value float64) {
	stored := value
	c.Float(name, &stored)
	if c.Restoring() && stored != value {
		c.fail("its %s is %g, and this controller's is %g", name, stored, value)
	}
}

// Whole lists a whole number that may have any value.
func Whole[T ~uint16 | ~uint64 | ~int64 | ~int](c *Codec, name string, at *T) {
	if c.entry(wholeEntry, name) {
		*at = T(c.word(uint64(*at)))
	}
}

// Index lists a whole number from 0 up to, but without, a limit.
func Index[T ~uint8 | ~int](c *Codec, name string, at *T, limit int) {
	if !c.entry(wholeEntry, name) {
		return
	}
	value := c.word(uint64(*at))
	if value >= uint64(limit) {
		c.fail("its %s is %d, and must be under %d", name, value, limit)
		return
	}
	*at = T(value)
}

// Length lists how many of something there are, and returns how many to list next.
func (c *Codec) Length(name string, length, most int) int {
	Index(c, name, &length, most+1)
	if c.direction == sizing {
		return most
	}
	return length
}

// Bool lists a flag.
func (c *Codec) Bool(name string, at *bool) {
	value := 0
	if *at {
		value = 1
	}
	Index(c, name, &value, 2)
	*at = value == 1
}

// Text lists a short text.
func (c *Codec) Text(name string, at *string) {
	if !c.entry(textEntry, name) {
		return
	}
	length := c.word(uint64(len(*at)))
	switch {
	case c.direction == sizing:
		c.data = append(c.data, make([]byte, longestText)...)
	case length > longestText:
		c.err = errLongText
	case c.Restoring():
		*at = string(c.take(int(length)))
	default:
		c.data = append(c.data, *at...)
	}
}
