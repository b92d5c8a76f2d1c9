package boards

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"slices"
	"time"

	"stoker/hal"
	"stoker/hal/gpio"
	"stoker/internal/busworker"
)

// slowestChip bounds the wait for a chip's first sample.
const slowestChip = 2 * time.Second

// source is a driver that gives one value.
type source interface {
	Read() (float64, error)
}

// localEnd is the end of a wire on the board itself: a chip or a pin.
type localEnd struct {
	*wire
	scale, offset float64
	// openSource returns a closer whenever it has opened something, even with an error.
	openSource func(Options) (source, io.Closer, error)
	openSink   func(Options) (*gpio.Out, error)
}

// localBus is one SPI controller, one I2C bus or the GPIO pins.
type localBus struct {
	ends []*localEnd
}

// addLocalEnd returns the wire's end, for its driver to fill in.
func (r *reader) addLocalEnd(controller string, w *wire) *localEnd {
	b := r.localBuses[controller]
	if b == nil {
		b = &localBus{}
		r.localBuses[controller], r.buses = b, append(r.buses, b)
	}
	end := &localEnd{wire: w, scale: 1}
	b.ends = append(b.ends, end)
	return end
}

func (b *localBus) plan(c cells, o Options) (hal.Bus, error) {
	l := &localWorker{options: o, kicks: busworker.NewKicks()}
	deadline := o.deadline(o.poll())
	for _, end := range b.ends {
		if end.role.isOutput() {
			command := l.outbox.Add(c.newOutput(end.wire, deadline), end.role == heartbeat)
			l.outputs = append(l.outputs, &localOutput{localEnd: end, Command: command})
		} else {
			l.inputs = append(l.inputs, &localInput{localEnd: end, cell: c.newInput(end.wire, deadline)})
		}
	}
	return l, nil
}

// localWorker works a localBus. Whatever does not open or fails is tried again in every round.
type localWorker struct {
	options Options
	inputs  []*localInput
	outputs []*localOutput
	outbox  busworker.Outbox
	kicks   busworker.Kicks
}

type localInput struct {
	*localEnd
	health
	cell   *hal.Input
	source source // nil until opened
	closer io.Closer
}

type localOutput struct {
	*localEnd
	health
	*busworker.Command
	sink *gpio.Out // nil until opened
}

// Kick has the waiting commands written now.
func (l *localWorker) Kick() { l.kicks.Send() }

// Run polls until ctx ends, and then writes what is still waiting.
func (l *localWorker) Run(ctx context.Context) {
	defer l.close()
	ticker := time.NewTicker(l.options.poll())
	defer ticker.Stop()
	l.readAll()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-l.kicks:
		case <-ticker.C:
			l.readAll()
		}
		l.writeAll()
	}
	l.writeAll()
}

// Probe reads until every input has given a value or a reason. Its error is
// for output pins that do not exist.
func (l *localWorker) Probe(ctx context.Context) error {
	defer l.close()
	unread := func(in *localInput) bool { return in.cell.Reading().Quality == hal.Missing }
	await(ctx, slowestChip, func() bool {
		l.readAll()
		return !slices.ContainsFunc(l.inputs, unread)
	})
	var errs []error
	for _, out := range l.outputs {
		_, err := out.openSink(l.options) // which leaves the pin as it is
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}

func (l *localWorker) readAll() {
	for _, in := range l.inputs {
		raw, err := in.read(l.options)
		in.cell.Record(raw*in.scale+in.offset, err)
		if errors.Is(err, hal.ErrNoSample) {
			if in.cell.Reading().Quality != hal.Stale {
				continue
			}
			err = in.cell.Cause()
		}
		in.note(l.options.Log, in.wire, err)
	}
}

func (in *localInput) read(o Options) (float64, error) {
	if in.source == nil {
		source, closer, err := in.openSource(o)
		if in.closer = closer; err != nil {
			in.close()
			return 0, err
		}
		in.source = source
	}
	return in.source.Read()
}

func (in *localInput) close() {
	if in.closer != nil {
		in.closer.Close() // only read from, so nothing can be lost
	}
	in.source, in.closer = nil, nil
}

func (l *localWorker) writeAll() {
	l.outbox.Send(func() { l.write(command) }, func() { l.write(heartbeat) })
}

// write drives the waiting outputs that have this role.
func (l *localWorker) write(r role) {
	for _, out := range l.outputs {
		if out.role != r || !out.Waiting {
			continue
		}
		err := out.write(l.options, int64(out.Value)&1 == 1)
		if err == nil {
			out.Ack()
		}
		out.note(l.options.Log, out.wire, err)
	}
}

func (out *localOutput) write(o Options, on bool) (err error) {
	if out.sink == nil {
		if out.sink, err = out.openSink(o); err != nil {
			return err
		}
	}
	return out.sink.Write(on)
}

func (l *localWorker) close() {
	for _, in := range l.inputs {
		in.close()
	}
}

// health logs a channel's failure and its recovery, once each.
type health struct{ failing bool }

func (h *health) note(log *slog.Logger, w *wire, err error) {
	switch {
	case err != nil && !h.failing:
		log.Warn("channel failed", "channel", w.channel, "at", w.place, "cause", err)
	case err == nil && h.failing:
		log.Info("channel works", "channel", w.channel, "at", w.place)
	}
	h.failing = err != nil
}
