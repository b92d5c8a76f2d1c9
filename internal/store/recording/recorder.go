package recording

import (
	"crypto/rand"
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/cycle/checkpoint"
)

const (
	blockSize   = 32 << 10 // a block is handed over once it is this full
	longestFile = 4 << 20
	fewestFiles = 8 // in a full recording, so that rotation takes a small part

	// stallTime is how long a block may wait for the disk before that is a failure.
	stallTime = 30 * time.Second
)

// Recorder records one run. The cycle packs rows into a ring of blocks, and
// another goroutine, or the cycle's own in a simulation, writes them out. While
// the ring is full, cycles go unrecorded; the next that fits starts a new file.
type Recorder struct {
	settings   Settings
	controller *cycle.Controller

	blocks          []block
	handed, written atomic.Uint64 // the blocks between these are the writer's
	head            head
	lost            atomic.Uint64

	// These belong to the cycle.
	encoder  encoder
	codec    checkpoint.Codec
	filling  *block // nil between blocks
	fileSize int64
	opens    bool // the next block starts a file with head
	losing   bool
	stalled  bool

	writer
}

type block struct {
	frame         []byte
	first         uint64 // cycle
	opens         bool
	begun, handed time.Time
}

// head is the state before the first cycle of a file. It is the writer's while busy.
type head struct {
	busy       atomic.Bool
	memory     cycle.Memory
	checkpoint []byte // empty if there is none
}

// NewRecorder prepares to record a controller that has not been restored or
// stepped yet. It completes run with what the controller can tell, and touches
// no disk. Follow it with Start, or call Write after each Add.
func NewRecorder(s Settings, run Run, controller *cycle.Controller) *Recorder {
	r := &Recorder{settings: s, controller: controller, opens: true}
	run.ID, run.Processor, run.CheckpointVersion = rand.Text(), Processor, checkpoint.Version
	for _, c := range controller.Columns() {
		run.Columns = append(run.Columns, describe(c))
	}
	for _, alarm := range controller.Alarms() {
		run.Alarms = append(run.Alarms, alarm.Name)
	}
	r.encoder = newEncoder(&run)
	r.writer = writer{run: run, retention: retention{dir: s.Dir, limit: s.Size}}
	r.addBlocks(2)

	r.head.checkpoint = make([]byte, 0, checkpoint.Room(controller))
	controller.Remember(&r.head.memory) // for its allocations
	r.head.busy.Store(true)
	return r
}

func (r *Recorder) addBlocks(total int) {
	for len(r.blocks) < total {
		r.blocks = append(r.blocks, block{frame: make([]byte, frameHead, blockSize+r.encoder.longestRow())})
	}
}

// Restored notes the memory that the controller was given before its first cycle.
func (r *Recorder) Restored(memory cycle.Memory) { r.restored = &memory }

// Add records the cycle that has just run. It belongs on the cycle's goroutine,
// and neither waits nor allocates.
func (r *Recorder) Add(at time.Time, in cycle.Inputs, record *cycle.Record) {
	if r.losing {
		r.lost.Add(1)
	} else {
		r.pack(at, &in, record)
	}
	handed, written := r.handed.Load(), r.written.Load()
	r.stalled = handed > written && at.Sub(r.block(written).handed) > stallTime
	if r.filling != nil {
		return
	}
	full := handed-written == uint64(len(r.blocks))
	fileDone := r.fileSize+blockSize > min(r.settings.Size/fewestFiles, longestFile)
	switch {
	case full:
		r.losing = true
	case (r.losing || fileDone) && !r.head.busy.Load():
		r.takeHead()
	}
}

func (r *Recorder) block(number uint64) *block { return &r.blocks[number%uint64(len(r.blocks))] }

func (r *Recorder) pack(at time.Time, in *cycle.Inputs, record *cycle.Record) {
	if r.filling == nil {
		r.filling = r.block(r.handed.Load())
		*r.filling = block{frame: r.encoder.begin(r.filling.frame[:frameHead], record.Cycle), first: record.Cycle, opens: r.opens, begun: at}
		r.opens = false
	}
	b := r.filling
	b.frame = r.encoder.append(b.frame, at, in, record, r.controller.Commands())
	if len(b.frame) >= blockSize || at.Sub(b.begun) >= r.settings.Flush {
		r.handOver(at)
	}
}

func (r *Recorder) handOver(at time.Time) {
	r.fileSize += int64(len(r.filling.frame))
	r.filling.handed, r.filling = at, nil
	r.handed.Add(1)
}

// takeHead makes the next cycle the first of a file.
func (r *Recorder) takeHead() {
	h := &r.head
	r.controller.Remember(&h.memory)
	taken, whole := r.codec.Save(h.checkpoint[:0], r.controller)
	h.checkpoint = taken
	if !whole {
		h.checkpoint = taken[:0]
	}
	h.busy.Store(true)
	r.opens, r.losing, r.fileSize = true, false, int64(len(h.checkpoint))
}

// Failing reports whether the disk fails or does not keep up. It belongs on the
// cycle's goroutine.
func (r *Recorder) Failing() bool { return r.failed.Load() || r.stalled || r.losing }

// Lost counts the cycles that went unrecorded. Any goroutine may call it.
func (r *Recorder) Lost() uint64 { return r.lost.Load() }
