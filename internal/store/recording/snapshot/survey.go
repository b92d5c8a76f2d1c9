// Package snapshot copies the whole state of a controller without allocating,
// and puts it into another that was built the same way.
//
// A controller takes all its memory when it is built. So one survey by
// reflection, straight after, finds every number, text and reference that it
// will ever have, private ones too. A snapshot lists those that have changed
// since. No loop has to say what its state is, and none can forget a part.
//
// A reference may come to point at anything that the survey found. Should it
// point elsewhere, there is no snapshot. What maps and closures hold is taken
// to be constant.
package snapshot

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"reflect"
	"unsafe"
)

// Survey says where a value keeps its state, and what that was at first.
type Survey struct {
	// Shape is equal for two values of the same structure: a snapshot of one fits the other.
	Shape string
	// Design is equal if they also started with the same contents.
	Design string

	spans      []span
	first      []uint64 // every number of every span
	texts      []text
	references []reference
}

// span is numbers side by side.
type span struct {
	at     unsafe.Pointer
	count  int
	size   uint8
	signed bool
}

type text struct {
	at    *string
	first string
}

// reference is a pointer, a slice, an interface, a function or a map.
type reference struct {
	at    unsafe.Pointer
	of    reflect.Type
	first target
	room  int // of a slice: how many elements the survey covers
}

// target is what a reference holds.
type target struct {
	words  [2]unsafe.Pointer
	length int
}

// Of surveys all that can be reached from root.
func Of[T any](root *T) *Survey {
	s := surveyor{seen: map[place]bool{}, shape: sha256.New()}
	s.follow(reflect.ValueOf(root))
	s.Shape = hex.EncodeToString(s.shape.Sum(nil)[:8])

	total := 0
	for _, span := range s.spans {
		total += span.count
	}
	s.first = make([]uint64, 0, total)
	var word [8]byte
	for _, span := range s.spans {
		for i := range span.count {
			s.first = append(s.first, span.load(i))
			s.shape.Write(binary.LittleEndian.AppendUint64(word[:0], span.load(i)))
		}
	}
	for _, t := range s.texts {
		fmt.Fprintf(s.shape, "%q", t.first)
	}
	s.Design = hex.EncodeToString(s.shape.Sum(nil)[:8])
	return new(s.Survey)
}

type surveyor struct {
	Survey
	seen  map[place]bool
	shape hash.Hash
}

type place struct {
	at    unsafe.Pointer
	of    reflect.Type
	count int
}

func (s *surveyor) follow(pointer reflect.Value) {
	s.visitOnce(place{pointer.UnsafePointer(), pointer.Type().Elem(), 1})
}

func (s *surveyor) visitOnce(p place) {
	if p.at != nil && p.count > 0 && p.of.Size() > 0 && !s.seen[p] {
		s.seen[p] = true
		s.visit(p)
	}
}

func (s *surveyor) visit(p place) {
	kind := p.of.Kind()
	s.shape.Write(binary.AppendUvarint([]byte{byte(kind)}, uint64(p.count)))
	if kind <= reflect.Float64 {
		s.spans = append(s.spans, span{p.at, p.count, uint8(p.of.Size()), kind >= reflect.Int && kind <= reflect.Int64})
		return
	}
	for i := range uintptr(p.count) {
		s.visitOne(unsafe.Add(p.at, i*p.of.Size()), p.of)
	}
}

func (s *surveyor) visitOne(at unsafe.Pointer, of reflect.Type) {
	switch of.Kind() {
	case reflect.Complex64, reflect.Complex128:
		s.spans = append(s.spans, span{at: at, count: 2, size: uint8(of.Size() / 2)})
	case reflect.String:
		s.texts = append(s.texts, text{(*string)(at), *(*string)(at)})
	case reflect.Array:
		s.visit(place{at, of.Elem(), of.Len()})
	case reflect.Struct:
		for field := range of.Fields() {
			if field.Type.Size() > 0 {
				s.shape.Write([]byte(field.Name))
				s.visit(place{unsafe.Add(at, field.Offset), field.Type, 1})
			}
		}
	default:
		s.visitReference(reference{at: at, of: of})
	}
}

func (s *surveyor) visitReference(r reference) {
	v := r.value()
	if r.first = r.target(); v.Kind() == reflect.Slice {
		if r.room = v.Len(); r.room == 0 { // it is there to be appended to
			r.room = v.Cap()
		}
	}
	s.references = append(s.references, r)
	switch {
	case v.Kind() == reflect.Slice:
		s.visitOnce(place{v.UnsafePointer(), r.of.Elem(), r.room})
	case v.Kind() == reflect.Pointer:
		s.follow(v)
	case v.Kind() != reflect.Interface || v.IsNil():
	case v.Elem().Kind() == reflect.Pointer:
		s.follow(v.Elem())
	default: // the value cannot change, but what it points to can
		held := reflect.New(v.Elem().Type())
		held.Elem().Set(v.Elem())
		s.follow(held)
	}
}

func (r *reference) value() reflect.Value { return reflect.NewAt(r.of, r.at).Elem() }

func (r *reference) target() target {
	switch r.of.Kind() {
	case reflect.Interface:
		return target{words: *(*[2]unsafe.Pointer)(r.at)}
	case reflect.Slice:
		return target{[2]unsafe.Pointer{*(*unsafe.Pointer)(r.at)}, len(*(*[]struct{})(r.at))}
	}
	return target{words: [2]unsafe.Pointer{*(*unsafe.Pointer)(r.at)}}
}

// load widens a number, so that it reads alike on 32 and 64 bits.
func (s span) load(i int) (word uint64) {
	switch at := unsafe.Add(s.at, i*int(s.size)); s.size {
	case 8:
		return *(*uint64)(at)
	case 4:
		word = uint64(*(*uint32)(at))
	case 2:
		word = uint64(*(*uint16)(at))
	default:
		word = uint64(*(*uint8)(at))
	}
	if spare := 64 - 8*s.size; s.signed {
		return uint64(int64(word<<spare) >> spare)
	}
	return word
}

func (s span) store(i int, word uint64) {
	switch at := unsafe.Add(s.at, i*int(s.size)); s.size {
	case 8:
		*(*uint64)(at) = word
	case 4:
		*(*uint32)(at) = uint32(word)
	case 2:
		*(*uint16)(at) = uint16(word)
	default:
		*(*uint8)(at) = uint8(word)
	}
}
