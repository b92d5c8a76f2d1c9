package boards

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"stoker/hal"
)

const (
	startWait        = time.Second     // for the first readings
	longestStartWait = 5 * time.Second // with a slow bus
	closeWait        = 3 * time.Second // for the last commands
)

// readable is an input's cell, alone or with its validity bit.
type readable interface {
	Reading() hal.Reading
}

// backend is the cycle's side of the cells. in and out are in the order of the wires.
type backend struct {
	*Wiring
	cells   cells
	in      []readable
	out     []*hal.Output
	workers []hal.Bus
	pipe    *kickPipe // nil unless the cycle has real-time priority
	stop    context.CancelFunc
	stopped chan struct{}
}

// Open starts one worker a bus, and gives them a moment to read their inputs.
// Hardware that is absent is no error: its channels read as bad, the log says
// why, and it is used as soon as it appears.
func Open(w *Wiring, o Options) (hal.Backend, error) {
	b, err := assemble(w, o.withDefaults())
	if err != nil {
		return nil, err
	}
	if o.Realtime {
		b.pipe, err = newKickPipe(b.kickWorkers)
		if err != nil {
			return nil, err
		}
	}
	var ctx context.Context
	ctx, b.stop = context.WithCancel(context.Background())
	var running sync.WaitGroup
	for _, worker := range b.workers {
		running.Go(func() { worker.Run(ctx) })
	}
	go func() {
		running.Wait()
		close(b.stopped)
	}()
	unread := func(cell readable) bool { return cell.Reading().Quality == hal.Missing }
	await(ctx, min(startWait+w.startDelay, longestStartWait), func() bool { return !slices.ContainsFunc(b.in, unread) })
	return b, nil
}

// await returns once done reports true, or at the limit.
func await(ctx context.Context, limit time.Duration, done func() bool) {
	for end := time.Now().Add(limit); !done() && ctx.Err() == nil && time.Now().Before(end); {
		time.Sleep(10 * time.Millisecond)
	}
}

// assemble makes the cells and the workers, and opens nothing.
func assemble(w *Wiring, o Options) (*backend, error) {
	if w.Board == Sim {
		return nil, errors.New("the sim board has no buses")
	}
	b := &backend{Wiring: w, stopped: make(chan struct{}), cells: cells{map[*wire]*hal.Input{}, map[*wire]*hal.Output{}}}
	for _, bus := range w.buses {
		worker, err := bus.plan(b.cells, o)
		if err != nil {
			return nil, err
		}
		if worker != nil {
			b.workers = append(b.workers, worker)
		}
	}
	for _, in := range w.inputs {
		var cell readable = b.cells.inputs[in]
		if in.valid != nil {
			cell = hal.NewValidity(b.cells.inputs[in], b.cells.inputs[in.valid], in.holdOff)
		}
		b.in = append(b.in, cell)
	}
	for _, out := range w.outputs {
		b.out = append(b.out, b.cells.outputs[out])
	}
	return b, nil
}

func (b *backend) Read(into []hal.Reading) {
	for i, cell := range b.in {
		into[i] = cell.Reading()
	}
}

func (b *backend) Write(commands []hal.Command) {
	for i, cell := range b.out {
		c := commands[i]
		if w := b.outputs[i]; w.onOff {
			c.Value = 0
			if commands[i].Value > w.onAbove {
				c.Value = 1
			}
		}
		cell.Put(c)
	}
	if !slices.ContainsFunc(commands, func(c hal.Command) bool { return c.Write }) {
		return
	}
	if b.pipe != nil {
		b.pipe.kick()
	} else {
		b.kickWorkers()
	}
}

func (b *backend) kickWorkers() {
	for _, worker := range b.workers {
		worker.Kick()
	}
}

func (b *backend) Acknowledged() bool {
	return !slices.ContainsFunc(b.out, func(cell *hal.Output) bool { return !cell.Acknowledged() })
}

func (b *backend) Close() error {
	if b.pipe != nil {
		b.pipe.close()
	}
	b.stop()
	select {
	case <-b.stopped:
		return nil
	case <-time.After(closeWait):
		return fmt.Errorf("a bus was still busy after %v; the last commands may not have been written", closeWait)
	}
}
