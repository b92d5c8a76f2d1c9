package modbus

import (
	"context"
	"slices"
	"time"

	"stoker/hal"
)

const (
	deadAfter = 3           // requests in a row without an answer
	deadPause = time.Second // between attempts at a dead device while others work

	// An attempt at a dead device waits for little longer than its answers
	// used to take. Every few attempts wait in full, in case it has slowed.
	briefWait     = 20 * time.Millisecond
	fullWaitEvery = 8
)

// device is a Device with its planned requests and its health.
type device struct {
	Device
	blocks               []block
	commands, heartbeats []output
	splitWrites          bool // it has refused a merged write

	err     error // why the last request had no answer
	misses  int   // in a row
	lapses  int   // runs of misses since it last answered a whole poll
	retryAt time.Time
	latency time.Duration // of the last answer

	onSerial  bool
	fence     fence
	restUntil time.Time
}

func newDevice(config Device) *device {
	d := &device{Device: config, blocks: planReads(config.Inputs, config.MaxGap)}
	d.commands, d.heartbeats = planWrites(config.Outputs)
	return d
}

// reset prepares d for a port that has just been opened. On a serial line a
// reply may still be on its way from before.
func (d *device) reset(onSerial bool) {
	d.onSerial, d.retryAt = onSerial, time.Time{}
	if onSerial && (d.SingleWrites || d.latency > 0) {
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

// explainInputs gives a cause to the inputs that have gone bad, and leaves the
// others to age.
func (d *device) explainInputs(cause error) {
	for _, in := range d.Inputs {
		if q := in.Cell.Reading().Quality; q != hal.Good {
			in.Cell.Fail(q, cause)
		}
	}
}

func (p *Poller) missed(d *device, err error) {
	d.err = err
	d.explainInputs(err)
	if d.onSerial {
		d.raiseFence()
	}
	if d.misses == 0 {
		d.lapses++
	}
	if d.misses++; d.misses == deadAfter {
		p.log.Warn("Modbus device lost", "unit", d.Unit, "cause", err)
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
	p.linkErr, d.err, d.misses, d.retryAt, d.latency = nil, nil, 0, time.Time{}, latency
}

// retryDoubtful spends the end of a round on the devices that have been silent.
func (p *Poller) retryDoubtful(ctx context.Context) {
	othersWork := slices.ContainsFunc(p.devices, p.ready)
	for _, d := range p.devices {
		if !d.unconfirmed() || ctx.Err() != nil || othersWork && time.Now().Before(d.retryAt) {
			continue
		}
		wait := p.config.Timeout
		if othersWork && d.misses%fullWaitEvery != 0 {
			wait = min(wait, max(time.Until(p.nextRound), briefWait+2*d.latency))
		}
		if p.regain(d, wait); p.ready(d) {
			p.writeAll()
			p.read(ctx, d, p.writeIfKicked)
		}
	}
}
