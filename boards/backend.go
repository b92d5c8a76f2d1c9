package boards

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"stoker/hal"
	"stoker/hal/modbus"
)

const (
	startWait = time.Second     // for the first readings
	closeWait = 3 * time.Second // for the last commands
)

// worker moves values between one bus and its cells.
type worker interface {
	Run(context.Context)
	Kick()
	Probe(context.Context) error
}

// readable is an input's cell, alone or with its validity bit.
type readable interface {
	Reading() hal.Reading
}

// backend is the cycle's side of the cells. in and out are in the order of the wires.
type backend struct {
	*Wiring
	cells   map[*wire]*hal.Input // of all that is polled
	in      []readable
	out     []*hal.Output
	workers []worker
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
	await(ctx, startWait, func() bool { return !slices.ContainsFunc(b.in, unread) })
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
	b := &backend{
		Wiring: w, stopped: make(chan struct{}),
		cells: map[*wire]*hal.Input{}, out: make([]*hal.Output, len(w.outputs)),
	}
	for _, port := range w.ports {
		if err := b.addPoller(port, o); err != nil {
			return nil, fmt.Errorf("bus %s: %w", port.name, err)
		}
	}
	b.addLocalWorkers(o)
	for _, in := range w.inputs {
		var cell readable = b.cells[in]
		if in.valid != nil {
			cell = hal.NewValidity(b.cells[in], b.cells[in.valid], in.holdOff)
		}
		b.in = append(b.in, cell)
	}
	return b, nil
}

func (b *backend) addPoller(port *modbusPort, o Options) error {
	config := port.config
	config.Period, config.Log = cmp.Or(config.Period, o.poll()), o.Log
	deadline := cmp.Or(port.staleAfter, o.deadline(config.Period+config.Timeout))
	for _, unit := range port.units {
		if d := b.wireUnit(unit, deadline, max(deadline, o.deadline(0))); len(d.Inputs)+len(d.Outputs) > 0 {
			config.Devices = append(config.Devices, d)
		}
	}
	if len(config.Devices) == 0 {
		return nil
	}
	poller, err := modbus.New(config)
	if err == nil {
		b.workers = append(b.workers, poller)
	}
	return err
}

func (b *backend) wireUnit(unit *modbusUnit, staleAfter, answerWithin time.Duration) modbus.Device {
	d := unit.config
	for _, w := range b.polled() {
		if w.unit == unit {
			b.cells[w] = hal.NewInput(staleAfter)
			d.Inputs = append(d.Inputs, modbus.Input{Name: w.channel, Point: w.point, Cell: b.cells[w]})
		}
	}
	for i, w := range b.outputs {
		if w.unit == unit {
			b.out[i] = hal.NewOutput(answerWithin)
			d.Outputs = append(d.Outputs, modbus.Output{Name: w.channel, Point: w.point, Cell: b.out[i], Heartbeat: w.role == heartbeat})
		}
	}
	return d
}

func (b *backend) addLocalWorkers(o Options) {
	byBus := map[string]*localWorker{}
	workerOf := func(w *wire) *localWorker {
		if byBus[w.local.bus] == nil {
			byBus[w.local.bus] = &localWorker{options: o, kicks: make(chan struct{}, 1)}
			b.workers = append(b.workers, byBus[w.local.bus])
		}
		return byBus[w.local.bus]
	}
	deadline := o.deadline(o.poll())
	for _, w := range b.polled() {
		if w.local != nil {
			b.cells[w] = hal.NewInput(deadline)
			l := workerOf(w)
			l.inputs = append(l.inputs, &localInput{wire: w, cell: b.cells[w]})
		}
	}
	for i, w := range b.outputs {
		if w.local != nil {
			b.out[i] = hal.NewOutput(deadline)
			l := workerOf(w)
			l.outputs = append(l.outputs, &localOutput{wire: w, cell: b.out[i]})
		}
	}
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
	if slices.ContainsFunc(commands, func(c hal.Command) bool { return c.Write }) {
		for _, worker := range b.workers {
			worker.Kick()
		}
	}
}

func (b *backend) Acknowledged() bool {
	return !slices.ContainsFunc(b.out, func(cell *hal.Output) bool { return !cell.Acknowledged() })
}

func (b *backend) Close() error {
	b.stop()
	select {
	case <-b.stopped:
		return nil
	case <-time.After(closeWait):
		return fmt.Errorf("a bus was still busy after %v; the last commands may not have been written", closeWait)
	}
}
