package spool

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
)

// A segment file is the magic, a version byte, and a frame for each batch:
//
//	1 byte   0 while it waits, 'A' once it is acknowledged
//	4 bytes  length of the data
//	4 bytes  number of messages
//	4 bytes  CRC-32C of the data
//	4 bytes  CRC-32C of the twelve bytes before
//	data
//
// Numbers are little-endian. A header that checks itself lets a reader find
// the next frame after damage.
const (
	magic       = "stoker spool\n"
	version     = 1
	firstFrame  = int64(len(magic) + 1)
	headerSize  = 17
	ackedMark   = 'A'
	segmentName = "%016d.spool"
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	order      = binary.LittleEndian
)

// segment is one file. Only the run that created it appends to it, so a torn tail stays a tail.
type segment struct {
	path    string
	size    int64
	cursor  int64 // the frames before it have been loaded
	counted bool
	waiting int // messages, once counted

	unmarked []int64 // frames after the cursor that are acknowledged, though the file does not say so
}

type frame struct {
	offset        int64
	acked         bool
	length, count int
	sum           uint32
}

func (f frame) end() int64 { return f.offset + headerSize + int64(f.length) }

func appendFrame(b, data []byte, count int) []byte {
	b = order.AppendUint32(append(b, 0), uint32(len(data)))
	b = order.AppendUint32(b, uint32(count))
	b = order.AppendUint32(b, crc32.Checksum(data, castagnoli))
	b = order.AppendUint32(b, crc32.Checksum(b[len(b)-12:], castagnoli))
	return append(b, data...)
}

func parseHeader(h []byte, offset int64) (frame, bool) {
	length := order.Uint32(h[1:])
	f := frame{offset, h[0] == ackedMark, int(length), int(order.Uint32(h[5:])), order.Uint32(h[9:])}
	return f, length > 0 && length <= 2*memoryLimit && f.count > 0 && crc32.Checksum(h[1:13], castagnoli) == order.Uint32(h[13:])
}

// checkVersion refuses only a sound header of a later version. Damage is left to the checksums.
func (g *segment) checkVersion() error {
	file, err := os.Open(g.path)
	if err != nil {
		return err
	}
	defer file.Close()
	var head [firstFrame]byte
	if _, err := io.ReadFull(file, head[:]); err == nil && string(head[:len(magic)]) == magic && head[len(magic)] > version {
		return fmt.Errorf("%s has version %d, and this stoker reads up to %d; run a newer stoker, or move the spool away", g.path, head[len(magic)], version)
	}
	return nil
}

// walk visits the waiting frames from the cursor on, until visit declines one.
// It returns where it stopped. visit may call data, which gives nil for a torn or damaged frame.
func (g *segment) walk(r *bufio.Reader, visit func(f frame, data func() []byte) bool) (int64, error) {
	file, err := os.Open(g.path)
	if errors.Is(err, os.ErrNotExist) {
		return g.size, nil
	} else if err != nil {
		return g.cursor, err
	}
	defer file.Close()
	r.Reset(io.NewSectionReader(file, g.cursor, g.size-g.cursor))
	for offset := g.cursor; ; {
		header, err := r.Peek(headerSize)
		if err == io.EOF {
			return g.size, nil
		} else if err != nil {
			return offset, err
		}
		f, sound := parseHeader(header, offset)
		next := f.end()
		if !sound {
			next = offset + 1
		} else if !f.acked && !slices.Contains(g.unmarked, offset) && !visit(f, func() []byte { return f.read(file) }) {
			return offset, nil
		}
		_, _ = r.Discard(int(next - offset)) // the next Peek meets the same end
		offset = next
	}
}

func (f frame) read(file *os.File) []byte {
	data := make([]byte, f.length)
	if _, err := file.ReadAt(data, f.offset+headerSize); err != nil || crc32.Checksum(data, castagnoli) != f.sum {
		return nil
	}
	return data
}

// write appends frames, and creates the file with the first.
func (g *segment) write(frames []byte) error {
	flags := os.O_WRONLY
	if g.size == firstFrame {
		flags |= os.O_CREATE
	}
	file, err := os.OpenFile(g.path, flags, 0o640)
	if err != nil {
		return err
	}
	if g.size == firstFrame {
		_, err = file.Write(append([]byte(magic), version))
	}
	if err == nil {
		_, err = file.WriteAt(frames, g.size)
	}
	if err != nil {
		_ = file.Truncate(g.size) // if this fails too, the part is a torn tail
	}
	return errors.Join(err, file.Close())
}

// mark notes acknowledged frames. If the disk refuses, they are merely sent again after a restart.
func (g *segment) mark(offsets []int64) {
	file, err := os.OpenFile(g.path, os.O_WRONLY, 0)
	if err == nil {
		defer file.Close()
	}
	for _, offset := range offsets {
		if err == nil {
			_, err = file.WriteAt([]byte{ackedMark}, offset)
		}
		if err != nil && offset >= g.cursor {
			g.unmarked = append(g.unmarked, offset)
		}
	}
}
