package recording

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
)

const (
	// The ring holds half an hour in real time, and about half a second at the highest speed.
	fewestBlocks, mostBlocks = 24, 64

	retryTime = 5 * time.Second
	closeTime = 5 * time.Second // that a stalled disk may hold up the exit
)

// writer is the side of a Recorder that waits for the disk.
type writer struct {
	run       Run
	restored  *cycle.Memory
	retention retention
	failed    atomic.Bool

	stop chan struct{} // nil unless started
	done chan error
}

// Claim makes the directory and locks it. Without a call, the first write does so.
func (r *Recorder) Claim() error { return r.retention.claim() }

// Claimed reports whether the directory is this recorder's. Any goroutine may call it.
func (r *Recorder) Claimed() bool { return r.retention.claimed.Load() }

// Reserve leaves so much of the recording's size to summaries, from the next write on. Any goroutine may call it.
func (r *Recorder) Reserve(size int64) { r.retention.reserved.Store(size) }

// RunID is the ID of the run in this recorder's files.
func (r *Recorder) RunID() string { return r.run.ID }

// Start writes in the background, for a loop with this much real time between
// cycles. Call it before the first Add.
func (r *Recorder) Start(period time.Duration, log *slog.Logger) {
	r.addBlocks(min(fewestBlocks+int(time.Second/period/100), mostBlocks))
	r.stop, r.done = make(chan struct{}), make(chan error, 1)
	go func() {
		for wait := time.Duration(0); ; {
			select {
			case <-r.stop:
				r.done <- r.finish()
				return
			case <-time.After(wait):
			}
			wait = min(max(20*period, 10*time.Millisecond), 200*time.Millisecond)
			if !r.attempt(log) {
				wait = retryTime
			}
		}
	}()
}

// attempt writes what is waiting, and logs a change for the better or the worse.
func (r *Recorder) attempt(log *slog.Logger) (ok bool) {
	err := r.Write()
	if err == nil {
		err = r.retention.sync()
	}
	switch was := r.failed.Swap(err != nil); {
	case err != nil && !was:
		log.Error("cannot write the recording; control goes on", "error", err)
	case err == nil && was:
		log.Info("the recording is being written again")
	}
	return err == nil
}

// Write puts the finished blocks into files. After an error it can be tried again.
func (r *Recorder) Write() error {
	if err := r.retention.claim(); err != nil {
		return err
	}
	for next := r.written.Load(); next < r.handed.Load(); next = r.written.Add(1) {
		b := r.block(next)
		frame := seal(b.frame, blockFrame)
		var err error
		if b.opens || !r.retention.hasFile() {
			err = r.retention.create(b.begun, append(r.opening(b), frame...))
		} else {
			err = r.retention.append(frame)
		}
		if err != nil {
			return err
		}
		if b.opens {
			r.head.busy.Store(false)
		}
	}
	return nil
}

// opening returns the start of a file. A block that was not meant to open one,
// and does because the last file failed, comes without the controller's state.
func (r *Recorder) opening(b *block) []byte {
	o := Opening{Run: r.run, First: b.first}
	if b.first == 1 {
		o.Memory = r.restored
	} else if b.opens {
		o.Memory, o.Checkpoint = &r.head.memory, r.head.checkpoint
	}
	header, err := json.Marshal(o)
	if err != nil { // an estimate that is not a number
		o.Memory = nil
		header, _ = json.Marshal(o)
	}
	start := append(fmt.Appendf(nil, "%s%d\n", signature, formatVersion), Framed(headerFrame, header)...)
	if len(o.Checkpoint) > 0 {
		start = append(start, Framed(checkpointFrame, o.Checkpoint)...)
	}
	return start
}

// Close writes the last cycles. Call it once the cycle has ended.
func (r *Recorder) Close() error {
	if r.filling != nil {
		r.handOver(r.filling.begun)
	}
	if r.stop == nil {
		return r.finish()
	}
	close(r.stop)
	select {
	case err := <-r.done:
		return err
	case <-time.After(closeTime):
		return errors.New("the disk does not answer")
	}
}

func (r *Recorder) finish() error { return errors.Join(r.Write(), r.retention.release()) }

// Removed counts the files that made way for newer ones. Call it after Close.
func (r *Recorder) Removed() int { return r.retention.removed }
