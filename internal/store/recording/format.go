// Package recording records every cycle, and reads the recording back.
//
// A recording is a directory of files named NUMBER-TIME.rec, of which the oldest
// make way for the newest. A later stoker reads every earlier format. An earlier
// one skips the files of a later format, and never removes them. Each file stands alone:
//
//	stoker recording 1\n
//	header      JSON: the run, and the names of everything in a row
//	checkpoint  the controller's whole state, unless the run starts here
//	block ...   about a minute of cycles each
//
// After the first line all is frames, each with a marker, a length and a
// CRC-32C, so a reader steps over a torn or damaged frame and loses only that.
// A damaged header costs its file.
//
// A row holds all that went into a cycle and the commands that came out, bit
// for bit, and the reported values to seven digits. It is stored as its
// difference from the row before.
package recording

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"runtime"
	"strings"
	"time"

	"stoker/internal/cycle"
)

const (
	formatVersion = 1
	signature     = "stoker recording "
	extension     = ".rec"
)

// The kinds of frame.
const (
	headerFrame     = 'H'
	checkpointFrame = 'C'
	blockFrame      = 'B'
)

// A frame is the marker, a checksum of the rest, the kind, the length, and the payload.
const (
	marker    = "\xf5rec"
	frameHead = len(marker) + 4 + 1 + 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Processor names the kind of machine that this is. Two kinds may round differently.
const Processor = runtime.GOARCH

// Run describes one start of the controller.
type Run struct {
	ID        string  `json:"id"`
	Stoker    string  `json:"stoker"` // its version
	Processor string  `json:"processor"`
	Line      string  `json:"line"`
	Plant     string  `json:"plant"`
	Site      string  `json:"site_digest"`
	Overlay   Overlay `json:"overlay"`
	Period    float64 `json:"period_s"`  // of plant time
	Simulated bool    `json:"simulated"` // the plant waits for a late cycle

	// CheckpointVersion is that of package checkpoint. Version 1 left it out, and only the stoker that wrote
	// such a checkpoint can use it. Those files export whole, and replay exactly from the first cycle of a run.
	CheckpointVersion int `json:"checkpoint_version,omitempty"`

	Inputs  []string `json:"inputs"`
	Outputs []string `json:"outputs"`
	Columns []Column `json:"columns"`
	Alarms  []string `json:"alarms"`
}

// Column describes a reported value, under its name in telemetry.
type Column struct {
	Name     string `json:"name"`
	Unit     string `json:"unit,omitempty"`
	Measured bool   `json:"measured,omitempty"` // a sensor or a position
	// ByRole is the name with the signal's role in place of the plant's own word, if those differ.
	ByRole string `json:"by_role,omitempty"`
}

func describe(c cycle.Column) Column {
	described := Column{Name: c.Name, Unit: c.Unit, Measured: c.Wired()}
	if c.Role != "" && c.Role != c.Signal {
		described.ByRole = c.Role + strings.TrimPrefix(c.Name, c.Signal)
	}
	return described
}

// Overlay is what the command line laid over the site file.
type Overlay struct {
	Strategy   string        `json:"strategy,omitempty"`
	Arith      string        `json:"arith,omitempty"`
	TestSignal bool          `json:"test_signal,omitempty"`
	StartAuto  bool          `json:"start_auto,omitempty"`
	Setpoints  []cycle.Named `json:"setpoints,omitempty"`
}

// Opening is the head of a file: what a controller needs to take up the run there.
type Opening struct {
	Run   Run    `json:"run"`
	First uint64 `json:"first_cycle"`
	// Memory is what the run restored, if First is 1. Later it is what a
	// restart would have restored. It may be nil.
	Memory *cycle.Memory `json:"memory,omitempty"`
	// Checkpoint is the state of the controller before cycle First, or nil.
	Checkpoint []byte `json:"-"`
}

func (r *Run) period() time.Duration { return time.Duration(r.Period * float64(time.Second)) }

// seal fills in the head of a frame, for which frame has left room.
func seal(frame []byte, kind byte) []byte {
	rest := frame[len(marker)+4:]
	rest[0] = kind
	binary.LittleEndian.PutUint32(rest[1:], uint32(len(frame)-frameHead))
	binary.LittleEndian.PutUint32(frame[copy(frame, marker):], crc32.Checksum(rest, castagnoli))
	return frame
}

// Framed returns a payload as a frame.
func Framed(kind byte, payload []byte) []byte {
	return seal(append(make([]byte, frameHead), payload...), kind)
}

// nextFrame finds the first sound frame in data, after skipping some bytes.
// Without one, kind is 0 and all of data is skipped.
func nextFrame(data []byte) (kind byte, payload []byte, skipped int) {
	for at := 0; ; at++ {
		ahead := bytes.Index(data[at:], []byte(marker))
		at += ahead
		if ahead < 0 || len(data)-at < frameHead {
			return 0, nil, len(data)
		}
		sum, rest := binary.LittleEndian.Uint32(data[at+len(marker):]), data[at+len(marker)+4:]
		end := 5 + int64(binary.LittleEndian.Uint32(rest[1:]))
		if end <= int64(len(rest)) && crc32.Checksum(rest[:end], castagnoli) == sum {
			return rest[0], rest[5:end], at
		}
	}
}
