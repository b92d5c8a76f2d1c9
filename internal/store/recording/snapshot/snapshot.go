package snapshot

import (
	"encoding/binary"
	"errors"
	"reflect"
	"slices"
)

// A snapshot is three lists: of numbers, of texts and of references. Each entry
// starts with the distance from the last that changed, and 0 ends a list.

const (
	textRoom  = 8 << 10 // for all texts that have changed
	entryRoom = 3 * binary.MaxVarintLen32
)

// Room is a capacity that holds any snapshot but one of very long texts.
func (s *Survey) Room() int {
	return len(s.first)*(1+binary.MaxVarintLen64) + (len(s.texts)+len(s.references)+1)*entryRoom + textRoom
}

// Take appends the present state to a buffer with Room to spare. It does not
// allocate, and reports false if the state has outgrown the survey.
func (s *Survey) Take(to []byte) ([]byte, bool) {
	index, last := 0, -1
	for _, span := range s.spans {
		for i := range span.count {
			if word := span.load(i); word != s.first[index] {
				to, last = appendNumbers(to, uint64(index-last), word), index
			}
			index++
		}
	}
	to, last = append(to, 0), -1
	room := textRoom
	for i, t := range s.texts {
		if now := *t.at; now != t.first {
			if room -= len(now); room < 0 {
				return to, false
			}
			to, last = append(appendNumbers(to, uint64(i-last), uint64(len(now))), now...), i
		}
	}
	to, last = append(to, 0), -1
	for i := range s.references {
		r := &s.references[i]
		if now := r.target(); now != r.first {
			like, known := s.find(r.of, now)
			if !known {
				return to, false
			}
			to, last = appendNumbers(to, uint64(i-last), uint64(like), uint64(now.length)), i
		}
	}
	return append(to, 0), true
}

// find returns the number, from 1, of a reference that first had a target; 0 for nil.
func (s *Survey) find(of reflect.Type, t target) (number int, known bool) {
	if t == (target{}) {
		return 0, true
	}
	for i := range s.references {
		if r := &s.references[i]; r.first.words == t.words && r.of == of && t.length <= r.room {
			return i + 1, true
		}
	}
	return 0, false
}

func appendNumbers(to []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		to = binary.AppendUvarint(to, n)
	}
	return to
}

var errMisfit = errors.New("the snapshot does not fit")

// Restore puts a snapshot of the same Shape into a value that has not changed
// since its survey. After an error the value is of no use.
func (s *Survey) Restore(snapshot []byte) error {
	in := lists{rest: snapshot}
	words := slices.Clone(s.first)
	in.each(len(words), func(i int) { words[i] = in.number(^uint64(0)) })
	index := 0
	for _, span := range s.spans {
		for i := range span.count {
			if words[index] != s.first[index] {
				span.store(i, words[index])
			}
			index++
		}
	}
	in.each(len(s.texts), func(i int) {
		length := min(in.number(textRoom), uint64(len(in.rest)))
		*s.texts[i].at, in.rest = string(in.rest[:length]), in.rest[length:]
	})
	moved := map[int]reflect.Value{} // set last, since one may take another's first target
	in.each(len(s.references), func(i int) { moved[i] = s.readTarget(&in, s.references[i].of) })
	if in.failed || len(in.rest) > 0 {
		return errMisfit
	}
	for i, v := range moved {
		s.references[i].value().Set(v)
	}
	return nil
}

func (s *Survey) readTarget(in *lists, of reflect.Type) reflect.Value {
	v, room := reflect.New(of).Elem(), 0
	if number := in.number(uint64(len(s.references))); number > 0 {
		like := &s.references[number-1]
		if in.failed = in.failed || like.of != of; in.failed {
			return v
		}
		v.Set(like.value())
		room = like.room
	}
	if length := in.number(uint64(room)); of.Kind() == reflect.Slice {
		v.SetLen(int(length))
	}
	return v
}

// lists reads a snapshot.
type lists struct {
	rest   []byte
	failed bool
}

// number returns 0 for one that is missing or too high.
func (l *lists) number(highest uint64) uint64 {
	value, n := binary.Uvarint(l.rest)
	if l.failed = l.failed || n <= 0 || value > highest; l.failed {
		return 0
	}
	l.rest = l.rest[n:]
	return value
}

// each calls read with the index of each entry of a list.
func (l *lists) each(count int, read func(i int)) {
	for i := -1; ; {
		distance := l.number(uint64(count - 1 - i))
		if distance == 0 {
			return
		}
		i += int(distance)
		read(i)
	}
}
