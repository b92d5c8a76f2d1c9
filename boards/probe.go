package boards

import (
	"context"
	"errors"
	"sync"

	"stoker/hal"
)

// Finding is how one input fared in a probe.
type Finding struct {
	Channel string
	Place   string // the device and the address, node or pin
	Reading hal.Reading
	Cause   error // why the reading is not good
}

// Probe reads every input once, and writes no output. Its error is for ports,
// devices and pins that cannot be reached, and may come with findings.
func Probe(ctx context.Context, w *Wiring, o Options) ([]Finding, error) {
	b, err := assemble(w, o.withDefaults())
	if err != nil {
		return nil, err
	}
	errs := make([]error, len(b.workers))
	var probing sync.WaitGroup
	for i, worker := range b.workers {
		probing.Go(func() { errs[i] = worker.Probe(ctx) })
	}
	probing.Wait()
	findings := make([]Finding, len(w.inputs))
	for i, in := range w.inputs {
		findings[i] = b.finding(in)
		if in.valid != nil {
			findings[i].judgeBy(b.finding(in.valid))
		}
	}
	return findings, errors.Join(errs...)
}

func (b *backend) finding(w *wire) Finding {
	cell := b.cells.inputs[w]
	f := Finding{w.channel, w.place, cell.Reading(), cell.Cause()}
	if f.Reading.Quality == hal.Stale { // read well, and aged while a dead device was awaited
		f.Reading.Quality, f.Cause = hal.Good, nil
	}
	return f
}
