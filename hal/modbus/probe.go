package modbus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"
)

// probeAttempts is how often a probe sends a request that gets no data and no final refusal.
const probeAttempts = 3

// Probe opens the port, reads every input once and closes it. It writes
// nothing. The error is that of the port and of each device that does not
// answer; the cells tell how each input fared.
func (p *Poller) Probe(ctx context.Context) error {
	defer p.close()
	var errs []error
	for _, d := range p.devices {
		p.openAt = time.Time{}
		if !p.connect(ctx) {
			return cmp.Or(ctx.Err(), p.linkErr)
		}
		if err := p.probe(ctx, d); err != nil {
			errs = append(errs, fmt.Errorf("unit %d: %w", d.Unit, p.advised(d, err)))
		}
	}
	return errors.Join(append(errs, ctx.Err())...)
}

// probe reads d's blocks in turn, and gives up at one that is never answered.
func (p *Poller) probe(ctx context.Context, d *device) error {
	for i, failures := 0, 0; i < max(len(d.blocks), 1) && ctx.Err() == nil; {
		err := p.probeBlock(ctx, d, i)
		if err != nil {
			failures++
		}
		switch {
		case err == nil:
			i, failures = i+1, 0
		case failures < probeAttempts && isBusy(err):
			p.keepQuiet(p.config.Timeout)
		case failures < probeAttempts:
		case isBusy(err):
			d.blocks[i].fail(err)
			i, failures = i+1, 0
		default:
			return err
		}
	}
	return nil
}

// probeBlock makes one attempt at a block, or at any answer from a device that has none.
func (p *Poller) probeBlock(ctx context.Context, d *device, i int) error {
	if p.link == nil {
		sleep(ctx, time.Until(p.openAt))
	}
	if !p.connect(ctx) {
		return p.linkErr
	}
	if len(d.blocks) == 0 || d.unconfirmed() {
		p.regain(d, p.config.Timeout)
	}
	if len(d.blocks) > 0 && p.ready(d) {
		return p.readBlock(d, i)
	}
	if p.link == nil {
		return p.linkErr
	}
	return d.err
}
