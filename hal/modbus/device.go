package modbus

import (
	"context"
	"slices"
	"time"

	"stoker/hal"
	"stoker/internal/busworker"
)

const (
	deadAfter = 3           // requests in a row without an answer
	deadPause = time.Second // between attempts at a dead device while others work

	// Where replies are numbered, an attempt at a dead device waits for little
	// longer than its answers used to take. Every few attempts wait in full, in case it has slowed.
	briefWait     = 20 * time.Millisecond
	fullWaitEvery = 8
)

// device is a Device with its planned requests and its health.
type device struct {
	Device
	blocks               []block
	commands, heartbeats []output
	splitWrites          bool // it has refused a merged write
	masks                bool // it has granted function 22
	maskFailures         int  // before that

	err     error // why the last request had no answer
	misses  int   // in a row
	lapses  int   // runs of misses since it last answered a whole poll
	retryAt time.Time
	latency time.Duration // of the last answer; 0 before the first
	fence   fence
}

func newDevice(config Device, outbox *busworker.Outbox) *device {
	d := &device{Device: config, blocks: planReads(config.Inputs, config.MaxGap)}
	d.commands, d.heartbeats = planWrites(config.Outputs, outbox)
	return d
}

// reset prepares d for a port that has just been opened. Where replies are not
// numbered, one may still be on its way from before. And a device must be
// heard before its silence at function 22 can mean that it lacks it.
func (d *device) reset(numbered bool) {
	d.retryAt = time.Time{}
	if d.writesRegisterBits() || !numbered && (d.SingleWrites || d.latency > 0) {
		d.raiseFence()
	}
}

// unconfirmed reports whether d must prove itself before it is polled again.
func (d *device) unconfirmed() bool { return d.misses > 0 || d.fence.raised }

func (d *device) failInputs(q hal.Quality, cause error) {
	for _, in := range d.Inputs {
		in.Cell.Fail(q, cause)
	}
}

func explain(inputs []Input, cause error) {
	for _, in := range inputs {
		in.Cell.Explain(cause)
	}
}

func (p *Poller) missed(d *device, err error) {
	d.err = err
	explain(d.Inputs, err)
	if !p.config.numbered() {
		d.raiseFence()
	}
	d.misses++
	if d.misses == 1 {
		d.lapses++
	}
	switch {
	case d.misses == deadAfter:
		p.log.Warn("Modbus device lost", "unit", d.Unit, "cause", p.advised(d, err))
	case d.misses == 1 && d.lapses == deadAfter:
		p.log.Warn("Modbus device misses requests", "unit", d.Unit, "cause", p.advised(d, err))
	}
	if d.misses >= deadAfter || d.lapses >= deadAfter {
		d.retryAt = time.Now().Add(deadPause)
	}
}

func (p *Poller) heard(d *device, latency time.Duration) {
	if p.linkErr != nil {
		p.log.Info("Modbus port works")
	}
	if d.misses >= deadAfter {
		p.log.Info("Modbus device answers", "unit", d.Unit)
	}
	p.linkErr, d.err, d.misses, d.retryAt, d.latency = nil, nil, 0, time.Time{}, max(latency, 1)
}

// retrySilent spends the end of a round on the devices that have been silent,
// the longest overdue first. While others work, it waits in vain only once.
func (p *Poller) retrySilent(ctx context.Context) {
	p.retryOrder = append(p.retryOrder[:0], p.devices...)
	slices.SortStableFunc(p.retryOrder, func(a, b *device) int { return a.retryAt.Compare(b.retryAt) })
	for _, d := range p.retryOrder {
		othersWork := slices.ContainsFunc(p.devices, p.ready)
		if !d.unconfirmed() || ctx.Err() != nil || othersWork && time.Now().Before(d.retryAt) {
			continue
		}
		wait := p.config.Timeout
		if othersWork && p.config.numbered() && d.misses%fullWaitEvery != 0 {
			wait = min(wait, max(time.Until(p.nextRound), briefWait+2*d.latency))
		}
		p.regain(d, wait)
		if p.ready(d) {
			p.writeAll()
			p.read(ctx, d)
		} else if othersWork {
			return
		}
	}
}
